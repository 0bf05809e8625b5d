//! What the formats with polygons share.

use crate::assets::material::Material;
use crate::assets::mesh_data::MeshData;
use crate::assets::picture::share_to_linear;
use glam::{DVec3, Vec3, Vec4};

pub const PLAIN_GREY: Vec3 = Vec3::splat(0.7);

/// For a mesh whose file gives it no material.
pub fn plain_material(data: &MeshData) -> Material {
    Material::plain("plain", if data.colors.is_empty() { PLAIN_GREY } else { Vec3::ONE })
}

/// From sRGB between 0 and 1, as these formats have their vertex colours.
pub fn vertex_color(srgb: Vec3) -> Vec4 {
    srgb.max(Vec3::ZERO).min(Vec3::ONE).map(share_to_linear).extend(1.0)
}

/// The corners of a strip's triangles. Every other one is wound backwards, and is turned round.
pub fn strip_corners(strip: &[u32]) -> impl Iterator<Item = u32> {
    strip.windows(3).enumerate().flat_map(|(index, three)| [three[0], three[1 + index % 2], three[2 - index % 2]])
}

/// Along the polygon's normal, and twice its area long.
pub fn area_vector(points: &[DVec3]) -> DVec3 {
    points.windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0])).sum()
}

/// Adds a polygon's triangles to the indices. Ear clipping in its own plane is right for concave
/// ones, where a fan is not.
pub fn add_polygon(data: &mut MeshData, polygon: &[u32]) {
    if polygon.len() <= 3 {
        data.indices.extend(polygon.first_chunk::<3>().into_iter().flatten());
        return;
    }
    let first = data.positions[polygon[0] as usize];
    let points: Vec<DVec3> = polygon.iter().map(|&index| data.positions[index as usize] - first).collect();
    let Some(normal) = area_vector(&points).try_normalize() else { return };
    let (u, v) = normal.any_orthonormal_pair();
    let mut corners: Vec<u32> = Vec::new();
    earcut::Earcut::new().earcut(points.iter().map(|point| [point.dot(u), point.dot(v)]), &[], &mut corners);
    let wound = corners.as_chunks::<3>().0.iter().flat_map(|triangle| {
        let [a, b, c] = triangle.map(|corner| corner as usize);
        if (points[b] - points[a]).cross(points[c] - points[a]).dot(normal) < 0.0 { [a, c, b] } else { [a, b, c] }
    });
    data.indices.extend(wound.map(|corner| polygon[corner]));
}

/// Gives a scan smooth normals, and leaves the triangles at a sharp edge flat.
pub fn smooth(data: &mut MeshData) {
    const LEAST_COSINE: f32 = 0.75;
    let face = |positions: &[DVec3], triangle: [u32; 3]| area_vector(&triangle.map(|index| positions[index as usize]));
    let mut sums = vec![DVec3::ZERO; data.positions.len()];
    for &triangle in data.indices.as_chunks().0 {
        let normal = face(&data.positions, triangle).normalize_or_zero();
        triangle.iter().for_each(|&corner| sums[corner as usize] += normal);
    }
    data.normals = sums.into_iter().map(|sum| sum.normalize_or_zero().as_vec3()).collect();
    for first in (0..data.indices.len() / 3).map(|triangle| 3 * triangle) {
        let triangle = [0, 1, 2].map(|corner| data.indices[first + corner]);
        let normal = face(&data.positions, triangle).normalize_or_zero().as_vec3();
        if triangle.iter().any(|&corner| data.normals[corner as usize].dot(normal) < LEAST_COSINE) {
            for (corner, vertex) in triangle.into_iter().enumerate() {
                data.indices[first + corner] = data.copy_vertex(vertex as usize, normal);
            }
        }
    }
}
