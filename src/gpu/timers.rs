//! Timestamps around each pass. They are read after the frame's fence, so reading never stalls.

use super::owned::Owned;
use super::{Commands, Gpu};
use crate::error::Result;
use ash::vk;

const MAX_PASSES: usize = 8;

pub struct Timers {
    /// `None` on a queue with no timestamps.
    pool: Option<Owned<vk::QueryPool>>,
    passes: Vec<&'static str>,
    pub(super) were_submitted: bool,
}

impl Timers {
    pub(super) fn new(gpu: &Gpu, name: &str) -> Result<Self> {
        let info =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(2 * MAX_PASSES as u32);
        let create = || {
            // SAFETY: the create-info is constant and valid.
            Owned::new(gpu, &format!("{name} timestamps"), |device| unsafe { device.create_query_pool(&info, None) })
        };
        let pool = (gpu.0.adapter.timestamp_bits > 0).then(create).transpose()?;
        Ok(Self { pool, passes: Vec::new(), were_submitted: false })
    }

    /// Returns the times of the finished frame, if there was one, and resets the queries for the next.
    pub(super) fn restart(&mut self, commands: &Commands) -> Result<Option<Vec<(&'static str, f64)>>> {
        let Some(pool) = &self.pool else { return Ok(None) };
        let passes = std::mem::take(&mut self.passes);
        let has_results = std::mem::take(&mut self.were_submitted) && !passes.is_empty();
        let mut ticks = vec![0_u64; 2 * passes.len()];
        if has_results {
            // SAFETY: these queries were written by a submission that has finished.
            pool.gpu.call("reading timestamps", |device| unsafe {
                device.get_query_pool_results(pool.raw, 0, &mut ticks, vk::QueryResultFlags::TYPE_64)
            })?;
        }
        // SAFETY: the buffer has just begun, so no rendering is in progress.
        unsafe { commands.device().cmd_reset_query_pool(commands.raw(), pool.raw, 0, 2 * MAX_PASSES as u32) };

        let (bits, period) = (pool.gpu.0.adapter.timestamp_bits, pool.gpu.limits().timestamp_period);
        let times = ticks.chunks(2).map(|pair| milliseconds(pair[0], pair[1], bits, period));
        Ok(has_results.then(|| passes.into_iter().zip(times).collect()))
    }

    pub(super) fn time(&mut self, commands: &Commands, name: &'static str, record: impl FnOnce(&Commands)) {
        let Some(pool) = self.pool.as_ref().filter(|_| self.passes.len() < MAX_PASSES) else { return record(commands) };
        let first = 2 * self.passes.len() as u32;
        self.passes.push(name);
        // SAFETY: the buffer is recording, and each query is written once since its reset.
        let stamp = |query: u32| unsafe {
            commands.device().cmd_write_timestamp2(
                commands.raw(),
                vk::PipelineStageFlags2::ALL_COMMANDS,
                pool.raw,
                query,
            );
        };
        stamp(first);
        record(commands);
        stamp(first + 1);
    }
}

/// The counter has only `valid_bits`, so it can wrap between two readings.
fn milliseconds(start: u64, end: u64, valid_bits: u32, nanoseconds_per_tick: f32) -> f64 {
    let ticks = end.wrapping_sub(start) & (u64::MAX >> (64 - valid_bits));
    ticks as f64 * f64::from(nanoseconds_per_tick) / 1e6
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_narrow_counter_may_wrap() {
        assert_eq!(super::milliseconds((1 << 36) - 1000, 24_000, 36, 80.0), 2.0);
        assert_eq!(super::milliseconds(5, 3_000_005, 64, 1.0), 3.0);
    }
}
