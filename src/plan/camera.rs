//! Where a frame is seen from.

use crate::projection::bounds::Rect;
use crate::projection::frustum::{DepthRange, Frustum, Projection};
use crate::scene::geometry::Placement;
use crate::scene::light::ResolvedLight;
use crate::scene::{Scene, View};
use glam::{DMat4, DVec2, Mat4, UVec2, dvec2};

#[derive(Clone, Copy)]
pub struct CameraPlan {
    pub frustum: Frustum,
    pub depth: DepthRange,
}

impl CameraPlan {
    pub fn new(scene: &Scene, size: UVec2, time: f64, placement: &Placement) -> Self {
        let (render, bounds) = (&scene.description.render, &scene.geometry.bounds);
        let aspect = f64::from(size.x) / f64::from(size.y);
        let (frustum, (position, target)) = match scene.lights.get(render.light) {
            Some(light) if render.view == View::LightEye => {
                (seen_from(light, scene, aspect, time), (light.position, light.target))
            }
            _ => (scene.camera_frustum(aspect), scene.description.camera.aim(bounds)),
        };
        let far_ends =
            placement.objects.iter().map(|object| frustum.pose.depth_of(object.cuboid.center) + object.radius);
        let farthest = far_ends.fold(0.0, f64::max);
        // Reversed float depth is as precise with a tiny near plane and a generous far one.
        let near = 1e-4 * position.distance(target).min(bounds.radius());
        let far =
            (farthest + bounds.radius()) * if frustum.projection == Projection::Perspective { 100.0 } else { 1.0 };
        Self { frustum, depth: DepthRange { near, far } }
    }

    /// A matrix from the world, as the shaders take it. They count from the camera, and the move
    /// there is made in f64, so that a scene 100 km out loses nothing.
    pub fn for_shaders(&self, from_world: DMat4) -> Mat4 {
        (from_world * DMat4::from_translation(self.frustum.pose.position)).as_mat4()
    }
}

/// The light's beam, widened to the picture's shape.
fn seen_from(light: &ResolvedLight, scene: &Scene, aspect: f64, time: f64) -> Frustum {
    let (mut beam, bounds) = (light.beam(time), &scene.geometry.bounds);
    if beam.projection == Projection::Orthographic {
        // A sun sees everything, so it is shown around what the camera looks at.
        let (eye, looked_at) = scene.description.camera.aim(bounds);
        let half_size = DVec2::splat(eye.distance(looked_at).min(bounds.radius()));
        beam.window = Rect::around(beam.pose.to_view_space(looked_at).truncate(), half_size);
    }
    let half_height = (beam.window.size() / dvec2(aspect, 1.0)).max_element() / 2.0;
    beam.with_window(Rect::around(beam.window.center(), dvec2(aspect, 1.0) * half_height))
}
