//! Steps the window's defaults down while its frames are slow.

use crate::frame::quality::Quality;
use std::time::Duration;

/// 25 frames a second. A screen that refreshes 30 times a second stays under it.
const SLOW: Duration = Duration::from_millis(40);
/// This many slow frames in a row, over at least this long, are no passing stall.
const LEAST_FRAMES: u32 = 5;
const LEAST_TIME: Duration = Duration::from_secs(1);

pub struct Governor {
    pub quality: Quality,
    slow_frames: u32,
    slow_time: Duration,
}

impl Governor {
    pub fn new(quality: Quality) -> Self {
        Self { quality, slow_frames: 0, slow_time: Duration::ZERO }
    }

    /// Notes how long a frame took, and returns whether the quality has stepped down. It never
    /// steps up, since a picture that keeps changing is worse than a plainer one.
    pub fn note_frame(&mut self, time: Duration) -> bool {
        if time <= SLOW {
            *self = Self::new(self.quality);
            return false;
        }
        self.slow_frames = self.slow_frames.saturating_add(1);
        self.slow_time += time;
        let lower = match self.quality {
            Quality::Full => Quality::Medium,
            Quality::Medium => Quality::Low,
            Quality::Low => return false,
        };
        let steps_down = self.slow_frames >= LEAST_FRAMES && self.slow_time >= LEAST_TIME;
        if steps_down {
            *self = Self::new(lower);
        }
        steps_down
    }

    /// For the panel.
    pub fn describe(&self) -> &'static str {
        match self.quality {
            Quality::Full => "The defaults are at full quality.",
            Quality::Medium => "For speed, MSAA is off by default.",
            Quality::Low => "For speed, MSAA, contact shadows and anisotropic slides are off by default.",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(milliseconds: &[u64]) -> Quality {
        let mut governor = Governor::new(Quality::Full);
        for &time in milliseconds {
            governor.note_frame(Duration::from_millis(time));
        }
        governor.quality
    }

    #[test]
    fn only_a_lasting_slowness_lowers_the_quality_and_by_one_step_at_a_time() {
        assert_eq!(after(&[34; 500]), Quality::Full);
        assert_eq!(after(&[16, 5000, 900, 16].repeat(20)), Quality::Full);
        assert_eq!(after(&[50; 19]), Quality::Full);
        assert_eq!(after(&[&[50; 20][..], &[16; 500]].concat()), Quality::Medium);
        assert_eq!(after(&[50; 500]), Quality::Low);
    }
}
