//! The node hierarchy, checked.

use super::{entry, entry_at};
use crate::assets::animation::keys::rotation;
use crate::assets::animation::skeleton;
use crate::assets::limits;
use crate::error::{Result, ensure};
use glam::{DAffine3, DVec3, Mat4, Vec3};
use gltf_json::{Index, Node, Root};

pub struct Tree {
    pub nodes: Vec<skeleton::Node>,
    /// Every node, after its parent.
    pub order: Vec<usize>,
    /// Of every node, since a skin's joints may lie outside the scene shown.
    pub world: Vec<DAffine3>,
}

impl Tree {
    pub fn new(root: &Root) -> Result<Self> {
        let mut nodes: Vec<skeleton::Node> = root.nodes.iter().map(|node| at_rest(root, node)).collect();
        for (parent, node) in root.nodes.iter().enumerate() {
            for &child in node.children.iter().flatten() {
                entry(&root.nodes, child, "node")?;
                let other = nodes[child.value()].parent.replace(parent);
                ensure!(other.is_none(), "node {child} has two parents, or is part of a cycle");
            }
        }
        let mut tree = Self { world: vec![DAffine3::IDENTITY; nodes.len()], order: Vec::new(), nodes };
        let mut pending: Vec<(usize, DAffine3, u64)> =
            tree.roots().map(|index| (index, DAffine3::IDENTITY, 1)).collect();
        while let Some((index, parent, depth)) = pending.pop() {
            limits::NODE_DEPTH.check(depth)?;
            let world = parent * tree.nodes[index].to_parent();
            let is_finite =
                world.is_finite() && root.nodes[index].rotation.iter().flat_map(|own| own.0).all(f32::is_finite);
            ensure!(is_finite, "node {index} has a transform that is NaN or infinite");
            pending.extend(root.nodes[index].children.iter().flatten().map(|child| (child.value(), world, depth + 1)));
            tree.world[index] = world;
            tree.order.push(index);
        }
        // With one parent each, only nodes in or under a cycle descend from no root.
        ensure!(tree.order.len() == root.nodes.len(), "its nodes form a cycle");
        Ok(tree)
    }

    fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&index| self.nodes[index].parent.is_none())
    }

    /// The visible nodes of the default scene, each once, parents first.
    pub fn shown(&self, root: &Root) -> Result<Vec<usize>> {
        let scene = root.scene.map(|index| entry(&root.scenes, index, "scene")).transpose()?.or(root.scenes.first());
        let mut pending =
            scene.map_or(self.roots().collect::<Vec<usize>>(), |scene| scene.nodes.iter().map(Index::value).collect());
        pending.reverse();
        let (mut shown, mut is_shown) = (Vec::new(), vec![false; root.nodes.len()]);
        while let Some(index) = pending.pop() {
            let node = entry_at(&root.nodes, index, "node")?;
            let visibility = node.extensions.as_ref().and_then(|all| all.others.get("KHR_node_visibility"));
            let is_visible = visibility.is_none_or(|visibility| visibility["visible"] != false);
            if is_visible && !std::mem::replace(&mut is_shown[index], true) {
                shown.push(index);
                pending.extend(node.children.iter().flatten().rev().map(Index::value));
            }
        }
        Ok(shown)
    }
}

fn at_rest(root: &Root, node: &Node) -> skeleton::Node {
    let three = |given: Option<[f32; 3]>, default: DVec3| given.map_or(default, |three| Vec3::from(three).as_dvec3());
    let of_mesh = node.mesh.and_then(|mesh| root.meshes.get(mesh.value())?.weights.as_ref());
    skeleton::Node {
        parent: None,
        matrix: node.matrix.map(|matrix| DAffine3::from_mat4(Mat4::from_cols_array(&matrix).as_dmat4())),
        translation: three(node.translation, DVec3::ZERO),
        rotation: rotation(&node.rotation.unwrap_or_default().0.map(f64::from)),
        scale: three(node.scale, DVec3::ONE),
        weights: node.weights.iter().chain(of_mesh).take(1).flatten().copied().map(f64::from).collect(),
    }
}
