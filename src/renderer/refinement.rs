//! Counts the frames of an area light. While nothing changes, each adds a sample to the same picture.

use crate::frame::resources::targets::TargetDesc;
use crate::scene::Scene;
use crate::scene::light::ResolvedLight;
use std::sync::Arc;

#[derive(Default)]
pub struct Refinement {
    /// What the frames so far have shown. Every change to a scene makes its lights anew.
    shown: Option<(Arc<[ResolvedLight]>, Option<f64>, TargetDesc)>,
    frames: u32,
}

impl Refinement {
    /// How many frames have already gone into the picture that this one is of.
    pub fn frames_before(&mut self, scene: &Scene, time: f64, targets: TargetDesc) -> u32 {
        let time = if scene.is_animated() { Some(time) } else { None };
        let is_same = self
            .shown
            .as_ref()
            .is_some_and(|shown| Arc::ptr_eq(&shown.0, &scene.lights) && (shown.1, shown.2) == (time, targets));
        if !is_same {
            *self = Self { shown: Some((scene.lights.clone(), time, targets)), frames: 0 };
        }
        self.frames
    }

    pub fn submitted(&mut self) {
        self.frames = self.frames.saturating_add(1);
    }
}
