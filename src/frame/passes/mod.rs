//! A file or a folder for each pass.

pub mod average;
pub mod contact;
pub mod deform;
pub mod forward;
pub mod haze;
pub mod moments;
pub mod moving;
pub mod shadow;
pub mod slides;
pub mod tint;
pub mod tone_map;
