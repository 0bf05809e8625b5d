//! A compute pass that turns each new shadow map into blurred moments, for the lights that want them.

use crate::error::Result;
use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::pipelines::key::{ComputeKey, shader};
use crate::frame::pipelines::layouts::{LayoutDesc, NumberedSets};
use crate::frame::resources::frame_set::Samplers;
use crate::frame::resources::moment_atlas;
use crate::frame::setup::Setup;
use crate::gpu::{Commands, Gpu, ImageRef, ImageUse};
use crate::plan::lights::ShadowView;
use crate::scene::Scene;
use crate::scene::choices::StoredDepth;
use crate::shared::MOMENT_GROUP_SIDE;
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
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

static LAYOUT: LayoutDesc = LayoutDesc { name: "moments pipeline layout", stages: vk::ShaderStageFlags::COMPUTE, sets };

fn sets(gpu: &Gpu, _: &Samplers) -> Result<NumberedSets> {
    Ok(vec![(0, moment_atlas::set_layout(gpu)?)])
}

pub struct MomentPass;

impl Pass for MomentPass {
    fn name(&self) -> &'static str {
        "moments"
    }

    fn pipelines(&self, scene: &Scene, _setup: &Setup) -> PassPipelines {
        if !scene.has_moments() {
            return PassPipelines::none();
        }
        PassPipelines::only(ComputeKey { name: "moments pipeline", layout: &LAYOUT, shader: shader!("moments.comp") })
    }

    fn has_work(&self, frame: &Frame<'_>) -> bool {
        new_views(frame).next().is_some()
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, _picture: &ImageRef) {
        let moments = frame.atlas.moments.as_ref().expect("the pass has work");
        // SAFETY: both images rest in `SAMPLED`, and each tile lies within them.
        unsafe {
            // Read after write: the shadow pass made its depths visible only to fragment shaders, not to compute.
            commands.image_barrier(&frame.atlas.image, ImageUse::SAMPLED, DEPTHS_READ);
            // Write after read: the last frame's forward pass may still be sampling the moments.
            commands.image_barrier(&moments.image, ImageUse::SAMPLED, WRITTEN);
            frame.bind_pipeline(commands, Purpose::Only);
            frame.pipelines.layout(&LAYOUT).bind(commands, 0, moments.set);
            for view in new_views(frame) {
                blur(commands, frame, view);
            }
            // Read after write: the forward pass samples what was written.
            commands.image_barrier(&moments.image, WRITTEN, ImageUse::SAMPLED);
        }
    }
}

/// The views that this frame has drawn, of the lights that read moments.
fn new_views<'a>(frame: &Frame<'a>) -> impl Iterator<Item = &'a ShadowView> {
    let lights = frame.plan.lights.iter().filter(|light| light.filter.reads_moments());
    lights.flat_map(|light| &light.shadow_views).filter(|view| view.is_redrawn())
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
        frame.pipelines.layout(&LAYOUT).push(commands, &TileConstants { first, end, far_over_near });
        frame.dispatch(commands, groups);
    }
}
