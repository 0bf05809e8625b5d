//! PLY meshes, with their normals, colours and texture.

mod elements;

use super::polygons::{add_polygon, smooth, strip_corners, vertex_color};
use crate::assets::limits;
use crate::assets::mesh_data::MeshData;
use crate::error::{Context, Result, ensure, fail};
use elements::{Body, Element, Kind};
use glam::{DVec3, Vec2, vec2};
use std::collections::{BTreeMap, HashMap};

/// What faces say of their texture.
#[derive(Default)]
struct FaceTextures {
    corner_uvs: Vec<Vec2>,
    /// For each triangle, if the file has a `texnumber`.
    numbers: Vec<usize>,
}

/// A mesh for each texture, with that texture's name.
pub fn read(bytes: &[u8]) -> Result<Vec<(MeshData, Option<String>)>> {
    // An editor may have saved a text one as UTF-16.
    let decoded = bytes.iter().take(4).any(|&byte| byte == 0).then(|| super::text(bytes));
    let (header, mut body) = elements::parse(decoded.as_ref().map_or(bytes, String::as_bytes))?;
    let has_faces =
        header.elements.iter().any(|element| element.count > 0 && ["face", "tristrips"].contains(&&*element.name));
    ensure!(has_faces, "there are no triangles to draw, only points");
    let (mut data, mut textures) = (MeshData::default(), FaceTextures::default());
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let read = match element.name.as_str() {
            "vertex" if data.positions.is_empty() => vertices(&mut body, element, &mut data),
            "face" | "tristrips" => faces(&mut body, element, &mut data, &mut textures),
            _ => for_each_row(&mut body, element, |_| Ok(())),
        };
        read.context(format_args!("its `{}` list", element.name))?;
    }
    if data.normals.is_empty() {
        smooth(&mut data);
    }
    if textures.corner_uvs.len() == data.indices.len() {
        data.uvs[0] = vec![Vec2::ZERO; data.positions.len()];
        for (corner, uv) in textures.corner_uvs.into_iter().enumerate() {
            let shared = data.indices[corner] as usize;
            let own = data.copy_vertex(shared, data.normals[shared]);
            data.indices[corner] = own;
            data.uvs[0][own as usize] = uv;
        }
    }
    if header.textures.len() < 2 || textures.numbers.len() != data.indices.len() / 3 {
        return Ok(vec![(data, header.textures.into_iter().next())]);
    }
    // A face whose number names no texture has none.
    let mut corners_by_texture: BTreeMap<Option<&String>, Vec<u32>> = BTreeMap::new();
    for (&number, corners) in textures.numbers.iter().zip(data.indices.chunks(3)) {
        corners_by_texture.entry(header.textures.get(number)).or_default().extend(corners);
    }
    Ok(corners_by_texture.into_iter().map(|(name, corners)| (only(&data, &corners), name.cloned())).collect())
}

/// These corners of a mesh, each as a vertex of its own.
fn only(data: &MeshData, corners: &[u32]) -> MeshData {
    fn picked<T: Copy>(all: &[T], corners: &[u32]) -> Vec<T> {
        corners.iter().filter_map(|&corner| all.get(corner as usize).copied()).collect()
    }
    MeshData {
        positions: picked(&data.positions, corners),
        normals: picked(&data.normals, corners),
        uvs: [picked(&data.uvs[0], corners), Vec::new()],
        colors: picked(&data.colors, corners),
        tangents: Vec::new(),
        indices: (0..corners.len() as u32).collect(),
    }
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

fn faces(body: &mut Body<'_>, element: &Element, data: &mut MeshData, textures: &mut FaceTextures) -> Result<()> {
    limits::TRIANGLES.check(element.count)?;
    let Some([list]) = find(element, &[["vertex_indices"], ["vertex_index"]]) else {
        fail!("it has no vertex_indices")
    };
    let (uv_list, is_strips) = (find(element, &[["texcoord"]]), element.name == "tristrips");
    let texture_number = find(element, &[["texnumber"]]);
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
            if let Some([number]) = texture_number {
                let number =
                    row[number].first().filter(|&&number| number >= 0.0).map_or(usize::MAX, |&number| number as usize);
                textures.numbers.resize(data.indices.len() / 3, number);
            }
            if let Some([uvs]) = uv_list {
                let pairs = row[uvs].as_chunks().0.iter().map(|&[u, v]| uv(u, v));
                let of_vertex: HashMap<u32, Vec2> = run.iter().copied().zip(pairs).collect();
                textures.corner_uvs.extend(
                    data.indices[first..].iter().map(|vertex| of_vertex.get(vertex).copied().unwrap_or_default()),
                );
            }
        }
        Ok(())
    })
}
