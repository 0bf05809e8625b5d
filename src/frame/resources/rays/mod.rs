//! Shadows by ray query, for the filters `rays` and `hybrid`. docs/rays.md explains them.
//!
//! A scene with neither makes nothing of this. On a device without ray queries, both are drawn from the map.

pub mod mesh_structures;
pub mod surfaces;
pub mod traced_scene;
