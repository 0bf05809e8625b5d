//! What a camera or a light sees. Both are the same thing here, which is the whole idea.

use super::bounds::{Cuboid, Plane, Rect};
use glam::{DMat3, DVec2, DVec3, dvec2};

/// A place and a direction. *View space* has x to the right, y up and z, the depth, forward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub position: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    pub forward: DVec3,
}

impl Pose {
    /// Keeps +Y up, or -Z when looking straight up or down.
    pub fn looking_along(position: DVec3, direction: DVec3) -> Self {
        Self::looking_with_up(position, direction, DVec3::Y)
    }

    /// The same for a world in which `up`, of unit length, is up.
    pub fn looking_with_up(position: DVec3, direction: DVec3, up: DVec3) -> Self {
        let forward = direction.normalize();
        let fallback = if up.z.abs() < 0.9 { DVec3::NEG_Z } else { DVec3::Y };
        let up = if forward.dot(up).abs() > 0.9999 { fallback } else { up };
        let right = forward.cross(up).normalize();
        Self { position, right, up: right.cross(forward), forward }
    }

    /// Turned clockwise about its own axis, as seen from behind.
    pub fn rolled(self, radians: f64) -> Self {
        let turn = DMat3::from_axis_angle(self.forward, radians);
        Self { right: turn * self.right, up: turn * self.up, ..self }
    }

    /// The roll, in radians, that turns its up toward `other_up`.
    pub fn roll_to(&self, other_up: DVec3) -> f64 {
        other_up.dot(self.right).atan2(other_up.dot(self.up))
    }

    /// Takes view-space directions to the world.
    pub fn axes(&self) -> DMat3 {
        DMat3::from_cols(self.right, self.up, self.forward)
    }

    pub fn to_view_space(self, point: DVec3) -> DVec3 {
        self.axes().transpose_mul_vec3(point - self.position)
    }

    pub fn depth_of(&self, point: DVec3) -> f64 {
        self.forward.dot(point - self.position)
    }

    pub fn depths_of(&self, cuboid: &Cuboid) -> DepthRange {
        DepthRange::around(self.depth_of(cuboid.center), cuboid.reach(self.forward))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Projection {
    /// The window is in tangents: x and y at depth 1.
    Perspective,
    /// The window is in scene units.
    Orthographic,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthRange {
    pub near: f64,
    pub far: f64,
}

impl DepthRange {
    pub const EMPTY: Self = Self { near: f64::INFINITY, far: f64::NEG_INFINITY };

    pub fn around(depth: f64, reach: f64) -> Self {
        Self { near: depth - reach, far: depth + reach }
    }

    pub fn union(self, other: Self) -> Self {
        Self { near: self.near.min(other.near), far: self.far.max(other.far) }
    }

    pub fn length(&self) -> f64 {
        self.far - self.near
    }
}

/// A pose and a window. The window need not be centred: lens shift, and a shadow map that covers
/// only part of a beam, are both just other windows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    pub pose: Pose,
    pub projection: Projection,
    pub window: Rect,
}

impl Frustum {
    pub fn perspective(pose: Pose, vertical_fov_degrees: f64, aspect: f64) -> Self {
        let half_height = (vertical_fov_degrees.to_radians() / 2.0).tan();
        Self {
            pose,
            projection: Projection::Perspective,
            window: Rect::around(DVec2::ZERO, dvec2(aspect, 1.0) * half_height),
        }
    }

    /// The faces of a cube around `position`, in the order +X, -X, +Y, -Y, +Z, -Z.
    pub fn cube(position: DVec3) -> [Self; 6] {
        [DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y, DVec3::Z, DVec3::NEG_Z]
            .map(|axis| Self::perspective(Pose::looking_along(position, axis), 90.0, 1.0))
    }

    pub fn with_window(self, window: Rect) -> Self {
        Self { window, ..self }
    }

    /// The q of a point at `depth`: what window coordinates are multiplied by there.
    pub fn q(&self, depth: f64) -> f64 {
        match self.projection {
            Projection::Perspective => depth,
            Projection::Orthographic => 1.0,
        }
    }

    /// The size in the world of one unit of the window, at the near end of `cuboid`.
    pub fn q_at_nearest(&self, cuboid: &Cuboid) -> f64 {
        self.q(self.pose.depths_of(cuboid).near.max(0.0))
    }

    /// The point at `depth` that is seen at `on_window`.
    pub fn point_at(&self, on_window: DVec2, depth: f64) -> DVec3 {
        self.pose.position + self.pose.axes() * (on_window * self.q(depth)).extend(depth)
    }

    /// The window coordinates of a place in the picture, which runs from (0, 0) at the top left to (1, 1).
    pub fn on_window(&self, in_picture: DVec2) -> DVec2 {
        self.window.min + dvec2(in_picture.x, 1.0 - in_picture.y) * self.window.size()
    }

    /// Where in the picture a point is seen.
    pub fn in_picture(&self, point: DVec3) -> DVec2 {
        let in_view_space = self.pose.to_view_space(point);
        let share = (in_view_space.truncate() / self.q(in_view_space.z) - self.window.min) / self.window.size();
        dvec2(share.x, 1.0 - share.y)
    }

    /// The plane along the rays where `inward . (x, y) = edge` on the window, facing `inward`.
    pub fn side(&self, inward: DVec2, edge: f64) -> Plane {
        let Pose { position, right, up, forward } = self.pose;
        let normal = right * inward.x + up * inward.y;
        match self.projection {
            Projection::Perspective => Plane::through(position, (normal - forward * edge).normalize()),
            Projection::Orthographic => Plane::through(position + normal * edge, normal),
        }
    }

    /// The four sides, facing in.
    pub fn sides(&self) -> [Plane; 4] {
        let Rect { min, max } = self.window;
        [(DVec2::X, min.x), (DVec2::NEG_X, -max.x), (DVec2::Y, min.y), (DVec2::NEG_Y, -max.y)]
            .map(|(inward, edge)| self.side(inward, edge))
    }

    /// The sides, and a near plane at `near`.
    pub fn planes(&self, near: f64) -> [Plane; 5] {
        let [left, right, bottom, top] = self.sides();
        let Pose { position, forward, .. } = self.pose;
        [Plane::through(position + forward * near, forward), left, right, bottom, top]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec3;

    #[test]
    fn the_window_and_depth_range_fill_clip_space() {
        let pose = Pose::looking_along(dvec3(1.0, 2.0, 3.0), dvec3(-0.3, 0.5, 1.0));
        let window = Rect { min: dvec2(-0.2, 0.1), max: dvec2(0.7, 0.4) };
        for projection in [Projection::Perspective, Projection::Orthographic] {
            let frustum = Frustum { pose, projection, window };
            let matrix = frustum.view_projection(DepthRange { near: 2.0, far: 9.0 });
            let clip = |on_window, depth| matrix.project_point3(frustum.point_at(on_window, depth));
            assert!(clip(window.min, 2.0).abs_diff_eq(dvec3(-1.0, -1.0, 1.0), 1e-12));
            assert!(clip(window.max, 9.0).abs_diff_eq(dvec3(1.0, 1.0, 0.0), 1e-12));
            let outside = |on_window| frustum.sides().iter().any(|p| p.height(frustum.point_at(on_window, 5.0)) < 0.0);
            assert!(!outside(window.center()) && outside(window.min - 0.01) && outside(window.max + 0.01));
        }
    }
}
