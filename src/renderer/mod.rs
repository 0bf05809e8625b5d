//! The [`Renderer`], which takes a scene through each stage of a frame: load, plan, record, submit.

mod levels;
mod offscreen;
#[cfg(feature = "window")]
pub(crate) mod preload;
mod refinement;
pub(crate) mod setup;
#[cfg(test)]
mod tests;

use crate::error::{Result, ensure};
use crate::frame::context::Frame;
use crate::frame::passes::slides::MoviePass;
use crate::frame::resources::Resources;
use crate::frame::resources::device_assets::DeviceAssets;
use crate::gpu::{DeviceInfo, Gpu, GpuOptions, Image, ImageRef, Recorder};
use crate::plan::area_light::Sample;
use crate::plan::{FramePlan, PlanOptions, Planner, Workload};
use crate::scene::Scene;
use crate::study;
use crate::study::Study;
use ash::vk;
use glam::{DMat4, UVec2};
use levels::LevelMaker;
use refinement::Refinement;
use setup::{FrameOptions, Setup};
use std::time::{Duration, Instant};

/// Draws scenes. It keeps the last scene's data on the device, and its shadow maps, so that
/// drawing that scene again is quick.
pub struct Renderer {
    pub(crate) recorder: Recorder,
    planner: Planner,
    levels: LevelMaker,
    refinement: Refinement,
    movies: MoviePass,
    resources: Resources,
    pub(crate) study: Study,
    offscreen: Option<Image>,
    /// After all that was made with its samplers.
    assets: DeviceAssets,
    pub(crate) stats: Stats,
    pub(crate) gpu: Gpu,
}

/// A frame that is planned, and whose resources exist.
pub(crate) struct PreparedFrame {
    setup: Setup,
    plan: FramePlan,
    slot: usize,
    frames_before: u32,
}

/// What there is to tell of the last frame.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "window"), allow(dead_code, reason = "only the panel reads the matrices"))]
pub(crate) struct Stats {
    pub workload: Workload,
    /// To plan and record it.
    pub cpu: Duration,
    /// Whether a light that is no sun had cascades, or would have liked them.
    pub wants_cascades: bool,
    pub atlas_size: UVec2,
    /// The chosen light's: its beam's, and then each shadow view's.
    pub texture_matrices: Vec<DMat4>,
}

impl Renderer {
    /// Opens a device, with no window.
    pub fn new(options: &GpuOptions) -> Result<Self> {
        Self::on(&Gpu::new(options)?)
    }

    pub(crate) fn on(gpu: &Gpu) -> Result<Self> {
        Self::with_assets(gpu, DeviceAssets::new(gpu)?)
    }

    fn with_assets(gpu: &Gpu, assets: DeviceAssets) -> Result<Self> {
        Ok(Self {
            recorder: Recorder::new(gpu)?,
            planner: Planner::default(),
            levels: LevelMaker::default(),
            refinement: Refinement::default(),
            movies: MoviePass::default(),
            resources: Resources::default(),
            study: Study::default(),
            offscreen: None,
            assets,
            stats: Stats::default(),
            gpu: gpu.clone(),
        })
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        self.gpu.info()
    }

