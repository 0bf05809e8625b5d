//! What is drawn only for study: the views that take a light apart, the switches, the overlays and
//! the probe. They swap shaders in the frame's own passes, stand in for a pass, or add one over the
//! same sets. With every key at its default, none of it is made or run.

mod outlines;
pub mod overlays;
pub mod probe;
mod switches;
mod texel_grid;
pub mod tiles;
mod views;

use crate::frame::options::FrameOptions;
use crate::frame::pass::Pass;
use crate::frame::passes::{forward, shadow};
use crate::frame::pipelines::declared::FramePipelines;
use crate::frame::setup::Setup;
use crate::gpu::Gpu;
use crate::plan::lighting::Lighting;
use crate::scene::choices::StoredDepth;
use crate::scene::{Scene, View};
use glam::Vec3;

/// The frame's setup, as the chosen view needs it.
pub fn setup(gpu: &Gpu, scene: &Scene, options: FrameOptions) -> Setup {
    let render = &scene.description.render;
    if render.view.is_shaded() {
        let mut setup = Setup::new(gpu, scene, options, Lighting::all(scene));
        setup.targets.is_kept |= overlays::are_on(scene);
        setup
    } else {
        // The views that show numbers are about one light, and show 0 where there is nothing.
        Setup { background: Vec3::ZERO, ..Setup::new(gpu, scene, options, Lighting::only(render.light)) }
    }
}

/// What is recorded in place of the pass of this name, if anything is.
pub fn stand_in(pass: &str, scene: &Scene) -> Option<&'static dyn Pass> {
    let (view, depth) = (scene.description.render.view, scene.description.study.depth);
    match pass {
        shadow::NAME if depth == StoredDepth::Linear => Some(&switches::LinearDepthPass),
        forward::NAME if view == View::ShadowMap => Some(&tiles::ShadowMapPass),
        forward::NAME if !view.is_shaded() => Some(&views::InspectPass),
        _ => None,
    }
}

/// Puts the shaders of the chosen view, or of each switch that is on, in place of the usual ones.
pub fn swap_shaders(scene: &Scene, pipelines: &mut FramePipelines) {
    if scene.description.render.view.is_shaded() {
        switches::swap_shaders(scene, pipelines.of_pass(forward::NAME));
    } else {
        views::keep_numbers(scene, pipelines);
    }
}
