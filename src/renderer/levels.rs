//! Decides whether a frame has levels of detail. A window draws without them until another thread has made them.

use crate::assets::mesh::Mesh;
use crate::frame::options::FrameOptions;
use crate::gpu::Gpu;
use crate::scene::Scene;
use crate::scene::geometry::Geometry;
use std::sync::Arc;
use std::thread::JoinHandle;

#[derive(Default)]
pub struct LevelMaker {
    /// What the last frame drew.
    meshes: Vec<Arc<Mesh>>,
    /// The thread that makes the levels. It is left to finish if they are no longer wanted.
    thread: Option<JoinHandle<()>>,
    /// Whether the last frame went without levels that it wanted.
    pub is_pending: bool,
}

impl LevelMaker {
    pub fn are_ready(&mut self, gpu: &Gpu, scene: &Scene, options: &FrameOptions) -> bool {
        let geometry = &scene.geometry;
        // Rays meet the whole mesh, which would shadow a coarser one that is drawn in its place.
        let has_rays = gpu.has_ray_queries() && scene.casts_any_rays();
        let are_wanted = scene.description.render.lod.unwrap_or(options.is_live) && !has_rays;
        if !are_wanted || !geometry.meshes.iter().any(|mesh| mesh.may_have_levels()) {
            *self = Self::default();
            return false;
        }
        if options.waits_for_levels {
            return true;
        }
        // The thread is not started in a scene's first frame, which it would only slow down.
        if !geometry.has_meshes(&self.meshes) {
            *self = Self { meshes: geometry.meshes.clone(), thread: None, is_pending: true };
            return false;
        }
        self.is_pending = !self.thread.get_or_insert_with(|| start_making_levels(geometry)).is_finished();
        !self.is_pending
    }
}

/// A mesh makes its levels when it is first asked for them, and keeps them.
fn start_making_levels(geometry: &Geometry) -> JoinHandle<()> {
    let meshes = geometry.meshes.clone().into_iter().zip(geometry.textured_meshes());
    std::thread::spawn(move || {
        for (mesh, is_textured) in meshes {
            mesh.levels(is_textured);
        }
    })
}
