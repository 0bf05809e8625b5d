//! Reads the numbers behind one pixel, by drawing the scene again into a target of one pixel.
//! They come back when the frame's slot is next used, so nothing waits for them.

use crate::error::Result;
use crate::gpu::{Buffer, Commands, FRAMES_IN_FLIGHT, Gpu, Image, ImageUse};
use crate::projection::frustum::Frustum;
use crate::render::bindings::Layouts;
use crate::render::forward_pass::{DEPTH_FORMAT, SurfacePipelines, cleared_depth, draw_scene, scene_pipeline};
use crate::render::resources::Ready;
use crate::render::variants::{FrameConstants, PipelineCache, SurfaceVariant, frame_constants};
use crate::render::{Frame, Recording, shader};
use crate::scene::Scene;
use ash::vk::{self, AccessFlags2 as Access, ImageUsageFlags as Usage, PipelineStageFlags2 as Stage};
use glam::{DVec2, DVec3, UVec2, Vec4};
use gpu_allocator::MemoryLocation;

const FORMAT: vk::Format = vk::Format::R32G32B32A32_SFLOAT;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "window"), allow(dead_code, reason = "only the panel reads these"))]
pub struct Reading {
    /// The point that the pixel shows.
    pub position: DVec3,
    /// (s, t, r, q): in the atlas where a map covers the point, or else in the beam.
    pub coord: Vec4,
    /// Which of the light's views covers the point, and the depth that it holds there.
    pub stored: Option<(usize, f32)>,
    pub visibility: f32,
}

#[derive(Default)]
pub struct Probe {
    /// `None` over the background.
    pub reading: Option<Reading>,
    targets: Option<Targets>,
    cache: PipelineCache<(SurfaceVariant, FrameConstants)>,
    pipelines: Vec<SurfacePipelines>,
    /// For each frame in flight: the camera, and the place in its picture, that was probed.
    rays: [Option<(Frustum, DVec2)>; FRAMES_IN_FLIGHT],
}

struct Targets {
    colors: [Image; 2],
    depth: Image,
    results: Vec<Buffer>,
}

impl Probe {
    pub(super) fn prepare(
        &mut self,
        gpu: &Gpu,
        layouts: &Layouts,
        scene: &Scene,
        frame: &Frame,
        resources: &Ready<'_>,
    ) -> Result<()> {
        self.reading = self.rays[frame.slot].take().zip(self.targets.as_mut()).and_then(|((camera, at), targets)| {
            let [coord, verdict]: [Vec4; 2] = bytemuck::pod_read_unaligned(targets.results[frame.slot].mapped());
            let position = camera.point_at(camera.on_window(at), verdict.w.into());
            let stored = (verdict.z >= 0.0).then_some((verdict.z as usize, verdict.x));
            (verdict.w > 0.0).then_some(Reading { position, coord, stored, visibility: verdict.y })
        });
        if frame.shot.probe.is_none() {
            return Ok(());
        }
        if self.targets.is_none() {
            self.targets = Some(Targets::new(gpu)?);
        }
        let (constants, shaders) =
            (frame_constants(scene, FORMAT), [shader!("forward.vert"), shader!("study/probe.frag")]);
        self.pipelines.clear();
        for surface in resources.meshes.variants.iter().map(|surface| surface.receiver()) {
            let outputs = (&[FORMAT; 2][..], vk::SampleCountFlags::TYPE_1);
            let create = |_: &_| scene_pipeline(gpu, layouts, "probe", shaders, (surface, &constants), outputs);
            self.pipelines
                .push(SurfacePipelines { full: self.cache.get((surface, constants), create)?, unmapped: None });
        }
        Ok(())
    }

    /// # Safety
    /// The probe was prepared for this frame, and no rendering is in progress.
    pub(in crate::render) unsafe fn record(&self, commands: &Commands, recording: &Recording<'_>) {
        let (Some(targets), Some(pixel)) = (&self.targets, recording.frame.shot.probe) else { return };
        let (size, pixel) = (recording.frame.shot.size, pixel.min(recording.frame.shot.size - 1).as_ivec2());
        let colors = targets.colors.each_ref().map(|image| {
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view)
                .image_layout(ImageUse::COLOR_ATTACHMENT.layout)
                .load_op(vk::AttachmentLoadOp::CLEAR)
                .store_op(vk::AttachmentStoreOp::STORE)
        });
        let (depth, area) = (cleared_depth(&targets.depth), targets.depth.area());
        let rendering = vk::RenderingInfo::default()
            .render_area(area)
            .layer_count(1)
            .color_attachments(&colors)
            .depth_attachment(&depth);
        // SAFETY: the pipelines were made for these attachments, and each result fits its half of the buffer.
        unsafe {
            // Write after read, and after write: the last probe copied the colours and tested the depth.
            let copied = ImageUse::new(Stage::ALL_TRANSFER, Access::NONE, vk::ImageLayout::UNDEFINED);
            targets.colors.iter().for_each(|image| commands.image_barrier(image, copied, ImageUse::COLOR_ATTACHMENT));
            commands.image_barrier(&targets.depth, ImageUse::DEPTH_ATTACHMENT.discarded(), ImageUse::DEPTH_ATTACHMENT);

            commands.device().cmd_begin_rendering(commands.raw(), &rendering);
            // The frame's own viewport, slid so that the chosen pixel lands on the only one.
            let extent = vk::Extent2D { width: size.x, height: size.y };
            commands.set_viewport(vk::Rect2D { offset: vk::Offset2D { x: -pixel.x, y: -pixel.y }, extent });
            commands.device().cmd_set_scissor(commands.raw(), 0, &[area]);
            draw_scene(commands, recording, &self.pipelines);
            commands.device().cmd_end_rendering(commands.raw());
            for (offset, image) in [0, 16].into_iter().zip(&targets.colors) {
                commands.read_back(image, &targets.results[recording.frame.slot], offset);
            }
        }
    }

    pub(in crate::render) fn submitted(&mut self, frame: &Frame) {
        let in_picture = |pixel: UVec2| (pixel.as_dvec2() + 0.5) / frame.shot.size.as_dvec2();
        self.rays[frame.slot] = frame.shot.probe.map(|pixel| (frame.plan.camera, in_picture(pixel)));
    }
}

impl Targets {
    fn new(gpu: &Gpu) -> Result<Self> {
        let color =
            |name: &str| Image::new(gpu, name, UVec2::ONE, FORMAT, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC);
        let result = |slot: usize| {
            let name = format!("frame {slot} probe result");
            Buffer::new(
                gpu,
                &name,
                size_of::<[Vec4; 2]>(),
                vk::BufferUsageFlags::TRANSFER_DST,
                MemoryLocation::GpuToCpu,
            )
        };
        Ok(Self {
            colors: [color("probe coordinates")?, color("probe verdict")?],
            depth: Image::new(gpu, "probe depth", UVec2::ONE, DEPTH_FORMAT, Usage::DEPTH_STENCIL_ATTACHMENT)?,
            results: (0..FRAMES_IN_FLIGHT).map(result).collect::<Result<_>>()?,
        })
    }
}
