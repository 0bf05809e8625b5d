//! What is drawn only for study. With every switch at its default, none of it is made or run.

mod outlines;
pub mod probe;
mod tiles;

use super::bindings::Layouts;
use super::meshes::Stream;
use super::plan::Draw;
use super::resources::Ready;
use super::{Frame, Recording};
use crate::error::Result;
use crate::gpu::{Commands, Gpu};
use crate::scene::Scene;
use crate::scene::choices::Coordinates;
use glam::{DMat4, Mat4, UVec2, Vec4};

#[derive(Default)]
pub struct StudyPasses {
    pub(super) tiles: tiles::Tiles,
    pub(super) outlines: outlines::Outlines,
    pub probe: probe::Probe,
    pub focus: Option<Focus>,
}

/// The chosen light, as the last frame planned it.
#[cfg_attr(not(feature = "window"), allow(dead_code, reason = "only the panel reads these"))]
pub struct Focus {
    pub beam_matrix: DMat4,
    pub view_matrices: Vec<DMat4>,
    pub atlas_size: UVec2,
}

impl StudyPasses {
    pub(super) fn prepare(
        &mut self,
        gpu: &Gpu,
        layouts: &Layouts,
        scene: &Scene,
        frame: &Frame,
        resources: &Ready<'_>,
    ) -> Result<()> {
        self.focus = frame.plan.lights.get(scene.description.render.light).map(|light| Focus {
            beam_matrix: light.beam_matrix,
            view_matrices: light.views.iter().map(|view| view.texture_matrix).collect(),
            atlas_size: resources.atlas.layout.size,
        });
        self.tiles.prepare(gpu, layouts, scene, frame)?;
        self.outlines.prepare(gpu, layouts, scene, frame)?;
        self.probe.prepare(gpu, layouts, scene, frame, resources)
    }
}

/// Draws with the matrices of shaders/study/coordinates.glsl. An object-linear matrix belongs to
/// one object, so there is no instancing.
///
/// # Safety
/// Everything else that the draw needs is bound.
pub(super) unsafe fn draw_with_classic_coordinates(commands: &Commands, recording: &Recording<'_>, draw: &Draw) {
    let (plan, description) = (&recording.frame.plan, &recording.scene.description);
    let from_world = plan.lights.get(description.render.light).map_or([DMat4::ZERO; 2], |light| {
        [light.beam_matrix, light.views.first().map_or(DMat4::ZERO, |view| view.texture_matrix)]
    });
    for instance in draw.instances.clone() {
        let to_world = match description.study.coordinates {
            Coordinates::Eye => plan.camera.pose.view().inverse(),
            _ => plan.to_world() * Mat4 { w_axis: Vec4::W, ..plan.instances[instance as usize] }.transpose().as_dmat4(),
        };
        // SAFETY: two matrices fill the push constants exactly; the rest is passed on to the caller.
        unsafe {
            recording.layouts.pipeline.push(commands, &from_world.map(|matrix| (matrix * to_world).as_mat4()));
            recording.draw(commands, Stream::Full, &Draw { instances: instance..instance + 1, ..*draw });
        }
    }
}
