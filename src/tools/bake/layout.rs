//! Decides where each triangle lies in which texture: by the model's own UVs if they will do, and else by new ones.

use super::raster::for_each_texel;
use crate::assets::export::{PlainMesh, PlainModel};
use crate::error::{Context, Result, ensure};
use glam::{UVec2, Vec2};

/// A layout may have this share of its texels in two triangles, since real ones often have a few slips.
const MOST_OVERLAP: f64 = 0.005;
/// A layout's UVs may stray this far out of their square.
const MOST_STRAY: f32 = 0.01;
/// Overlap is counted in a texture of this size.
const COUNTING_SIZE: UVec2 = UVec2::splat(1024);
const MOST_TEXTURES: usize = 64;
/// Texels between new charts, which keeps them apart in the first two mip levels.
const PADDING: u32 = 4;

/// `materials` names the textures that the meshes have now. Returns the names of those that they have afterwards.
pub fn arrange(
    model: &mut PlainModel,
    materials: Vec<String>,
    size: UVec2,
    may_unwrap: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let laid_out = || model.meshes.iter().filter(|mesh| mesh.texture.is_some());
    let mut overlap = overlap_of(laid_out());
    let is_shared = overlap <= MOST_OVERLAP || materials.len() > MOST_TEXTURES;
    if !is_shared {
        let of_texture = |texture: usize| overlap_of(laid_out().filter(|mesh| mesh.texture == Some(texture)));
        overlap = (0..materials.len()).map(of_texture).fold(0.0, f64::max);
    }

    let strays = |mesh: &&PlainMesh| mesh.uvs.iter().any(|uv| (uv - 0.5).abs().max_element() > 0.5 + MOST_STRAY);
    let fault = if let Some(mesh) = model.meshes.iter().find(|mesh| mesh.texture.is_none()) {
        Some(format!("the mesh `{}` has no UVs", mesh.name))
    } else if let Some(mesh) = model.meshes.iter().find(strays) {
        Some(format!("the UVs of the mesh `{}` repeat its texture", mesh.name))
    } else {
        (overlap > MOST_OVERLAP).then(|| format!("its UVs overlap, in about {:.1}% of their texels", 100.0 * overlap))
    };
    match fault {
        Some(fault) if may_unwrap => {
            warnings.push(format!("{fault}, so the model gets new UVs"));
            unwrap(model, size, warnings)?;
            return Ok(vec!["baked".into()]);
        }
        Some(fault) => {
            const ADVICE: &str = "bake to a .glb or an .obj, and gobo unwraps it";
            ensure!(!materials.is_empty(), "{fault}; {ADVICE}");
            warnings.push(format!("{fault}, so the texture cannot be right everywhere; {ADVICE}"));
        }
        None => {}
    }
    if !is_shared {
        return Ok(materials);
    }
    model.meshes.iter_mut().filter_map(|mesh| mesh.texture.as_mut()).for_each(|texture| *texture = 0);
    Ok(materials.into_iter().take(1).collect())
}

/// The share of the covered texels that are covered again.
fn overlap_of<'a>(meshes: impl Iterator<Item = &'a PlainMesh>) -> f64 {
    let mut is_covered = vec![false; COUNTING_SIZE.element_product() as usize];
    let (mut covered, mut again) = (0, 0);
    for mesh in meshes {
        for_each_texel(mesh, COUNTING_SIZE, |texel, _| {
            if std::mem::replace(&mut is_covered[texel], true) {
                again += 1
            } else {
                covered += 1
            }
            // A million copies of one square would take hours to count.
            again < is_covered.len()
        });
    }
    (again as f64 / f64::from(covered.max(1))).min(1.0)
}

/// Gives the whole model new UVs in one texture, with the same density of texels everywhere.
fn unwrap(model: &mut PlainModel, size: UVec2, warnings: &mut Vec<String>) -> Result<()> {
    /// When many charts fill less than this share, most of the texture has gone on the gaps between them.
    const LEAST_SHARE_USED: f32 = 0.15;
    const MANY_CHARTS: u32 = 100;
    /// Nesting charts by their shapes is slow for more.
    const MOST_TRIANGLES_TO_NEST: usize = 300_000;
    ensure!(size.min_element() > 4 * PADDING, "it cannot be unwrapped into {}x{}; give a larger size", size.x, size.y);
    let extent = model
        .meshes
        .iter()
        .flat_map(|mesh| &mesh.positions)
        .fold(0.0, |most, position| position.abs().max_element().max(most));
    let inputs: Vec<uvunwrap::MeshInput<'_>> = model
        .meshes
        .iter()
        // A reconstruction has no unit, and the unwrapper expects lengths of about 1.
        .map(|mesh| uvunwrap::MeshInput {
            scale: extent.recip(),
            ..uvunwrap::MeshInput::new(bytemuck::cast_slice(&mesh.positions), &mesh.indices)
        })
        .collect();
    let is_large = model.meshes.iter().map(|mesh| mesh.indices.len() / 3).sum::<usize>() > MOST_TRIANGLES_TO_NEST;
    let options = uvunwrap::Options {
        density: uvunwrap::Density::Auto { page_size: size.min_element() },
        padding: PADDING,
        packing: if is_large { uvunwrap::Packing::Fast } else { uvunwrap::Packing::Shape },
        ..Default::default()
    };
    let atlas = uvunwrap::generate(&inputs, &options).context("it cannot be unwrapped at this size")?;
    ensure!(
        atlas.page_count <= 1,
        "its {} charts do not fit {}x{}; give a larger size",
        atlas.chart_count,
        size.x,
        size.y
    );

    for (mesh, unwrapped) in model.meshes.iter_mut().zip(atlas.meshes) {
        mesh.positions = unwrapped.vertices.iter().map(|vertex| mesh.positions[vertex.xref as usize]).collect();
        mesh.normals = unwrapped.vertices.iter().map(|vertex| mesh.normals[vertex.xref as usize]).collect();
        mesh.uvs = unwrapped.vertices.iter().map(|vertex| Vec2::from(vertex.uv)).collect();
        (mesh.indices, mesh.texture) = (unwrapped.indices, Some(0));
    }
    let area_of = |mesh: &PlainMesh| -> f32 {
        let corners = mesh.triangles().map(|corners| corners.map(|corner| mesh.uvs[corner]));
        corners.map(|[a, b, c]| (b - a).perp_dot(c - a).abs() / 2.0).sum()
    };
    let used: f32 = model.meshes.iter().map(area_of).sum();
    if used < LEAST_SHARE_USED && atlas.chart_count > MANY_CHARTS {
        warnings.push(format!(
            "its {} charts fill only {:.0}% of the texture; give a larger size",
            atlas.chart_count,
            100.0 * used
        ));
    }
    Ok(())
}
