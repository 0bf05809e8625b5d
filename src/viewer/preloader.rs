//! While one scene is uploaded and its pipelines are compiled, the window shows the last that was ready.

use super::job::Job;
use crate::error::Result;
use crate::frame::options::FrameOptions;
use crate::frame::quality::Quality;
use crate::renderer::Renderer;
use crate::renderer::preload::Preload;
use crate::scene::Scene;
use std::sync::Arc;
use std::time::Duration;

/// How long a frame waits for the job. Quick ones then cause no flicker, and slow ones get most of the CPU.
const PATIENCE: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Preloader {
    pub job: Option<Job<Preload>>,
    /// The scene that the job is for.
    loading: Option<Scene>,
    /// Shaders that have yet to be made into pipelines.
    #[cfg(feature = "shader-reload")]
    pub new_shaders: Option<crate::frame::pipelines::ReloadedShaders>,
    /// Added to the next wait.
    pub extra_patience: Duration,
    /// The last scene whose assets were on the device, and the time and quality of its frame.
    ready: Option<(Scene, f64, Quality)>,
}

impl Preloader {
    pub fn new(extra_patience: Duration) -> Self {
        Self { extra_patience, ..Self::default() }
    }

    /// Sets about what is missing for such a frame, unless it is busy.
    pub fn start(&mut self, renderer: &Renderer, wanted: &Scene, options: FrameOptions) {
        if self.job.is_none()
            && let Some(preload) = self.next_preload(renderer, wanted, options)
        {
            self.loading = Some(wanted.clone());
            self.job = Some(Job::start(move |progress| preload.run(progress)));
        }
    }

    /// The same, and returns the nearest to that frame that can be drawn now.
    pub fn nearest_frame(
        &mut self,
        renderer: &mut Renderer,
        wanted: &Scene,
        options: FrameOptions,
    ) -> Result<(Scene, FrameOptions)> {
        self.start(renderer, wanted, options);
        let patience = PATIENCE + std::mem::take(&mut self.extra_patience);
        if let Some(result) = self.job.as_mut().and_then(|job| job.poll(patience)) {
            self.job = None;
            match (result, self.loading.take()) {
                (Ok(preload), scene) => {
                    self.ready = scene.map(|scene| (scene, options.time, options.quality));
                    renderer.adopt(preload)?;
                }
                (Err(error), Some(scene)) if scene.is_same_as(wanted) => return Err(error),
                // The fault was in a scene that is no longer wanted.
                (Err(_), _) => {}
            }
        }

        let no_probe = FrameOptions { probe: None, ..options };
        let no_cascades = FrameOptions { may_cascade: false, ..options };
        let bare = FrameOptions { has_inset: false, probe: None, may_cut_floors: false, ..no_cascades };
        // Cutting floors changes nothing that shows, so it is the first thing to do without.
        let with_whole_floors = |it: FrameOptions| [it, FrameOptions { may_cut_floors: false, ..it }];
        let mut fallbacks = [options, no_probe, no_cascades].map(with_whole_floors).concat();
        fallbacks.push(bare);
        for (scene, mut time, quality) in
            [Some((wanted.clone(), options.time, options.quality)), self.ready.take()].into_iter().flatten()
        {
            // While only a setting has changed, the animation runs on.
            if Arc::ptr_eq(&scene.geometry, &wanted.geometry) {
                time = options.time;
            }
            let mut frames = fallbacks.iter().map(|&it| FrameOptions { time, quality, ..it });
            if let Some(options) = frames.find(|&it| renderer.is_ready_for(&scene, it)) {
                self.ready = Some((scene.clone(), time, quality));
                return Ok((scene, options));
            }
        }
        // An empty scene has nothing to compile, and next to nothing to upload.
        let (empty, ..) = self.ready.insert((Scene::from_toml("", "")?, 0.0, options.quality));
        Ok((empty.clone(), bare))
    }

    fn next_preload(&mut self, renderer: &Renderer, wanted: &Scene, options: FrameOptions) -> Option<Preload> {
        #[cfg(feature = "shader-reload")]
        if let Some(shaders) = self.new_shaders.take() {
            return Some(renderer.preload(wanted, options).with_shaders(shaders));
        }
        if renderer.is_ready_for(wanted, options) { None } else { Some(renderer.preload(wanted, options)) }
    }

    /// Call it when the frame could not be drawn after all, so that it is not offered again.
    pub fn forget_scene(&mut self) {
        self.ready = None;
    }
}
