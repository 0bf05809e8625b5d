//! One animated value, and how it gets from key to key.

use glam::DQuat;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interpolation {
    Step,
    Linear,
    /// Each key has three values: its incoming tangent, itself, and its outgoing tangent.
    Cubic,
}

pub struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// At least one, in order.
    pub times: Arc<[f64]>,
    pub values: Arc<[f64]>,
    /// The numbers in one value.
    pub width: usize,
}

impl Channel {
    /// Before the first key and after the last, it holds still.
    pub fn at(&self, time: f64) -> Vec<f64> {
        let next = self.times.partition_point(|&key| key <= time);
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return self.value(key).to_vec();
        }
        let span = self.times[next] - self.times[key];
        let (from, to, t) = (self.value(key), self.value(next), (time - self.times[key]) / span);
        match (self.interpolation, self.property) {
            (Interpolation::Cubic, _) => {
                let (leaving, arriving) = (self.row(3 * key + 2), self.row(3 * next));
                let eased = t * t * (3.0 - 2.0 * t);
                let hermite = |index: usize| {
                    let bend = leaving[index] * (1.0 - t) - arriving[index] * t;
                    from[index] + (to[index] - from[index]) * eased + bend * t * (1.0 - t) * span
                };
                (0..self.width).map(hermite).collect()
            }
            (_, Property::Rotation) => rotation(from).slerp(rotation(to), t).to_array().into(),
            _ => from.iter().zip(to).map(|(from, to)| from + (to - from) * t).collect(),
        }
    }

    fn value(&self, key: usize) -> &[f64] {
        self.row(if self.interpolation == Interpolation::Cubic { 3 * key + 1 } else { key })
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }
}

/// Four numbers as a unit quaternion.
pub fn rotation(xyzw: &[f64]) -> DQuat {
    DQuat::from_vec4(glam::DVec4::from_slice(xyzw).normalize_or(glam::DVec4::W))
}
