//! A software driver makes a pipeline's machine code at its first draw. A warm-up frame is only there to
//! make it do so for one pipeline, and is the one kind of frame that leaves draws out.

use super::key::PipelineKey;
use std::cell::Cell;

pub struct WarmUp {
    key: PipelineKey,
    is_bound: Cell<bool>,
}

impl WarmUp {
    #[cfg(feature = "window")]
    pub fn new(key: PipelineKey) -> Self {
        Self { key, is_bound: Cell::new(false) }
    }

    pub fn note_bound(&self, key: &PipelineKey) {
        self.is_bound.set(*key == self.key);
    }

    /// How much of a draw or a dispatch to keep: one triangle's worth with its own pipeline, and else nothing.
    pub fn shortened(&self, count: u32) -> u32 {
        if self.is_bound.get() { count.min(3) } else { 0 }
    }
}
