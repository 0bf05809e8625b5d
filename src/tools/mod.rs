//! A file or a folder for each job that is done with a renderer. They know nothing of windows, or of each other.

pub mod bake;
pub mod bench;
pub mod film;
pub mod solve;
pub mod turn;
pub mod verify;
pub mod warp;
