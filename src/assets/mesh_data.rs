//! Triangles as they come from a file or a formula: checking them, and working out what they lack.

use crate::error::{Result, ensure};
use glam::{DVec3, Vec2, Vec3, Vec4};

/// Every list but `positions` and `indices` may be empty.
#[derive(Clone, Default)]
pub struct MeshData {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: [Vec<Vec2>; 2],
    pub colors: Vec<Vec4>,
    /// As glTF has them: w says which way the bitangent points.
    pub tangents: Vec<Vec4>,
    pub indices: Vec<u32>,
}

impl MeshData {
    pub(super) fn check(&self) -> Result<()> {
        let count = self.positions.len();
        ensure!(self.indices.len() >= 3, "there are no triangles");
        let highest = self.indices.iter().copied().max().unwrap_or(0);
        ensure!((highest as usize) < count, "index {highest} is out of range: there are {count} vertices");
        for length in [self.normals.len(), self.uvs[0].len(), self.uvs[1].len(), self.colors.len(), self.tangents.len()]
        {
            ensure!(length == 0 || length == count, "an attribute has {length} values for {count} vertices");
        }
        ensure!(self.positions.iter().all(|position| position.is_finite()), "a position is NaN or infinite");
        let largest = super::limits::LARGEST_LENGTH;
        ensure!(
            self.positions.iter().all(|p| p.abs().max_element() <= largest),
            "a position is over the limit of {largest:e}"
        );
        ensure!(self.uvs.iter().flatten().all(|uv| uv.is_finite()), "a texture coordinate is NaN or infinite");
        ensure!(self.colors.iter().all(|color| color.is_finite()), "a vertex colour is NaN or infinite");
        Ok(())
    }

    /// Adds a copy of a vertex with another normal, and returns its index.
    pub fn copy_vertex(&mut self, index: usize, normal: Vec3) -> u32 {
        self.positions.push(self.positions[index]);
        self.normals.push(normal);
        self.uvs.iter_mut().for_each(|set| set.extend(set.get(index).copied()));
        self.colors.extend(self.colors.get(index).copied());
        self.tangents.extend(self.tangents.get(index).map(|_| Vec4::ZERO));
        self.positions.len() as u32 - 1
    }

    fn face_normal(&self, triangle: [u32; 3]) -> Vec3 {
        let [a, b, c] = triangle.map(|index| self.positions[index as usize]);
        (b - a).cross(c - a).normalize_or_zero().as_vec3()
    }

    /// Gives each triangle without usable normals corners of its own, with its flat normal.
    /// Returns, for each vertex, the one that it came from.
    pub(super) fn complete_normals(&mut self) -> Vec<usize> {
        let mut sources: Vec<usize> = (0..self.positions.len()).collect();
        self.normals.resize(self.positions.len(), Vec3::ZERO);
        self.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        for corner in (0..self.indices.len()).step_by(3) {
            let triangle = [0, 1, 2].map(|offset| self.indices[corner + offset]);
            if triangle.iter().all(|&index| self.normals[index as usize] != Vec3::ZERO) {
                continue;
            }
            let normal = self.face_normal(triangle).normalize_or(Vec3::Y);
            for (offset, index) in triangle.map(|index| index as usize).into_iter().enumerate() {
                self.indices[corner + offset] = self.copy_vertex(index, normal);
                sources.push(index);
            }
        }
        sources
    }

    /// The bulge of each vertex. A smooth surface through the vertices lies between the facets
    /// and the vertex's tangent plane, so half the gap at the neighbours is ample.
    pub(super) fn bulges(&self) -> Vec<f32> {
        let mut bulges = vec![0.0_f32; self.positions.len()];
        for triangle in self.indices.as_chunks::<3>().0 {
            for &corner in triangle {
                let (position, normal) = (self.positions[corner as usize], self.normals[corner as usize]);
                let gaps =
                    triangle.map(|other| (position - self.positions[other as usize]).as_vec3().dot(normal).abs());
                bulges[corner as usize] = bulges[corner as usize].max(0.5 * Vec3::from(gaps).max_element());
            }
        }
        bulges
    }

    pub(super) fn is_curved(&self) -> bool {
        self.indices.as_chunks::<3>().0.iter().any(|&triangle| {
            let face = self.face_normal(triangle);
            face != Vec3::ZERO && triangle.iter().any(|&corner| self.normals[corner as usize].distance(face) > 1e-3)
        })
    }
}
