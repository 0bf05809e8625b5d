//! One frame on the device. [`record`] is all of it, top to bottom, and docs/walkthrough.md follows it.

pub mod context;
pub mod passes;
pub mod pipelines;
pub mod resources;

use crate::gpu::{ImageRef, Recorder};
use crate::plan::lighting::Lighting;
use crate::scene::Scene;
use context::{Frame, FramePipelines};
use passes::{average, contact, deform, forward, haze, moments, moving, shadow, tint, tone_map};
use resources::targets::TargetDesc;

/// Records the passes, each under a label and a timer, and leaves `picture` in `COLOR_ATTACHMENT_OPTIMAL`.
/// Only the shadow pass and the forward pass are always there. Each other does nothing unless the scene needs it.
///
/// # Safety
/// `recorder` has begun, and `picture` is a colour attachment of the size and format of the frame's targets.
pub unsafe fn record(recorder: &mut Recorder, frame: &Frame<'_>, picture: &ImageRef) {
    // SAFETY: passed on to the caller.
    unsafe {
        deform::record(recorder, frame);
        // From each light, depth alone.
        recorder.pass("shadow pass", |commands| shadow::record(commands, frame));
        finish_shadows(recorder, frame);
        // From the camera, light by light, reading each one's slide and depths.
        recorder.pass("forward pass", |commands| forward::record(commands, frame, picture));
        finish_picture(recorder, frame, picture);
    }
}

/// # Safety
/// The shadow pass has just been recorded.
pub unsafe fn finish_shadows(recorder: &mut Recorder, frame: &Frame<'_>) {
    // SAFETY: each pass leaves the atlas as the shadow pass does.
    unsafe {
        moving::record(recorder, frame);
        tint::record(recorder, frame);
        moments::record(recorder, frame);
        contact::record(recorder, frame);
    }
}

/// # Safety
/// The forward pass has been recorded, with this `picture`.
pub unsafe fn finish_picture(recorder: &mut Recorder, frame: &Frame<'_>, picture: &ImageRef) {
    // SAFETY: passed on to the caller.
    unsafe {
        haze::record(recorder, frame);
        average::record(recorder, frame);
        // A lone light is drawn straight into the picture. Several add up in floats, which this maps to it.
        tone_map::record(recorder, frame, picture);
    }
}

/// Every pipeline that those passes can ask for.
pub fn pipelines(scene: &Scene, lighting: &Lighting, targets: &TargetDesc) -> FramePipelines {
    FramePipelines {
        shadow: shadow::pipelines(scene),
        forward: forward::pipelines(scene, lighting, targets),
        deform: deform::pipeline(scene),
        tint: tint::pipelines(scene),
        contact: contact::pipelines(scene, targets),
        haze: haze::pipelines(scene, lighting.may_cascade, targets),
        moments: moments::pipeline(scene),
        average: average::pipeline(targets),
        tone_map: tone_map::pipeline(scene, targets),
    }
}
