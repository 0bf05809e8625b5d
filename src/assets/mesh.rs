//! Triangle meshes, laid out for the GPU.

use super::mesh_data::MeshData;
use crate::error::{Context, Result};
use crate::projection::bounds::Aabb;
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec4};
use std::sync::OnceLock;

/// What every pass from the camera reads.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Vertex {
    pub position: Vec3,
    /// How far the smooth surface that the normals describe may rise above the facets here.
    pub bulge: f32,
    pub normal: [i16; 4],
}

/// What only textured or painted meshes have.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Detail {
    pub uvs: [Vec2; 2],
    pub color: [u16; 4],
    pub tangent: [i8; 4],
}

/// Triangles that have been checked, and laid out for drawing. [`MeshData::into_mesh`] makes one.
pub struct Mesh {
    pub(crate) name: String,
    pub(crate) vertices: Vec<Vertex>,
    /// One per vertex, or none.
    pub(crate) details: Vec<Detail>,
    pub(crate) indices: Vec<u32>,
    /// For the depth pass: positions alone, welded across seams of normal and texture.
    pub(crate) welded_positions: Vec<Vec3>,
    pub(crate) welded_indices: Vec<u32>,
    /// Positions and `bounds` are relative to this, so that a model far from its origin keeps its precision.
    pub(crate) origin: DVec3,
    pub(crate) bounds: Aabb,
    /// Whether any normal differs from its triangle's.
    pub(crate) is_curved: bool,
    pub(crate) is_convex: bool,
    pub(crate) has_uvs: bool,
    pub(crate) has_colors: bool,
    pub(crate) has_tangents: bool,
    pub(super) largest_triangles: OnceLock<Vec<(f32, u32)>>,
    pub(super) hull: OnceLock<Vec<DVec3>>,
    /// For use without a texture, and with one.
    pub(super) levels: [OnceLock<Vec<Level>>; 2],
}

/// A level of detail.
pub struct Level {
    /// How far its surface may be from the mesh's own.
    pub error: f64,
    pub indices: Vec<u32>,
    pub welded_indices: Vec<u32>,
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Mesh({}, {} triangles)", self.name, self.triangles().len())
    }
}

impl MeshData {
    /// Checks the data and lays it out for drawing. `name` shows in errors and in RenderDoc.
    ///
    /// An index out of range, a NaN, a list of the wrong length, or indices that do not make whole
    /// triangles, is an error that says which and where.
    pub fn into_mesh(self, name: &str) -> Result<Mesh> {
        self.check_strictly().and_then(|()| Mesh::new(name, self)).context(format_args!("mesh `{name}`"))
    }

    fn vertices(&self, origin: DVec3) -> Vec<Vertex> {
        let vertex = |((position, normal), bulge): ((&DVec3, &Vec3), f32)| Vertex {
            position: (position - origin).as_vec3(),
            bulge,
            normal: normal.extend(0.0).to_array().map(|part| (part * f32::from(i16::MAX)).round() as i16),
        };
        self.positions.iter().zip(&self.normals).zip(self.bulges()).map(vertex).collect()
    }

    fn detail(&self, index: usize) -> Detail {
        Detail {
            uvs: [0, 1].map(|set| self.uvs[set].get(index).copied().unwrap_or_default()),
            color: self.colors.get(index).unwrap_or(&Vec4::ONE).to_array().map(|part| (part * 65535.0 + 0.5) as u16),
            tangent: self
                .tangents
                .get(index)
                .unwrap_or(&Vec4::ZERO)
                .to_array()
                .map(|part| (part * 127.0).round() as i8),
        }
    }
}

impl Mesh {
    pub(crate) fn new(name: &str, mut data: MeshData) -> Result<Self> {
        data.check()?;
        data.indices.truncate(data.indices.len() / 3 * 3);
        data.complete_normals();
        let used = Aabb::of(data.indices.iter().map(|&index| data.positions[index as usize]));
        let origin = if used.center().length() > 64.0 * used.radius() { used.center() } else { DVec3::ZERO };

        let vertices = data.vertices(origin);
        let has_details = !(data.uvs.iter().all(Vec::is_empty) && data.colors.is_empty());
        let (vertices, details, indices) = if has_details {
            let both: Vec<(Vertex, Detail)> =
                vertices.into_iter().enumerate().map(|(i, vertex)| (vertex, data.detail(i))).collect();
            let (both, indices) = optimized(&both, &data.indices);
            let (vertices, details) = both.into_iter().unzip();
            (vertices, details, indices)
        } else {
            let (vertices, indices) = optimized(&vertices, &data.indices);
            (vertices, Vec::new(), indices)
        };
        let (welded_positions, welded_indices) = welded(&vertices, &indices);
        let bounds = Aabb::of(welded_positions.iter().map(|position| position.as_dvec3()));
        Ok(Self {
            name: name.into(),
            vertices,
            details,
            indices,
            welded_positions,
            welded_indices,
            origin,
            bounds,
            is_curved: data.is_curved(),
            is_convex: bounds.size().min_element() == 0.0,
            has_tangents: !data.tangents.is_empty(),
            has_uvs: !data.uvs[0].is_empty(),
            has_colors: !data.colors.is_empty(),
            largest_triangles: OnceLock::new(),
            levels: Default::default(),
            hull: OnceLock::new(),
        })
    }

