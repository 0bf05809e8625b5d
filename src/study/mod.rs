//! What is drawn only for study: the views that take a light apart, the switches, the overlays and
//! the probe. They swap shaders in the frame's own passes, or add passes over the same sets. With
//! every key at its default, none of it is made or run.

mod outlines;
pub mod probe;
mod switches;
mod texel_grid;
pub mod tiles;
mod views;

use crate::error::Result;
use crate::frame;
use crate::frame::context::{Frame, FramePipelines, SurfacePipelines};
use crate::frame::passes::{deform, forward};
use crate::frame::pipelines::key::PipelineKey;
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{Commands, Gpu, ImageRef, Recorder};
use crate::plan::FramePlan;
use crate::plan::lighting::Lighting;
use crate::scene::choices::StoredDepth;
use crate::scene::{Scene, View};
use crate::shared::FRAME_SET;
use glam::Vec3;
use outlines::Outlines;
use probe::Probe;

/// The views that show numbers are about one light.
pub fn lighting(scene: &Scene) -> Lighting {
    let render = &scene.description.render;
    if render.view.is_shaded() { Lighting::all(scene) } else { Lighting::only(render.light) }
}

pub fn has_overlays(scene: &Scene) -> bool {
    outlines::is_on(scene) || texel_grid::is_on(scene)
}

/// Whether the frame needs other passes than [`crate::frame::record`] has.
pub fn changes_passes(scene: &Scene) -> bool {
    let description = &scene.description;
    !description.render.view.is_shaded() || description.study.depth == StoredDepth::Linear || has_overlays(scene)
}

/// Puts the shaders of the chosen view, and of each switch that is on, in place of the usual ones.
pub fn swap_shaders(scene: &Scene, targets: &TargetDesc, keys: &mut FramePipelines) {
    switches::swap_shaders(scene, keys);
    views::swap_shaders(scene, targets, keys);
}

/// For the passes that are added.
#[derive(Default)]
pub struct StudyPipelines {
    shadow_map: Option<PipelineKey>,
    outlines: Option<PipelineKey>,
    texel_grid: SurfacePipelines,
    pub probe: SurfacePipelines,
    pub inset: Option<PipelineKey>,
}

impl StudyPipelines {
    /// With none for the probe or the inset, which are up to the panel.
    pub fn new(scene: &Scene, targets: &TargetDesc) -> Self {
        let mut keys = Self::default();
        if scene.description.render.view == View::ShadowMap {
            keys.shadow_map = Some(tiles::view_pipeline(scene, targets));
        }
        if outlines::is_on(scene) {
            keys.outlines = Some(outlines::pipeline(targets));
        }
        if texel_grid::is_on(scene) {
            keys.texel_grid = texel_grid::pipelines(scene, targets);
        }
        keys
    }

    pub fn all(&self) -> impl Iterator<Item = &PipelineKey> {
        let singles = [&self.shadow_map, &self.outlines, &self.inset].into_iter().flatten();
        singles.chain(self.texel_grid.values()).chain(self.probe.values())
    }
}

#[derive(Default)]
pub struct Study {
    outlines: Outlines,
    pub probe: Probe,
}

impl Study {
    /// The frame that last used `slot` has finished.
    pub fn write(&mut self, gpu: &Gpu, slot: usize, scene: &Scene, plan: &FramePlan) -> Result<()> {
        if outlines::is_on(scene) {
            self.outlines.write(gpu, slot, scene, plan)?;
        }
        Ok(())
    }

    /// In place of [`crate::frame::record`].
    ///
    /// # Safety
    /// As that. `keys` are for the frame's scene, and `write` has been called for it.
    pub unsafe fn record(&self, recorder: &mut Recorder, frame: &Frame<'_>, keys: &StudyPipelines, picture: &ImageRef) {
        let (slot, is_shaded) = (recorder.slot(), frame.scene.description.render.view.is_shaded());
        let frame = &Frame { background: if is_shaded { frame.background } else { Vec3::ZERO }, ..*frame };
        // SAFETY: passed on to the caller.
        unsafe {
            deform::record(recorder, frame);
            recorder.pass("shadow pass", |commands| switches::record_shadow_pass(commands, frame));
            frame::finish_shadows(recorder, frame);
            recorder.pass("forward pass", |commands| match &keys.shadow_map {
                Some(key) => tiles::record_view(commands, frame, key, picture),
                None if is_shaded => forward::record(commands, frame, picture),
                None => views::record(commands, frame, picture),
            });
            if has_overlays(frame.scene) {
                recorder.pass("overlays", |commands| self.record_overlays(commands, frame, keys, slot, picture));
            }
            frame::finish_picture(recorder, frame, picture);
        }
    }

    /// # Safety
    /// The forward pass has just ended, and has kept its targets.
    unsafe fn record_overlays(
        &self,
        commands: &Commands,
        frame: &Frame<'_>,
        keys: &StudyPipelines,
        slot: usize,
        picture: &ImageRef,
    ) {
        // SAFETY: passed on to the caller.
        unsafe {
            frame.targets.begin_again(commands, picture);
            frame.layout.bind(commands, FRAME_SET, frame.frame_set);
            if texel_grid::is_on(frame.scene) {
                texel_grid::draw(commands, frame, &keys.texel_grid);
            }
            if let Some(key) = &keys.outlines {
                self.outlines.draw(commands, frame, key, slot);
            }
            commands.device().cmd_end_rendering(commands.raw());
        }
    }
}
