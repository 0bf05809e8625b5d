//! The triangles of every mesh's levels of detail, in an index buffer of their own.

use crate::assets::mesh::Mesh;
use crate::error::Result;
use crate::gpu::{Buffer, Gpu, Uploader};
use crate::scene::geometry::Geometry;
use ash::vk::BufferUsageFlags as Usage;
use std::ops::Range;
use std::sync::Arc;

pub struct LevelIndices {
    /// For each level of each mesh, its indices and then its welded ones.
    pub buffer: Buffer,
    /// For each level of each mesh, the range of its own indices. The welded ones follow that range.
    ranges: Vec<Vec<Range<u32>>>,
    sources: Vec<Arc<Mesh>>,
    is_textured: Vec<bool>,
}

impl LevelIndices {
    pub fn new(gpu: &Gpu, geometry: &Geometry) -> Result<Self> {
        let is_textured = geometry.textured_meshes();
        let (mut parts, mut ranges, mut next): (Vec<&[u32]>, _, u32) = (Vec::new(), Vec::new(), 0);
        for (mesh, &is_textured) in geometry.meshes.iter().zip(&is_textured) {
            let mut own = Vec::new();
            for level in mesh.levels(is_textured) {
                parts.extend([&*level.indices, &level.welded_indices]);
                own.push(next..next + level.indices.len() as u32);
                next += 2 * level.indices.len() as u32;
            }
            ranges.push(own);
        }
        let mut uploader = Uploader::new(gpu)?;
        let buffer = uploader.buffer("indices of the levels of detail", Usage::INDEX_BUFFER, &parts)?;
        uploader.finish()?;
        Ok(Self { buffer, ranges, sources: geometry.meshes.clone(), is_textured })
    }

    pub fn are_of(&self, geometry: &Geometry) -> bool {
        geometry.has_meshes(&self.sources) && geometry.textured_meshes() == self.is_textured
    }

    /// `level` counts from 1.
    pub fn range(&self, mesh: usize, level: u8) -> Range<u32> {
        self.ranges[mesh][usize::from(level) - 1].clone()
    }
}
