//! glTF animation: keys move nodes, nodes move meshes and joints, and joints and weights bend meshes.

pub mod deformable;
pub mod keys;
pub mod skeleton;
