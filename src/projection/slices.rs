//! Cuts what the camera sees into slices by depth, and puts a sphere around each. A sphere keeps
//! its size as the camera turns, and so will the cascade that covers it.

use super::bounds::Aabb;
use super::clip::clipped_corners;
use super::frustum::{DepthRange, Frustum, Projection};
use super::light_space::{LightSpace, LitObject};
use super::scene_bounds::{SceneBounds, Slice};
use super::snapping::round_up;

/// The first split is no nearer than this share of the last, however close the nearest surface is.
const NEAREST_SHARE: f64 = 1.0 / 1024.0;
/// With haze and no receiver in view, the slices cover the air from this share of the scene's size outward.
const NEAREST_AIR: f64 = 1.0 / 64.0;
/// Boxes that begin this many times nearer than they end reach the camera itself.
const RATIO_OF_A_BOX_AT_THE_CAMERA: f64 = 10_000.0;
/// The depth grid can miss a thin thing in front of a wall, so the slices span at least this ratio of depths.
const LEAST_RATIO_INDOORS: f64 = 4.0;
/// Where a ray passes every receiver, the grid knows still less of what is near, so they span this ratio.
const LEAST_RATIO_OUTDOORS: f64 = 256.0;
/// A slice that is one point still needs a size. This share of its depth is about the precision of an f32.
const LEAST_RADIUS: f64 = 1e-6;
/// A sphere that is fitted to the rays changes as the camera moves, and its shadows shimmer when it does.
/// It is used only if its radius is at most this share of the steady sphere around the whole frustum.
const MOST_FITTED_RADIUS: f64 = 0.75;
/// Sizes are rounded up to so many steps in each doubling. More steps waste fewer texels, and change more often.
const RADIUS_STEPS: f64 = 4.0;
const DEPTH_STEPS: f64 = 2.0;
/// An orthographic camera's depths are rounded to steps of about this share of their range.
const ORTHOGRAPHIC_STEP: f64 = 1.0 / 8.0;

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
            let air = DepthRange { near: NEAREST_AIR * scene.unit, far: scene.unit };
            return scene.has_haze.then_some(Self { scene, possible: air, seen: air });
        }
        let ends = scene.depth_grid().rays().map(|(_, depth)| DepthRange::around(depth, 0.0));
        let ends = ends.fold(DepthRange::EMPTY, DepthRange::union);
        let mut seen = DepthRange { near: possible.near, far: possible.far.min(ends.far) };
        // A camera inside a model's box says nothing of how near its surfaces are.
        if possible.near < possible.far / RATIO_OF_A_BOX_AT_THE_CAMERA {
            seen.near = ends.near.min(seen.far / LEAST_RATIO_INDOORS);
            if ends.far > possible.far {
                seen.near = seen.near.min(seen.far / LEAST_RATIO_OUTDOORS);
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
        let [near, far] = [index, index + 1].map(|split| split as f64 / count as f64).map(|share| {
            match self.scene.camera.projection {
                // A pixel grows with depth, so equal ratios give every slice as many texels to a pixel.
                Projection::Perspective => near * (far / near).powf(share),
                Projection::Orthographic => near + (far - near) * share,
            }
        });
        self.between(DepthRange { near, far })
    }

    /// Around the parts of the camera's rays that lie between two depths.
    fn between(&self, depths: DepthRange) -> Option<Slice> {
        // The depths are rounded, so most lights ask for the same few slices.
        let mut known = self.scene.slices.borrow_mut();
        if let Some(&(_, slice)) = known.iter().find(|(own, _)| *own == depths) {
            return slice;
        }
        let slice = self.fitted_between(depths);
        known.push((depths, slice));
        slice
    }

    fn fitted_between(&self, depths: DepthRange) -> Option<Slice> {
        let camera = &self.scene.camera;
        let mut points = Vec::new();
        for (on_window, end) in self.scene.depth_grid().rays().filter(|&(_, end)| end >= depths.near) {
            points.extend([depths.near, end.min(depths.far)].map(|depth| (on_window * camera.q(depth)).extend(depth)));
        }
        let center = Aabb::of(points.iter().copied()).center();
        let radius = points.iter().map(|point| point.distance(center)).reduce(f64::max)?;
        let radius = round_up(radius.max(LEAST_RADIUS * depths.far), self.scene.unit, RADIUS_STEPS);
        let open = frustum_slice(camera, depths);
        if radius > MOST_FITTED_RADIUS * open.radius {
            return Some(open);
        }
        Some(Slice { center: camera.pose.position + camera.pose.axes() * center, radius, end: depths.far })
    }
}

/// Widened to steps, so that the splits seldom change.
fn rounded(scene: &SceneBounds<'_>, DepthRange { near, far }: DepthRange) -> DepthRange {
    match scene.camera.projection {
        Projection::Perspective => DepthRange {
            near: if near > 0.0 { round_up(near, scene.unit, DEPTH_STEPS) / DEPTH_STEPS.recip().exp2() } else { 0.0 },
            far: round_up(far, scene.unit, DEPTH_STEPS),
        },
        // How far back such a camera stands makes no difference to its picture, nor to this.
        Projection::Orthographic => {
            let step = round_up((far - near).max(scene.camera.window.size().y) * ORTHOGRAPHIC_STEP, scene.unit, 1.0);
            DepthRange { near: (near / step).floor() * step, far: (far / step).floor() * step + step }
        }
    }
}

/// The smallest sphere on the camera's axis that holds its frustum between two depths.
fn frustum_slice(camera: &Frustum, DepthRange { near, far }: DepthRange) -> Slice {
    // A calibrated camera's window need not be centred on its axis.
    let half_diagonal = camera.window.min.abs().max(camera.window.max.abs()).length();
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
    use glam::DVec3;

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
