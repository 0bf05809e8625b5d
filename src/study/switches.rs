//! The keys of `[study]` that choose another way to do a step, and a bias that is set by hand.

use crate::assets::material::Divide;
use crate::frame::context::{Frame, FramePipelines};
use crate::frame::passes::shadow;
use crate::frame::pipelines::key::{Constants, PipelineKey, Shader, shader};
use crate::frame::pipelines::vertex_input::VertexInput;
use crate::gpu::Commands;
use crate::plan::lighting::LightFeatures;
use crate::plan::lights::ShadowView;
use crate::scene::Scene;
use crate::scene::choices::{Compare, Coordinates, DepthFormat, Lookup, StoredDepth};
use crate::scene::surface::SurfaceFeatures;
use crate::shared::constant_id;
use ash::vk;

/// The constants of shaders/study/switches.glsl.
fn lookup_switches(scene: &Scene) -> [(u32, bool); 6] {
    let study = &scene.description.study;
    [
        (constant_id::DIVIDE_BY_HAND, study.lookup == Lookup::Divided),
        (constant_id::COMPARE_IN_SHADER, study.compare == Compare::Shader),
        (constant_id::LINEAR_DEPTH, study.depth == StoredDepth::Linear),
        (constant_id::SIXTEEN_BITS, study.format == DepthFormat::Unorm16),
        (constant_id::NO_GUARD, !study.guard),
        (constant_id::MANUAL_BIAS, scene.lights.iter().any(|light| light.settings.bias.is_some())),
    ]
}

pub fn swap_shaders(scene: &Scene, keys: &mut FramePipelines) {
    let surfaces = &scene.geometry.surfaces;
    if scene.description.study.depth == StoredDepth::Linear {
        for (&surface, key) in &mut keys.shadow {
            use_linear_depth(surfaces[surface].silhouette(), key);
        }
    }
    let is_switched = lookup_switches(scene).iter().any(|&(_, is_on)| is_on);
    for (kind, keys) in &mut keys.forward {
        for (&surface, key) in keys {
            if let Some(divide) = surfaces[surface].divide {
                use_card(scene, divide, key);
            } else if kind.light.is_some() && !surfaces[surface].is_unlit {
                use_coordinates(scene, key);
                if is_switched {
                    use_lookups(scene, shader!("study/switched.frag"), key);
                }
            }
        }
    }
}

/// A pipeline that shows something of `light` on `surface`, with no attachment yet. `fragment`
/// includes shaders/study/switches.glsl.
pub fn receiver_pipeline(
    name: &'static str,
    fragment: Shader,
    scene: &Scene,
    surface: SurfaceFeatures,
    light: Option<LightFeatures>,
) -> PipelineKey {
    let surface = surface.receiver();
    let vertices = VertexInput::Surface { has_details: surface.has_details() };
    let mut key = PipelineKey::new(name, shader!("forward.vert"), vertices);
    key.constants.set_surface(surface);
    key.constants.set_light(light);
    key.state.has_culling = true;
    key.state.depth_test = vk::CompareOp::GREATER;
    use_coordinates(scene, &mut key);
    use_lookups(scene, fragment, &mut key);
    key
}

fn use_lookups(scene: &Scene, fragment: Shader, key: &mut PipelineKey) {
    key.fragment = Some(fragment);
    for (id, is_on) in lookup_switches(scene) {
        key.constants.set(id, is_on);
    }
}

fn use_coordinates(scene: &Scene, key: &mut PipelineKey) {
    let coordinates = scene.description.study.coordinates;
    if coordinates != Coordinates::World {
        key.vertex = shader!("study/coordinates.vert");
        key.constants.set(constant_id::EYE_LINEAR, coordinates == Coordinates::Eye);
    }
}

fn use_card(scene: &Scene, divide: Divide, key: &mut PipelineKey) {
    key.name = "card pipeline";
    key.vertex = shader!("study/card.vert");
    key.fragment = Some(shader!("study/card.frag"));
    let Constants(constants) = &mut key.constants;
    constants.retain(|id, _| [constant_id::SRGB_TARGET, constant_id::HDR_TARGET].contains(id));
    key.constants.set(constant_id::DIVIDE_PER_VERTEX, divide == Divide::Vertex);
    key.constants.set(constant_id::PERSPECTIVE_CORRECT, scene.description.study.perspective);
}

fn use_linear_depth(silhouette: SurfaceFeatures, key: &mut PipelineKey) {
    key.name = "shadow pipeline: linear depth";
    key.vertex = shader!("shadow_cutout.vert");
    key.fragment = Some(shader!("study/linear_depth.frag"));
    key.vertices = VertexInput::CutOutCaster { has_details: silhouette.has_details() };
    key.constants.set_surface(silhouette);
}

/// The shadow pass, with what shaders/study/linear_depth.frag needs to know of each view.
///
/// # Safety
/// As [`shadow::record`].
pub unsafe fn record_shadow_pass(commands: &Commands, frame: &Frame<'_>) {
    let push_range = |view: &ShadowView| {
        let (Some(fitted), StoredDepth::Linear) = (&view.fitted, frame.scene.description.study.depth) else { return };
        // SAFETY: one float fits the push constants.
        unsafe { frame.layout.push(commands, &fitted.far_over_near()) };
    };
    // SAFETY: passed on to the caller.
    unsafe { shadow::record_with(commands, frame, &push_range) }
}
