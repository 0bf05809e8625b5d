//! The views that take one light apart, by shaders/study/inspect.frag.

use super::switches::receiver_pipeline;
use crate::frame::context::{Frame, FramePipelines};
use crate::frame::passes::forward;
use crate::frame::pipelines::key::shader;
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{Blend, Commands, ImageRef};
use crate::projection::frustum::DepthRange;
use crate::scene::{Scene, View};
use crate::shared;
use crate::shared::constant_id;
use glam::{Vec2, dvec2};

pub fn swap_shaders(scene: &Scene, targets: &TargetDesc, keys: &mut FramePipelines) {
    let number = match scene.description.render.view {
        View::Final | View::Unshadowed | View::LightEye => return,
        // It draws no surface.
        View::ShadowMap => return keys.forward.clear(),
        View::StoredDepth => shared::VIEW_STORED_DEPTH,
        View::LightDepth => shared::VIEW_LIGHT_DEPTH,
        View::Compare => shared::VIEW_COMPARE,
        View::Visibility => shared::VIEW_VISIBILITY,
        // Under the haze, the surfaces are drawn only for their depth.
        View::Slide | View::Haze => shared::VIEW_SLIDE,
        View::Cascades => shared::VIEW_CASCADES,
        View::Footprint => shared::VIEW_FOOTPRINT,
    };
    if let Some(haze) = &mut keys.haze {
        haze.compose.state.blend = Blend::Replace;
    }
    // With an area light or haze, the view goes through floats like any picture. Its numbers are then left as they are.
    if let Some(key) = &mut keys.tone_map {
        key.fragment = Some(shader!("study/mean.frag"));
        key.constants.set(constant_id::VIEW, number);
    }
    for (kind, keys) in &mut keys.forward {
        for (&surface, key) in keys {
            let surface = scene.geometry.surfaces[surface];
            *key = receiver_pipeline("inspect pipeline", shader!("study/inspect.frag"), scene, surface, kind.light);
            key.draw_into(targets);
            key.constants.set(constant_id::HAS_CONTACT, targets.has_contact);
            key.constants.set(constant_id::VIEW, number);
        }
    }
}

/// # Safety
/// As [`forward::record`].
pub unsafe fn record(commands: &Commands, frame: &Frame<'_>, picture: &ImageRef) {
    // SAFETY: two floats fit the push constants; the rest is passed on to the caller.
    unsafe {
        frame.layout.push(commands, &grey_range(frame, frame.scene.description.render.light));
        forward::record(commands, frame, picture);
    }
}

/// The distances from a light that are shown as black and as white: its near plane, and its far
/// plane or well past what it shines on.
pub fn grey_range(frame: &Frame<'_>, index: usize) -> Vec2 {
    let light = &frame.scene.lights[index];
    let depths = frame.plan.lights[index].shadow_views.iter().filter_map(|view| Some(view.fitted.as_ref()?.depth));
    let DepthRange { near, far } = depths.reduce(DepthRange::union).unwrap_or(DepthRange { near: 0.0, far: 1.0 });
    // A floor that runs to the horizon would leave everything near the light black.
    dvec2(near, light.settings.far.unwrap_or(far.min(near + 5.0 * light.throw))).as_vec2()
}
