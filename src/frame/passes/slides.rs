//! For slides that move: copies each new frame into its slide. The image and every set that names it stay
//! the same, and no shadow map depends on a slide, so nothing else changes.

use crate::assets::Picture;
use crate::assets::movie::Movie;
use crate::assets::movie::player::Player;
use crate::error::Result;
use crate::frame::resources::device_assets::DeviceAssets;
use crate::gpu::{Buffer, FRAMES_IN_FLIGHT, Gpu, Image, Place, Recorder};
use crate::scene::Scene;
use ash::vk::BufferUsageFlags as Usage;
use std::sync::Arc;

#[derive(Default)]
pub struct MoviePass {
    streams: Vec<Stream>,
}

struct Stream {
    movie: Arc<Movie>,
    player: Player,
    slide: Arc<Image>,
    /// One for each frame in flight, so that the CPU never waits to fill one.
    staging: Vec<Buffer>,
    /// Decoded, and not yet submitted.
    pending: Option<Picture>,
}

impl MoviePass {
    /// Stages the frames for `time`. A live frame does not wait for them, and takes the newest that there is.
    /// `recorder` has begun.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        assets: &DeviceAssets,
        scene: &Scene,
        time: f64,
        is_live: bool,
    ) -> Result<()> {
        let movies = scene.lights.iter().filter_map(|light| light.movie.as_ref());
        let wanted: Vec<(&Arc<Movie>, &Arc<Image>)> =
            movies.filter_map(|movie| Some((movie, assets.slide(&movie.first)?))).collect();
        let is_wanted = |stream: &Stream| wanted.iter().any(|(_, slide)| Arc::ptr_eq(slide, &stream.slide));
        if !self.streams.iter().all(is_wanted) {
            recorder.finish()?;
            self.streams.retain(is_wanted);
        }
        for (movie, slide) in wanted {
            if !self.streams.iter().any(|stream| Arc::ptr_eq(&stream.slide, slide)) {
                self.streams.push(Stream::new(gpu, movie, slide)?);
            }
        }
        for stream in &mut self.streams {
            stream.pending = stream.player.poll(stream.movie.frame_at(time), !is_live)?.or(stream.pending.take());
            // The file may have been replaced since it was opened.
            stream.pending.take_if(|picture| picture.size != stream.slide.size);
            if let Some(picture) = &stream.pending {
                stream.staging[recorder.slot()].write(&picture.rgba);
            }
        }
        Ok(())
    }

    /// # Safety
    /// This frame has been prepared, and no rendering is in progress.
    pub unsafe fn record(&self, recorder: &mut Recorder) {
        let changed: Vec<&Stream> = self.streams.iter().filter(|stream| stream.pending.is_some()).collect();
        if changed.is_empty() {
            return;
        }
        let slot = recorder.slot();
        recorder.pass("slides", |commands| {
            for stream in changed {
                // SAFETY: each staging buffer holds a frame of its slide's size.
                unsafe { commands.refill(&stream.slide, &stream.staging[slot]) };
            }
        });
    }

    pub fn submitted(&mut self) {
        self.streams.iter_mut().for_each(|stream| stream.pending = None);
    }
}

impl Stream {
    fn new(gpu: &Gpu, movie: &Arc<Movie>, slide: &Arc<Image>) -> Result<Self> {
        let staging = |slot: usize| {
            let name = format!("frame {slot} staging: {}", movie.first.name);
            Buffer::new(gpu, &name, movie.first.rgba.len(), Usage::TRANSFER_SRC, Place::Host)
        };
        let staging = (0..FRAMES_IN_FLIGHT).map(staging).collect::<Result<_>>()?;
        Ok(Self {
            movie: movie.clone(),
            player: Player::new(movie.clone()),
            slide: slide.clone(),
            staging,
            pending: None,
        })
    }
}
