//! STL, in text and binary. Its normals are often wrong, so each triangle gets its own.

use super::files;
use crate::assets::limits;
use crate::assets::mesh_data::MeshData;
use crate::error::{Result, ensure, fail};
use glam::{DVec3, Vec3};

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

pub fn read(bytes: &[u8]) -> Result<MeshData> {
    let count =
        bytes.get(HEADER_BYTES - 4..).and_then(<[u8]>::first_chunk).map(|&four| u32::from_le_bytes(four) as usize);
    // A binary header may start with "solid" too, so that says nothing.
    let fits_binary = count.is_some_and(|count| bytes.len() == HEADER_BYTES + count * TRIANGLE_BYTES);
    let is_text = !fits_binary && files::text(&bytes[..bytes.len().min(2048)]).to_lowercase().contains("facet");
    let positions = match count {
        _ if is_text => text(&files::text(bytes))?,
        Some(count) => binary(&bytes[HEADER_BYTES..], count)?,
        None => fail!("not an STL file, or truncated"),
    };
    Ok(MeshData { indices: (0..positions.len() as u32).collect(), positions, ..MeshData::default() })
}

fn binary(bytes: &[u8], count: usize) -> Result<Vec<DVec3>> {
    let triangles = bytes.as_chunks::<TRIANGLE_BYTES>().0;
    ensure!(count <= triangles.len(), "not an STL file, or truncated: it has {} of {count} triangles", triangles.len());
    limits::TRIANGLES.check(count)?;
    // The normal comes first.
    let corners = triangles[..count].iter().flat_map(|triangle| triangle[12..48].chunks(12));
    let point = |corner: &[u8]| Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(corner.as_chunks().0[axis])));
    Ok(corners.map(|corner| point(corner).as_dvec3()).collect())
}

fn text(text: &str) -> Result<Vec<DVec3>> {
    // A solid's name may be any words.
    let is_name =
        |line: &str| line.split_ascii_whitespace().next().is_some_and(|word| word.to_lowercase().ends_with("solid"));
    let lines = text.lines().filter(|line| !is_name(line) || line.to_lowercase().contains("endloop"));
    let (mut positions, mut words) = (Vec::new(), lines.flat_map(str::split_ascii_whitespace));
    let mut is_in_loop = false;
    while let Some(word) = words.next() {
        if word.eq_ignore_ascii_case("loop") || word.eq_ignore_ascii_case("endloop") {
            is_in_loop = word.len() == "loop".len();
            ensure!(positions.len() % 3 == 0, "facet {} does not have three vertices", positions.len() / 3 + 1);
        } else if is_in_loop && word.eq_ignore_ascii_case("vertex") {
            let facet = positions.len() / 3 + 1;
            limits::TRIANGLES.check(facet)?;
            let mut number = || words.next()?.replace(',', ".").parse().ok();
            let (Some(x), Some(y), Some(z)) = (number(), number(), number()) else {
                fail!("a vertex of facet {facet} does not have three numbers")
            };
            positions.push(DVec3::new(x, y, z));
        }
    }
    ensure!(!is_in_loop, "the file is truncated");
    Ok(positions)
}
