//! The node hierarchy, flattened into parts.

use super::super::Loader;
use super::materials::Materials;
use super::primitives::{Budget, mesh_data};
use super::{Document, entry, entry_at, extension, rig};
use crate::error::{Context, Result, ensure};
use crate::scene::limits;
use crate::scene::material::Material;
use crate::scene::mesh::Mesh;
use crate::scene::model::{Model, Part};
use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4, Mat4, Vec3, Vec4};
use gltf_json::{Accessor, Index, Node, Root};
use std::collections::HashMap;
use std::sync::Arc;

pub fn model(loader: &mut Loader<'_>, document: &Document<'_>) -> Result<Model> {
    let root = &document.root;
    let tree = Tree::new(root)?;
    let mut meshes = Meshes::default();
    let mut model = Model::default();
    let shown = tree.shown(root)?;
    for &index in &shown {
        add_parts(loader, document, &tree, index, &mut meshes, &mut model.parts)
            .context(format_args!("node {index}"))?;
    }
    if !model.parts.is_empty() {
        let placed: Vec<(&Node, DAffine3)> =
            shown.iter().map(|&index| (&root.nodes[index], tree.world[index])).collect();
        model.camera = rig::camera(root, &placed, &model.bounds())?;
        model.lights = rig::lights(loader, document, &placed, &model.bounds())?;
    }
    Ok(model)
}

struct Tree {
    roots: Vec<usize>,
    /// Of every node, since a skin's joints may lie outside the scene shown.
    world: Vec<DAffine3>,
}

impl Tree {
    fn new(root: &Root) -> Result<Self> {
        let mut has_parent = vec![false; root.nodes.len()];
        for &child in root.nodes.iter().flat_map(|node| node.children.iter().flatten()) {
            entry(&root.nodes, child, "node")?;
            ensure!(!has_parent[child.value()], "node {child} has two parents, or is part of a cycle");
            has_parent[child.value()] = true;
        }
        let roots: Vec<usize> = (0..root.nodes.len()).filter(|&index| !has_parent[index]).collect();
        let mut world = vec![DAffine3::IDENTITY; root.nodes.len()];
        let mut pending: Vec<(usize, DAffine3, u64)> =
            roots.iter().map(|&index| (index, DAffine3::IDENTITY, 1)).collect();
        let mut reached = 0;
        while let Some((index, parent, depth)) = pending.pop() {
            limits::NODE_DEPTH.check(depth)?;
            world[index] = parent * local_transform(&root.nodes[index]);
            ensure!(world[index].is_finite(), "node {index} has a transform that is NaN or infinite");
            pending.extend(
                root.nodes[index].children.iter().flatten().map(|child| (child.value(), world[index], depth + 1)),
            );
            reached += 1;
        }
        // With one parent each, only nodes in or under a cycle descend from no root.
        ensure!(reached == root.nodes.len(), "its nodes form a cycle");
        Ok(Self { roots, world })
    }

    /// The nodes of the default scene, each once, parents first.
    fn shown(&self, root: &Root) -> Result<Vec<usize>> {
        let scene = root.scene.map(|index| entry(&root.scenes, index, "scene")).transpose()?.or(root.scenes.first());
        let mut pending = scene.map_or(self.roots.clone(), |scene| scene.nodes.iter().map(Index::value).collect());
        pending.reverse();
        let (mut shown, mut is_shown) = (Vec::new(), vec![false; root.nodes.len()]);
        while let Some(index) = pending.pop() {
            let node = entry_at(&root.nodes, index, "node")?;
            if !std::mem::replace(&mut is_shown[index], true) {
                shown.push(index);
                pending.extend(node.children.iter().flatten().rev().map(Index::value));
            }
        }
        Ok(shown)
    }
}

fn local_transform(node: &Node) -> DAffine3 {
    let three = |given: Option<[f32; 3]>, default: DVec3| given.map_or(default, |three| Vec3::from(three).as_dvec3());
    let rotation = node.rotation.map_or(DVec4::W, |given| Vec4::from(given.0).as_dvec4());
    match node.matrix {
        Some(matrix) => DAffine3::from_mat4(Mat4::from_cols_array(&matrix).as_dmat4()),
        None => composed(three(node.scale, DVec3::ONE), rotation, three(node.translation, DVec3::ZERO)),
    }
}

fn composed(scale: DVec3, rotation: DVec4, translation: DVec3) -> DAffine3 {
    let unit = if rotation == DVec4::ZERO { DVec4::W } else { rotation / rotation.length() };
    DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(unit), translation)
}

type Surfaces = Vec<(Arc<Mesh>, Arc<Material>)>;

#[derive(Default)]
struct Meshes {
    /// By mesh, and by node too where the node poses it.
    built: HashMap<(usize, Option<usize>), Surfaces>,
    materials: Materials,
    budget: Budget,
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
        parts.extend(
            surfaces.iter().map(|(mesh, material)| Part::new(mesh.clone(), material.clone(), world * instance)),
        );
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
    let joints = node.skin.map(|skin| joint_matrices(document, tree, skin)).transpose()?;
    let mut surfaces = Vec::new();
    for primitive in &mesh.primitives {
        match mesh_data(document, primitive, weights, joints.as_deref(), &mut meshes.budget)? {
            Some(data) => {
                let material = meshes.materials.get(loader, document, primitive.material.as_ref().map(Index::value))?;
                surfaces.push((Arc::new(Mesh::new(&name, data)?), material));
            }
            None => loader.warn(format!("{}: points and lines are skipped", document.path.display())),
        }
    }
    Ok(surfaces)
}

fn joint_matrices(document: &Document<'_>, tree: &Tree, skin: Index<gltf_json::Skin>) -> Result<Vec<DMat4>> {
    let skin = entry(&document.root.skins, skin, "skin")?;
    let inverse_binds = skin.inverse_bind_matrices.map(|accessor| document.read(accessor)).transpose()?;
    let inverse_binds =
        inverse_binds.iter().flat_map(|values| values.rows(0.0)).map(|row| DMat4::from_cols_array(&row));
    let joints = skin.joints.iter().zip(inverse_binds.chain(std::iter::repeat(DMat4::IDENTITY)));
    joints.map(|(joint, inverse_bind)| Ok(*entry_at(&tree.world, joint.value(), "joint")? * inverse_bind)).collect()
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
        composed(
            at(&scales, DVec4::ONE).truncate(),
            at(&rotations, DVec4::W),
            at(&translations, DVec4::ZERO).truncate(),
        )
    };
    Ok((0..scales.len().max(rotations.len()).max(translations.len())).map(instance).collect())
}
