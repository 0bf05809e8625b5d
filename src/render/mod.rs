//! One frame, top to bottom: plan it in plain code, upload what changed, record two passes.
//!
//! Start at [`Renderer::prepare`] and [`Renderer::record`]. docs/walkthrough.md follows them.

mod backdrops;
mod bindings;
mod forward_pass;
mod materials;
mod meshes;
mod offscreen;
mod plan;
mod resources;
mod shadow_pass;
mod shadow_plan;
pub(crate) mod study;
#[cfg(test)]
mod tests;
mod uniforms;
mod variants;

pub(crate) use plan::FramePlan;

use crate::error::Result;
use crate::gpu::{Commands, DeviceInfo, Frames, Gpu, GpuOptions, ImageRef};
use crate::scene::Scene;
use crate::scene::choices::{SlideFilter, View};
use ash::vk;
use bindings::Layouts;
use forward_pass::ForwardPass;
use glam::UVec2;
use plan::Planner;
use resources::{PerFrame, Resources};
use shadow_pass::ShadowPass;
use std::time::{Duration, Instant};
use study::StudyPasses;

/// Embeds the SPIR-V that `build.rs` made of a file in `shaders/`.
macro_rules! shader {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/shaders/", $name, ".spv")) as &[u8]
    };
}
pub(crate) use shader;

/// Draws scenes. It keeps the last scene's data on the device, and its shadow maps, so that
/// drawing that scene again is quick.
pub struct Renderer {
    pub(crate) frames: Frames,
    planner: Planner,
    resources: Resources,
    per_frame: Vec<PerFrame>,
    shadow_pass: ShadowPass,
    forward_pass: ForwardPass,
    pub(crate) study: StudyPasses,
    offscreen: Option<crate::gpu::Image>,
    layouts: Layouts,
    pub(crate) stats: Stats,
    pub(crate) gpu: Gpu,
}

/// What one frame is to show of a scene, and on what.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shot {
    pub size: UVec2,
    pub format: vk::Format,
    /// From [`Scene::moment`].
    pub time: f64,
    /// One of many frames, for which a software driver gets cheaper defaults.
    pub is_live: bool,
    pub reuses_shadows: bool,
    /// For RenderDoc: every shadow view is drawn, and every draw is labelled with its mesh.
    pub is_captured: bool,
    /// A pixel whose numbers to read back.
    pub probe: Option<UVec2>,
    /// Whether an overlay will draw the atlas.
    pub has_inset: bool,
}

/// A frame that is planned, and whose resources exist.
pub(crate) struct Frame {
    pub shot: Shot,
    pub plan: FramePlan,
    slot: usize,
    samples: vk::SampleCountFlags,
}

/// What the last frame cost the CPU, and what it asked of the GPU.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stats {
    pub draws: usize,
    pub triangles: u64,
    pub shadow_views_drawn: usize,
    pub cpu: Duration,
}

/// All that a pass reads as it records.
struct Recording<'a> {
    scene: &'a Scene,
    frame: &'a Frame,
    layouts: &'a Layouts,
    resources: resources::Ready<'a>,
    buffers: &'a PerFrame,
}

impl Recording<'_> {
    /// # Safety
    /// As [`meshes::Meshes::draw`].
    unsafe fn draw(&self, commands: &Commands, stream: meshes::Stream, draw: &plan::Draw) {
        let geometry = &self.scene.geometry;
        let name = &geometry.meshes[geometry.batches[draw.batch].mesh].name;
        let _label = self.frame.shot.is_captured.then(|| commands.label(name));
        // SAFETY: passed on to the caller.
        unsafe { self.resources.meshes.draw(commands, stream, draw) }
    }
}

impl Renderer {
    /// Opens a device, with no window.
    pub fn new(options: &GpuOptions) -> Result<Self> {
        Self::on(&Gpu::new(options)?)
    }

