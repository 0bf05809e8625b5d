//! Where a frame is seen from.

use crate::projection::bounds::{Rect, Side};
use crate::projection::clip::clipped_corners;
use crate::projection::frustum::{DepthRange, Frustum, Projection};
use crate::projection::lens::Lens;
use crate::projection::scene_bounds::SceneBounds;
use crate::scene::geometry::Placement;
use crate::scene::light::ResolvedLight;
use crate::scene::{Scene, View};
use glam::{DMat4, DVec2, Mat4, UVec2};

/// The near plane, as a share of the distance to what the camera looks at, or of the scene's radius if that is less.
pub const NEAR_SHARE: f64 = 1e-4;
/// A perspective camera's far plane is this many times farther than it has to be.
const FAR_MARGIN: f64 = 100.0;

#[derive(Clone, Copy)]
pub struct CameraPlan {
    pub frustum: Frustum,
    pub depth: DepthRange,
}

impl CameraPlan {
    pub fn new(scene: &Scene, frustum: Frustum, placement: &Placement) -> Self {
        let (render, bounds) = (&scene.description.render, &scene.geometry.bounds);
        let (position, target) = match scene.lights.get(render.light) {
            Some(light) if render.view == View::LightEye => (light.position, light.target),
            _ => scene.description.camera.aim(bounds),
        };
        let far_ends =
            placement.objects.iter().map(|object| frustum.pose.depth_of(object.cuboid.center) + object.radius);
        let farthest = far_ends.fold(0.0, f64::max);
        // Reversed float depth is as precise with a tiny near plane and a generous far one.
        let near = NEAR_SHARE * position.distance(target).min(bounds.radius());
        let margin = if frustum.projection == Projection::Perspective { FAR_MARGIN } else { 1.0 };
        Self { frustum, depth: DepthRange { near, far: (farthest + bounds.radius()) * margin } }
    }

    /// A matrix from the world, as the shaders take it. They count from the camera, and the move
    /// there is made in f64, so that a scene 100 km out loses nothing.
    pub fn for_shaders(&self, from_world: DMat4) -> Mat4 {
        (from_world * DMat4::from_translation(self.frustum.pose.position)).as_mat4()
    }
}

/// The lens that a picture of this size is seen through. With `may_stretch`, a calibrated lens's image fills
/// the picture whatever their shapes. Without, it is widened to the picture's shape.
pub fn lens(scene: &Scene, size: UVec2, time: f64, may_stretch: bool) -> Lens {
    let (description, aspect) = (&scene.description, f64::from(size.x) / f64::from(size.y));
    match scene.lights.get(description.render.light) {
        Some(light) if description.render.view == View::LightEye => seen_from(light, scene, time).widened(aspect),
        _ if may_stretch || description.camera.focal.is_none() => {
            description.camera.lens(&scene.geometry.bounds, aspect)
        }
        _ => description.camera.lens(&scene.geometry.bounds, aspect).widened(aspect),
    }
}

fn seen_from(light: &ResolvedLight, scene: &Scene, time: f64) -> Lens {
    let (lens, bounds) = (light.lens(time), &scene.geometry.bounds);
    if lens.image.projection == Projection::Perspective {
        return lens;
    }
    // A sun sees everything, so it is shown around what the camera looks at.
    let (eye, looked_at) = scene.description.camera.aim(bounds);
    let half_size = DVec2::splat(eye.distance(looked_at).min(bounds.radius()));
    Lens::pinhole(lens.image.with_window(Rect::around(lens.image.pose.to_view_space(looked_at).truncate(), half_size)))
}

/// From the nearest to the farthest that the camera may see, by the objects' boxes.
pub fn shown_depths(bounds: &SceneBounds<'_>) -> DepthRange {
    /// A camera inside a box could see anything down to 0, and a flat wall has one depth.
    const RATIOS: std::ops::RangeInclusive<f64> = 1.01..=100.0;
    let (pose, mut depths) = (bounds.camera.pose, DepthRange::EMPTY);
    for (object, _) in bounds.objects.iter().zip(bounds.on_screen).filter(|(_, side)| **side != Side::Outside) {
        for corner in clipped_corners(&object.cuboid, &bounds.camera_planes) {
            depths = depths.union(DepthRange::around(pose.depth_of(corner), 0.0));
        }
    }
    let far = if depths.far > 0.0 { depths.far } else { bounds.unit };
    DepthRange { near: depths.near.clamp(far / RATIOS.end(), far / RATIOS.start()), far }
}
