//! One primitive to one mesh.

use super::accessors::Values;
use super::compression::Draco;
use super::{Document, deformation, entry, valid};
use crate::assets::animation::deformable::Influences;
use crate::assets::import::polygons::strip_corners;
use crate::assets::limits;
use crate::assets::mesh_data::MeshData;
use crate::error::Result;
use glam::{DVec2, DVec3, DVec4};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked;

/// The vertices and triangles read so far, held to the limits before each further primitive.
#[derive(Default)]
pub struct Budget {
    vertices: u64,
    triangles: u64,
    pub deformed: u64,
}

/// `None` for what has no surface: points, lines, and primitives without positions.
pub fn mesh_data(
    document: &Document<'_>,
    primitive: &Primitive,
    joints: usize,
    budget: &mut Budget,
) -> Result<Option<(MeshData, Vec<Influences>)>> {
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
    if !data.normals.is_empty() && primitive.targets.is_none() && joints == 0 {
        data.tangents = attribute(Semantic::Tangents)?.rows(1.0).map(|row| DVec4::from_array(row).as_vec4()).collect();
        // They are not worth refusing a model for.
        if data.tangents.len() != data.positions.len() {
            data.tangents.clear();
        }
    }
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

    let sets = (0..2).filter(|_| joints > 0);
    let sets = sets.map(|set| Ok((attribute(Semantic::Joints(set))?, attribute(Semantic::Weights(set))?)));
    let influences = deformation::influences(&sets.collect::<Result<Vec<_>>>()?, data.positions.len(), joints)?;
    Ok((data.indices.len() >= 3).then_some((data, influences)))
}

fn as_list(mode: Mode, indices: Vec<u32>) -> Vec<u32> {
    match mode {
        Mode::TriangleStrip => strip_corners(&indices).collect(),
        Mode::TriangleFan => indices.windows(3).flat_map(|three| [three[1], three[2], indices[0]]).collect(),
        _ => indices,
    }
}
