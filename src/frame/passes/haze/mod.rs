//! For scenes with haze: marches each light's beam into a small image, blurs that, and lays it over
//! the sum of the lights. docs/haze.md has the maths.

pub mod targets;

use crate::frame::context::{Frame, HazePipelines};
use crate::frame::pipelines::key::{LayoutKind, PipelineKey, Shader, shader};
use crate::frame::resources::readable_target::HDR_FORMAT;
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{Blend, Commands, ImageRef, ImageUse, Recorder};
use crate::plan::lighting::LightFeatures;
use crate::scene::Scene;
use crate::scene::choices::{ShadowFilter, StoredDepth};
use crate::shared::{CAMERA_DEPTH_SET, FRAME_SET, LIGHT_SET, PICTURE_SET};
use ash::vk::AttachmentLoadOp as Load;
use glam::{UVec2, Vec2, Vec3, dvec2};
use targets::HazeTargets;

/// As shaders/haze/rays.glsl reads them.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct HazeConstants {
    pub background: Vec3,
    pub density: f32,
    pub top_left: Vec2,
    pub per_pixel: Vec2,
    pub depth_range: Vec2,
    pub last_pixel: UVec2,
    pub forward: f32,
    pub scale: f32,
    pub farthest: f32,
    pub shrink: u32,
    pub has_linear_depth: u32,
}

/// # Safety
/// The forward pass has been recorded, and no rendering is in progress.
pub unsafe fn record(recorder: &mut Recorder, frame: &Frame<'_>) {
    let targets = frame.targets;
    let (Some(haze), Some(sum), Some(keys)) = (&targets.haze, &targets.light_sum, &frame.keys.haze) else { return };
    let layout = frame.layouts.of(LayoutKind::Haze);
    // SAFETY: the pipelines were made for these targets, and each draw has the sets that it reads.
    recorder.pass("haze", |commands| unsafe {
        // Read after write: a ray ends at the depth that the forward pass left.
        commands.image_barrier(&targets.depth, ImageUse::DEPTH_ATTACHMENT, ImageUse::SAMPLED);
        layout.push(commands, &constants(frame));
        layout.bind(commands, FRAME_SET, frame.frame_set);
        layout.bind(commands, CAMERA_DEPTH_SET, haze.depth_set);
        march(commands, frame, haze, keys);

        draw_small(commands, "blur", &haze.blurred.image, || {
            layout.bind(commands, PICTURE_SET, haze.marched.set);
            frame.fill_viewport(commands, &keys.blur);
        });

        let _label = commands.label("compose");
        // Read after write: blending reads what the lights added up to.
        commands.image_barrier(&sum.image, ImageUse::COLOR_ATTACHMENT, ImageUse::COLOR_ATTACHMENT);
        commands.begin_color(&sum.image, Load::LOAD);
        layout.bind(commands, PICTURE_SET, haze.blurred.set);
        frame.fill_viewport(commands, &keys.compose);
        commands.device().cmd_end_rendering(commands.raw());
        // Write after read: the next frame will clear the depth.
        commands.image_barrier(&targets.depth, ImageUse::SAMPLED, ImageUse::DEPTH_ATTACHMENT);
    });
}

/// # Safety
/// No rendering is in progress, and all but the lights' sets is bound.
unsafe fn march(commands: &Commands, frame: &Frame<'_>, haze: &HazeTargets, keys: &HazePipelines) {
    let draw_lights = || {
        for (index, light) in frame.plan.lights.iter().enumerate() {
            let key =
                keys.cascaded_lights.get(index).filter(|_| light.cascade_count() > 0).unwrap_or(&keys.lights[index]);
            let _label = commands.label(&frame.light_name(index));
            // SAFETY: it is the very set that the forward pass used.
            unsafe {
                frame.layouts.of(LayoutKind::Haze).bind(commands, LIGHT_SET, frame.light_sets[index]);
                frame.fill_viewport(commands, key);
            }
        }
    };
    // SAFETY: passed on to the caller.
    unsafe { draw_small(commands, "march", &haze.marched.image, draw_lights) }
}

/// Clears `image`, draws into it, and leaves it to be sampled.
///
/// # Safety
/// No rendering is in progress, and what `draw` records is valid within one.
unsafe fn draw_small(commands: &Commands, label: &str, image: &ImageRef, draw: impl FnOnce()) {
    let _label = commands.label(label);
    // SAFETY: passed on to the caller.
    unsafe {
        // Write after read, by the last frame, and then read after write, by the next step.
        commands.image_barrier(image, ImageUse::SAMPLED.discarded(), ImageUse::COLOR_ATTACHMENT);
        commands.begin_color(image, Load::CLEAR);
        draw();
        commands.device().cmd_end_rendering(commands.raw());
        commands.image_barrier(image, ImageUse::COLOR_ATTACHMENT, ImageUse::SAMPLED);
    }
}

fn constants(frame: &Frame<'_>) -> HazeConstants {
    let (description, camera, desc) = (&frame.scene.description, &frame.plan.camera, frame.targets.desc);
    let (window, bounds) = (camera.frustum.window, &frame.scene.geometry.bounds);
    let pixel = window.size() / desc.size.as_dvec2();
    let (eye, target) = description.camera.aim(bounds);
    let scale = eye.distance(target).max(bounds.radius() / 50.0);
    HazeConstants {
        top_left: dvec2(window.min.x, window.max.y).as_vec2(),
        per_pixel: dvec2(pixel.x, -pixel.y).as_vec2(),
        density: description.render.haze as f32,
        forward: description.render.haze_forward as f32,
        scale: scale as f32,
        background: frame.background,
        // From farther, less than a thousandth of the light gets back.
        farthest: (7.0 / description.render.haze).min(1e4 * scale) as f32,
        depth_range: dvec2(camera.depth.near, camera.depth.far).as_vec2(),
        last_pixel: desc.size - 1,
        shrink: desc.haze_shrink.unwrap_or(1),
        has_linear_depth: (description.study.depth == StoredDepth::Linear).into(),
    }
}

pub fn pipelines(scene: &Scene, may_cascade: bool, targets: &TargetDesc) -> Option<HazePipelines> {
    targets.haze_shrink?;
    let fullscreen = |name: &'static str, fragment: Shader, blend: Blend| {
        let mut key = PipelineKey::fullscreen(name, fragment);
        key.layout = LayoutKind::Haze;
        key.colors = vec![HDR_FORMAT];
        key.state.blend = blend;
        key
    };
    let march = if targets.has_msaa() { shader!("haze/march_msaa.frag") } else { shader!("haze/march.frag") };
    let compose = if targets.has_msaa() { shader!("haze/compose_msaa.frag") } else { shader!("haze/compose.frag") };
    let (mut lights, mut cascaded_lights) = (Vec::new(), Vec::new());
    for index in 0..scene.lights.len() {
        // The air takes one plain lookup, whatever the light's filter.
        let features = LightFeatures { filter: ShadowFilter::Pcf, ..LightFeatures::of(scene, index) };
        let mut key = fullscreen("haze pipeline: march", march, Blend::AddColor);
        key.constants.set_light(Some(features));
        lights.push(key.clone());
        if may_cascade {
            key.constants.set_light(Some(features.with_cascades()));
            cascaded_lights.push(key);
        }
    }
    let mut compose = fullscreen("haze pipeline: compose", compose, Blend::Over);
    compose.state.samples = targets.samples;
    Some(HazePipelines {
        lights,
        cascaded_lights,
        blur: fullscreen("haze pipeline: blur", shader!("haze/blur.frag"), Blend::Replace),
        compose,
    })
}
