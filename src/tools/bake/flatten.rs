//! A scene's objects as plain triangles in the world, with the texture coordinates that their files give their colours.

use crate::assets::export::{PlainMesh, PlainModel};
use crate::assets::limits;
use crate::assets::material::TextureSlot;
use crate::error::{Result, ensure};
use crate::scene::geometry::{Geometry, Instance, Placement};
use glam::{DVec3, Vec2, Vec3};
use std::sync::Arc;

/// A model whose centre is more than this many of its radii from the origin gets an origin of its own, so that its
/// positions keep their precision as f32.
const FAR_OUT: f64 = 16.0;

/// Returns the model, and the name of each texture's first material. Each mesh that has UVs gets the index of a
/// texture. Meshes share a texture where their materials share a picture, or are the same.
pub fn flatten(geometry: &Geometry, time: f64) -> Result<(PlainModel, Vec<String>)> {
    ensure!(!geometry.instances.is_empty(), "there is nothing to bake");
    limits::TRIANGLES.check(geometry.triangle_count)?;
    let mut placement = geometry.rest.clone();
    geometry.place(time, &mut placement);
    let is_far_out = geometry.bounds.center().length() > FAR_OUT * geometry.bounds.radius();
    let origin = if is_far_out { geometry.bounds.center().round() } else { DVec3::ZERO };

    let (mut meshes, mut owners, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (index, instance) in geometry.instances.iter().enumerate() {
        let (mut mesh, material) = (placed(geometry, &placement, index, origin), geometry.material_of(instance));
        if let Some(uvs) = uvs_of(geometry, instance) {
            let picture = material.texture(TextureSlot::BaseColor).map(|texture| Arc::as_ptr(&texture.picture).addr());
            let owner = picture.unwrap_or(std::ptr::from_ref(material).addr());
            if !owners.contains(&owner) {
                owners.push(owner);
                names.push(material.name.clone());
            }
            (mesh.uvs, mesh.texture) = (uvs, owners.iter().position(|&own| own == owner));
        }
        meshes.push(mesh);
    }
    Ok((PlainModel { origin, meshes }, names))
}

fn placed(geometry: &Geometry, placement: &Placement, index: usize, origin: DVec3) -> PlainMesh {
    let (instance, transform) = (&geometry.instances[index], placement.transforms[index]);
    let (mesh, matrix) = (geometry.mesh_of(instance), transform.matrix3);
    // The cofactors turn normals as the inverse transpose does, and need no divide.
    let cofactors = glam::DMat3::from_cols(
        matrix.y_axis.cross(matrix.z_axis),
        matrix.z_axis.cross(matrix.x_axis),
        matrix.x_axis.cross(matrix.y_axis),
    );
    let is_mirrored = matrix.determinant() < 0.0;
    let normal = |[x, y, z, _]: [i16; 4]| {
        let turned = cofactors * DVec3::from([x, y, z].map(f64::from)) * if is_mirrored { -1.0 } else { 1.0 };
        turned.normalize_or(DVec3::Y).as_vec3()
    };
    let position = |vertex: usize| -> Vec3 {
        (transform.transform_point3(geometry.position(instance, placement, vertex)) - origin).as_vec3()
    };
    PlainMesh {
        name: mesh.name.clone(),
        positions: (0..mesh.vertices.len()).map(position).collect(),
        normals: mesh.vertices.iter().map(|vertex| normal(vertex.normal)).collect(),
        uvs: vec![Vec2::ZERO; mesh.vertices.len()],
        indices: mesh
            .triangles()
            .iter()
            .flat_map(|&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] })
            .collect(),
        texture: None,
        is_double_sided: geometry.material_of(instance).double_sided,
    }
}

/// `None` if the instance has no UVs, or if they enclose no area, as when an exporter writes zeros.
fn uvs_of(geometry: &Geometry, instance: &Instance) -> Option<Vec<Vec2>> {
    let (mesh, texture) = (geometry.mesh_of(instance), geometry.material_of(instance).texture(TextureSlot::BaseColor));
    let (set, transform) = texture.map_or((0, glam::Affine2::IDENTITY), |texture| (texture.uv_set, texture.transform));
    let uvs: Vec<Vec2> = mesh.details.iter().map(|detail| transform.transform_point2(detail.uvs[set])).collect();
    let has_area = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| uvs[corner as usize]);
        (b - a).perp_dot(c - a) != 0.0
    };
    if uvs.is_empty() || !mesh.triangles().iter().any(has_area) {
        return None;
    }
    // A texture repeats, so a layout may lie in any one square, such as v from -1 to 0.
    let (least, most) = uvs.iter().fold((Vec2::MAX, Vec2::MIN), |(least, most), &uv| (least.min(uv), most.max(uv)));
    let square = ((least + most) / 2.0).floor();
    Some(uvs.into_iter().map(|uv| uv - square).collect())
}
