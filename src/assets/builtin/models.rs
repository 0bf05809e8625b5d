//! Models made in code.

use crate::assets::material::Material;
use crate::assets::mesh::Mesh;
use crate::assets::mesh_data::MeshData;
use crate::assets::model::{Model, Part};
use crate::assets::shapes;
use crate::assets::shapes::Shape;
use crate::error::Result;
use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3, dvec2, dvec3, vec3};
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

/// A Tuscan column, 1 tall, standing on the origin.
pub fn column() -> Result<Model> {
    let mut turned = MeshData::default();
    let ring = |height: f64, radius: f64, thickness: f64| {
        move |along: f64| {
            let normal = DVec2::from_angle(FRAC_PI_2 - along * TAU / 2.0);
            (dvec2(radius, height) + normal * thickness, normal)
        }
    };
    turned.add_lathed(24, &[dvec2(0.076, 0.975), dvec2(0.05, 0.945)]);
    turned.add_turned(24, 3, ring(0.925, 0.05, 0.006));
    turned.add_turned(24, 4, |along| (dvec2(0.061 - 0.012 * (1.0 - along).powi(2), 0.945 - 0.9 * along), DVec2::X));
    turned.add_turned(24, 4, ring(0.04, 0.06, 0.015));

    let stone = one_sided("stone", vec3(0.78, 0.75, 0.68), 0.9);
    let block = Arc::new(shapes::mesh(Shape::Box, 3)?);
    let slab = |height: f64| part(&block, &stone, dvec3(0.16, 0.025, 0.16), DVec3::Y * height);
    let shaft = part(&Arc::new(Mesh::new("column", turned)?), &stone, DVec3::ONE, DVec3::ZERO);
    Ok(Model { parts: vec![shaft, slab(0.0125), slab(0.9875)], ..Model::default() })
}

/// A trefoil knot, about 1 across, upright around the origin.
pub fn knot() -> Result<Model> {
    let curve = |along: f64| {
        let angle = along * TAU;
        let radius = 0.29 + 0.13 * (3.0 * angle).cos();
        dvec3(radius * (2.0 * angle).sin(), radius * (2.0 * angle).cos(), 0.15 * (3.0 * angle).sin())
    };
    let mut tube = MeshData::default();
    tube.add_surface(160, 16, |uv| {
        let (along, (sine, cosine)) = (uv.x.fract(), (uv.y.fract() * TAU).sin_cos());
        let tangent = (curve(along + 1e-4) - curve(along - 1e-4)).normalize();
        let side = tangent.cross(DVec3::Z).normalize();
        let normal = side * cosine + tangent.cross(side) * sine;
        (curve(along) + normal * 0.06, normal)
    });
    let marble = one_sided("marble", Vec3::splat(0.9), 0.35);
    Ok(Model {
        parts: vec![part(&Arc::new(Mesh::new("knot", tube)?), &marble, DVec3::ONE, DVec3::ZERO)],
        ..Model::default()
    })
}

/// A white saloon, 4.4 long, standing on the origin and facing +Z.
pub fn car() -> Result<Model> {
    let paint = one_sided("paint", Vec3::splat(0.9), 0.3);
    let glass = one_sided("glass", vec3(0.05, 0.08, 0.1), 0.1);
    let rubber = one_sided("rubber", Vec3::splat(0.03), 0.9);
    let lamp = Arc::new(Material { emissive: vec3(1.0, 0.95, 0.7), ..Material::plain("lamp", Vec3::ONE) });

    // Side views, as (z, y), clockwise from the nose. It is built facing -Z, and turned at the end.
    let body = [(-2.2, 0.3), (-2.2, 0.72), (-1.9, 0.86), (-1.0, 0.95), (2.05, 0.95), (2.2, 0.75), (2.2, 0.3)];
    let cabin = [(-1.0, 0.95), (-0.4, 1.42), (1.0, 1.42), (1.6, 0.95)];
    let (block, disc) = (Arc::new(shapes::mesh(Shape::Box, 3)?), Arc::new(shapes::mesh(Shape::Cylinder, 20)?));
    let mut parts = vec![
        part(&Arc::new(Mesh::new("body", extruded(&body))?), &paint, dvec3(1.8, 1.0, 1.0), DVec3::ZERO),
        part(&Arc::new(Mesh::new("cabin", extruded(&cabin))?), &glass, dvec3(1.56, 1.0, 1.0), DVec3::ZERO),
        part(&block, &paint, dvec3(1.6, 0.06, 1.5), dvec3(0.0, 1.44, 0.3)),
        part(&block, &paint, dvec3(1.6, 0.5, 0.1), dvec3(0.0, 1.19, 0.3)),
        part(&block, &rubber, dvec3(1.84, 0.14, 4.52), dvec3(0.0, 0.38, 0.0)),
    ];
    for side in [-1.0, 1.0] {
        parts.push(part(&block, &lamp, dvec3(0.36, 0.14, 0.04), dvec3(0.6 * side, 0.61, -2.2)));
        for (z, (material, diameter, width)) in
            [-1.35, 1.35].into_iter().flat_map(|z| [(z, (&rubber, 0.72, 0.26)), (z, (&paint, 0.4, 0.28))])
        {
            let (scale, position) = (dvec3(diameter, width, diameter), dvec3(0.82 * side, 0.36, z));
            let transform =
                DAffine3::from_scale_rotation_translation(scale, DQuat::from_rotation_z(FRAC_PI_2), position);
            parts.push(Part::new(disc.clone(), material.clone(), transform));
        }
    }
    parts.iter_mut().for_each(|part| part.transform = DAffine3::from_rotation_y(TAU / 2.0) * part.transform);
    Ok(Model { parts, ..Model::default() })
}

/// A convex outline in (z, y), made 1 wide along X.
fn extruded(outline: &[(f64, f64)]) -> MeshData {
    let count = outline.len() as u32;
    let positions = [-0.5, 0.5].iter().flat_map(|&x| outline.iter().map(move |&(z, y)| dvec3(x, y, z))).collect();
    let rim = (0..count).map(|a| (a, (a + 1) % count)).flat_map(|(a, b)| [a, b, b + count, a, b + count, a + count]);
    let ends = (1..count - 1).flat_map(|a| [0, a + 1, a, count, count + a, count + a + 1]);
    MeshData { positions, indices: rim.chain(ends).collect(), ..MeshData::default() }
}

fn one_sided(name: &str, color: Vec3, roughness: f32) -> Arc<Material> {
    Arc::new(Material { roughness, double_sided: false, ..Material::plain(name, color) })
}

fn part(mesh: &Arc<Mesh>, material: &Arc<Material>, scale: DVec3, position: DVec3) -> Part {
    Part::new(
        mesh.clone(),
        material.clone(),
        DAffine3::from_scale_rotation_translation(scale, DQuat::IDENTITY, position),
    )
}
