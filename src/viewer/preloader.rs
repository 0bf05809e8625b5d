//! While one scene is uploaded and its pipelines are compiled, the window shows the last that was ready.

use super::job::Job;
use crate::error::{Error, Result};
use crate::frame::options::FrameOptions;
use crate::frame::quality::Quality;
use crate::renderer::Renderer;
use crate::renderer::preload::Preload;
use crate::scene::Scene;
use std::sync::Arc;
use std::time::Duration;

/// How long a frame waits for the job, while the window has no scene to show in any case.
const PATIENCE: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Preloader {
    pub job: Option<Job<Preload>>,
    /// The frame that the job is for.
    loading: Option<(Scene, FrameOptions)>,
    /// Shaders that have yet to be made into pipelines.
    #[cfg(feature = "shader-reload")]
    pub new_shaders: Option<crate::frame::pipelines::ReloadedShaders>,
    /// How long the next frame waits for the job.
    patience: Duration,
    ready: Option<Ready>,
    /// A scene that failed to load with the optional pipelines, and now goes without them.
    without_extras: Option<Scene>,
    /// The error from that failure, until the user has been warned of it.
    failure: Option<Error>,
}

/// The last frame whose assets were on the device.
#[derive(Clone)]
struct Ready {
    scene: Scene,
    time: f64,
    quality: Quality,
}

impl Ready {
    fn of(scene: &Scene, options: FrameOptions) -> Self {
        Self { scene: scene.clone(), time: options.time, quality: options.quality }
    }
}

/// The same options, without the features whose pipelines are optional.
fn bare(options: FrameOptions) -> FrameOptions {
    FrameOptions { has_inset: false, probe: None, may_cut_floors: false, may_cascade: false, ..options }
}

fn has_extras(options: FrameOptions) -> bool {
    options.has_inset || options.probe.is_some() || options.may_cut_floors || options.may_cascade
}

/// The frame itself, and then each that is a little less like it.
fn fallbacks(options: FrameOptions) -> Vec<FrameOptions> {
    let mut fallbacks = Vec::new();
    for frame in [options, FrameOptions { probe: None, ..options }, FrameOptions { may_cascade: false, ..options }] {
        // Cutting floors changes nothing that shows, so it is the first thing to do without.
        fallbacks.extend([frame, FrameOptions { may_cut_floors: false, ..frame }]);
    }
    fallbacks.push(bare(options));
    fallbacks
}

impl Preloader {
    pub fn new(first_patience: Duration) -> Self {
        Self { patience: first_patience, ..Self::default() }
    }

    /// Starts a job to upload and compile what the frame lacks, unless a job is already running.
    pub fn start(&mut self, renderer: &Renderer, wanted: &Scene, options: FrameOptions) {
        if self.without_extras.take_if(|scene| !Arc::ptr_eq(&scene.geometry, &wanted.geometry)).is_some() {
            self.failure = None;
        }
        let options = if self.without_extras.is_some() { bare(options) } else { options };
        if self.job.is_none()
            && let Some(preload) = self.next_preload(renderer, wanted, options)
        {
            self.loading = Some((wanted.clone(), options));
            self.job = Some(Job::start(move |progress| preload.run(progress)));
        }
    }

    /// Calls [`Self::start`], and returns the scene and options that are closest to those wanted and can be drawn now.
    pub fn nearest_frame(
        &mut self,
        renderer: &mut Renderer,
        wanted: &Scene,
        options: FrameOptions,
    ) -> Result<(Scene, FrameOptions)> {
        self.start(renderer, wanted, options);
        self.poll(renderer, wanted)?;
        for mut candidate in [Some(Ready::of(wanted, options)), self.ready.take()].into_iter().flatten() {
            // While only a setting has changed, the animation runs on.
            if Arc::ptr_eq(&candidate.scene.geometry, &wanted.geometry) {
                candidate.time = options.time;
            }
            let frames = fallbacks(FrameOptions { time: candidate.time, quality: candidate.quality, ..options });
            if let Some(frame) = frames.into_iter().find(|&frame| renderer.is_ready_for(&candidate.scene, frame)) {
                self.ready = Some(candidate.clone());
                return Ok((candidate.scene, frame));
            }
        }
        // An empty scene has nothing to compile, and next to nothing to upload.
        self.patience = PATIENCE;
        Ok((Scene::from_toml("", "")?, bare(options)))
    }

    /// Takes up the job's result, if it has one.
    fn poll(&mut self, renderer: &mut Renderer, wanted: &Scene) -> Result<()> {
        let patience = std::mem::take(&mut self.patience);
        let Some(result) = self.job.as_mut().and_then(|job| job.poll(patience)) else { return Ok(()) };
        self.job = None;
        let (scene, options) = self.loading.take().expect("each job is for a frame");
        match result {
            Ok(preload) => {
                self.ready = Some(Ready::of(&scene, options));
                renderer.adopt(preload)?;
            }
            Err(error) if has_extras(options) => (self.without_extras, self.failure) = (Some(scene), Some(error)),
            Err(error) => {
                (self.without_extras, self.failure) = (None, None);
                // Otherwise the fault was in a scene that is no longer wanted.
                if scene.is_same_as(wanted) {
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// Call it once the wanted scene has been drawn, which shows that any failure was in an optional pipeline.
    pub fn take_warning(&mut self) -> Option<String> {
        let error = self.failure.take()?;
        Some(format!("{error}. The window goes on without the readouts, and without cascades for lamps"))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{Gpu, GpuOptions};

    /// Runs frames until the scene shows and no job is left.
    fn settle(gpu: &Gpu, scene: &Scene) -> Result<(FrameOptions, Option<String>)> {
        let (mut renderer, mut preloader) = (Renderer::on(gpu)?, Preloader::default());
        let still = FrameOptions::still(scene, glam::uvec2(32, 32), 0.0);
        loop {
            let options = FrameOptions { probe: Some(glam::DVec2::ZERO), may_cascade: false, ..still };
            let (shown, options) = preloader.nearest_frame(&mut renderer, scene, options)?;
            if shown.is_same_as(scene) && preloader.job.is_none() {
                return Ok((options, preloader.take_warning()));
            }
        }
    }

    #[test]
    fn an_optional_pipeline_that_fails_is_a_warning_and_the_scene_still_shows() {
        let gpu = Gpu::new(&GpuOptions::default()).unwrap();
        let scene = Scene::from_toml("light = [{ kind = 'spot' }]\nobject = [{ shape = 'box' }]", ".").unwrap();
        let (options, warning) = settle(&gpu, &scene).unwrap();
        assert!(options.probe.is_some() && warning.is_none());

        let calls = std::mem::take(&mut gpu.faults().calls);
        let index = calls.iter().position(|call| call.contains("probe pipeline")).unwrap();
        gpu.faults().fail_at = Some((index, ash::vk::Result::ERROR_UNKNOWN));
        let (options, warning) = settle(&gpu, &scene).unwrap();
        assert!(options.probe.is_none() && warning.unwrap().contains("probe pipeline"));
    }
}