    pub(crate) fn on(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            frames: Frames::new(gpu)?,
            planner: Planner::default(),
            resources: Resources::default(),
            per_frame: (0..crate::gpu::FRAMES_IN_FLIGHT).map(|slot| PerFrame::new(gpu, slot)).collect::<Result<_>>()?,
            shadow_pass: ShadowPass::default(),
            forward_pass: ForwardPass::default(),
            study: StudyPasses::default(),
            offscreen: None,
            layouts: Layouts::new(gpu)?,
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
    pub(crate) fn prepare(&mut self, scene: &Scene, shot: Shot) -> Result<Frame> {
        let (gpu, layouts) = (&self.gpu, &self.layouts);
        let (samples, slide_filter) = quality(gpu, scene, &shot);
        if self.resources.update(gpu, layouts, &mut self.frames, &self.per_frame, scene, slide_filter)? {
            self.planner = Planner::default();
        }
        self.frames.begin()?;
        let slot = self.frames.slot();

        let started = Instant::now();
        let resources = self.resources.ready();
        let plan = self.planner.plan(scene, &shot, &resources.atlas.layout);
        self.per_frame[slot].write(scene, &plan, resources.atlas.layout.size)?;
        self.stats = Stats { cpu: started.elapsed(), ..plan.stats(&scene.geometry, shot.size) };

        let frame = Frame { shot, plan, slot, samples };
        self.shadow_pass.prepare(gpu, layouts, &resources)?;
        self.forward_pass.prepare(gpu, layouts, &mut self.frames, scene, &frame, &resources)?;
        self.study.prepare(gpu, layouts, scene, &frame, &resources)?;
        Ok(frame)
    }

    /// Records the frame, and leaves `target` in `COLOR_ATTACHMENT_OPTIMAL`.
    ///
    /// # Safety
    /// `frame` is the one just prepared, from this `scene`. `target` is a colour attachment of
    /// the shot's size and format.
    pub(crate) unsafe fn record(&mut self, scene: &Scene, frame: &Frame, target: &ImageRef) {
        let started = Instant::now();
        let (layouts, resources, buffers) = (&self.layouts, self.resources.ready(), &self.per_frame[frame.slot]);
        let recording = Recording { scene, frame, layouts, resources, buffers };
        // SAFETY: `prepare` made every pipeline and resource that these passes use.
        unsafe {
            self.frames.pass("shadow pass", |commands| self.shadow_pass.record(commands, &recording));
            self.frames
                .pass("forward pass", |commands| self.forward_pass.record(commands, &recording, &self.study, target));
            if frame.shot.probe.is_some() {
                self.frames.pass("probe", |commands| self.study.probe.record(commands, &recording));
            }
        }
        self.stats.cpu += started.elapsed();
    }

    /// # Safety
    /// `frame` has been recorded, and its target lives until the frame is done.
    pub(crate) unsafe fn submit(
        &mut self,
        frame: Frame,
        wait: &[vk::SemaphoreSubmitInfo<'_>],
        signal: &[vk::SemaphoreSubmitInfo<'_>],
    ) -> Result<()> {
        // SAFETY: the renderer waits for its frames before it drops or replaces anything they use.
        unsafe { self.frames.submit(wait, signal) }?;
        self.study.probe.submitted(&frame);
        self.planner.submitted(frame.plan);
        Ok(())
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.gpu.wait_idle();
    }
}

/// The sample count and slide filter. On a software driver MSAA and anisotropic filtering together
/// more than double a frame's time, so live frames there go without unless the scene asks.
fn quality(gpu: &Gpu, scene: &Scene, shot: &Shot) -> (vk::SampleCountFlags, SlideFilter) {
    let render = &scene.description.render;
    let is_frugal = shot.is_live && gpu.info().kind == vk::PhysicalDeviceType::CPU;
    // Every device has 4 samples for colour and depth. The views that show numbers take none.
    let is_multisampled = render.msaa.map_or(!is_frugal, |samples| samples > 1) && render.view <= View::LightEye;
    let samples = if is_multisampled { vk::SampleCountFlags::TYPE_4 } else { vk::SampleCountFlags::TYPE_1 };
    (samples, render.slide_filter.unwrap_or(if is_frugal { SlideFilter::Trilinear } else { SlideFilter::Anisotropic }))
}
