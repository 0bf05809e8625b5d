//! One primitive to one mesh, with its morph targets and skin in their default pose.

use super::accessors::Values;
use super::compression::Draco;
use super::{Document, entry, valid};
use crate::error::{Result, ensure, fail};
use crate::scene::limits;
use crate::scene::mesh::MeshData;
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked;

/// The vertices and triangles read so far, held to the limits before each further primitive.
#[derive(Default)]
pub struct Budget {
    vertices: u64,
    triangles: u64,
}

/// `None` for what has no surface: points, lines, and primitives without positions.
pub fn mesh_data(
    document: &Document<'_>,
    primitive: &Primitive,
    weights: &[f32],
    joints: Option<&[DMat4]>,
    budget: &mut Budget,
) -> Result<Option<MeshData>> {
    let mode = valid(primitive.mode, "the mode")?;
    let accessor_of = |semantic: Semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    let (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan, Some(positions)) =
        (mode, accessor_of(Semantic::Positions))
    else {
        return Ok(None);
    };
    let count = |accessor| entry(&document.root.accessors, accessor, "accessor").map(|accessor| accessor.count.0);
    budget.vertices = budget.vertices.saturating_add(count(positions)?);
    let corners = count(primitive.indices.unwrap_or(positions))?;
    budget.triangles = budget.triangles.saturating_add(if mode == Mode::Triangles { corners / 3 } else { corners });
    limits::VERTICES.check(budget.vertices)?;
    limits::TRIANGLES.check(budget.triangles)?;

    let draco = Draco::of(document, primitive)?;
    let attribute = |semantic: Semantic| -> Result<Values> {
        let Some(accessor) = accessor_of(semantic.clone()) else { return Ok(Values { numbers: Vec::new(), width: 1 }) };
        let decoded = draco.as_ref().map(|draco| draco.read(document, &semantic.to_string(), accessor)).transpose()?;
        decoded.flatten().map_or_else(|| document.read(accessor), Ok)
    };
    let mut data = MeshData {
        positions: attribute(Semantic::Positions)?.rows(0.0).map(DVec3::from_array).collect(),
        normals: attribute(Semantic::Normals)?.rows(0.0).map(|row| DVec3::from_array(row).as_vec3()).collect(),
        colors: attribute(Semantic::Colors(0))?.rows(1.0).map(|row| DVec4::from_array(row).as_vec4()).collect(),
        ..MeshData::default()
    };
    for (set, uvs) in (0..).zip(&mut data.uvs) {
        *uvs = attribute(Semantic::TexCoords(set))?.rows(0.0).map(|row| DVec2::from_array(row).as_vec2()).collect();
    }
    data.indices = match (&draco, primitive.indices) {
        (Some(draco), _) => draco.indices(),
        (None, Some(indices)) => {
            as_list(mode, document.read(indices)?.numbers.iter().map(|&index| index as u32).collect())
        }
        (None, None) => as_list(mode, (0..data.positions.len() as u32).collect()),
    };

    morph(document, primitive, weights, &mut data)?;
    if let Some(joints) = joints {
        let influences = (0..2).map(|set| Ok((attribute(Semantic::Joints(set))?, attribute(Semantic::Weights(set))?)));
        skin(joints, &influences.collect::<Result<Vec<_>>>()?, &mut data)?;
    }
    Ok((data.indices.len() >= 3).then_some(data))
}

fn as_list(mode: Mode, indices: Vec<u32>) -> Vec<u32> {
    let threes = indices.windows(3);
    match mode {
        // Every other triangle of a strip is wound backwards.
        Mode::TriangleStrip => {
            threes.enumerate().flat_map(|(i, three)| [three[0], three[1 + i % 2], three[2 - i % 2]]).collect()
        }
        Mode::TriangleFan => threes.flat_map(|three| [three[1], three[2], indices[0]]).collect(),
        _ => indices,
    }
}

fn morph(document: &Document<'_>, primitive: &Primitive, weights: &[f32], data: &mut MeshData) -> Result<()> {
    for (target, &weight) in primitive.targets.iter().flatten().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        let offsets = |accessor| -> Result<Vec<DVec3>> {
            let Some(accessor) = accessor else { return Ok(Vec::new()) };
            Ok(document.read(accessor)?.rows(0.0).map(|row| DVec3::from_array(row) * f64::from(weight)).collect())
        };
        data.positions.iter_mut().zip(offsets(target.positions)?).for_each(|(position, offset)| *position += offset);
        data.normals.iter_mut().zip(offsets(target.normals)?).for_each(|(normal, offset)| *normal += offset.as_vec3());
    }
    Ok(())
}

/// `influences` holds each JOINTS_n with its WEIGHTS_n.
fn skin(joints: &[DMat4], influences: &[(Values, Values)], data: &mut MeshData) -> Result<()> {
    let mut blends = vec![DMat4::ZERO; data.positions.len()];
    for (indices, weights) in influences {
        ensure!(indices.numbers.len() == weights.numbers.len(), "its joints and weights differ in number");
        for (blend, (indices, weights)) in blends.iter_mut().zip(indices.rows::<4>(0.0).zip(weights.rows::<4>(0.0))) {
            for (index, weight) in indices.into_iter().zip(weights).filter(|(_, weight)| *weight != 0.0) {
                let Some(joint) = joints.get(index as usize) else {
                    fail!("joint {index} is out of range: there are {}", joints.len())
                };
                *blend += *joint * weight;
            }
        }
    }
    // The corner of each sum is the sum of its weights, which quantized files leave a little off 1.
    for (index, blend) in blends.into_iter().enumerate().filter(|(_, blend)| blend.w_axis.w != 0.0) {
        let blend = blend / blend.w_axis.w;
        data.positions[index] = (blend * data.positions[index].extend(1.0)).truncate();
        if let Some(normal) = data.normals.get_mut(index) {
            let to_posed = DMat3::from_mat4(blend).try_inverse().unwrap_or(DMat3::ZERO).transpose();
            *normal = (to_posed * normal.as_dvec3()).normalize_or_zero().as_vec3();
        }
    }
    Ok(())
}
