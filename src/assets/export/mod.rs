//! Writers for a model whose whole look is in its textures, as a baked one's is.

pub mod glb;
pub mod obj;
mod plain_model;

pub use plain_model::{PlainMesh, PlainModel};
