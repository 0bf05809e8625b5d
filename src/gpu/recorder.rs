//! Records and submits frames. Two are in flight: the CPU records one while the GPU draws the other.

use super::profiler::{PassProfile, Profiler};
use super::{Commands, Gpu};
use crate::error::Result;
use ash::vk;

pub const FRAMES_IN_FLIGHT: usize = 2;

pub struct Recorder {
    slots: Vec<Slot>,
    /// How many frames have been submitted. Each takes the next slot in turn.
    submitted: u64,
    /// The measurements of the latest frame that is known to have finished.
    pub passes: Vec<PassProfile>,
}

struct Slot {
    commands: Commands,
    profiler: Profiler,
    was_submitted: bool,
}

impl Recorder {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let mut slots = Vec::new();
        for index in 0..FRAMES_IN_FLIGHT {
            let name = format!("frame {index}");
            slots.push(Slot {
                commands: Commands::new(gpu, &name)?,
                profiler: Profiler::new(gpu, &name)?,
                was_submitted: false,
            });
        }
        Ok(Self { slots, submitted: 0, passes: Vec::new() })
    }

    /// Which copy of each per-frame resource is this frame's.
    pub fn slot(&self) -> usize {
        (self.submitted % FRAMES_IN_FLIGHT as u64) as usize
    }

    /// Waits for the frame before last, whose resources are then free to rewrite, and starts recording.
    pub fn begin(&mut self) -> Result<()> {
        let current = self.slot();
        let slot = &mut self.slots[current];
        slot.commands.begin()?;
        if slot.was_submitted {
            self.passes = slot.profiler.read();
        }
        slot.profiler.reset(&slot.commands);
        slot.was_submitted = false;
        Ok(())
    }

    /// For what belongs to no timed pass. Call it between `begin` and `submit`.
    pub fn commands(&self) -> &Commands {
        &self.slots[self.slot()].commands
    }

    /// Records one pass, labelled and measured. Call it between `begin` and `submit`.
    pub fn pass(&mut self, name: &'static str, record: impl FnOnce(&Commands)) {
        let current = self.slot();
        let Slot { commands, profiler, .. } = &mut self.slots[current];
        let _label = commands.label(name);
        profiler.measure(commands, name, record);
    }

    /// # Safety
    /// The recorded commands are valid, and what they use lives until this slot begins again.
    pub unsafe fn submit(
        &mut self,
        wait: &[vk::SemaphoreSubmitInfo<'_>],
        signal: &[vk::SemaphoreSubmitInfo<'_>],
    ) -> Result<()> {
        let current = self.slot();
        let slot = &mut self.slots[current];
        slot.profiler.copy_results(&slot.commands);
        // SAFETY: passed on to the caller.
        unsafe { slot.commands.submit(wait, signal) }?;
        slot.was_submitted = true;
        self.submitted += 1;
        Ok(())
    }

    /// The total time of the passes in [`Self::passes`], if the device has timers.
    #[cfg(feature = "window")]
    pub fn gpu_time(&self) -> Option<std::time::Duration> {
        let milliseconds = self.passes.iter().filter_map(|pass| pass.milliseconds).reduce(|sum, pass| sum + pass)?;
        std::time::Duration::try_from_secs_f64(milliseconds / 1e3).ok()
    }

    /// The number that the next frame to be submitted will have.
    pub fn next_frame(&self) -> u64 {
        self.submitted
    }

    /// Waits for one frame that has been submitted, and for none after it.
    pub fn wait_for(&mut self, frame: u64) -> Result<()> {
        // An older one was waited for when its slot began again.
        if frame + FRAMES_IN_FLIGHT as u64 >= self.submitted {
            self.slots[(frame % FRAMES_IN_FLIGHT as u64) as usize].commands.wait()?;
        }
        Ok(())
    }

    /// Waits for every frame in flight.
    pub fn finish(&mut self) -> Result<()> {
        self.slots.iter_mut().try_for_each(|slot| slot.commands.wait())
    }
}
