//! The pass that draws the texel grid and the frustum outlines over the forward pass.

use super::outlines::{self, Outlines};
use super::texel_grid;
use crate::error::Result;
use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::pipelines::declared::PassPipelines;
use crate::frame::setup::Setup;
use crate::gpu::{Commands, ImageRef, Recorder};
use crate::scene::Scene;
use crate::shared::FRAME_SET;

pub fn are_on(scene: &Scene) -> bool {
    outlines::is_on(scene) || texel_grid::is_on(scene)
}

#[derive(Default)]
pub struct OverlayPass {
    outlines: Outlines,
}

impl Pass for OverlayPass {
    fn name(&self) -> &'static str {
        "overlays"
    }

    fn pipelines(&self, scene: &Scene, setup: &Setup) -> PassPipelines {
        let mut pipelines = PassPipelines::none();
        if texel_grid::is_on(scene) {
            texel_grid::add_pipelines(scene, &setup.targets, &mut pipelines);
        }
        if outlines::is_on(scene) {
            pipelines.add(outlines::LINES, outlines::pipeline(&setup.targets));
        }
        pipelines
    }

    fn prepare(&mut self, _recorder: &mut Recorder, frame: &Frame<'_>) -> Result<()> {
        if outlines::is_on(frame.scene) {
            self.outlines.write(frame.gpu, frame.slot, frame.scene, frame.plan)?;
        }
        Ok(())
    }

    fn has_work(&self, frame: &Frame<'_>) -> bool {
        are_on(frame.scene)
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, picture: &ImageRef) {
        // SAFETY: the forward pass has just ended, and has kept its targets.
        unsafe {
            frame.targets.begin_again(commands, picture);
            frame.layout.bind(commands, FRAME_SET, frame.frame_set);
            if texel_grid::is_on(frame.scene) {
                texel_grid::draw(commands, frame);
            }
            if outlines::is_on(frame.scene) {
                self.outlines.draw(commands, frame);
            }
            commands.device().cmd_end_rendering(commands.raw());
        }
    }
}
