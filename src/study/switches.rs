//! The keys of `[study]` that choose another way to do a step, and a bias that is set by hand.

use crate::assets::material::Divide;
use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::passes::shadow;
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::pipelines::key::{Constants, GraphicsKey, Shader, shader};
use crate::frame::pipelines::vertex_input::VertexInput;
use crate::frame::setup::Setup;
use crate::gpu::{Commands, ImageRef};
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

pub fn swap_shaders(scene: &Scene, forward: &mut PassPipelines) {
    let is_switched = lookup_switches(scene).iter().any(|&(_, is_on)| is_on);
    for (purpose, key) in forward.graphics_mut() {
        let Purpose::List(kind, surface) = purpose else { continue };
        let surface = scene.geometry.surfaces[surface];
        if let Some(divide) = surface.divide {
            use_card(scene, divide, key);
        } else if kind.light.is_some() && !surface.is_unlit {
            use_coordinates(scene, key);
            if is_switched {
                use_lookups(scene, shader!("study/switched.frag"), key);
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
) -> GraphicsKey {
    let surface = surface.receiver();
    let vertices = VertexInput::Surface { has_details: surface.has_details() };
    let mut key = GraphicsKey::new(name, shader!("forward.vert"), vertices);
    key.constants.set_surface(surface);
    key.constants.set_light(light);
    key.state.has_culling = true;
    key.state.depth_test = vk::CompareOp::GREATER;
    use_coordinates(scene, &mut key);
    use_lookups(scene, fragment, &mut key);
    key
}

fn use_lookups(scene: &Scene, fragment: Shader, key: &mut GraphicsKey) {
    key.fragment = Some(fragment);
    for (id, is_on) in lookup_switches(scene) {
        key.constants.set(id, is_on);
    }
}

fn use_coordinates(scene: &Scene, key: &mut GraphicsKey) {
    let coordinates = scene.description.study.coordinates;
    if coordinates != Coordinates::World {
        key.vertex = shader!("study/coordinates.vert");
        key.constants.set(constant_id::EYE_LINEAR, coordinates == Coordinates::Eye);
    }
}

fn use_card(scene: &Scene, divide: Divide, key: &mut GraphicsKey) {
    key.name = "card pipeline";
    key.vertex = shader!("study/card.vert");
    key.fragment = Some(shader!("study/card.frag"));
    let Constants(constants) = &mut key.constants;
    constants.retain(|id, _| [constant_id::SRGB_TARGET, constant_id::HDR_TARGET].contains(id));
    key.constants.set(constant_id::DIVIDE_PER_VERTEX, divide == Divide::Vertex);
    key.constants.set(constant_id::PERSPECTIVE_CORRECT, scene.description.study.perspective);
}

fn use_linear_depth(silhouette: SurfaceFeatures, key: &mut GraphicsKey) {
    key.name = "shadow pipeline: linear depth";
    key.vertex = shader!("shadow_cutout.vert");
    key.fragment = Some(shader!("study/linear_depth.frag"));
    key.vertices = VertexInput::CutOutCaster { has_details: silhouette.has_details() };
    key.constants.set_surface(silhouette);
}

/// In place of the shadow pass: the same, with shaders/study/linear_depth.frag writing the depths.
pub struct LinearDepthPass;

impl Pass for LinearDepthPass {
    fn name(&self) -> &'static str {
        shadow::NAME
    }

    fn pipelines(&self, scene: &Scene, _setup: &Setup) -> PassPipelines {
        let mut pipelines = shadow::caster_pipelines(scene);
        for (purpose, key) in pipelines.graphics_mut() {
            let Purpose::Surface(surface) = purpose else { unreachable!("the shadow pass draws surfaces") };
            use_linear_depth(scene.geometry.surfaces[surface].silhouette(), key);
        }
        pipelines
    }

    fn has_work(&self, _frame: &Frame<'_>) -> bool {
        true
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, _picture: &ImageRef) {
        let push_range = |view: &ShadowView| {
            if let Some(fitted) = &view.fitted {
                // SAFETY: one float fits the push constants.
                unsafe { frame.layout.push(commands, &fitted.far_over_near()) };
            }
        };
        // SAFETY: passed on to the caller.
        unsafe { shadow::draw_views(commands, frame, &push_range) }
    }
}
