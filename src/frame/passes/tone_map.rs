//! The pass that turns the sum of several lights into the picture, and resolves its samples.

use crate::frame::context::Frame;
use crate::frame::pipelines::key::{PipelineKey, shader};
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{ImageRef, ImageUse, Recorder};
use crate::scene::Scene;
use crate::scene::choices::Shading;
use crate::shared::{PICTURE_SET, constant_id};
use ash::vk;

/// # Safety
/// The forward pass has been recorded, no rendering is in progress, and `picture` suits the frame's targets.
pub unsafe fn record(recorder: &mut Recorder, frame: &Frame<'_>, picture: &ImageRef) {
    let sum = frame.targets.mean.as_ref().or(frame.targets.light_sum.as_ref());
    let (Some(sum), Some(key)) = (sum, &frame.keys.tone_map) else { return };
    // SAFETY: the pipeline was made for this picture, and for the sum's number of samples.
    recorder.pass("tone map", |commands| unsafe {
        // Read after write: the shader reads what the lights added up to.
        commands.image_barrier(&sum.image, ImageUse::COLOR_ATTACHMENT, ImageUse::SAMPLED);
        // Write after write: the last frame drew into the picture too. For a swapchain image, the
        // stage also chains this barrier to the wait for its semaphore.
        commands.image_barrier(picture, ImageUse::COLOR_ATTACHMENT.discarded(), ImageUse::COLOR_ATTACHMENT);
        commands.begin_color(picture, vk::AttachmentLoadOp::DONT_CARE);
        frame.layout.bind(commands, PICTURE_SET, sum.set);
        frame.fill_viewport(commands, key);
        commands.device().cmd_end_rendering(commands.raw());
    });
}

pub fn pipeline(scene: &Scene, targets: &TargetDesc) -> Option<PipelineKey> {
    if !targets.is_hdr {
        return None;
    }
    let has_samples = targets.has_msaa() && targets.mean_format.is_none();
    let fragment = if has_samples { shader!("tone_map_msaa.frag") } else { shader!("tone_map.frag") };
    let mut key = PipelineKey::fullscreen("tone map pipeline", fragment);
    key.draw_into_picture(targets.format);
    key.constants.set(constant_id::PBR, scene.description.render.shading == Shading::Pbr);
    Some(key)
}
