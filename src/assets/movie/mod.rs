//! Slides that move. Only the times of the frames are kept; the frames are decoded as they are needed.

mod animated;
pub mod player;
mod video;

use super::{Picture, limits};
use crate::error::{Result, ensure};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Every device can hold a frame of this side.
const LARGEST_SIDE: u32 = 4096;

pub struct Movie {
    pub first: Arc<Picture>,
    path: PathBuf,
    timeline: Timeline,
    /// `None` for a video.
    picture_format: Option<image::ImageFormat>,
}

/// In seconds.
#[derive(Default)]
struct Timeline {
    starts: Vec<f64>,
    end: f64,
}

type DecodedPictures = Box<dyn Iterator<Item = Result<Picture>>>;

impl std::fmt::Debug for Movie {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Movie({:?})", self.first)
    }
}

impl Movie {
    /// `None` unless the file is a GIF, PNG or WebP of several frames.
    pub fn of_picture(path: &Path, format: image::ImageFormat) -> Result<Option<Self>> {
        let Some((first, timeline)) = animated::scan(path, format)? else { return Ok(None) };
        Self::new(path, first, timeline, Some(format)).map(Some)
    }

    pub fn of_video(path: &Path) -> Result<Self> {
        let timeline = video::scan(path)?;
        Self::new(path, video::first_frame(path)?, timeline, None)
    }

    fn new(
        path: &Path,
        first: Picture,
        timeline: Timeline,
        picture_format: Option<image::ImageFormat>,
    ) -> Result<Self> {
        ensure!(!timeline.starts.is_empty() && timeline.end > 0.0, "it has no frames");
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let path = std::path::absolute(path).unwrap_or(path.into());
        Ok(Self { first: Arc::new(Picture { name, ..first }), path, timeline, picture_format })
    }

    #[cfg(feature = "window")]
    pub fn duration(&self) -> f64 {
        self.timeline.end
    }

    /// It loops. A time that is a hair short of a frame's start counts as that start.
    pub fn frame_at(&self, time: f64) -> usize {
        let time = (time + 1e-6).rem_euclid(self.timeline.end);
        self.timeline.starts.partition_point(|&start| start <= time).saturating_sub(1)
    }

    /// Decodes from `wanted`, or from a frame before it, whose index it also returns.
    fn frames_toward(&self, wanted: usize) -> Result<(DecodedPictures, usize)> {
        match self.picture_format {
            // Each frame is drawn over the last.
            Some(format) => Ok((Box::new(animated::frames(&self.path, format)?.map(|frame| Ok(frame?.0))), 0)),
            None => {
                let starts = &self.timeline.starts;
                let just_before = wanted.checked_sub(1).map(|last| (starts[last] + starts[wanted]) / 2.0);
                Ok((video::frames(&self.path, just_before, self.first.size)?, wanted))
            }
        }
    }

    /// Whether to go from one frame to a later one by starting afresh.
    fn is_worth_seeking(&self, from: usize, to: usize) -> bool {
        self.picture_format.is_none() && self.timeline.starts[to] - self.timeline.starts[from] > 3.0
    }
}

impl Timeline {
    fn add(&mut self, start: f64, length: f64) -> Result<()> {
        limits::MOVIE_FRAMES.check(self.starts.len() + 1)?;
        self.starts.push(start);
        self.end = self.end.max(start + length);
        Ok(())
    }
}
