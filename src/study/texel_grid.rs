//! The chosen light's texels, drawn over the picture where they land.

use super::switches::receiver_pipeline;
use crate::frame::context::Frame;
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::pipelines::key::shader;
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{Blend, Commands};
use crate::plan::lighting::LightFeatures;
use crate::scene::Scene;
use crate::shared::LIGHT_SET;
use ash::vk;

pub fn is_on(scene: &Scene) -> bool {
    let description = &scene.description;
    description.study.texel_grid && description.render.view.is_shaded() && !scene.lights.is_empty()
}

pub fn add_pipelines(scene: &Scene, targets: &TargetDesc, pipelines: &mut PassPipelines) {
    let light = Some(LightFeatures::of(scene, scene.description.render.light).with_cascades());
    for (index, &surface) in scene.geometry.surfaces.iter().enumerate() {
        let mut key = receiver_pipeline("texel grid pipeline", shader!("study/texel_grid.frag"), scene, surface, light);
        key.draw_into(targets);
        key.state.depth_test = vk::CompareOp::GREATER_OR_EQUAL;
        key.state.writes_depth = false;
        key.state.blend = if targets.is_hdr { Blend::OverColor } else { Blend::Over };
        pipelines.add(Purpose::Surface(index), key);
    }
}

/// # Safety
/// Rendering over the forward pass is in progress, with the frame's set bound.
pub unsafe fn draw(commands: &Commands, frame: &Frame<'_>) {
    let _label = commands.label("texel grid");
    // SAFETY: passed on to the caller.
    unsafe {
        frame.layout.bind(commands, LIGHT_SET, frame.light_sets[frame.scene.description.render.light]);
        frame.draw_surfaces(commands, &frame.plan.visible, Purpose::Surface);
    }
}
