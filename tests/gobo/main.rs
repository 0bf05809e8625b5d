//! Tests from outside the crate, in one binary so that it links once. All that draw do so on the
//! real driver under validation, and fail without it.

mod animation;
mod architecture;
mod bad_input;
mod command_line;
mod docs;
mod embedding;
mod environment;
mod examples;
mod faults;
mod filters;
mod glass;
mod gltf;
mod gltf_builder;
mod gpu_module;
mod haze;
mod in_memory;
mod levels;
mod lights;
mod many_lights;
mod movies;
mod obj;
mod pictures;
mod projecting;
mod renderdoc;
mod scans;
mod scene_file;
mod shadows;
mod staging;
mod study;
mod support;
mod tutorial;
mod window;
mod x_server;
