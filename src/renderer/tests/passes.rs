//! Mistakes in declaring a pass are loud.

use super::{SIZE, validated};
use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::setup::Setup;
use crate::gpu::{Commands, ImageRef};
use crate::renderer::Renderer;
use crate::scene::Scene;

/// It binds a pipeline, and declares none.
struct Forgetful(&'static str);

impl Pass for Forgetful {
    fn name(&self) -> &'static str {
        self.0
    }

    fn pipelines(&self, _: &Scene, _: &Setup) -> PassPipelines {
        PassPipelines::none()
    }

    fn has_work(&self, _: &Frame<'_>) -> bool {
        true
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, _: &ImageRef) {
        // SAFETY: the commands are being recorded.
        unsafe { frame.bind_pipeline(commands, Purpose::Only) }
    }
}

fn draw_with(pass: Forgetful) {
    validated(|gpu| {
        let mut renderer = Renderer::on(gpu).unwrap();
        renderer.passes.0.push(Box::new(pass));
        renderer.render(&Scene::from_toml("", ".").unwrap(), SIZE.x, SIZE.y, 0.0).unwrap();
    });
}

#[test]
#[should_panic(expected = "`sparkle` has declared no pipeline for Only")]
fn binding_a_pipeline_that_was_not_declared_names_the_pass() {
    draw_with(Forgetful("sparkle"));
}

#[test]
#[should_panic(expected = "two passes are called `haze`")]
fn two_passes_cannot_share_a_name() {
    draw_with(Forgetful("haze"));
}
