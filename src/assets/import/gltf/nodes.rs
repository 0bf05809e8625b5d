//! The node hierarchy, flattened into parts.

use super::deformation::Deformation;
use super::materials::Materials;
use super::primitives::{Budget, mesh_data};
use super::tree::Tree;
use super::{Document, deformation, entry, extension, rig};
use crate::assets::animation::deformable::Deformable;
use crate::assets::animation::skeleton::{Clip, Skeleton};
use crate::assets::import::Loader;
use crate::assets::limits;
use crate::assets::material::{Material, TextureSlot};
use crate::assets::mesh::Mesh;
use crate::assets::model::{Model, Part, Rigging};
use crate::error::{Context, Result, ensure};
use crate::projection::bounds::Aabb;
use glam::{DAffine3, DQuat, DVec3, DVec4};
use gltf_json::{Accessor, Index, Node};
use std::collections::HashMap;
use std::sync::Arc;

pub fn model(loader: &mut Loader<'_>, document: &Document<'_>, clips: Vec<Clip>) -> Result<Model> {
    let root = &document.root;
    let tree = Tree::new(root)?;
    let mut meshes = Meshes { is_animated: !clips.is_empty(), ..Meshes::default() };
    let mut model = Model::default();
    let shown = tree.shown(root)?;
    for &index in &shown {
        add_parts(loader, document, &tree, index, &mut meshes, &mut model.parts)
            .context(format_args!("node {index}"))?;
    }
    ensure!(!model.parts.is_empty() || !meshes.has_points, "there are no triangles to draw, only points or lines");
    if model.bounds() != Aabb::EMPTY {
        let placed: Vec<(&Node, DAffine3)> =
            shown.iter().map(|&index| (&root.nodes[index], tree.world[index])).collect();
        model.camera = rig::camera(root, &placed, &model.bounds())?;
        model.lights = rig::lights(loader, document, &placed, &model.bounds())?;
    }
    model.skeleton = Arc::new(Skeleton { nodes: tree.nodes, order: tree.order, clips });
    Ok(model)
}

type Surfaces = Vec<(Arc<Mesh>, Arc<Material>, Option<Arc<Deformable>>)>;

#[derive(Default)]
struct Meshes {
    /// By mesh, and by node too where the node poses it.
    built: HashMap<(usize, Option<usize>), Surfaces>,
    materials: Materials,
    budget: Budget,
    is_animated: bool,
    has_points: bool,
}

fn add_parts(
    loader: &mut Loader<'_>,
    document: &Document<'_>,
    tree: &Tree,
    index: usize,
    meshes: &mut Meshes,
    parts: &mut Vec<Part>,
) -> Result<()> {
    let node = &document.root.nodes[index];
    let Some(mesh) = node.mesh else { return Ok(()) };
    let key = (mesh.value(), (node.skin.is_some() || node.weights.is_some()).then_some(index));
    if !meshes.built.contains_key(&key) {
        let surfaces = surfaces(loader, document, tree, node, mesh, meshes).context(format_args!("mesh {mesh}"))?;
        meshes.built.insert(key, surfaces);
    }
    // The joints alone place a skinned mesh.
    let world = if node.skin.is_some() { DAffine3::IDENTITY } else { tree.world[index] };
    let (surfaces, instances) = (&meshes.built[&key], instances(document, node)?);
    limits::INSTANCES.check(parts.len() + surfaces.len() * instances.len())?;
    for instance in instances {
        ensure!(instance.is_finite(), "an instance's transform is NaN or infinite");
        for (mesh, material, deformable) in surfaces {
            let origin = if deformable.is_some() { DVec3::ZERO } else { mesh.origin };
            let to_node = instance * DAffine3::from_translation(origin);
            let rigging = Rigging { node: index, to_node, deformable: deformable.clone() };
            // A skinned mesh that is too large to bend does not follow its node either.
            let follows = meshes.is_animated && (node.skin.is_none() || deformable.is_some());
            let part = Part::new(mesh.clone(), material.clone(), world * instance);
            parts.push(Part { rigging: follows.then_some(rigging), ..part });
        }
    }
    Ok(())
}

fn surfaces(
    loader: &mut Loader<'_>,
    document: &Document<'_>,
    tree: &Tree,
    node: &Node,
    index: Index<gltf_json::Mesh>,
    meshes: &mut Meshes,
) -> Result<Surfaces> {
    let mesh = entry(&document.root.meshes, index, "mesh")?;
    let name = mesh.name.clone().unwrap_or_else(|| format!("mesh {index}"));
    (loader.progress)(&format!("preparing {name} ({} of {})", meshes.built.len() + 1, document.root.meshes.len()));
    let weights = node.weights.as_deref().or(mesh.weights.as_deref()).unwrap_or_default();
    let joints = node.skin.map(|skin| deformation::joints(document, skin)).transpose()?.unwrap_or_default();
    let mut surfaces = Vec::new();
    for primitive in &mesh.primitives {
        let Some((mut data, influences)) = mesh_data(document, primitive, joints.len(), &mut meshes.budget)? else {
            meshes.has_points = true;
            loader.warn(format!("{}: points and lines are skipped", document.path.display()));
            continue;
        };
        let deformation = Deformation { document, primitive, joints: &joints, influences };
        let mut deformable = None;
        if meshes.is_animated {
            match deformation.deformable(&name, &data, &mut meshes.budget.deformed) {
                Ok(made) => deformable = made.map(Arc::new),
                Err(error) => loader.warn(format!("{}: {name} does not bend: {error}", document.path.display())),
            }
        }
        deformation.apply(weights, &tree.world, &mut data)?;
        let has_vertex_alpha = data.colors.iter().any(|color| color.w < 1.0);
        let material =
            meshes.materials.get(loader, document, primitive.material.as_ref().map(Index::value), has_vertex_alpha)?;
        if material.texture(TextureSlot::Normal).is_none() {
            data.tangents.clear();
        }
        surfaces.push((Arc::new(Mesh::new(&name, data)?), material, deformable));
    }
    Ok(surfaces)
}

/// EXT_mesh_gpu_instancing's transforms, or just the identity.
fn instances(document: &Document<'_>, node: &Node) -> Result<Vec<DAffine3>> {
    #[derive(serde::Deserialize)]
    struct Instancing {
        attributes: HashMap<String, Index<Accessor>>,
    }
    let others = node.extensions.as_ref().map(|all| &all.others);
    let Some(Instancing { attributes }) = extension(others, "EXT_mesh_gpu_instancing")? else {
        return Ok(vec![DAffine3::IDENTITY]);
    };
    let column = |name: &str| -> Result<Vec<DVec4>> {
        let Some(&accessor) = attributes.get(name) else { return Ok(Vec::new()) };
        limits::INSTANCES.check(entry(&document.root.accessors, accessor, "accessor")?.count.0)?;
        Ok(document.read(accessor)?.rows(0.0).map(DVec4::from_array).collect())
    };
    let (scales, rotations, translations) = (column("SCALE")?, column("ROTATION")?, column("TRANSLATION")?);
    let instance = |index: usize| {
        let at = |column: &[DVec4], default: DVec4| column.get(index).copied().unwrap_or(default);
        let [scale, translation] = [at(&scales, DVec4::ONE), at(&translations, DVec4::ZERO)].map(DVec4::truncate);
        let turn = at(&rotations, DVec4::W);
        let unit = if turn == DVec4::ZERO { DVec4::W } else { turn / turn.length() };
        DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(unit), translation)
    };
    Ok((0..scales.len().max(rotations.len()).max(translations.len())).map(instance).collect())
}
