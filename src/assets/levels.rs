//! Levels of detail: the same vertices, joined by fewer triangles.

use super::mesh::{Detail, Level, Mesh, Vertex};
use meshopt::{SimplifyOptions, VertexDataAdapter};

/// A mesh with fewer is not worth the extra draws.
const LEAST_TRIANGLES: usize = 512;
/// The first level's error, as a share of the mesh's radius, and how it grows from level to level.
const FINEST_ERROR: f64 = 1.0 / 8192.0;
const ERROR_RATIO: f64 = std::f64::consts::SQRT_2;
/// A level is dropped if it has more than this share of the triangles of the one before.
const MOST_KEPT: f64 = 0.97;
/// The normal, the colour with its alpha, and two sets of texture coordinates.
const ATTRIBUTES: usize = 3 + 4 + 2 * 2;

impl Mesh {
    /// From fine to coarse. They are slow to make, and are made when first asked for.
    /// Keeping a texture in place takes more triangles, so that is done only where there is one.
    pub(crate) fn levels(&self, is_textured: bool) -> &[Level] {
        self.levels[usize::from(is_textured)]
            .get_or_init(|| if self.may_have_levels() { simplified(self, is_textured) } else { Vec::new() })
    }

    /// A flat-shaded mesh's normals would no longer be those of its triangles, and its shadow bias relies on that.
    pub(crate) fn may_have_levels(&self) -> bool {
        self.is_curved && self.triangles().len() >= LEAST_TRIANGLES
    }
}

fn simplified(mesh: &Mesh, is_textured: bool) -> Vec<Level> {
    let Ok(vertices) = VertexDataAdapter::new(bytemuck::cast_slice(&mesh.vertices), size_of::<Vertex>(), 0) else {
        return Vec::new();
    };
    let welded_of = welded_indices(mesh);
    // Creases may go, where they are too small to see, but a texture's seams have to stay.
    let creases = if mesh.details.is_empty() { SimplifyOptions::Permissive } else { SimplifyOptions::None };
    let attributes: Vec<[f32; ATTRIBUTES]> = (0..mesh.vertices.len()).map(|index| attributes_of(mesh, index)).collect();
    let (radius, unlocked) = (mesh.bounds.radius(), vec![false; mesh.vertices.len()]);

    let mut levels: Vec<Level> = Vec::new();
    let mut error = FINEST_ERROR * radius;
    while error < radius / 16.0 {
        // An earlier level is quicker to start from, and one of a quarter of the error adds little.
        let base = levels.iter().rfind(|level| level.error <= error / 4.0);
        let (from, spent) = base.map_or((&mesh.indices, 0.0), |level| (&level.indices, level.error));
        let weights = weights(mesh, is_textured, from, (error / radius) as f32);
        let options = SimplifyOptions::ErrorAbsolute | creases;
        let mut indices = meshopt::simplify_with_attributes_and_locks(
            from,
            &vertices,
            attributes.as_flattened(),
            &weights,
            size_of::<[f32; ATTRIBUTES]>(),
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

/// Colours are near sRGB, where a step is about as visible in the dark as in the light.
fn attributes_of(mesh: &Mesh, index: usize) -> [f32; ATTRIBUTES] {
    let [x, y, z, _] = mesh.vertices[index].normal.map(|part| f32::from(part) / 32767.0);
    let Detail { color, uvs: [first, second], .. } = mesh.details.get(index).copied().unwrap_or_default();
    let [red, green, blue, alpha] = color.map(|part| f32::from(part) / 65535.0);
    [x, y, z, red.sqrt(), green.sqrt(), blue.sqrt(), alpha, first.x, first.y, second.x, second.y]
}

/// The simplifier multiplies a change in an attribute by its weight and by the width of the triangles that it is
/// spread over, and takes that for a move of the surface. `share` is the level's error over the mesh's radius.
fn weights(mesh: &Mesh, is_textured: bool, indices: &[u32], share: f32) -> [f32; ATTRIBUTES] {
    /// So the edge of a painted shape moves by less than the surface may.
    const COLOR: f32 = 2.0;
    // A texture that slides by one triangle's width counts as a move of that width.
    let [first, second] = [0, 1].map(|set| {
        let triangles = indices.as_chunks::<3>().0.iter().filter(|_| is_textured && !mesh.details.is_empty());
        let uvs = triangles.map(|corners| corners.map(|corner| mesh.details[corner as usize].uvs[set]));
        let doubled_area: f64 = uvs.map(|[a, b, c]| f64::from((b - a).perp_dot(c - a).abs())).sum();
        let width = (doubled_area / (indices.len() / 3) as f64).sqrt() as f32;
        if width.is_normal() { width.recip() } else { 0.0 }
    });
    let color = if mesh.has_colors { COLOR } else { 0.0 };
    // Shading changes slowly with the normal, so that counts for little, and least at the finest levels.
    [share, share, share, color, color, color, color, first, first, second, second]
}

/// For each vertex, the welded position that it has.
fn welded_indices(mesh: &Mesh) -> Vec<u32> {
    let bits = |position: glam::Vec3| position.to_array().map(f32::to_bits);
    let places: std::collections::HashMap<[u32; 3], u32> =
        mesh.welded_positions.iter().copied().map(bits).zip(0..).collect();
    mesh.vertices.iter().map(|vertex| places.get(&bits(vertex.position)).copied().unwrap_or(0)).collect()
}
