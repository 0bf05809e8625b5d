//! For area lights: mixes this frame into the mean of those before it.

use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::pipelines::key::{GraphicsKey, shader};
use crate::frame::setup::Setup;
use crate::gpu::{Blend, Commands, ImageRef, ImageUse};
use crate::scene::Scene;
use crate::shared::PICTURE_SET;
use ash::vk::AttachmentLoadOp as Load;

pub struct AveragePass;

impl Pass for AveragePass {
    fn name(&self) -> &'static str {
        "average"
    }

    fn pipelines(&self, _scene: &Scene, setup: &Setup) -> PassPipelines {
        let Some(format) = setup.targets.mean_format else { return PassPipelines::none() };
        let fragment = if setup.targets.has_msaa() { shader!("average_msaa.frag") } else { shader!("average.frag") };
        let mut key = GraphicsKey::fullscreen("average pipeline", fragment);
        key.colors = vec![format];
        key.state.blend = Blend::Mix;
        PassPipelines::only(key)
    }

    fn has_work(&self, frame: &Frame<'_>) -> bool {
        frame.targets.mean.is_some()
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, _picture: &ImageRef) {
        let sum = frame.targets.light_sum.as_ref().expect("what is averaged is summed in floats");
        let mean = frame.targets.mean.as_ref().expect("the pass has work");
        let is_first = frame.frames_before == 0;
        // Once every sample is in, the mean stays as it is.
        let is_done = frame.frames_before >= frame.scene.area_samples();
        let share = if is_done { 0.0 } else { 1.0 / (frame.frames_before + 1) as f32 };
        let load = if is_first { Load::CLEAR } else { Load::LOAD };
        let before = if is_first { ImageUse::SAMPLED.discarded() } else { ImageUse::SAMPLED };

        // SAFETY: the pipeline was made for the mean, and for the sum's number of samples.
        unsafe {
            // Read after write: the shader reads what the lights added up to.
            commands.image_barrier(&sum.image, ImageUse::COLOR_ATTACHMENT, ImageUse::SAMPLED);
            // Write after read: the last frame's tone map may still be reading the mean.
            commands.image_barrier(&mean.image, before, ImageUse::COLOR_ATTACHMENT);
            commands.begin_color(&mean.image, load);
            commands.device().cmd_set_blend_constants(commands.raw(), &[share; 4]);
            frame.layout.bind(commands, PICTURE_SET, sum.set);
            frame.fill_viewport(commands, Purpose::Only);
            commands.device().cmd_end_rendering(commands.raw());
        }
    }
}
