//! Every mesh of a scene in a few shared buffers, and the vertex layouts that read them.

use super::plan::Draw;
use super::variants::SurfaceVariant;
use crate::error::Result;
use crate::gpu::{Buffer, Commands, Gpu};
use crate::scene::geometry::Geometry;
use crate::scene::mesh::{Detail, Mesh, Vertex};
use ash::vk::{self, BufferUsageFlags as Usage, Format, VertexInputRate as Rate};
use std::mem::offset_of;
use std::sync::Arc;

pub struct Meshes {
    vertices: Buffer,
    details: Buffer,
    welded_positions: Buffer,
    /// For each mesh, its indices and then its welded ones.
    indices: Buffer,
    places: Vec<Place>,
    /// Each different kind of surface, and for each batch which of them it is.
    pub variants: Vec<SurfaceVariant>,
    pub variant_of_batch: Vec<usize>,
    pub geometry: Arc<Geometry>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    first_index: u32,
    first_vertex: i32,
    first_welded: i32,
}

/// Which of a mesh's two forms a draw reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Full,
    Welded,
}

impl Meshes {
    pub fn new(gpu: &Gpu, geometry: &Arc<Geometry>) -> Result<Self> {
        // Meshes with details come first, so that one vertex offset serves both streams.
        let mut order: Vec<usize> = (0..geometry.meshes.len()).collect();
        order.sort_by_key(|&index| geometry.meshes[index].details.is_empty());
        let meshes: Vec<&Mesh> = order.iter().map(|&index| &*geometry.meshes[index]).collect();
        let vertices: Vec<&[Vertex]> = meshes.iter().map(|mesh| &*mesh.vertices).collect();
        let details: Vec<&[Detail]> = meshes.iter().map(|mesh| &*mesh.details).collect();
        let welded: Vec<&[glam::Vec3]> = meshes.iter().map(|mesh| &*mesh.welded_positions).collect();
        let indices: Vec<&[u32]> = meshes.iter().flat_map(|mesh| [&*mesh.indices, &mesh.welded_indices]).collect();

        let mut uploaded = Self {
            vertices: Buffer::with_parts(gpu, "positions and normals", Usage::VERTEX_BUFFER, &vertices)?,
            details: Buffer::with_parts(gpu, "UVs and colours", Usage::VERTEX_BUFFER, &details)?,
            welded_positions: Buffer::with_parts(gpu, "welded positions", Usage::VERTEX_BUFFER, &welded)?,
            indices: Buffer::with_parts(gpu, "indices", Usage::INDEX_BUFFER, &indices)?,
            places: vec![Place::default(); meshes.len()],
            variants: Vec::new(),
            variant_of_batch: Vec::new(),
            geometry: geometry.clone(),
        };
        // A buffer holds at most 1 GiB, so none of these sums overflows.
        let mut next = Place::default();
        for (&index, mesh) in order.iter().zip(meshes) {
            uploaded.places[index] = next;
            next.first_index += 2 * mesh.indices.len() as u32;
            next.first_vertex += mesh.vertices.len() as i32;
            next.first_welded += mesh.welded_positions.len() as i32;
        }
        for variant in geometry.batches.iter().map(|batch| SurfaceVariant::of(geometry, batch)) {
            let known = uploaded.variants.iter().position(|known| *known == variant);
            uploaded.variant_of_batch.push(known.unwrap_or(uploaded.variants.len()));
            uploaded.variants.extend(known.is_none().then_some(variant));
        }
        Ok(uploaded)
    }

    /// # Safety
    /// `instances` is a live vertex buffer.
    pub unsafe fn bind(&self, commands: &Commands, stream: Stream, instances: vk::Buffer) {
        let vertices = if stream == Stream::Welded { &self.welded_positions } else { &self.vertices };
        // SAFETY: every buffer has the usage that it is bound for.
        unsafe {
            commands.device().cmd_bind_vertex_buffers(
                commands.raw(),
                0,
                &[vertices.raw(), instances, self.details.raw()],
                &[0; 3],
            );
            commands.device().cmd_bind_index_buffer(commands.raw(), self.indices.raw(), 0, vk::IndexType::UINT32);
        }
    }

    /// # Safety
    /// Rendering is in progress, with `stream` bound and a pipeline that reads it, and the
    /// instances are in the bound buffer. `Mesh::new` has checked the indices.
    pub unsafe fn draw(&self, commands: &Commands, stream: Stream, draw: &Draw) {
        let mesh = self.geometry.batches[draw.batch].mesh;
        let (place, count) = (self.places[mesh], self.geometry.meshes[mesh].indices.len() as u32);
        let (first_index, first_vertex) = match stream {
            Stream::Full => (place.first_index, place.first_vertex),
            Stream::Welded => (place.first_index + count, place.first_welded),
        };
        let (instances, first_instance) = (draw.instances.len() as u32, draw.instances.start);
        // SAFETY: passed on to the caller.
        unsafe {
            commands.device().cmd_draw_indexed(
                commands.raw(),
                count,
                instances,
                first_index,
                first_vertex,
                first_instance,
            )
        };
    }
}

pub struct VertexLayout {
    pub bindings: Vec<vk::VertexInputBindingDescription>,
    pub attributes: Vec<vk::VertexInputAttributeDescription>,
}

impl VertexLayout {
    /// Locations 0 to 3 are per vertex and 4 to 7 per instance, as in shaders/include/vertex.glsl.
    pub fn new(stream: Stream, surface: SurfaceVariant) -> Self {
        let binding = |binding: u32, stride: usize, input_rate: Rate| vk::VertexInputBindingDescription {
            binding,
            stride: stride as u32,
            input_rate,
        };
        let attribute = |location: u32, binding: u32, offset: usize, format: Format| {
            vk::VertexInputAttributeDescription { location, binding, format, offset: offset as u32 }
        };
        let mut bindings = vec![binding(1, size_of::<glam::Mat4>(), Rate::INSTANCE)];
        let mut attributes: Vec<_> =
            (0..4).map(|row| attribute(4 + row, 1, 16 * row as usize, Format::R32G32B32A32_SFLOAT)).collect();
        if stream == Stream::Welded {
            bindings.push(binding(0, size_of::<glam::Vec3>(), Rate::VERTEX));
            attributes.push(attribute(0, 0, 0, Format::R32G32B32_SFLOAT));
            return Self { bindings, attributes };
        }
        bindings.push(binding(0, size_of::<Vertex>(), Rate::VERTEX));
        // A shader's inputs all need a source, even those that its variant never reads.
        let details = if surface.has_details { 2 } else { 0 };
        bindings.extend(surface.has_details.then(|| binding(2, size_of::<Detail>(), Rate::VERTEX)));
        attributes.extend([
            attribute(0, 0, offset_of!(Vertex, position), Format::R32G32B32A32_SFLOAT),
            attribute(1, 0, offset_of!(Vertex, normal), Format::R16G16B16A16_SNORM),
            attribute(2, details, offset_of!(Detail, uvs), Format::R32G32B32A32_SFLOAT),
            attribute(3, details, offset_of!(Detail, color), Format::R16G16B16A16_UNORM),
        ]);
        Self { bindings, attributes }
    }

    /// For a shader that has no input at `location`.
    pub fn without(mut self, location: u32) -> Self {
        self.attributes.retain(|attribute| attribute.location != location);
        self
    }
}
