//! The view `depth`: distance along the camera's axis, as a number or in false colour.

use super::switches::receiver_pipeline;
use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::passes::forward::{self, ForwardPass};
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::pipelines::key::shader;
use crate::frame::setup::Setup;
use crate::gpu::{Commands, ImageRef};
use crate::projection::frustum::DepthRange;
use crate::scene::Scene;
use crate::shared::constant_id;
use glam::dvec2;

/// In place of the forward pass: the same draws, with shaders/study/distance.frag.
pub struct DepthPass;

impl Pass for DepthPass {
    fn name(&self) -> &'static str {
        forward::NAME
    }

    fn pipelines(&self, scene: &Scene, setup: &Setup) -> PassPipelines {
        let mut pipelines = ForwardPass.pipelines(scene, setup);
        for (purpose, key) in pipelines.graphics_mut() {
            let Purpose::List(_, surface) = purpose else { unreachable!("the forward pass draws lists") };
            *key = receiver_pipeline(
                "depth pipeline",
                shader!("study/distance.frag"),
                scene,
                scene.geometry.surfaces[surface],
                None,
            );
            key.draw_into(&setup.targets);
            key.constants.set(constant_id::FALSE_COLOR, !setup.options.wants_numbers);
        }
        pipelines
    }

    fn has_work(&self, _frame: &Frame<'_>) -> bool {
        true
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, picture: &ImageRef) {
        let DepthRange { near, far } = frame.plan.shown_range.expect("the plan is for this view");
        // SAFETY: two floats fit the push constants; the rest is passed on to the caller.
        unsafe {
            frame.layout.push(commands, &dvec2(near, far).as_vec2());
            ForwardPass.record(commands, frame, picture);
        }
    }
}
