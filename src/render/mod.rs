//! One frame on the device. [`record`] is all of it, top to bottom, and docs/walkthrough.md follows it.

// The passes.
pub mod forward_pass;
pub mod shadow_pass;
pub mod tone_map;

// Passes that a first reading can skip.
pub mod average_pass;
pub mod contact_pass;
pub mod deform_pass;
pub mod haze_pass;
pub mod moment_pass;
pub mod movie_pass;
pub mod moving_pass;
pub mod tint_pass;

// What they read.
pub mod deformed;
pub mod frame;
pub mod frame_set;
pub mod level_indices;
pub mod light_sets;
pub mod materials;
pub mod meshes;

// What they draw into.
pub mod atlas;
pub mod haze_targets;
pub mod moment_atlas;
pub mod readable_target;
pub mod targets;

// How all that comes to be on the device.
pub mod assets;
#[cfg(feature = "shader-reload")]
pub mod glsl;
pub mod layouts;
pub mod pipeline_key;
pub mod pipelines;
pub mod resources;
pub mod textures;
pub mod vertex_input;

use crate::gpu::{Frames, ImageRef};
use crate::plan::lighting::Lighting;
use crate::scene::Scene;
use frame::{Frame, FramePipelines};
use targets::TargetDesc;

/// Records the passes, each under a label and a timer, and leaves `picture` in `COLOR_ATTACHMENT_OPTIMAL`.
/// Only the shadow pass and the forward pass are always there. Each other does nothing unless the scene needs it.
///
/// # Safety
/// `frames` has begun, and `picture` is a colour attachment of the size and format of the frame's targets.
pub unsafe fn record(frames: &mut Frames, frame: &Frame<'_>, picture: &ImageRef) {
    // SAFETY: passed on to the caller.
    unsafe {
        deform_pass::record(frames, frame);
        // From each light, depth alone.
        frames.pass("shadow pass", |commands| shadow_pass::record(commands, frame));
        finish_shadows(frames, frame);
        // From the camera, light by light, reading each one's slide and depths.
        frames.pass("forward pass", |commands| forward_pass::record(commands, frame, picture));
        finish_picture(frames, frame, picture);
    }
}

/// # Safety
/// The shadow pass has just been recorded.
pub unsafe fn finish_shadows(frames: &mut Frames, frame: &Frame<'_>) {
    // SAFETY: each pass leaves the atlas as the shadow pass does.
    unsafe {
        moving_pass::record(frames, frame);
        tint_pass::record(frames, frame);
        moment_pass::record(frames, frame);
        contact_pass::record(frames, frame);
    }
}

/// # Safety
/// The forward pass has been recorded, with this `picture`.
pub unsafe fn finish_picture(frames: &mut Frames, frame: &Frame<'_>, picture: &ImageRef) {
    // SAFETY: passed on to the caller.
    unsafe {
        haze_pass::record(frames, frame);
        average_pass::record(frames, frame);
        // A lone light is drawn straight into the picture. Several add up in floats, which this maps to it.
        tone_map::record(frames, frame, picture);
    }
}

/// Every pipeline that those passes can ask for.
pub fn pipelines(scene: &Scene, lighting: &Lighting, targets: &TargetDesc) -> FramePipelines {
    FramePipelines {
        shadow: shadow_pass::pipelines(scene),
        forward: forward_pass::pipelines(scene, lighting, targets),
        deform: deform_pass::pipeline(scene),
        tint: tint_pass::pipelines(scene),
        contact: contact_pass::pipelines(scene, targets),
        haze: haze_pass::pipelines(scene, lighting.may_cascade, targets),
        moments: moment_pass::pipeline(scene),
        average: average_pass::pipeline(targets),
        tone_map: tone_map::pipeline(scene, targets),
    }
}
