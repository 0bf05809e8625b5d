//! Counts the frames of an area light. While nothing changes, each adds a sample to the same picture.

use crate::frame::resources::targets::TargetDesc;
use crate::scene::Scene;
use crate::scene::revision::Revision;

#[derive(Default)]
pub struct Refinement {
    /// What the frames so far have shown.
    shown: Option<(Revision, Option<f64>, TargetDesc)>,
    frames: u32,
}

impl Refinement {
    /// How many frames have already gone into the picture that this one is of.
    pub fn frames_before(&mut self, scene: &Scene, time: f64, targets: TargetDesc) -> u32 {
        let time = if scene.is_animated() { Some(time) } else { None };
        let shown = Some((scene.revision, time, targets));
        if self.shown != shown {
            *self = Self { shown, frames: 0 };
        }
        self.frames
    }

    pub fn submitted(&mut self) {
        self.frames = self.frames.saturating_add(1);
    }
}
