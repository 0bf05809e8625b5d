//! Slides that move. Only the times of the frames are kept; the frames are decoded as they are needed.

mod animated;
mod color;
pub mod player;
mod video;

use super::{Picture, limits};
use crate::error::{Result, ensure, fail};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Every device can hold a frame of this side.
const LARGEST_SIDE: u32 = 4096;
/// Timestamps that are closer than this, in seconds, differ only by rounding.
const SAME_TIME: f64 = 2e-4;

pub struct Movie {
    pub first: Arc<Picture>,
    path: PathBuf,
    timeline: Timeline,
    source: Source,
}

enum Source {
    Picture(image::ImageFormat),
    Video(video::Video),
}

/// In seconds.
#[derive(Default)]
struct Timeline {
    starts: Vec<f64>,
    end: f64,
}

/// Frames, each with the time at which it starts.
type DecodedFrames = Box<dyn Iterator<Item = Result<(f64, Picture)>>>;

impl std::fmt::Debug for Movie {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Movie({:?})", self.first)
    }
}

impl Movie {
    /// `None` unless the file is a GIF, PNG or WebP of several frames.
    pub fn of_picture(path: &Path, format: image::ImageFormat) -> Result<Option<Self>> {
        let Some((first, timeline)) = animated::scan(path, format)? else { return Ok(None) };
        Self::new(path, first, timeline, Source::Picture(format)).map(Some)
    }

    pub fn of_video(path: &Path) -> Result<Self> {
        let (video, timeline) = video::Video::open(path)?;
        let Some(first) = video.frames(0.0, 0.0)?.next() else { fail!("it has no frames") };
        Self::new(path, first?.1, timeline, Source::Video(video))
    }

    fn new(path: &Path, first: Picture, timeline: Timeline, source: Source) -> Result<Self> {
        ensure!(!timeline.starts.is_empty() && timeline.end > 0.0, "it has no frames");
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let path = std::path::absolute(path).unwrap_or(path.into());
        Ok(Self { first: Arc::new(Picture { name, ..first }), path, timeline, source })
    }

    pub fn frame_count(&self) -> usize {
        self.timeline.starts.len()
    }

    pub fn duration(&self) -> f64 {
        self.timeline.end
    }

    /// The index of the frame that shows at `time`. The movie loops, and a time that is a hair short of a frame's
    /// start counts as that start.
    pub fn frame_at(&self, time: f64) -> usize {
        let time = (time + 1e-6).rem_euclid(self.timeline.end);
        self.timeline.starts.partition_point(|&start| start <= time).saturating_sub(1)
    }

    /// A frame that starts by this time is on show when the one at `index` is due.
    fn deadline(&self, index: usize) -> f64 {
        let starts = &self.timeline.starts;
        (starts[index] + starts.get(index + 1).unwrap_or(&self.timeline.end)) / 2.0
    }

    /// Decodes from `wanted`, or from a frame before it.
    fn frames_toward(&self, wanted: usize) -> Result<DecodedFrames> {
        match &self.source {
            // Each frame is drawn over the last.
            Source::Picture(format) => {
                let frames = self.timeline.starts.clone().into_iter().zip(animated::frames(&self.path, *format)?);
                Ok(Box::new(frames.map(|(start, frame)| Ok((start, frame?.0)))))
            }
            // It starts a little early, since the wanted packet may be only the second field of a frame.
            Source::Video(video) => video.frames(self.timeline.starts[wanted.saturating_sub(2)], self.deadline(wanted)),
        }
    }

    /// Whether to go from one frame to a later one by starting afresh.
    fn is_worth_seeking(&self, from: usize, to: usize) -> bool {
        matches!(self.source, Source::Video(_)) && self.timeline.starts[to] - self.timeline.starts[from] > 3.0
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
