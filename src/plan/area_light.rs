//! A light with the `area` filter shines from another point of its source in each of many frames,
//! and the picture is their mean.

use crate::projection::frustum::{Frustum, Pose, Projection};
use crate::scene::light::{ResolvedLight, ShadowSplit};
use glam::{DVec2, DVec3};
use std::f64::consts::PI;

/// One of the frames of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sample {
    pub index: u32,
    pub count: u32,
}

/// Where the light shines from in this frame. Its slide and the edge of its beam stay where they are.
pub fn source(light: &ResolvedLight, beam: Frustum, sample: Sample) -> Frustum {
    if !light.is_area() || sample.count == 1 {
        return beam;
    }
    let in_unit_source =
        if light.shadow_split() == ShadowSplit::Cube { in_ball(sample) } else { on_disc(sample).extend(0.0) };
    let (pose, offset) = (beam.pose, beam.pose.axes() * in_unit_source * light.source_radius());
    match beam.projection {
        Projection::Orthographic => {
            let forward = (pose.forward + offset).normalize();
            let right = forward.cross(pose.up).normalize();
            Frustum { pose: Pose { right, up: right.cross(forward), forward, ..pose }, ..beam }
        }
        Projection::Perspective => {
            // From here, things as near as a quarter of the throw are still in the beam's window.
            let margin = (4.0 * light.source_radius() / light.throw).min(1.0);
            let window = beam.window.grown(DVec2::splat(margin));
            Frustum { pose: Pose { position: pose.position + offset, ..pose }, window, ..beam }
        }
    }
}

/// A sunflower spiral, which fills the disc evenly, from its centre outward.
fn on_disc(Sample { index, count }: Sample) -> DVec2 {
    let golden_angle = PI * (3.0 - 5.0_f64.sqrt());
    DVec2::from_angle(f64::from(index) * golden_angle) * ((f64::from(index) + 0.5) / f64::from(count)).sqrt()
}

/// A bulb looks like a disc from every side. No set of points does quite that: a ball's crowd to
/// the middle and a shell's to the rim. These fill a ball that is as spread out as the disc.
fn in_ball(sample: Sample) -> DVec3 {
    let index = f64::from(sample.index) + 0.5;
    let (height, turn) = (2.0 * (index * 0.754_877_666).fract() - 1.0, 2.0 * PI * index * 0.569_840_291);
    let direction = (DVec2::from_angle(turn) * (1.0 - height * height).sqrt()).extend(height);
    direction * (index / f64::from(sample.count)).cbrt() * 1.25_f64.sqrt()
}
