//! A primitive's morph targets and skin: applied once for its default pose, or kept to be animated.

use super::accessors::Values;
use super::{Document, entry, entry_at};
use crate::assets::animation::deformable::{Deformable, Influences, Joint};
use crate::assets::limits;
use crate::assets::mesh_data::MeshData;
use crate::error::{Result, ensure};
use glam::{DAffine3, DMat3, DMat4, DVec3, Vec3};
use gltf_json::mesh::{MorphTarget, Primitive};
use gltf_json::{Index, Skin};

pub struct Deformation<'a> {
    pub document: &'a Document<'a>,
    pub primitive: &'a Primitive,
    pub joints: &'a [Joint],
    /// For each vertex, or none.
    pub influences: Vec<Influences>,
}

pub fn joints(document: &Document<'_>, skin: Index<Skin>) -> Result<Vec<Joint>> {
    let skin = entry(&document.root.skins, skin, "skin")?;
    let matrices = skin.inverse_bind_matrices.map(|accessor| document.read(accessor)).transpose()?;
    let matrices = matrices.iter().flat_map(|values| values.rows(0.0));
    let mut inverse_binds = matrices.map(|row| DAffine3::from_mat4(DMat4::from_cols_array(&row)));
    let mut joints = Vec::new();
    for node in skin.joints.iter().map(Index::value) {
        entry_at(&document.root.nodes, node, "joint")?;
        joints.push(Joint { node, inverse_bind: inverse_binds.next().unwrap_or_default() });
    }
    Ok(joints)
}

/// `sets` holds JOINTS_0 and JOINTS_1, each with its weights. With neither, there are no influences.
pub fn influences(sets: &[(Values, Values)], vertices: usize, joints: usize) -> Result<Vec<Influences>> {
    if sets.iter().all(|(indices, _)| indices.numbers.is_empty()) {
        return Ok(Vec::new());
    }
    let mut all = vec![Influences::default(); vertices];
    for (set, (indices, weights)) in sets.iter().enumerate() {
        ensure!(indices.numbers.len() == weights.numbers.len(), "its joints and weights differ in number");
        for (own, (indices, weights)) in all.iter_mut().zip(indices.rows::<4>(0.0).zip(weights.rows::<4>(0.0))) {
            for slot in (0..4).filter(|&slot| weights[slot] > 0.0) {
                let joint = indices[slot] as u32;
                ensure!((joint as usize) < joints, "joint {joint} is out of range: there are {joints}");
                own[4 * set + slot] = (joint, weights[slot] as f32);
            }
        }
    }
    // Quantized files leave the sums a little off 1. A vertex with no weight follows the first joint.
    for own in &mut all {
        let sum: f32 = own.iter().map(|(_, weight)| weight).sum();
        own.iter_mut().filter(|_| sum > 0.0).for_each(|(_, weight)| *weight /= sum);
        if sum == 0.0 {
            own[0] = (0, 1.0);
        }
    }
    Ok(all)
}

impl Deformation<'_> {
    /// `None` if nothing can bend it. `total` counts toward the limit.
    pub fn deformable(&self, name: &str, data: &MeshData, total: &mut u64) -> Result<Option<Deformable>> {
        let targets = self.primitive.targets.as_deref().unwrap_or_default();
        if targets.is_empty() && self.influences.is_empty() {
            return Ok(None);
        }
        let vertices = data.positions.len() + if data.normals.is_empty() { data.indices.len() } else { 0 };
        let size = (vertices as u64).saturating_mul(1 + targets.len() as u64);
        limits::DEFORMED_VERTICES.check(total.saturating_add(size))?;
        *total += size;
        let targets: Result<Vec<_>> = targets.iter().map(|target| self.offsets(target, data.positions.len())).collect();
        let joints = if self.influences.is_empty() { Vec::new() } else { self.joints.to_vec() };
        Deformable::new(name, data.clone(), joints, &self.influences, &targets?).map(Some)
    }

    /// What a target adds to each vertex's position and normal.
    fn offsets(&self, target: &MorphTarget, vertices: usize) -> Result<Vec<[Vec3; 2]>> {
        let mut offsets = vec![[Vec3::ZERO; 2]; vertices];
        for (part, accessor) in [target.positions, target.normals].into_iter().enumerate() {
            let Some(accessor) = accessor else { continue };
            for (offset, row) in offsets.iter_mut().zip(self.document.read(accessor)?.rows(0.0)) {
                offset[part] = DVec3::from_array(row).as_vec3();
                ensure!(offset[part].is_finite(), "a morph target is NaN or infinite");
            }
        }
        Ok(offsets)
    }

    /// Bends `data` for good. `world` has each node's transform.
    pub fn apply(&self, weights: &[f32], world: &[DAffine3], data: &mut MeshData) -> Result<()> {
        let targets = self.primitive.targets.iter().flatten().zip(weights.iter().copied());
        for (target, weight) in targets.filter(|(_, weight)| *weight != 0.0) {
            for (index, [position, normal]) in self.offsets(target, data.positions.len())?.into_iter().enumerate() {
                data.positions[index] += position.as_dvec3() * f64::from(weight);
                data.normals.get_mut(index).into_iter().for_each(|own| *own += normal * weight);
            }
        }
        let joints: Vec<DMat4> =
            self.joints.iter().map(|joint| (world[joint.node] * joint.inverse_bind).into()).collect();
        for (index, influences) in self.influences.iter().enumerate() {
            let blend: DMat4 =
                influences.iter().map(|&(joint, weight)| joints[joint as usize] * f64::from(weight)).sum();
            // Its corner is the sum of the weights, which f32 leaves a hair off 1.
            data.positions[index] = (blend * data.positions[index].extend(1.0)).truncate() / blend.w_axis.w;
            if let Some(normal) = data.normals.get_mut(index) {
                let to_posed = DMat3::from_mat4(blend).try_inverse().unwrap_or(DMat3::ZERO).transpose();
                *normal = (to_posed * normal.as_dvec3()).normalize_or_zero().as_vec3();
            }
        }
        Ok(())
    }
}