    /// What has had to be scaled down to fit the device since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.resources.warnings)
    }

    /// Everything about a frame that can fail. In a steady frame it makes no Vulkan object.
    pub(crate) fn prepare(&mut self, scene: &Scene, options: FrameOptions) -> Result<PreparedFrame> {
        ensure!(options.time.abs() <= 1e9, "the time {} is not from -1e9 to 1e9 seconds", options.time);
        let setup = Setup::new(&self.gpu, scene, options);
        if !self.assets.has_scene(scene) {
            self.recorder.finish()?;
            self.assets.upload(&self.gpu, scene, &mut self.resources.warnings)?;
        }
        let has_levels = self.levels.are_ready(scene, &options);
        let prepared = self.plan(scene, setup, has_levels)?;
        self.assets.compile(&self.gpu, &prepared.setup.keys_for(&prepared.plan), &|_| Ok(()))?;
        self.movies.prepare(&self.gpu, &mut self.recorder, &self.assets, scene, options.time, options.is_live)?;
        Ok(prepared)
    }

    /// The part of [`Self::prepare`] that comes once the scene is on the device.
    fn plan(&mut self, scene: &Scene, setup: Setup, has_levels: bool) -> Result<PreparedFrame> {
        if !self.resources.keeps_atlas(scene) {
            self.planner = Planner::default();
        }
        let frames_before = self.refinement.frames_before(scene, setup.options.time, setup.targets);
        self.resources.update(&self.gpu, &mut self.recorder, &self.assets, scene, setup.targets, setup.slide_filter)?;
        self.resources.update_levels(&self.gpu, &mut self.recorder, scene, has_levels)?;
        self.recorder.begin()?;
        let (slot, started) = (self.recorder.slot(), Instant::now());

        let FrameOptions { size, time, reuses_shadows, is_captured, .. } = setup.options;
        let count = scene.area_samples();
        let sample = Sample { index: frames_before.min(count - 1), count };
        let atlas = self.resources.atlas_layout();
        let reuses_shadows = reuses_shadows && !is_captured;
        let (lighting, has_contact) = (&setup.lighting, setup.targets.has_contact);
        let options = PlanOptions { size, time, sample, lighting, atlas, reuses_shadows, has_levels, has_contact };
        let plan = self.planner.plan(scene, &options);
        self.stats = Stats::new(scene, &plan, atlas.size);
        self.resources.write(slot, scene, &plan)?;
        self.study.write(&self.gpu, slot, scene, &plan)?;
        self.study.probe.read(slot);
        if setup.probed_pixel.is_some() {
            self.study.probe.prepare(&self.gpu)?;
        }
        self.stats.cpu = started.elapsed();
        Ok(PreparedFrame { setup, plan, slot, frames_before })
    }

    /// Records the frame, and leaves `picture` in `COLOR_ATTACHMENT_OPTIMAL`.
    ///
    /// # Safety
    /// `prepared` is the frame just prepared, from this `scene`. `picture` is a colour attachment
    /// of the size and format in its options.
    pub(crate) unsafe fn record(&mut self, scene: &Scene, prepared: &PreparedFrame, picture: &ImageRef) {
        let (PreparedFrame { setup, slot, .. }, started) = (prepared, Instant::now());
        let frame = prepared.frame(&self.resources, &self.assets, scene);
        // SAFETY: `prepare` made every pipeline and resource that these passes use.
        unsafe {
            self.movies.record(&mut self.recorder);
            if study::changes_passes(scene) {
                self.study.record(&mut self.recorder, &frame, &setup.study_keys, picture);
            } else {
                crate::frame::record(&mut self.recorder, &frame, picture);
            }
            if let Some(pixel) = setup.probed_pixel {
                let (probe, keys) = (&self.study.probe, &setup.study_keys.probe);
                self.recorder.pass("probe", |commands| probe.record(commands, &frame, keys, *slot, pixel));
            }
        }
        self.stats.cpu += started.elapsed();
    }

    /// Records a last pass over the frame. `draw` gets a function that draws the whole atlas into
    /// a rectangle, within a scissor, and leaves its own pipeline and viewport bound.
    ///
    /// # Safety
    /// `prepared` has just been recorded from `scene`. That function is called only while rendering
    /// to the picture alone, with a scissor inside it.
    #[cfg(feature = "window")]
    pub(crate) unsafe fn record_panel(
        &mut self,
        scene: &Scene,
        prepared: &PreparedFrame,
        draw: impl FnOnce(&crate::gpu::Commands, &dyn Fn(crate::projection::bounds::Rect, vk::Rect2D)),
    ) {
        let frame = prepared.frame(&self.resources, &self.assets, scene);
        self.recorder.pass("panel", |commands| {
            draw(commands, &|place, scissor| {
                let Some(key) = &prepared.setup.study_keys.inset else { return };
                // SAFETY: passed on to the caller.
                unsafe { study::tiles::draw_inset(commands, &frame, key, place, scissor) };
            });
        });
    }

    /// # Safety
    /// `prepared` has been recorded, and its picture lives until the frame is done.
    pub(crate) unsafe fn submit(
        &mut self,
        prepared: PreparedFrame,
        wait: &[vk::SemaphoreSubmitInfo<'_>],
        signal: &[vk::SemaphoreSubmitInfo<'_>],
    ) -> Result<()> {
        // SAFETY: the renderer waits for its frames before it drops or replaces anything they use.
        unsafe { self.recorder.submit(wait, signal) }?;
        let PreparedFrame { setup, plan, slot, .. } = prepared;
        self.refinement.submitted();
        self.movies.submitted();
        if let Some(pixel) = setup.probed_pixel {
            self.study.probe.submitted(slot, plan.camera.frustum, pixel, setup.options.size);
        }
        self.planner.submitted(plan);
        Ok(())
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.gpu.wait_idle();
    }
}

impl PreparedFrame {
    fn frame<'a>(&'a self, resources: &'a Resources, assets: &'a DeviceAssets, scene: &'a Scene) -> Frame<'a> {
        let frame = resources.frame(self.slot, assets, scene, &self.plan, &self.setup.keys);
        let FrameOptions { is_captured, is_warm_up, .. } = self.setup.options;
        Frame { labels_draws: is_captured, is_warm_up, frames_before: self.frames_before, ..frame }
    }
}

impl Stats {
    fn new(scene: &Scene, plan: &FramePlan, atlas_size: UVec2) -> Self {
        let mut texture_matrices = Vec::new();
        if let Some(light) = plan.lights.get(scene.description.render.light) {
            texture_matrices.push(light.beam_matrix);
            texture_matrices.extend(light.shadow_views.iter().map(|view| view.texture_matrix));
        }
        Self {
            workload: plan.workload(&scene.geometry),
            cpu: Duration::ZERO,
            wants_cascades: plan.lights.iter().any(|light| light.wants_cascades),
            atlas_size,
            texture_matrices,
        }
    }
}
