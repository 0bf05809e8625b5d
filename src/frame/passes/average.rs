//! For area lights: mixes this frame into the mean of those before it.

use crate::frame::context::Frame;
use crate::frame::pipelines::key::{PipelineKey, shader};
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{Blend, ImageUse, Recorder};
use crate::shared::PICTURE_SET;
use ash::vk::AttachmentLoadOp as Load;

/// # Safety
/// The sum of lights has been drawn, and no rendering is in progress. Unless this is the first of
/// its frames, the one before it left the mean.
pub unsafe fn record(recorder: &mut Recorder, frame: &Frame<'_>) {
    let targets = frame.targets;
    let (Some(sum), Some(mean), Some(key)) = (&targets.light_sum, &targets.mean, &frame.keys.average) else { return };
    let is_first = frame.frames_before == 0;
    // Once every sample is in, the mean stays as it is.
    let is_done = frame.frames_before >= frame.scene.area_samples();
    let share = if is_done { 0.0 } else { 1.0 / (frame.frames_before + 1) as f32 };
    let load = if is_first { Load::CLEAR } else { Load::LOAD };
    let before = if is_first { ImageUse::SAMPLED.discarded() } else { ImageUse::SAMPLED };

    // SAFETY: the pipeline was made for the mean, and for the sum's number of samples.
    recorder.pass("average", |commands| unsafe {
        // Read after write: the shader reads what the lights added up to.
        commands.image_barrier(&sum.image, ImageUse::COLOR_ATTACHMENT, ImageUse::SAMPLED);
        // Write after read: the last frame's tone map may still be reading the mean.
        commands.image_barrier(&mean.image, before, ImageUse::COLOR_ATTACHMENT);
        commands.begin_color(&mean.image, load);
        commands.device().cmd_set_blend_constants(commands.raw(), &[share; 4]);
        frame.layout.bind(commands, PICTURE_SET, sum.set);
        frame.fill_viewport(commands, key);
        commands.device().cmd_end_rendering(commands.raw());
    });
}

pub fn pipeline(targets: &TargetDesc) -> Option<PipelineKey> {
    let fragment = if targets.has_msaa() { shader!("average_msaa.frag") } else { shader!("average.frag") };
    let mut key = PipelineKey::fullscreen("average pipeline", fragment);
    key.colors = vec![targets.mean_format?];
    key.state.blend = Blend::Mix;
    Some(key)
}
