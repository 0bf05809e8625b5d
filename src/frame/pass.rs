//! The trait that every pass implements, so that a pass's pipelines, resources and commands are all in its own file.

use super::context::Frame;
use super::pipelines::declared::PassPipelines;
use super::setup::Setup;
use crate::error::Result;
use crate::gpu::{Commands, ImageRef, Recorder};
use crate::scene::Scene;
use std::any::Any;

/// In each frame, the renderer calls these methods in the order in which they stand here.
pub trait Pass: Any + Send {
    /// Its label in RenderDoc, and its row among the timers.
    fn name(&self) -> &'static str;

    /// Every pipeline that it may bind, wherever the camera goes. To bind any other is a panic.
    fn pipelines(&self, scene: &Scene, setup: &Setup) -> PassPipelines;

    /// Makes and fills whatever only this pass uses. All that can fail belongs here. The frame that last
    /// used `frame.slot` has finished; call [`Recorder::finish`] before dropping what the other may use.
    fn prepare(&mut self, _recorder: &mut Recorder, _frame: &Frame<'_>) -> Result<()> {
        Ok(())
    }

    /// A pass with no work gets no label and no timer.
    fn has_work(&self, frame: &Frame<'_>) -> bool;

    /// # Safety
    /// The pass has been prepared and has work, the passes before it have been recorded, and no
    /// rendering is in progress. `picture` suits the frame's targets.
    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, picture: &ImageRef);

    /// The frame has reached the GPU. A frame that was only prepared has changed nothing there.
    fn submitted(&mut self) {}
}
