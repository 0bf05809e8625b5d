//! Lesson 2 of 3: a depth-only pass records what the projector sees, and that is projected too.
//! What lesson 1 lacks is marked NEW. The shaders are `examples/shaders/depth*`.
//!
//! `cargo run --example depth` writes `depth.png`.

mod common;

use common::{ATTRIBUTES, BINDINGS, SIZE};
use gobo::ash::vk::{self, AccessFlags2 as Access, ImageUsageFlags as Usage, PipelineStageFlags2 as Stage};
use gobo::glam::UVec2;
use gobo::gpu::*;
use gobo::projection::{TextureMatrixOptions, texture_matrix};

const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;
const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
const VERTEX: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/examples/shaders/depth.vert.spv"));
const FRAGMENT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/examples/shaders/depth.frag.spv"));
const DEPTH_ONLY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/examples/shaders/depth_light.vert.spv"));

fn main() -> gobo::Result<()> {
    common::run("depth", draw)
}

fn draw(options: &GpuOptions) -> gobo::Result<Vec<u8>> {
    let gpu = Gpu::new(options)?;
    let triangles = common::triangles();
    let vertices = Buffer::with_data(&gpu, "vertices", vk::BufferUsageFlags::VERTEX_BUFFER, &triangles)?;
    let picture = Image::new(&gpu, "picture", SIZE, COLOR, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC)?;
    let camera_depth = Image::new(&gpu, "camera depth", SIZE, DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT)?;

    let to_slide = texture_matrix(common::projector(), TextureMatrixOptions::default());
    // NEW: the projector's own view-projection, for the depth pass.
    let matrices = [common::camera(), to_slide, common::projector()].map(|matrix| matrix.as_mat4());
    let uniforms = Buffer::with_data(&gpu, "matrices", vk::BufferUsageFlags::UNIFORM_BUFFER, &matrices)?;

    let square = |index: u32| {
        if (index % 256 / 32 + index / 256 / 32).is_multiple_of(2) { [255, 255, 255, 255] } else { [255, 120, 40, 255] }
    };
    let slide = Image::with_pixels(
        &gpu,
        "slide",
        UVec2::splat(256),
        COLOR,
        &(0..256 * 256).flat_map(square).collect::<Vec<u8>>(),
    )?;
    let slide_sampler = Sampler::trilinear(&gpu, "slide sampler")?;

    // NEW: an image that is first drawn into, as depth, and then sampled.
    let map =
        Image::new(&gpu, "depth map", UVec2::splat(1024), DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED)?;
    let map_sampler = Sampler::nearest(&gpu, "depth sampler")?;

    // SAFETY: the shaders match the layouts, each image is in the layout that its use names, and
    // everything outlives the wait.
    unsafe {
        // NEW: a third binding, for the map.
        let set_layout =
            SetLayout::new(&gpu, "set layout", &[Binding::Uniforms, Binding::Textures(1), Binding::Textures(1)])?;
        let images = [slide.descriptor(&slide_sampler), map.descriptor(&map_sampler)];
        let set = set_layout.new_set("set", &[uniforms.descriptor()], &images)?;
        let layout = PipelineLayout::new(&gpu, "layout", &[&set_layout])?;
        // NEW: no fragment shader and no colour format. The depth test does all the work.
        let desc =
            PipelineDesc::new(DEPTH_ONLY).vertices(&BINDINGS, &ATTRIBUTES[..1]).depth(DEPTH, vk::CompareOp::LESS);
        let depth_only = Pipeline::new(&gpu, "depth only", &layout, &desc)?;
        let desc = PipelineDesc::new(VERTEX).vertices(&BINDINGS, &ATTRIBUTES).fragment(FRAGMENT, &[COLOR]);
        let forward = Pipeline::new(&gpu, "forward", &layout, &desc.depth(DEPTH, vk::CompareOp::LESS))?;

        gpu.submit_and_wait("frame", |commands| {
            let (device, raw) = (commands.device(), commands.raw());
            let cleared = |image: &Image, layout: vk::ImageLayout| {
                vk::RenderingAttachmentInfo::default()
                    .image_view(image.view)
                    .image_layout(layout)
                    .load_op(vk::AttachmentLoadOp::CLEAR)
            };
            let far = vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 } };
            let depth =
                |image: &Image| cleared(image, vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL).clear_value(far);
            let pass = |rendering: vk::RenderingInfo<'_>, area: vk::Rect2D, pipeline: &Pipeline| {
                device.cmd_begin_rendering(raw, &rendering.render_area(area).layer_count(1));
                commands.set_viewport(area);
                pipeline.bind(commands);
                layout.bind(commands, 0, set);
                device.cmd_bind_vertex_buffers(raw, 0, &[vertices.raw()], &[0]);
                device.cmd_draw(raw, triangles.len() as u32, 1, 0, 0);
                device.cmd_end_rendering(raw);
            };

            // NEW: the scene from the projector, into depth alone.
            commands.image_barrier(&map, ImageUse::NONE, ImageUse::DEPTH_ATTACHMENT);
            pass(vk::RenderingInfo::default().depth_attachment(&depth(&map)), map.area(), &depth_only);
            // Read after write: fragment shaders must wait for the depth tests to finish.
            let sampled = ImageUse::new(
                Stage::FRAGMENT_SHADER,
                Access::SHADER_SAMPLED_READ,
                vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            );
            commands.image_barrier(&map, ImageUse::DEPTH_ATTACHMENT, sampled);

            // New images have no hazard, and need only their layouts.
            commands.image_barrier(&picture, ImageUse::NONE, ImageUse::COLOR_ATTACHMENT);
            commands.image_barrier(&camera_depth, ImageUse::NONE, ImageUse::DEPTH_ATTACHMENT);
            let (colors, depth) =
                ([cleared(&picture, vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)], depth(&camera_depth));
            pass(
                vk::RenderingInfo::default().color_attachments(&colors).depth_attachment(&depth),
                picture.area(),
                &forward,
            );
        })?;
        picture.read_pixels(&gpu)
    }
}
