//! The GPU's part. For each photograph: one depth pass from its camera, and then the model drawn in its UV
//! layout, where shaders/bake/gather.frag makes the two lookups.

use super::samples::Strip;
use super::uniforms::PhotoUniforms;
use crate::assets::Picture;
use crate::assets::export::PlainModel;
use crate::error::{Context, Result};
use crate::frame::pipelines::key::shader;
use crate::gpu::*;
use crate::projection::bounds::Aabb;
use crate::projection::frustum::Pose;
use crate::projection::lens::Lens;
use ash::vk::{self, BufferUsageFlags as BufferUsage, ImageUsageFlags as Usage};
use glam::{UVec2, Vec3, vec3};

const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;
const COLOR_FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;
const WEIGHT_FORMAT: vk::Format = vk::Format::R32_SFLOAT;
/// The back of a two-sided triangle counts only where nothing shows its front, as on a mesh that is inside out.
const BACK_WEIGHT: f32 = 1e-5;

pub struct Gatherer<'a> {
    /// First, so that it waits for the queue before anything else is dropped.
    recorder: Recorder,
    model: &'a PlainModel,
    bounds: Aabb,
    /// Positions, normals, UVs and indices.
    buffers: [Buffer; 4],
    depth_pipeline: Pipeline,
    gather_pipeline: Pipeline,
    layout: PipelineLayout,
    _set_layout: SetLayout,
    photo: Option<PhotoImages>,
    uniforms: Buffer,
    targets: [Image; 2],
    readback: [Buffer; 2],
    /// For the picture, for comparing depths, and for reading them.
    samplers: [Sampler; 3],
    longest_map_side: u32,
    gpu: Gpu,
}

/// A photograph and its depth map on the GPU. The images are reused for as long as the sizes stay the same.
struct PhotoImages {
    set: DescriptorSet,
    _set_layout: SetLayout,
    picture: Image,
    staging: Buffer,
    depths: Image,
}

fn set_layout(gpu: &Gpu, compare: &Sampler) -> Result<SetLayout> {
    let bindings = [
        Binding::Uniforms,             // photograph
        Binding::Textures(1),          // picture
        Binding::TextureWith(compare), // shadowMap
        Binding::Textures(1),          // depthMap
    ];
    // SAFETY: the gatherer drops its samplers last.
    unsafe { SetLayout::new(gpu, "photograph set layout", &bindings) }
}

impl<'a> Gatherer<'a> {
    /// No strip is larger than `largest_strip`. `bounds` are the model's, from its origin.
    pub fn new(gpu: &Gpu, model: &'a PlainModel, bounds: Aabb, largest_strip: UVec2) -> Result<Self> {
        let samplers = [
            Sampler::trilinear(gpu, "photograph sampler")?,
            Sampler::compare(gpu, "photograph compare sampler", vk::CompareOp::GREATER_OR_EQUAL)?,
            Sampler::nearest(gpu, "photograph depth sampler")?,
        ];
        let set_layout = set_layout(gpu, &samplers[1])?;
        // SAFETY: one small set is within any device's limits.
        let layout = unsafe { PipelineLayout::new(gpu, "bake pipeline layout", &[&set_layout]) }?;
        let (depth_pipeline, gather_pipeline) = pipelines(gpu, &layout)?;
        let target = |name: &str, format: vk::Format| {
            Image::new(gpu, name, largest_strip, format, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC).context("size")
        };
        let targets = [target("gathered colours", COLOR_FORMAT)?, target("gathered weights", WEIGHT_FORMAT)?];
        let readback = |name: &str| Buffer::new(gpu, name, targets[0].bytes(), BufferUsage::TRANSFER_DST, Place::Host);
        Ok(Self {
            recorder: Recorder::new(gpu)?,
            model,
            bounds,
            buffers: upload(gpu, model)?,
            depth_pipeline,
            gather_pipeline,
            layout,
            _set_layout: set_layout,
            photo: None,
            uniforms: Buffer::new(
                gpu,
                "photograph",
                size_of::<PhotoUniforms>(),
                BufferUsage::UNIFORM_BUFFER,
                Place::Stream,
            )?,
            readback: [readback("colour readback")?, readback("weight readback")?],
            targets,
            samplers,
            // A map that is much finer than the texture tells nothing more.
            longest_map_side: largest_strip.x.clamp(2048, 4096),
            gpu: gpu.clone(),
        })
    }

