//! For contact shadows: the casters' depths once more, from the camera. shaders/include/contact.glsl reads them.

use super::shadow;
use super::shadow::draw_casters;
use crate::frame::context::{Frame, SurfacePipelines};
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{ImageUse, Recorder};
use crate::scene::Scene;
use ash::vk;

/// # Safety
/// No rendering is in progress.
pub unsafe fn record(recorder: &mut Recorder, frame: &Frame<'_>) {
    let Some(depths) = &frame.targets.contact_depth else { return };
    // SAFETY: the pipelines are made for this image's format, and each draw has its culling set.
    recorder.pass("contact pass", |commands| unsafe {
        // Write after read: the last frame's forward pass may still be sampling it.
        commands.image_barrier(depths, ImageUse::SAMPLED.discarded(), ImageUse::DEPTH_ATTACHMENT);
        commands.begin_depth(depths, depths.area(), vk::AttachmentLoadOp::CLEAR);
        for alike in frame.plan.contact_draws.chunk_by(|a, b| frame.culling(a) == frame.culling(b)) {
            frame.set_culling(commands, &alike[0]);
            draw_casters(commands, frame, alike, &frame.keys.contact);
        }
        commands.device().cmd_end_rendering(commands.raw());
        // Read after write: the forward pass samples what the depth tests wrote.
        commands.image_barrier(depths, ImageUse::DEPTH_ATTACHMENT, ImageUse::SAMPLED);
    });
}

/// Those of the shadow pass, changed to see just what the camera sees.
pub fn pipelines(scene: &Scene, targets: &TargetDesc) -> SurfacePipelines {
    let mut keys = if targets.has_contact { shadow::pipelines(scene) } else { SurfacePipelines::new() };
    for key in keys.values_mut() {
        key.name = "contact pipeline";
        key.state.depth_format = vk::Format::D32_SFLOAT;
        key.state.has_depth_bias = false;
        key.state.has_culling = true;
    }
    keys
}
