//! Draws egui's triangles on the `gpu` layer, so that they are named and timed like all else.

use super::panel_textures::{self, PanelTextures};
use crate::error::Result;
use crate::frame::pipelines::key::shader;
use crate::gpu::*;
use crate::projection::bounds::Rect;
use crate::shared::constant_id;
use ash::vk::{self, BufferUsageFlags as Usage};
use egui::TexturesDelta;
use egui::epaint::{ClippedPrimitive, Mesh, Primitive, Vertex};
use glam::{UVec2, Vec2, vec2};
use std::mem::offset_of;

/// One frame of the panel. A callback primitive marks where the atlas goes.
#[derive(Default)]
pub struct Overlay {
    pub primitives: Vec<ClippedPrimitive>,
    /// The whole window, in egui's units.
    pub size_in_points: Vec2,
    /// Changes to its textures, kept until they have been applied.
    pub textures: TexturesDelta,
}

impl Overlay {
    /// The panel is stretched over the picture, which need not have the window's size.
    fn in_pixels(&self, rect: egui::Rect, picture_size: UVec2) -> Rect {
        let scale = picture_size.as_vec2() / self.size_in_points;
        let [min, max] = [rect.min, rect.max].map(|corner| (vec2(corner.x, corner.y) * scale).round().as_dvec2());
        Rect { min, max }
    }
}

impl Drop for Overlay {
    fn drop(&mut self) {
        // egui asserts that no change is dropped unseen.
        self.textures.clear();
    }
}

pub struct Painter {
    pipeline: Pipeline,
    layout: PipelineLayout,
    _set_layout: SetLayout,
    pub textures: PanelTextures,
    /// Vertices and indices, for each frame in flight.
    buffers: Vec<[StreamBuffer; 2]>,
}

fn meshes(overlay: &Overlay) -> impl Iterator<Item = &Mesh> {
    overlay.primitives.iter().filter_map(|clipped| match &clipped.primitive {
        Primitive::Mesh(mesh) => Some(mesh),
        Primitive::Callback(_) => None,
    })
}

impl Painter {
    pub fn new(gpu: &Gpu, format: vk::Format) -> Result<Self> {
        let set_layout = panel_textures::set_layout(gpu)?;
        // SAFETY: one set of one texture is within any device's limits.
        let layout = unsafe { PipelineLayout::new(gpu, "panel pipeline layout", &[&set_layout]) }?;
        let bindings = [vk::VertexInputBindingDescription::default().stride(size_of::<Vertex>() as u32)];
        let attribute = |location: u32, offset: usize, format: vk::Format| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset: offset as u32,
        };
        let attributes = [
            attribute(0, offset_of!(Vertex, pos), vk::Format::R32G32_SFLOAT),
            attribute(1, offset_of!(Vertex, uv), vk::Format::R32G32_SFLOAT),
            attribute(2, offset_of!(Vertex, color), vk::Format::R8G8B8A8_UNORM),
        ];
        let (formats, constants) = ([format], [(constant_id::SRGB_TARGET, ImageRef::is_srgb(format).into())]);
        let desc = PipelineDesc::new(shader!("panel.vert").spirv)
            .vertices(&bindings, &attributes)
            .fragment(shader!("panel.frag").spirv, &formats)
            .constants(&constants)
            .blend(Blend::Over);
        let buffers = |slot: usize| {
            let buffer = |what: &str, usage: Usage| StreamBuffer::new(gpu, format!("frame {slot} panel {what}"), usage);
            Ok([buffer("vertices", Usage::VERTEX_BUFFER)?, buffer("indices", Usage::INDEX_BUFFER)?])
        };
        Ok(Self {
            // SAFETY: the shaders are ours, and written for this layout and these vertices.
            pipeline: unsafe { Pipeline::new(gpu, "panel pipeline", &layout, &desc) }?,
            layout,
            _set_layout: set_layout,
            textures: PanelTextures::new(gpu)?,
            buffers: (0..FRAMES_IN_FLIGHT).map(buffers).collect::<Result<_>>()?,
        })
    }

    pub fn write_meshes(&mut self, slot: usize, overlay: &Overlay) -> Result<()> {
        let [vertices, indices] = &mut self.buffers[slot];
        vertices.write(&meshes(overlay).flat_map(|mesh| mesh.vertices.iter().copied()).collect::<Vec<Vertex>>())?;
        indices.write(&meshes(overlay).flat_map(|mesh| mesh.indices.iter().copied()).collect::<Vec<u32>>())
    }

    /// # Safety
    /// The overlay's meshes have been written for `slot`, and `target` has just been drawn to.
    pub unsafe fn record(
        &self,
        commands: &Commands,
        slot: usize,
        target: &ImageRef,
        overlay: &Overlay,
        draw_atlas: &dyn Fn(Rect, vk::Rect2D),
    ) {
        if overlay.primitives.is_empty() {
            return;
        }
        let (device, raw) = (commands.device(), commands.raw());
        // SAFETY: scissors are kept inside the target, and the draws inside the buffers just written.
        unsafe {
            // Read after write: the panel is blended over what the forward pass drew.
            commands.image_barrier(target, ImageUse::COLOR_ATTACHMENT, ImageUse::COLOR_ATTACHMENT);
            commands.begin_color(target, vk::AttachmentLoadOp::LOAD);
            let (mut first_index, mut first_vertex, mut is_bound) = (0, 0, false);
            for ClippedPrimitive { clip_rect, primitive } in &overlay.primitives {
                let clip = overlay.in_pixels(*clip_rect, target.size);
                let [min, max] = [clip.min, clip.max.max(clip.min)].map(|corner| corner.as_uvec2().min(target.size));
                let scissor = rectangle(min, max);
                let mesh = match primitive {
                    Primitive::Mesh(mesh) => mesh,
                    Primitive::Callback(inset) => {
                        draw_atlas(overlay.in_pixels(inset.rect, target.size), scissor);
                        is_bound = false;
                        continue;
                    }
                };
                if !is_bound {
                    is_bound = true;
                    let [vertices, indices] = &self.buffers[slot];
                    self.pipeline.bind(commands);
                    self.layout.push(commands, &overlay.size_in_points);
                    device.cmd_bind_vertex_buffers(raw, 0, &[vertices.raw()], &[0]);
                    device.cmd_bind_index_buffer(raw, indices.raw(), 0, vk::IndexType::UINT32);
                    commands.set_viewport(target.area());
                }
                if let Some(set) = self.textures.set_of(mesh.texture_id) {
                    self.layout.bind(commands, 0, set);
                    device.cmd_set_scissor(raw, 0, &[scissor]);
                    device.cmd_draw_indexed(raw, mesh.indices.len() as u32, 1, first_index, first_vertex, 0);
                }
                first_index += mesh.indices.len() as u32;
                first_vertex += mesh.vertices.len() as i32;
            }
            device.cmd_end_rendering(raw);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{dvec2, uvec2};

    #[test]
    fn the_panel_follows_the_size_of_the_picture_and_not_of_the_window() {
        let mut overlay = Overlay::default();
        overlay.size_in_points = vec2(400.0, 300.0);
        let corner = egui::Rect::from_min_max(egui::pos2(300.0, 0.0), egui::pos2(400.0, 100.0));
        let expected = Rect { min: dvec2(600.0, 0.0), max: dvec2(800.0, 300.0) };
        assert_eq!(overlay.in_pixels(corner, uvec2(800, 900)), expected);
    }
}
