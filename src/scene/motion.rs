//! What moves an instance: its object's turning, and its model's animation.

use crate::assets::animation::deformable::Deformable;
use crate::assets::animation::skeleton::Skeleton;
use crate::assets::model::Rigging;
use glam::{DAffine3, DMat3, DVec3};
use std::sync::Arc;

pub struct Motion {
    /// Turns about two vertical axes, in degrees a second.
    pub center: DVec3,
    pub spin: f64,
    pub pivot: DVec3,
    pub orbit: f64,
    pub posed: Option<Posed>,
}

/// One object's animation. Its copies move as one.
pub struct Player {
    pub skeleton: Arc<Skeleton>,
    pub clip: usize,
}

/// A part that an animation moves or bends.
pub struct Posed {
    pub player: usize,
    pub rigging: Rigging,
    /// From the model to the world, before any turning.
    pub to_world: DAffine3,
    /// Among the geometry's deformed meshes.
    pub deformed: Option<usize>,
}

/// A mesh that one player bends, and whose vertices are therefore its own.
pub struct Deformed {
    pub mesh: usize,
    pub deformable: Arc<Deformable>,
    pub player: usize,
    pub node: usize,
}

impl Motion {
    pub fn turn(&self, time: f64) -> DAffine3 {
        turn_about(self.pivot, self.orbit * time) * turn_about(self.center, self.spin * time)
    }
}

/// A turn about the vertical through `point`, counter-clockwise from above.
pub fn turn_about(point: DVec3, degrees: f64) -> DAffine3 {
    let rotation = DMat3::from_rotation_y(degrees.to_radians());
    DAffine3::from_mat3_translation(rotation, point - rotation * point)
}
