//! Levels of detail: the same vertices, joined by fewer triangles.

use super::mesh::{Level, Mesh, Vertex};
use meshopt::{SimplifyOptions, VertexDataAdapter};

/// A mesh with fewer is not worth the extra draws.
const LEAST_TRIANGLES: usize = 512;
/// The first level's error, as a share of the mesh's radius, and how it grows from level to level.
const FINEST_ERROR: f64 = 1.0 / 8192.0;
const ERROR_RATIO: f64 = std::f64::consts::SQRT_2;
/// A level is dropped if it has more than this share of the triangles of the one before.
const MOST_KEPT: f64 = 0.97;

impl Mesh {
    /// From fine to coarse. They are slow to make, and are made when first asked for.
    pub(crate) fn levels(&self) -> &[Level] {
        self.levels.get_or_init(|| if self.may_have_levels() { simplified(self) } else { Vec::new() })
    }

    /// A flat-shaded mesh's normals would no longer be those of its triangles, and its shadow bias relies on that.
    pub(crate) fn may_have_levels(&self) -> bool {
        self.is_curved && self.triangles().len() >= LEAST_TRIANGLES
    }
}

fn simplified(mesh: &Mesh) -> Vec<Level> {
    let Ok(vertices) = VertexDataAdapter::new(bytemuck::cast_slice(&mesh.vertices), size_of::<Vertex>(), 0) else {
        return Vec::new();
    };
    let welded_of = welded_indices(mesh);
    // Creases may go, where they are too small to see, but a texture's seams have to stay.
    let creases = if mesh.details.is_empty() { SimplifyOptions::Permissive } else { SimplifyOptions::None };
    let normals: Vec<f32> =
        mesh.vertices.iter().flat_map(|vertex| vertex.normal.map(|part| f32::from(part) / 32767.0)).collect();
    let (radius, unlocked) = (mesh.bounds.radius(), vec![false; mesh.vertices.len()]);

    let mut levels: Vec<Level> = Vec::new();
    let mut error = FINEST_ERROR * radius;
    while error < radius / 16.0 {
        // A normal that turns right round counts as a move of a few times the error.
        let weights = [(error / radius) as f32; 3];
        // An earlier level is quicker to start from, and one of a quarter of the error adds little.
        let base = levels.iter().rfind(|level| level.error <= error / 4.0);
        let (from, spent) = base.map_or((&mesh.indices, 0.0), |level| (&level.indices, level.error));
        let options = SimplifyOptions::ErrorAbsolute | creases;
        let mut indices = meshopt::simplify_with_attributes_and_locks(
            from,
            &vertices,
            &normals,
            &weights,
            16,
            &unlocked,
            0,
            (error - spent) as f32,
            options,
            None,
        );
        let before = levels.last().map_or(mesh.indices.len(), |level| level.indices.len());
        if !indices.is_empty() && indices.len() as f64 <= MOST_KEPT * before as f64 {
            meshopt::optimize_vertex_cache_in_place(&mut indices, mesh.vertices.len());
            let welded_indices = indices.iter().map(|&index| welded_of[index as usize]).collect();
            levels.push(Level { error, indices, welded_indices });
        }
        if before < 3 * LEAST_TRIANGLES / 8 {
            break;
        }
        error *= ERROR_RATIO;
    }
    levels
}

/// For each vertex, the welded position that it has.
fn welded_indices(mesh: &Mesh) -> Vec<u32> {
    let bits = |position: glam::Vec3| position.to_array().map(f32::to_bits);
    let places: std::collections::HashMap<[u32; 3], u32> =
        mesh.welded_positions.iter().copied().map(bits).zip(0..).collect();
    mesh.vertices.iter().map(|vertex| places.get(&bits(vertex.position)).copied().unwrap_or(0)).collect()
}
