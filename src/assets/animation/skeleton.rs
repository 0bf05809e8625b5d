//! A model's nodes, its animations, and where one of those puts each node.

use super::keys::{Channel, Property, rotation};
use glam::{DAffine3, DQuat, DVec3};

#[derive(Default)]
pub struct Skeleton {
    pub nodes: Vec<Node>,
    /// Every node, after its parent.
    pub order: Vec<usize>,
    pub clips: Vec<Clip>,
}

/// As it is when nothing animates it.
#[derive(Clone)]
pub struct Node {
    pub parent: Option<usize>,
    /// In place of the next three, unless one of those is animated.
    pub matrix: Option<DAffine3>,
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    /// Of its mesh's morph targets.
    pub weights: Vec<f64>,
}

pub struct Clip {
    pub name: Option<String>,
    pub channels: Vec<Channel>,
    /// The time of its last key.
    pub duration: f64,
}

/// For each node.
pub struct Pose {
    pub to_model: Vec<DAffine3>,
    pub weights: Vec<Vec<f64>>,
}

impl Node {
    pub fn to_parent(&self) -> DAffine3 {
        self.matrix.unwrap_or(DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation))
    }
}

impl Skeleton {
    /// The clip loops.
    pub fn pose(&self, clip: usize, time: f64) -> Pose {
        let (clip, mut nodes) = (&self.clips[clip], self.nodes.clone());
        let time = if clip.duration > 0.0 { time.rem_euclid(clip.duration) } else { 0.0 };
        for channel in &clip.channels {
            let (node, value) = (&mut nodes[channel.node], channel.at(time));
            if let Some(matrix) = node.matrix.take_if(|_| channel.property != Property::Weights) {
                (node.scale, node.rotation, node.translation) = matrix.to_scale_rotation_translation();
            }
            match channel.property {
                Property::Translation => node.translation = DVec3::from_slice(&value),
                Property::Rotation => node.rotation = rotation(&value),
                Property::Scale => node.scale = DVec3::from_slice(&value),
                Property::Weights => node.weights = value,
            }
        }
        let mut to_model = vec![DAffine3::IDENTITY; nodes.len()];
        for &index in &self.order {
            let node = &nodes[index];
            to_model[index] = node.parent.map_or(DAffine3::IDENTITY, |parent| to_model[parent]) * node.to_parent();
        }
        Pose { to_model, weights: nodes.into_iter().map(|node| node.weights).collect() }
    }

    /// For each node, whether the clip moves it, or one that it hangs from.
    pub fn moved_by(&self, clip: usize) -> Vec<bool> {
        let mut is_moved = vec![false; self.nodes.len()];
        for channel in self.clips[clip].channels.iter().filter(|channel| channel.property != Property::Weights) {
            is_moved[channel.node] = true;
        }
        for &index in &self.order {
            is_moved[index] |= self.nodes[index].parent.is_some_and(|parent| is_moved[parent]);
        }
        is_moved
    }
}

/// Shares of one loop, from its start to just short of its end, at which to find the room that it takes.
pub fn loop_shares() -> impl Iterator<Item = f64> {
    const COUNT: u32 = 32;
    (0..=COUNT).map(|index| 0.9999 * f64::from(index) / f64::from(COUNT))
}
