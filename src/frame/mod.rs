//! One frame on the device. [`passes()`] lists all of it, top to bottom, and docs/walkthrough.md follows that list.

pub mod context;
pub mod options;
pub mod pass;
pub mod pipelines;
pub mod quality;
pub mod resources;
pub mod setup;

/// A file or a folder for each pass.
pub mod passes {
    pub mod average;
    pub mod contact;
    pub mod deform;
    pub mod forward;
    pub mod haze;
    pub mod layers;
    pub mod lens;
    pub mod moments;
    pub mod moving;
    pub mod rays;
    pub mod shadow;
    pub mod slides;
    pub mod tint;
    pub mod tone_map;
}

use crate::gpu::{ImageRef, Recorder};
use context::Frame;
use pass::Pass;
use passes::{
    average, contact, deform, forward, haze, layers, lens, moments, moving, rays, shadow, slides, tint, tone_map,
};

/// Every pass, in order. The shadow pass and the forward pass are the whole technique. Each of the
/// others does nothing unless the scene needs it. `overlays` and `probe` come from `src/study/`.
pub fn passes(overlays: Box<dyn Pass>, probe: Box<dyn Pass>) -> Vec<Box<dyn Pass>> {
    vec![
        Box::new(slides::SlidePass::default()),
        Box::new(deform::DeformPass::default()),
        Box::new(rays::RayPass),
        // From each light, depth alone.
        Box::new(shadow::ShadowPass),
        Box::new(moving::MovingPass),
        Box::new(tint::TintPass),
        Box::new(moments::MomentPass),
        Box::new(contact::ContactPass),
        // From the camera, light by light, reading each one's slide and depths.
        Box::new(forward::ForwardPass),
        Box::new(layers::LayerPass::default()),
        overlays,
        Box::new(haze::HazePass::default()),
        Box::new(average::AveragePass),
        // A lone light is drawn straight into the picture. Several add up in floats, which this maps to it.
        Box::new(tone_map::ToneMapPass),
        Box::new(lens::LensPass),
        probe,
    ]
}

/// Records each pass that has work, under a label and a timer, and leaves `picture` in `COLOR_ATTACHMENT_OPTIMAL`.
///
/// # Safety
/// `passes` are in the order of the list above, and have been prepared for `frame`. `recorder` has
/// begun, and `picture` is a colour attachment of the size and format of the frame's targets.
pub unsafe fn record(recorder: &mut Recorder, passes: &[&dyn Pass], frame: &Frame<'_>, picture: &ImageRef) {
    for pass in passes {
        let frame = &Frame { pass: pass.name(), ..*frame };
        if pass.has_work(frame) {
            // SAFETY: passed on to the caller.
            recorder.pass(pass.name(), |commands| unsafe { pass.record(commands, frame, picture) });
        }
    }
}
