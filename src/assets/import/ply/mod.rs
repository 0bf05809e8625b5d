//! PLY meshes, with their normals, colours and texture.

mod elements;

use super::polygons::{add_polygon, smooth, strip_corners, vertex_color};
use crate::assets::limits;
use crate::assets::mesh_data::MeshData;
use crate::error::{Context, Result, ensure, fail};
use elements::{Body, Element, Kind};
use glam::{DVec3, Vec2, vec2};
use std::collections::HashMap;

/// The mesh, and the name of its texture.
pub fn read(bytes: &[u8]) -> Result<(MeshData, Option<String>)> {
    let (header, mut body) = elements::parse(bytes)?;
    let has_faces =
        header.elements.iter().any(|element| element.count > 0 && ["face", "tristrips"].contains(&&*element.name));
    ensure!(has_faces, "there are no triangles to draw, only points");
    let (mut data, mut corner_uvs) = (MeshData::default(), Vec::new());
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let read = match element.name.as_str() {
            "vertex" if data.positions.is_empty() => vertices(&mut body, element, &mut data),
            "face" | "tristrips" => faces(&mut body, element, &mut data, &mut corner_uvs),
            _ => for_each_row(&mut body, element, |_| Ok(())),
        };
        read.context(format_args!("its `{}` list", element.name))?;
    }
    if data.normals.is_empty() {
        smooth(&mut data);
    }
    if corner_uvs.len() == data.indices.len() {
        data.uvs[0] = vec![Vec2::ZERO; data.positions.len()];
        for (corner, uv) in corner_uvs.into_iter().enumerate() {
            let shared = data.indices[corner] as usize;
            let own = data.copy_vertex(shared, data.normals[shared]);
            data.indices[corner] = own;
            data.uvs[0][own as usize] = uv;
        }
    }
    Ok((data, header.texture))
}

fn for_each_row(body: &mut Body<'_>, element: &Element, mut take: impl FnMut(&[Vec<f64>]) -> Result<()>) -> Result<()> {
    let mut row = vec![Vec::new(); element.properties.len()];
    (0..element.count).try_for_each(|_| body.read_row(element, &mut row).and_then(|()| take(&row)))
}

/// Where the element has the first of these sets of properties that it has whole.
fn find<const N: usize>(element: &Element, choices: &[[&str; N]]) -> Option<[usize; N]> {
    let place = |name: &str| element.properties.iter().position(|property| property.name == name);
    let places =
        |names: &[&str; N]| names.iter().map(|name| place(name)).collect::<Option<Vec<usize>>>()?.try_into().ok();
    choices.iter().find_map(places)
}

/// PLY's v runs up the picture.
fn uv(u: f64, v: f64) -> Vec2 {
    vec2(u as f32, 1.0 - v as f32)
}

fn vertices(body: &mut Body<'_>, element: &Element, data: &mut MeshData) -> Result<()> {
    limits::VERTICES.check(element.count)?;
    let Some(position) = find(element, &[["x", "y", "z"]]) else { fail!("it has no x, y and z") };
    let normal = find(element, &[["nx", "ny", "nz"]]);
    let color =
        find(element, &[["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]]);
    let place = find(element, &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]]);
    let full_color = match color.map(|[red, ..]| element.properties[red].kind) {
        Some(Kind::Float(_)) => 1.0,
        Some(Kind::Unsigned(2)) => 65535.0,
        _ => 255.0,
    };
    for_each_row(body, element, |row| {
        let value = |property: usize| row[property].first().copied().unwrap_or(0.0);
        let three = |properties: [usize; 3]| DVec3::from(properties.map(value));
        data.positions.push(three(position));
        data.normals.extend(normal.map(|normal| three(normal).as_vec3()));
        data.colors.extend(color.map(|color| vertex_color((three(color) / full_color).as_vec3())));
        data.uvs[0].extend(place.map(|[u, v]| uv(value(u), value(v))));
        Ok(())
    })
}

fn faces(body: &mut Body<'_>, element: &Element, data: &mut MeshData, corner_uvs: &mut Vec<Vec2>) -> Result<()> {
    limits::TRIANGLES.check(element.count)?;
    let Some([list]) = find(element, &[["vertex_indices"], ["vertex_index"]]) else {
        fail!("it has no vertex_indices")
    };
    let (uv_list, is_strips) = (find(element, &[["texcoord"]]), element.name == "tristrips");
    for_each_row(body, element, |row| {
        limits::TRIANGLES.check((data.indices.len() / 3 + row[list].len()).saturating_sub(2))?;
        // A -1 parts one strip from the next.
        for run in row[list].split(|&index| is_strips && index < 0.0) {
            let count = data.positions.len();
            if let Some(index) = run.iter().find(|&&index| !(0.0..count as f64).contains(&index)) {
                fail!("index {index} is out of range: there are {count} vertices");
            }
            let (run, first): (Vec<u32>, usize) = (run.iter().map(|&index| index as u32).collect(), data.indices.len());
            if is_strips {
                data.indices.extend(strip_corners(&run));
                continue;
            }
            limits::POLYGON_CORNERS.check(run.len())?;
            add_polygon(data, &run);
            if let Some([uvs]) = uv_list {
                let pairs = row[uvs].as_chunks().0.iter().map(|&[u, v]| uv(u, v));
                let of_vertex: HashMap<u32, Vec2> = run.iter().copied().zip(pairs).collect();
                corner_uvs.extend(
                    data.indices[first..].iter().map(|vertex| of_vertex.get(vertex).copied().unwrap_or_default()),
                );
            }
        }
        Ok(())
    })
}
