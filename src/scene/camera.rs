//! The camera, with every default worked out from the scene.

use super::description::Camera;
use crate::projection::bounds::{Aabb, Rect};
use crate::projection::frustum::{Frustum, Pose, Projection};
use crate::projection::lens::Lens;
use glam::{DVec2, DVec3, dvec2, dvec3};

impl Camera {
    /// The position and target. By default the whole scene is seen from the front, above and to the right.
    pub(crate) fn aim(&self, bounds: &Aabb) -> (DVec3, DVec3) {
        if let Some(pose) = self.lens_keys().pose() {
            return (pose.position, target_ahead(&pose, bounds));
        }
        let back = dvec3(0.45, 0.4, 1.0).normalize() * bounds.radius() / (self.fov.to_radians() / 2.0).sin();
        let target = self.target.unwrap_or(bounds.center());
        match self.position {
            Some(position) if position == target => (position, position - back),
            position => (position.unwrap_or(target + back), target),
        }
    }

    pub(crate) fn up(&self) -> DVec3 {
        self.up.map_or(DVec3::Y, DVec3::normalize)
    }

    pub(crate) fn pose(&self, bounds: &Aabb) -> Pose {
        let (position, target) = self.aim(bounds);
        let level =
            self.lens_keys().pose().unwrap_or_else(|| Pose::looking_with_up(position, target - position, self.up()));
        level.rolled(self.roll.to_radians())
    }

    /// A calibrated lens has a shape of its own, and is stretched over the picture whatever `aspect` is.
    pub(crate) fn lens(&self, bounds: &Aabb, aspect: f64) -> Lens {
        let pose = self.pose(bounds);
        match (self.lens_keys().calibration(), self.orthographic) {
            (Some(calibration), _) => calibration.lens(pose),
            (None, Some(height)) => {
                let window = Rect::around(DVec2::ZERO, dvec2(aspect, 1.0) * height / 2.0);
                Lens::pinhole(Frustum { pose, projection: Projection::Orthographic, window })
            }
            (None, None) => Lens::pinhole(Frustum::perspective(pose, self.fov, aspect)),
        }
    }
}

/// A calibrated pose has no target, so it gets the point on its axis that is level with the middle of the scene.
pub fn target_ahead(pose: &Pose, bounds: &Aabb) -> DVec3 {
    pose.position + pose.forward * pose.depth_of(bounds.center()).max(bounds.radius() / 4.0)
}