    /// Uploads a photograph, and draws the depths that its camera saw.
    pub fn look_through(&mut self, lens: &Lens, picture: &Picture) -> Result<()> {
        let lens = lens.with_pose(Pose { position: lens.field.pose.position - self.model.origin, ..lens.field.pose });
        let as_fine = picture.size.as_dvec2() * lens.field.window.size() / lens.image.window.size();
        let scale = (f64::from(self.longest_map_side) / as_fine.max_element()).min(1.0);
        // Lenses that differ a little then share their images.
        let map_size = (as_fine * scale).as_uvec2().map(|side| side.max(1).next_multiple_of(32));

        // Every submission is waited for, so nothing here is in use.
        self.photo.take_if(|photo| (photo.picture.size, photo.depths.size) != (picture.size, map_size));
        if self.photo.is_none() {
            self.photo = Some(self.new_photo_images(picture.size, map_size)?);
        }
        self.photo.as_mut().expect("it was just made").staging.write(&picture.rgba);
        self.uniforms.write(&[PhotoUniforms::new(&lens, picture, &self.bounds, map_size)]);

        self.recorder.begin()?;
        let (commands, photo) = (self.recorder.commands(), self.photo.as_ref().expect("it was just made"));
        // SAFETY: the staging buffer holds the picture, and the pipeline was made for the depth map.
        unsafe {
            let label = commands.label("photograph");
            commands.refill(&photo.picture, &photo.staging);
            drop(label);

            let _label = commands.label("depth pass");
            // Write after read: the last photograph's gather pass sampled the map.
            commands.image_barrier(&photo.depths, ImageUse::SAMPLED.discarded(), ImageUse::DEPTH_ATTACHMENT);
            commands.begin_depth(&photo.depths, photo.depths.area(), vk::AttachmentLoadOp::CLEAR);
            self.depth_pipeline.bind(commands);
            self.draw(commands, photo.set, None);
            commands.device().cmd_end_rendering(commands.raw());
            // Read after write: the gather pass samples what the depth tests wrote.
            commands.image_barrier(&photo.depths, ImageUse::DEPTH_ATTACHMENT, ImageUse::SAMPLED);
        }
        self.submit_and_wait()
    }

    /// The sRGB colour and the weight that the last photograph gives each texel of `strip`. Where it shows
    /// nothing, the weight is 0.
    pub fn gather(&mut self, strip: &Strip) -> Result<(&[[u8; 4]], &[f32])> {
        self.recorder.begin()?;
        let (commands, photo) = (self.recorder.commands(), self.photo.as_ref().expect("a photograph comes first"));
        let used = self.targets.each_ref().map(|target| ImageRef { size: strip.size(), ..**target });
        let cleared = vk::RenderingAttachmentInfo::default()
            .image_layout(ImageUse::COLOR_ATTACHMENT.layout)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .store_op(vk::AttachmentStoreOp::STORE);
        let colors = used.map(|target| cleared.image_view(target.view));
        let rendering =
            vk::RenderingInfo::default().render_area(used[0].area()).layer_count(1).color_attachments(&colors);
        // SAFETY: the pipeline was made for the targets, the strip fits them, and each fits its buffer.
        unsafe {
            let _label = commands.label("gather pass");
            for target in &used {
                // Write after read: the last strip was copied from it.
                commands.image_barrier(target, ImageUse::COPIED_FROM.discarded(), ImageUse::COLOR_ATTACHMENT);
            }
            commands.device().cmd_begin_rendering(commands.raw(), &rendering);
            commands.set_viewport(used[0].area());
            self.gather_pipeline.bind(commands);
            self.draw(commands, photo.set, Some(strip));
            commands.device().cmd_end_rendering(commands.raw());
            for (target, buffer) in used.iter().zip(&self.readback) {
                commands.read_back(target, buffer, 0);
            }
        }
        self.submit_and_wait()?;
        let [colors, weights] = self.readback.each_mut().map(|buffer| &buffer.mapped()[..used[0].bytes()]);
        Ok((colors.as_chunks().0, bytemuck::cast_slice(weights)))
    }

    /// Draws the meshes that have the texture of `strip`, or with none, every mesh.
    ///
    /// # Safety
    /// Rendering is in progress, with a pipeline bound.
    unsafe fn draw(&self, commands: &Commands, set: DescriptorSet, strip: Option<&Strip>) {
        let (device, raw, [vertices @ .., indices]) =
            (commands.device(), commands.raw(), self.buffers.each_ref().map(Buffer::raw));
        let (mut first_index, mut first_vertex) = (0, 0);
        // SAFETY: passed on to the caller. The buffers hold the meshes end to end.
        unsafe {
            self.layout.bind(commands, 0, set);
            device.cmd_bind_vertex_buffers(raw, 0, &vertices, &[0; 3]);
            device.cmd_bind_index_buffer(raw, indices, 0, vk::IndexType::UINT32);
            for mesh in &self.model.meshes {
                if strip.is_none_or(|strip| mesh.texture == Some(strip.texture)) {
                    let [first_v, height] = strip.map_or([0.0, 1.0], Strip::span_of_v);
                    self.layout
                        .push(commands, &vec3(first_v, height, if mesh.is_double_sided { BACK_WEIGHT } else { 0.0 }));
                    device.cmd_draw_indexed(raw, mesh.indices.len() as u32, 1, first_index, first_vertex, 0);
                }
                first_index += mesh.indices.len() as u32;
                first_vertex += mesh.positions.len() as i32;
            }
        }
    }

