//! For contact shadows: the casters' depths once more, from the camera. shaders/include/contact.glsl reads them.

use super::frame::Frame;
use super::shadow_pass::draw_casters;
use crate::gpu::{Frames, ImageUse};
use ash::vk;

/// # Safety
/// No rendering is in progress.
pub unsafe fn record(frames: &mut Frames, frame: &Frame<'_>) {
    let Some(depths) = &frame.targets.contact_depth else { return };
    // SAFETY: the image has the atlas's format, so the shadow pass's pipelines suit it.
    frames.pass("contact pass", |commands| unsafe {
        // Write after read: the last frame's forward pass may still be sampling it.
        commands.image_barrier(depths, ImageUse::SAMPLED.discarded(), ImageUse::DEPTH_ATTACHMENT);
        commands.begin_depth(depths, depths.area(), vk::AttachmentLoadOp::CLEAR);
        commands.device().cmd_set_depth_bias(commands.raw(), 0.0, 0.0, 0.0);
        draw_casters(commands, frame, &frame.plan.contact_draws);
        commands.device().cmd_end_rendering(commands.raw());
        // Read after write: the forward pass samples what the depth tests wrote.
        commands.image_barrier(depths, ImageUse::DEPTH_ATTACHMENT, ImageUse::SAMPLED);
    });
}
