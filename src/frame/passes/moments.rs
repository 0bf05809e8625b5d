//! A compute pass that turns each new shadow map into blurred moments, for the lights that want them.

use crate::frame::context::Frame;
use crate::frame::pipelines::key::{LayoutKind, PipelineKey, shader};
use crate::gpu::{Commands, ImageUse, Recorder};
use crate::plan::lights::ShadowView;
use crate::scene::Scene;
use crate::scene::choices::StoredDepth;
use crate::shared::MOMENT_GROUP_SIDE;
use ash::vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use glam::UVec2;

const DEPTHS_READ: ImageUse =
    ImageUse::new(Stage::COMPUTE_SHADER, Access::SHADER_SAMPLED_READ, Layout::SHADER_READ_ONLY_OPTIMAL);
const WRITTEN: ImageUse = ImageUse::new(Stage::COMPUTE_SHADER, Access::SHADER_STORAGE_WRITE, Layout::GENERAL);

/// The push constants of shaders/moments.comp.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct TileConstants {
    first: UVec2,
    end: UVec2,
    far_over_near: f32,
}

/// # Safety
/// The shadow pass has just been recorded.
pub unsafe fn record(recorder: &mut Recorder, frame: &Frame<'_>) {
    let (Some(moments), Some(key)) = (&frame.atlas.moments, &frame.keys.moments) else { return };
    let lights = frame.plan.lights.iter().filter(|light| light.filter.reads_moments());
    let views: Vec<&ShadowView> =
        lights.flat_map(|light| &light.shadow_views).filter(|view| view.is_redrawn()).collect();
    let Some(pipeline) = frame.pipelines.get(key).filter(|_| !views.is_empty()) else { return };
    // SAFETY: both images rest in `SAMPLED`, and each tile lies within them.
    recorder.pass("moments", |commands| unsafe {
        // Read after write: the shadow pass showed its depths only to fragment shaders. This passes them on.
        commands.image_barrier(&frame.atlas.image, ImageUse::SAMPLED, DEPTHS_READ);
        // Write after read: the last frame's forward pass may still be sampling the moments.
        commands.image_barrier(&moments.image, ImageUse::SAMPLED, WRITTEN);
        pipeline.bind(commands);
        frame.layouts.of(key.layout).bind(commands, 0, moments.set);
        for view in views {
            blur(commands, frame, view);
        }
        // Read after write: the forward pass samples what was written.
        commands.image_barrier(&moments.image, WRITTEN, ImageUse::SAMPLED);
    });
}

/// # Safety
/// The pipeline and its set are bound.
unsafe fn blur(commands: &Commands, frame: &Frame<'_>, view: &ShadowView) {
    let Some(fitted) = &view.fitted else { return };
    let is_linear = frame.scene.description.study.depth == StoredDepth::Linear;
    // The texels that lie wholly within the tile.
    let (first, end) = ((view.tile.corner + 1) / 2, (view.tile.corner + view.tile.size) / 2);
    let far_over_near = if is_linear { 1.0 } else { fitted.far_over_near() };
    let groups = (end - first).map(|texels| texels.div_ceil(MOMENT_GROUP_SIDE));
    // SAFETY: the constants fit, and the shader writes nothing past `end`.
    unsafe {
        frame.layouts.of(LayoutKind::Moments).push(commands, &TileConstants { first, end, far_over_near });
        commands.device().cmd_dispatch(commands.raw(), groups.x, groups.y, 1);
    }
}

pub fn pipeline(scene: &Scene) -> Option<PipelineKey> {
    scene.has_moments().then(|| PipelineKey::compute("moments pipeline", shader!("moments.comp"), LayoutKind::Moments))
}
