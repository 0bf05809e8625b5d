//! Two frames in flight: the CPU records one while the GPU draws the other.

use super::{Commands, Gpu, Timers};
use crate::error::Result;
use ash::vk;

pub const FRAMES_IN_FLIGHT: usize = 2;

pub struct Frames {
    slots: Vec<(Commands, Timers)>,
    current: usize,
    /// GPU milliseconds by pass, of the latest frame known to have finished.
    pub pass_times: Vec<(&'static str, f64)>,
}

impl Frames {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let slot = |index: usize| {
            let name = format!("frame {index}");
            Ok((Commands::new(gpu, &name)?, Timers::new(gpu, &name)?))
        };
        Ok(Self { slots: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?, current: 0, pass_times: Vec::new() })
    }

    /// Which copy of each per-frame resource is this frame's.
    pub fn slot(&self) -> usize {
        self.current
    }

    /// Waits for the frame before last, whose resources are then free to rewrite, and starts recording.
    pub fn begin(&mut self) -> Result<()> {
        let (commands, timers) = &mut self.slots[self.current];
        commands.begin()?;
        if let Some(times) = timers.restart(commands)? {
            self.pass_times = times;
        }
        Ok(())
    }

    /// For what belongs to no pass. Call it between `begin` and `submit`.
    #[cfg(feature = "window")]
    pub fn commands(&self) -> &Commands {
        &self.slots[self.current].0
    }

    /// Records one pass, labelled and timed. Call it between `begin` and `submit`.
    pub fn pass(&mut self, name: &'static str, record: impl FnOnce(&Commands)) {
        let (commands, timers) = &mut self.slots[self.current];
        let _label = commands.label(name);
        timers.time(commands, name, record);
    }

    /// # Safety
    /// The recorded commands are valid, and what they use lives until this slot begins again.
    pub unsafe fn submit(
        &mut self,
        wait: &[vk::SemaphoreSubmitInfo<'_>],
        signal: &[vk::SemaphoreSubmitInfo<'_>],
    ) -> Result<()> {
        let (commands, timers) = &mut self.slots[self.current];
        // SAFETY: passed on to the caller.
        unsafe { commands.submit(wait, signal) }?;
        timers.were_submitted = true;
        self.current = (self.current + 1) % FRAMES_IN_FLIGHT;
        Ok(())
    }

    /// Waits for every frame in flight.
    pub fn finish(&mut self) -> Result<()> {
        self.slots.iter_mut().try_for_each(|(commands, _)| commands.wait())
    }
}
