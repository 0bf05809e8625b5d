//! What moves an instance: its object's turning, its model's animation, and the program.

use super::description::Object;
use super::revision::Revision;
use crate::assets::animation::deformable::Deformable;
use crate::assets::animation::skeleton::Skeleton;
use crate::assets::model::Rigging;
use glam::{DAffine3, DMat3, DVec3};
use std::sync::Arc;

#[derive(Clone)]
pub struct Motion {
    /// Turns about two vertical axes, in degrees a second.
    pub center: DVec3,
    pub spin: f64,
    pub pivot: DVec3,
    pub orbit: f64,
    pub posed: Option<Posed>,
    pub carried: Option<Carry>,
}

/// What `Scene::move_object` has done.
#[derive(Clone, Copy)]
pub struct Carry {
    /// From where the instance was assembled to where it is now, before any turning.
    pub transform: DAffine3,
    pub revision: Revision,
}

/// One object's animation. Its copies move as one.
#[derive(Clone)]
pub struct Player {
    pub skeleton: Arc<Skeleton>,
    pub clip: usize,
}

/// A part that an animation moves or bends.
#[derive(Clone)]
pub struct Posed {
    pub player: usize,
    pub rigging: Rigging,
    /// From the model to the world, before any turning.
    pub to_world: DAffine3,
    /// Among the geometry's deformed meshes.
    pub deformed: Option<usize>,
}

/// A mesh that one player bends, and whose vertices are therefore its own.
#[derive(Clone)]
pub struct Deformed {
    pub mesh: usize,
    pub deformable: Arc<Deformable>,
    pub player: usize,
    pub node: usize,
}

impl Motion {
    pub fn of(object: &Object, center: DVec3, posed: Option<Posed>) -> Self {
        Self { center, spin: object.spin, pivot: object.pivot, orbit: object.orbit, posed, carried: None }
    }

    pub fn turn(&self, time: f64) -> DAffine3 {
        let turn = turn_about(self.pivot, self.orbit * time) * turn_about(self.center, self.spin * time);
        self.carried.map_or(turn, |carried| turn * carried.transform)
    }

    pub fn follows_time(&self) -> bool {
        self.spin != 0.0 || self.orbit != 0.0 || self.posed.is_some()
    }
}

/// A turn about the vertical through `point`, counter-clockwise from above.
pub fn turn_about(point: DVec3, degrees: f64) -> DAffine3 {
    let rotation = DMat3::from_rotation_y(degrees.to_radians());
    DAffine3::from_mat3_translation(rotation, point - rotation * point)
}
