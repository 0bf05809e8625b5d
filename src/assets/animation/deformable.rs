//! A mesh that joints or morph targets bend. The GPU does the bending, in shaders/deform.comp. Here is
//! what the CPU needs of it: a box to fit shadows to, and the same sums for the ray tracer.

use super::skeleton::Pose;
use crate::assets::mesh::Mesh;
use crate::assets::mesh_data::MeshData;
use crate::error::Result;
use crate::projection::bounds::{Aabb, Cuboid};
use glam::{DAffine3, DVec3, Vec3};
use std::sync::Arc;

pub struct Deformable {
    /// Unbent.
    pub mesh: Arc<Mesh>,
    /// For each vertex, if there are joints.
    pub influences: Vec<Influences>,
    /// For each morph target, what it adds to each vertex's position and normal.
    pub targets: Vec<Vec<[Vec3; 2]>>,
    pub joints: Vec<Joint>,
    /// For each joint, around the vertices that it pulls.
    pulled: Vec<Aabb>,
    /// For each target, around what it adds.
    offsets: Vec<Aabb>,
}

/// Joints and their weights, which sum to 1.
pub type Influences = [(u32, f32); 8];

#[derive(Clone, Copy)]
pub struct Joint {
    pub node: usize,
    pub inverse_bind: DAffine3,
}

/// How a deformable is bent at one moment.
#[derive(Clone, PartialEq)]
pub struct Bend {
    pub joints: Vec<DAffine3>,
    /// The targets whose weight is not 0.
    pub weights: Vec<(usize, f64)>,
    pub bounds: Aabb,
}

impl Deformable {
    /// `influences` and each of `targets` go with the vertices of `data`.
    pub fn new(
        name: &str,
        data: MeshData,
        joints: Vec<Joint>,
        influences: &[Influences],
        targets: &[Vec<[Vec3; 2]>],
    ) -> Result<Self> {
        let own_vertices = data.positions.len();
        let (mesh, sources) = Mesh::unmerged(name, data)?;
        let influences: Vec<Influences> =
            sources.iter().filter_map(|&source| influences.get(source).copied()).collect();
        let mut targets: Vec<Vec<[Vec3; 2]>> =
            targets.iter().map(|target| sources.iter().map(|&source| target[source]).collect()).collect();

        // A triangle that was given its flat normal needs one for each target too.
        for triangle in mesh.triangles().iter().filter(|triangle| triangle[0] as usize >= own_vertices) {
            let corners = triangle.map(|corner| corner as usize);
            let normal = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).normalize_or_zero();
            for target in &mut targets {
                let moved = normal(corners.map(|corner| mesh.vertices[corner].position + target[corner][0]));
                let change = moved - normal(corners.map(|corner| mesh.vertices[corner].position));
                corners.iter().for_each(|&corner| target[corner][1] = change);
            }
        }

        let mut pulled = vec![Aabb::EMPTY; joints.len()];
        for (vertex, influences) in mesh.vertices.iter().zip(&influences) {
            for &(joint, _) in influences.iter().filter(|(_, weight)| *weight != 0.0) {
                pulled[joint as usize] = pulled[joint as usize].union(Aabb::of([vertex.position.as_dvec3()]));
            }
        }
        let offsets = targets.iter().map(|target| Aabb::of(target.iter().map(|[offset, _]| offset.as_dvec3())));
        Ok(Self { mesh: Arc::new(mesh), influences, offsets: offsets.collect(), targets, joints, pulled })
    }

    /// `node` is the one that holds the mesh.
    pub fn bend(&self, pose: &Pose, node: usize) -> Bend {
        let joints: Vec<DAffine3> =
            self.joints.iter().map(|joint| pose.to_model[joint.node] * joint.inverse_bind).collect();
        let weights = pose.weights[node].iter().copied().take(self.targets.len()).enumerate();
        let weights: Vec<(usize, f64)> = weights.filter(|(_, weight)| *weight != 0.0).collect();

        let morphed = |mut bounds: Aabb| {
            for &(target, weight) in &weights {
                let [a, b] = [self.offsets[target].min * weight, self.offsets[target].max * weight];
                bounds = Aabb { min: bounds.min + a.min(b), max: bounds.max + a.max(b) };
            }
            bounds
        };
        // A skinned vertex is a mean of where its joints would each put it, so it stays among their boxes.
        let boxes = self.pulled.iter().zip(&joints).filter(|(pulled, _)| **pulled != Aabb::EMPTY);
        let skinned = boxes.map(|(&pulled, joint)| Cuboid::new(&morphed(pulled), joint).aabb()).reduce(Aabb::union);
        Bend { bounds: skinned.unwrap_or(morphed(self.mesh.bounds)), joints, weights }
    }

    pub fn position(&self, bend: &Bend, vertex: usize) -> DVec3 {
        let offsets = bend.weights.iter().map(|&(target, weight)| self.targets[target][vertex][0].as_dvec3() * weight);
        let morphed = self.mesh.vertices[vertex].position.as_dvec3() + offsets.sum::<DVec3>();
        let Some(influences) = self.influences.get(vertex) else { return morphed };
        let pulls = influences
            .iter()
            .map(|&(joint, weight)| bend.joints[joint as usize].transform_point3(morphed) * f64::from(weight));
        pulls.sum()
    }
}
