//! The pass from the camera, which reads the slides and the atlas with `textureProj`.

use super::bindings::{FRAME_SET, Layouts, MATERIAL_SET};
use super::meshes::{Stream, VertexLayout};
use super::resources::Ready;
use super::study::{self, StudyPasses};
use super::variants::{FrameConstants, PipelineCache, SurfaceVariant, all_constants, frame_constants};
use super::{Frame, Recording, backdrops, shader};
use crate::error::{Context, Result};
use crate::gpu::{Commands, Frames, Gpu, Image, ImageRef, ImageUse, Pipeline, PipelineDesc};
use crate::scene::choices::Coordinates;
use crate::scene::material::Alpha;
use crate::scene::picture::to_srgb;
use crate::scene::{Scene, View};
use ash::vk;
use glam::{UVec2, Vec3};
use std::rc::Rc;

pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

#[derive(Default)]
pub struct ForwardPass {
    targets: Option<Targets>,
    cache: PipelineCache<(SurfaceVariant, FrameConstants, vk::Format, vk::SampleCountFlags)>,
    pipelines: Vec<SurfacePipelines>,
}

/// For one of the scene's kinds of surface.
pub struct SurfacePipelines {
    pub full: Rc<Pipeline>,
    /// With no shadow lookup, for the parts of a backdrop that no map covers.
    pub unmapped: Option<Rc<Pipeline>>,
}

struct Targets {
    depth: Image,
    /// With MSAA: drawn into, and resolved to the frame's target.
    multisampled: Option<Image>,
    made_for: (UVec2, vk::Format, vk::SampleCountFlags),
}

impl ForwardPass {
    /// # Safety
    /// The pass was prepared for this frame, no rendering is in progress, and `target` suits the shot.
    pub unsafe fn record(
        &self,
        commands: &Commands,
        recording: &Recording<'_>,
        study: &StudyPasses,
        target: &ImageRef,
    ) {
        let Some(targets) = &self.targets else { return };
        let clear = vk::ClearColorValue { float32: background(recording.scene, target.format) };
        let mut color = vk::RenderingAttachmentInfo::default()
            .image_view(target.view)
            .image_layout(ImageUse::COLOR_ATTACHMENT.layout)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .clear_value(vk::ClearValue { color: clear })
            .store_op(vk::AttachmentStoreOp::STORE);
        if let Some(multisampled) = &targets.multisampled {
            // Only the resolve is kept, so on a tiled GPU the samples never leave the chip.
            color = color
                .image_view(multisampled.view)
                .store_op(vk::AttachmentStoreOp::DONT_CARE)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(target.view)
                .resolve_image_layout(ImageUse::COLOR_ATTACHMENT.layout);
        }
        let (colors, depth) = ([color], cleared_depth(&targets.depth));
        let rendering =
            vk::RenderingInfo::default().render_area(target.area()).layer_count(1).color_attachments(&colors);

        // SAFETY: the attachments have the shot's size, and the pipelines were made for their formats.
        unsafe {
            // Write after write: the last frame drew into these too. For a swapchain image, the
            // stage also chains this barrier to the wait for its semaphore.
            for image in targets.multisampled.as_deref().into_iter().chain([target]) {
                commands.image_barrier(image, ImageUse::COLOR_ATTACHMENT.discarded(), ImageUse::COLOR_ATTACHMENT);
            }
            commands.image_barrier(&targets.depth, ImageUse::DEPTH_ATTACHMENT.discarded(), ImageUse::DEPTH_ATTACHMENT);

            commands.device().cmd_begin_rendering(commands.raw(), &rendering.depth_attachment(&depth));
            commands.set_viewport(target.area());
            if recording.scene.description.render.view == View::ShadowMap {
                study.tiles.draw_focus(commands, recording, target.area());
            } else {
                draw_scene(commands, recording, &self.pipelines);
                study.outlines.draw(commands, recording);
            }
            commands.device().cmd_end_rendering(commands.raw());
        }
    }

    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        layouts: &Layouts,
        frames: &mut Frames,
        scene: &Scene,
        frame: &Frame,
        resources: &Ready<'_>,
    ) -> Result<()> {
        let (format, samples) = (frame.shot.format, frame.samples);
        if self.targets.as_ref().is_none_or(|targets| targets.made_for != (frame.shot.size, format, samples)) {
            frames.finish()?;
            self.targets = None;
            self.targets = Some(Targets::new(gpu, frame.shot.size, format, samples).context("size")?);
        }

        let (constants, view) = (frame_constants(scene, format), scene.description.render.view);
        self.pipelines.clear();
        for (index, &surface) in resources.meshes.variants.iter().enumerate().filter(|_| view != View::ShadowMap) {
            let (name, surface, shaders) = match surface.divide {
                _ if view > View::LightEye => {
                    ("inspect", surface.receiver(), [shader!("forward.vert"), shader!("study/inspect.frag")])
                }
                Some(_) => ("card", surface, [shader!("study/card.vert"), shader!("study/card.frag")]),
                None => ("forward", surface, [shader!("forward.vert"), shader!("forward.frag")]),
            };
            let mut pipeline = |surface: SurfaceVariant| {
                let create =
                    |_: &_| scene_pipeline(gpu, layouts, name, shaders, (surface, &constants), (&[format], samples));
                self.cache.get((surface, constants, format, samples), create)
            };
            let is_backdrop =
                frame.plan.shadowed_areas.iter().any(|&(batch, _)| resources.meshes.variant_of_batch[batch] == index);
            self.pipelines.push(SurfacePipelines {
                full: pipeline(surface)?,
                unmapped: is_backdrop.then(|| pipeline(SurfaceVariant { is_mapped: false, ..surface })).transpose()?,
            });
        }
        Ok(())
    }
}

