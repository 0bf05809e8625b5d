//! Cuts what the camera sees into slices by depth, and puts a sphere around each. A sphere keeps
//! its size as the camera turns, and so will the cascade that covers it.

use super::bounds::Aabb;
use super::clip::clipped_corners;
use super::frustum::{DepthRange, Frustum, Lens};
use super::light_space::{LightSpace, LitObject};
use super::scene_bounds::SceneBounds;
use super::snapping::round_up;
use glam::DVec3;

/// The first split is no nearer than this share of the last, however close the nearest surface is.
const NEAREST_SHARE: f64 = 1.0 / 1024.0;

#[derive(Clone, Copy)]
pub(super) struct Slice {
    pub center: DVec3,
    pub radius: f64,
    /// The camera depth at which it ends.
    pub end: f64,
}

pub(super) struct Slices<'a> {
    scene: &'a SceneBounds<'a>,
    /// By their boxes, no receiver in view is nearer or farther than this.
    possible: DepthRange,
    /// Where the camera's rays end, within that.
    seen: DepthRange,
}

impl<'a> Slices<'a> {
    /// For the receivers inside `shadows`. `None` if the camera sees none.
    pub fn new(scene: &'a SceneBounds<'a>, light_space: &LightSpace<'_>, shadows: Frustum) -> Option<Self> {
        let (camera, sides) = (scene.camera.pose, shadows.sides());
        let mut possible = DepthRange::EMPTY;
        for LitObject { bounds, .. } in light_space.visible_within(shadows.window) {
            let cuboid = &bounds.cuboid;
            if scene.is_large_on_screen(bounds) {
                for corner in clipped_corners(cuboid, scene.camera_planes.iter().chain(&sides)) {
                    possible = possible.union(DepthRange::around(camera.depth_of(corner), 0.0));
                }
            } else {
                possible = possible.union(camera.depths_of(cuboid));
            }
        }
        if possible.far <= 0.0 {
            let air = DepthRange { near: scene.unit / 64.0, far: scene.unit };
            return scene.has_haze.then_some(Self { scene, possible: air, seen: air });
        }
        let ends = scene.depth_grid().rays().map(|(_, depth)| DepthRange::around(depth, 0.0));
        let ends = ends.fold(DepthRange::EMPTY, DepthRange::union);
        let mut seen = DepthRange { near: possible.near, far: possible.far.min(ends.far) };
        // A camera inside a model's box says nothing of how near its surfaces are.
        if possible.near < possible.far / 10_000.0 {
            seen.near = ends.near.min(seen.far / 4.0);
            if ends.far > possible.far {
                seen.near = seen.near.min(seen.far / 256.0);
            }
        }
        seen.near = seen.near.clamp(NEAREST_SHARE * seen.far, seen.far);
        Some(Self { scene, possible: rounded(scene, possible), seen: rounded(scene, seen) })
    }

    /// Around every receiver in view, hidden or not. With haze, around every shadow there is.
    pub fn whole(&self) -> Slice {
        if self.scene.has_haze {
            let center = self.scene.camera.pose.position;
            let reaches = self.scene.objects.iter().map(|object| object.cuboid.center.distance(center) + object.radius);
            let radius = 2.0 * reaches.fold(self.scene.unit, f64::max);
            return Slice { center, radius, end: radius };
        }
        frustum_slice(&self.scene.camera, self.possible)
    }

    /// Around all that is seen.
    pub fn seen(&self) -> Option<Slice> {
        self.between(self.seen)
    }

    /// One of `count` slices of that, counted from 0. `None` if no ray gets so far.
    pub fn part(&self, index: usize, count: usize) -> Option<Slice> {
        let DepthRange { near, far } = self.seen;
        let [near, far] =
            [index, index + 1].map(|split| split as f64 / count as f64).map(|share| match self.scene.camera.lens {
                // A pixel grows with depth, so equal ratios give every slice as many texels to a pixel.
                Lens::Perspective => near * (far / near).powf(share),
                Lens::Orthographic => near + (far - near) * share,
            });
        self.between(DepthRange { near, far })
    }

    /// Around the parts of the camera's rays that lie between two depths.
    fn between(&self, depths: DepthRange) -> Option<Slice> {
        let camera = &self.scene.camera;
        let mut points = Vec::new();
        for (on_window, end) in self.scene.depth_grid().rays().filter(|&(_, end)| end >= depths.near) {
            points.extend([depths.near, end.min(depths.far)].map(|depth| (on_window * camera.q(depth)).extend(depth)));
        }
        let center = Aabb::of(points.iter().copied()).center();
        let radius = points.iter().map(|point| point.distance(center)).reduce(f64::max)?;
        let radius = round_up(radius.max(1e-6 * depths.far), self.scene.unit, 4.0);
        // In the open, the frustum's own sphere is nearly as small, and never changes its size.
        let open = frustum_slice(camera, depths);
        if radius > 0.75 * open.radius {
            return Some(open);
        }
        Some(Slice { center: camera.pose.position + camera.pose.axes() * center, radius, end: depths.far })
    }
}

/// Widened to steps, so that the splits seldom change.
fn rounded(scene: &SceneBounds<'_>, DepthRange { near, far }: DepthRange) -> DepthRange {
    match scene.camera.lens {
        Lens::Perspective => DepthRange {
            near: if near > 0.0 { round_up(near, scene.unit, 2.0) / 2.0_f64.sqrt() } else { 0.0 },
            far: round_up(far, scene.unit, 2.0),
        },
        // How far back such a camera stands makes no difference to its picture, nor to this.
        Lens::Orthographic => {
            let step = round_up((far - near).max(scene.camera.window.size().y) / 8.0, scene.unit, 1.0);
            DepthRange { near: (near / step).floor() * step, far: (far / step).floor() * step + step }
        }
    }
}

/// The smallest sphere on the camera's axis that holds its frustum between two depths.
fn frustum_slice(camera: &Frustum, DepthRange { near, far }: DepthRange) -> Slice {
    let half_diagonal = camera.window.size().length() / 2.0;
    let (near_rim, far_rim) = (half_diagonal * camera.q(near), half_diagonal * camera.q(far));
    let equidistant = (near + far + (far_rim.powi(2) - near_rim.powi(2)) / (far - near)) / 2.0;
    let depth = equidistant.min(far);
    let center = camera.pose.position + camera.pose.forward * depth;
    Slice { center, radius: far_rim.hypot(far - depth), end: far }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projection::frustum::Pose;

    #[test]
    fn the_sphere_holds_its_slice_and_touches_it() {
        for (fov, near, far) in [(50.0, 1.0, 4.0), (5.0, 100.0, 140.0), (120.0, 0.0, 3.0)] {
            let camera = Frustum::perspective(Pose::looking_along(DVec3::ONE, DVec3::X), fov, 1.6);
            let Slice { center, radius, .. } = frustum_slice(&camera, DepthRange { near, far });
            let corners = camera.window.corners().into_iter().flat_map(|c| [near, far].map(|d| camera.point_at(c, d)));
            let farthest = corners.map(|corner| corner.distance(center)).fold(0.0, f64::max);
            assert!((farthest / radius - 1.0).abs() < 1e-12);
        }
    }
}