    /// For a mesh that will bend: vertices that are alike now may not stay so, and none is merged.
    /// Also returns, for each vertex, the one of `data` that it came from.
    pub(crate) fn unmerged(name: &str, mut data: MeshData) -> Result<(Self, Vec<usize>)> {
        data.check()?;
        data.indices.truncate(data.indices.len() / 3 * 3);
        let sources = data.complete_normals();
        let vertices = data.vertices(DVec3::ZERO);
        let indices = meshopt::optimize_vertex_cache(&data.indices, vertices.len());
        let mesh = Self {
            name: name.into(),
            details: (0..vertices.len()).map(|index| data.detail(index)).collect(),
            welded_positions: vertices.iter().map(|vertex| vertex.position).collect(),
            welded_indices: indices.clone(),
            vertices,
            origin: DVec3::ZERO,
            bounds: Aabb::of(indices.iter().map(|&index| data.positions[index as usize])),
            indices,
            is_curved: true,
            is_convex: false,
            // They would not bend with it.
            has_tangents: false,
            has_uvs: !data.uvs[0].is_empty(),
            has_colors: !data.colors.is_empty(),
            largest_triangles: OnceLock::new(),
            hull: OnceLock::new(),
            levels: [Vec::new(), Vec::new()].map(OnceLock::from),
        };
        Ok((mesh, sources))
    }

    /// Those that hide the most, largest first: the root of each one's area, and its index.
    pub(crate) fn largest_triangles(&self) -> &[(f32, u32)] {
        const MOST: usize = 32_768;
        self.largest_triangles.get_or_init(|| {
            let mut sizes = Vec::new();
            for (index, triangle) in (0..).zip(self.triangles()) {
                let [a, b, c] = triangle.map(|corner| self.vertices[corner as usize].position.as_dvec3());
                sizes.push((((b - a).cross(c - a).length() / 2.0).sqrt() as f32, index));
            }
            let largest_first = |a: &(f32, u32), b: &(f32, u32)| b.0.total_cmp(&a.0);
            if sizes.len() > MOST {
                sizes.select_nth_unstable_by(MOST, largest_first);
                sizes = sizes[..MOST].to_vec();
            }
            sizes.sort_by(largest_first);
            sizes
        })
    }

    pub(crate) fn triangles(&self) -> &[[u32; 3]] {
        self.indices.as_chunks().0
    }
}

/// Merges equal vertices, orders triangles for the vertex cache, and vertices by first use.
fn optimized<T: Copy + Default>(vertices: &[T], indices: &[u32]) -> (Vec<T>, Vec<u32>) {
    let (vertices, mut indices) = merged(vertices, indices);
    meshopt::optimize_vertex_cache_in_place(&mut indices, vertices.len());
    (meshopt::optimize_vertex_fetch(&mut indices, &vertices), indices)
}

/// The positions alone, of a mesh that is optimized.
fn welded(vertices: &[Vertex], indices: &[u32]) -> (Vec<Vec3>, Vec<u32>) {
    let positions: Vec<Vec3> = vertices.iter().map(|vertex| vertex.position).collect();
    let (positions, indices) = merged(&positions, indices);
    // The order of its triangles is still good, unless they shared next to nothing before.
    if 2 * positions.len() < vertices.len() { optimized(&positions, &indices) } else { (positions, indices) }
}

/// `T` has no padding, since it is compared as bytes.
fn merged<T: Copy + Default>(vertices: &[T], indices: &[u32]) -> (Vec<T>, Vec<u32>) {
    let (count, remap) = meshopt::generate_vertex_remap(vertices, Some(indices));
    (meshopt::remap_vertex_buffer(vertices, count, &remap), meshopt::remap_index_buffer(Some(indices), count, &remap))
}
