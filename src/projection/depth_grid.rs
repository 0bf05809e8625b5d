//! A very small depth buffer, on the CPU. Boxes cannot tell that a wall hides the town behind it,
//! and this can. It only steers where the fine texels go, so what it misses costs sharpness alone.

use super::bounds::Rect;
use super::frustum::{Frustum, Projection};
use glam::{DVec2, DVec3, UVec2, Vec3Swizzles, uvec2};

/// Rays across and up. The outer ones lie on the picture's edges.
const RAYS: UVec2 = uvec2(33, 19);

pub struct DepthGrid {
    camera: Frustum,
    /// Infinite where a ray has met nothing.
    depths: Vec<f64>,
}

impl DepthGrid {
    pub fn new(camera: Frustum) -> Self {
        Self { camera, depths: vec![f64::INFINITY; RAYS.element_product() as usize] }
    }

    /// From one ray to the next, on the camera's window.
    pub fn spacing(&self) -> DVec2 {
        self.camera.window.size() / (RAYS - 1).as_dvec2()
    }

    /// Each ray's place on the camera's window, and the depth at which it ends.
    pub fn rays(&self) -> impl Iterator<Item = (DVec2, f64)> {
        (0..).zip(&self.depths).map(|(index, &depth)| (self.on_window(uvec2(index % RAYS.x, index / RAYS.x)), depth))
    }

    /// Stops the rays that meet a triangle, whose corners are in the camera's view space.
    pub fn draw(&mut self, corners: [DVec3; 3]) {
        let mut outline = Rect::EMPTY;
        match corners.iter().filter(|corner| corner.z > 0.0).count() {
            0 => return,
            3 => corners.iter().for_each(|corner| outline = outline.including(corner.xy() / self.camera.q(corner.z))),
            // It passes the eye, so its outline has no bounds.
            _ => outline = Rect::EVERYTHING,
        }
        let first = ((outline.min - self.camera.window.min) / self.spacing() - 1e-6).ceil().as_uvec2();
        let end = ((outline.max - self.camera.window.min) / self.spacing() + 1.000_001).as_uvec2().min(RAYS);
        for row in first.y..end.y {
            for column in first.x..end.x {
                let depth = self.depth_at(corners, self.on_window(uvec2(column, row)));
                let nearest = &mut self.depths[(row * RAYS.x + column) as usize];
                *nearest = nearest.min(depth);
            }
        }
    }

    fn on_window(&self, ray: UVec2) -> DVec2 {
        self.camera.window.min + ray.as_dvec2() * self.spacing()
    }

    fn depth_at(&self, corners: [DVec3; 3], on_window: DVec2) -> f64 {
        // Slide each corner sideways, so that the ray becomes the z axis. The areas that the corners
        // then span around that axis are their weights.
        let [a, b, c] = corners.map(|corner| match self.camera.projection {
            Projection::Perspective => corner.xy() - on_window * corner.z,
            Projection::Orthographic => corner.xy() - on_window,
        });
        let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        let weights = areas / areas.element_sum();
        let depth = weights.dot(corners.map(|corner| corner.z).into());
        if weights.cmpge(DVec3::splat(-1e-9)).all() && depth > 0.0 { depth } else { f64::INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projection::frustum::Pose;
    use glam::dvec3;

    #[test]
    fn a_floor_that_passes_under_the_eye_stops_the_rays_below_the_horizon() {
        let mut grid = DepthGrid::new(Frustum::perspective(Pose::looking_along(DVec3::ZERO, DVec3::Z), 90.0, 1.0));
        grid.draw([dvec3(-1e4, -2.0, -5.0), dvec3(1e4, -2.0, -5.0), dvec3(0.0, -2.0, 1e4)]);
        grid.draw([dvec3(-0.1, -0.1, 3.0), dvec3(0.1, -0.1, 3.0), dvec3(0.0, 0.1, 3.0)]);
        for (on_window, depth) in grid.rays() {
            let expected = if on_window.length() < 1e-9 { 3.0 } else { -2.0 / on_window.y.min(-0.0) };
            assert!(depth == expected || (depth - expected).abs() < 1e-9, "{on_window}: {depth}");
        }
    }
}