/// Draws what the camera sees, with a pipeline for each of the scene's kinds of surface.
///
/// # Safety
/// Rendering is in progress, with a viewport, into attachments that suit the pipelines.
pub unsafe fn draw_scene(commands: &Commands, recording: &Recording<'_>, pipelines: &[SurfacePipelines]) {
    let (Ready { meshes, materials, frame_sets, .. }, layout) = (recording.resources, &recording.layouts.pipeline);
    let (device, raw, geometry) = (commands.device(), commands.raw(), &meshes.geometry);
    let (mut variant, mut material, mut is_mirrored) = (None, None, None);
    // SAFETY: each draw has its pipeline, sets, buffers and dynamic state.
    unsafe {
        // The texture matrices, the atlas and the slides all arrive through this set.
        layout.bind(commands, FRAME_SET, frame_sets[recording.frame.slot]);
        // Only the study of coordinates reads these, but a shader that declares them must be given some.
        layout.push(commands, &[glam::Mat4::ZERO; 2]);
        meshes.bind(commands, Stream::Full, recording.buffers.instances.raw());
        for draw in &recording.frame.plan.draws {
            let (batch, wanted) = (&geometry.batches[draw.batch], meshes.variant_of_batch[draw.batch]);
            if variant.replace(wanted) != Some(wanted) {
                pipelines[wanted].full.bind(commands);
            }
            if material.replace(batch.material) != Some(batch.material) {
                layout.bind(commands, MATERIAL_SET, materials.sets[batch.material]);
                let is_one_sided = !geometry.materials[batch.material].double_sided;
                device.cmd_set_cull_mode(
                    raw,
                    if is_one_sided { vk::CullModeFlags::BACK } else { vk::CullModeFlags::NONE },
                );
            }
            if is_mirrored.replace(batch.is_mirrored) != Some(batch.is_mirrored) {
                device.cmd_set_front_face(
                    raw,
                    if batch.is_mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE },
                );
            }
            let draw_it = || match recording.scene.description.study.coordinates {
                Coordinates::World => recording.draw(commands, Stream::Full, draw),
                _ => study::draw_with_classic_coordinates(commands, recording, draw),
            };
            if let Some((area, unmapped)) =
                recording.frame.plan.shadowed_area(draw).zip(pipelines[wanted].unmapped.as_ref())
            {
                backdrops::draw_in_parts(commands, area, recording.frame.shot.size, unmapped, draw_it);
                variant = None;
            } else {
                draw_it();
            }
        }
    }
}

/// A pipeline for [`draw_scene`].
pub fn scene_pipeline(
    gpu: &Gpu,
    layouts: &Layouts,
    name: &str,
    [vertex, fragment]: [&[u8]; 2],
    (surface, constants): (SurfaceVariant, &FrameConstants),
    (formats, samples): (&[vk::Format], vk::SampleCountFlags),
) -> Result<Pipeline> {
    let (vertices, constants) = (VertexLayout::new(Stream::Full, surface), all_constants(surface, constants));
    let mut desc = PipelineDesc::new(vertex)
        .vertices(&vertices.bindings, &vertices.attributes)
        .fragment(fragment, formats)
        .depth(DEPTH_FORMAT, vk::CompareOp::GREATER_OR_EQUAL);
    (desc.constants, desc.samples) = (&constants, samples);
    (desc.blends, desc.writes_depth) = (surface.alpha == Alpha::Blend, surface.alpha != Alpha::Blend);
    desc.dynamic = &[vk::DynamicState::CULL_MODE, vk::DynamicState::FRONT_FACE];
    // SAFETY: the shaders are ours, and written for this layout and these vertices.
    unsafe { Pipeline::new(gpu, &format!("{name} pipeline: {}", surface.describe()), &layouts.pipeline, &desc) }
}

/// Cleared to 0, the far plane, and not kept.
pub fn cleared_depth(image: &ImageRef) -> vk::RenderingAttachmentInfo<'static> {
    vk::RenderingAttachmentInfo::default()
        .image_view(image.view)
        .image_layout(ImageUse::DEPTH_ATTACHMENT.layout)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .store_op(vk::AttachmentStoreOp::DONT_CARE)
}

fn background(scene: &Scene, format: vk::Format) -> [f32; 4] {
    let render = &scene.description.render;
    let linear = if render.view <= View::LightEye { render.background.0.as_vec3() } else { Vec3::ZERO };
    let color =
        if ImageRef::is_srgb(format) { linear } else { linear.map(|channel| f32::from(to_srgb(channel)) / 255.0) };
    color.extend(1.0).to_array()
}

impl Targets {
    fn new(gpu: &Gpu, size: UVec2, format: vk::Format, samples: vk::SampleCountFlags) -> Result<Self> {
        let image = |name: &str, format: vk::Format, usage: vk::ImageUsageFlags| {
            Image::with_levels_and_samples(gpu, name, size, format, usage, 1, samples)
        };
        let multisampled = || image("multisampled colour", format, vk::ImageUsageFlags::COLOR_ATTACHMENT);
        Ok(Self {
            depth: image("camera depth", DEPTH_FORMAT, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)?,
            multisampled: (samples != vk::SampleCountFlags::TYPE_1).then(multisampled).transpose()?,
            made_for: (size, format, samples),
        })
    }
}