    fn submit_and_wait(&mut self) -> Result<()> {
        // SAFETY: the gatherer owns all that the commands use.
        unsafe { self.recorder.submit(&[], &[]) }?;
        self.recorder.finish()
    }

    fn new_photo_images(&self, size: UVec2, map_size: UVec2) -> Result<PhotoImages> {
        let (gpu, [smooth, compare, nearest]) = (&self.gpu, &self.samplers);
        let usage = Usage::SAMPLED | Usage::TRANSFER_DST | Usage::TRANSFER_SRC;
        let picture = Image::with_levels_and_samples(
            gpu,
            "photograph",
            size,
            COLOR_FORMAT,
            usage,
            Image::full_chain(size),
            vk::SampleCountFlags::TYPE_1,
        )?;
        let staging = Buffer::new(gpu, "photograph staging", picture.bytes(), BufferUsage::TRANSFER_SRC, Place::Host)?;
        let depths = Image::new(
            gpu,
            "photograph's depths",
            map_size,
            DEPTH_FORMAT,
            Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED,
        )?;
        let set_layout = set_layout(gpu, compare)?;
        let images = [picture.descriptor(smooth), depths.descriptor(compare), depths.descriptor(nearest)];
        // SAFETY: the set goes with its images, and before the buffer and the samplers.
        let set = unsafe { set_layout.new_set("photograph set", &[self.uniforms.descriptor()], &images) }?;
        Ok(PhotoImages { set, _set_layout: set_layout, picture, staging, depths })
    }
}

fn pipelines(gpu: &Gpu, layout: &PipelineLayout) -> Result<(Pipeline, Pipeline)> {
    let streams = [
        (size_of::<Vec3>(), vk::Format::R32G32B32_SFLOAT),
        (size_of::<Vec3>(), vk::Format::R32G32B32_SFLOAT),
        (size_of::<[f32; 2]>(), vk::Format::R32G32_SFLOAT),
    ];
    let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
    for (binding, (stride, format)) in (0..).zip(streams) {
        bindings.push(vk::VertexInputBindingDescription::default().binding(binding).stride(stride as u32));
        attributes.push(vk::VertexInputAttributeDescription { location: binding, binding, format, offset: 0 });
    }
    let depth = PipelineDesc::new(shader!("bake/depth.vert").spirv)
        .vertices(&bindings[..1], &attributes[..1])
        .depth(DEPTH_FORMAT, vk::CompareOp::GREATER);
    let gather = PipelineDesc::new(shader!("bake/gather.vert").spirv)
        .vertices(&bindings, &attributes)
        .fragment(shader!("bake/gather.frag").spirv, &[COLOR_FORMAT, WEIGHT_FORMAT]);
    // SAFETY: the shaders are ours, and written for this layout and these vertices.
    unsafe {
        Ok((
            Pipeline::new(gpu, "bake depth pipeline", layout, &depth)?,
            Pipeline::new(gpu, "bake gather pipeline", layout, &gather)?,
        ))
    }
}

fn upload(gpu: &Gpu, PlainModel { meshes, .. }: &PlainModel) -> Result<[Buffer; 4]> {
    let (mut uploader, vertex) = (Uploader::new(gpu)?, BufferUsage::VERTEX_BUFFER);
    let buffers = [
        uploader.buffer("positions", vertex, &Vec::from_iter(meshes.iter().map(|mesh| &*mesh.positions)))?,
        uploader.buffer("normals", vertex, &Vec::from_iter(meshes.iter().map(|mesh| &*mesh.normals)))?,
        uploader.buffer("UVs", vertex, &Vec::from_iter(meshes.iter().map(|mesh| &*mesh.uvs)))?,
        uploader.buffer(
            "indices",
            BufferUsage::INDEX_BUFFER,
            &Vec::from_iter(meshes.iter().map(|mesh| &*mesh.indices)),
        )?,
    ];
    uploader.finish()?;
    Ok(buffers)
}
