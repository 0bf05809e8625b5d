//! A bottom-level acceleration structure for each mesh, over the buffers that the passes draw from.

use crate::error::Result;
use crate::frame::resources::meshes::Meshes;
use crate::gpu::{AccelerationStructure, Buffer, Contents, Gpu};
use crate::scene::geometry::Geometry;
use ash::vk::{AccessFlags2 as Access, BuildAccelerationStructureModeKHR as Mode, PipelineStageFlags2 as Stage};
use std::sync::Arc;

/// Meshes are built side by side until their scratch memory comes to this much.
const SCRATCH_BYTES: usize = 64 << 20;

/// Both sides of a barrier around a build, which reads and writes structures and its scratch memory.
pub const BUILD: (Stage, Access) = (
    Stage::ACCELERATION_STRUCTURE_BUILD_KHR,
    Access::from_raw(
        Access::ACCELERATION_STRUCTURE_READ_KHR.as_raw() | Access::ACCELERATION_STRUCTURE_WRITE_KHR.as_raw(),
    ),
);

pub struct MeshStructures {
    /// For each mesh.
    pub structures: Vec<AccelerationStructure>,
    pub meshes: Arc<Meshes>,
}

impl MeshStructures {
    /// Builds them, and waits. `meshes` hold their data.
    pub fn new(gpu: &Gpu, geometry: &Geometry, meshes: &Arc<Meshes>) -> Result<Self> {
        let mut structures = Vec::new();
        for (index, mesh) in geometry.meshes.iter().enumerate() {
            let bends = geometry.deformed.iter().any(|deformed| deformed.mesh == index);
            let name = format!("bottom-level structure: {}", mesh.name);
            structures.push(AccelerationStructure::new(gpu, &name, meshes.triangles(index), bends)?);
        }
        let needs = structures.iter().map(|structure| structure.scratch_bytes);
        let room = needs.clone().sum::<usize>().min(SCRATCH_BYTES).max(needs.max().unwrap_or(0));
        let scratch = Buffer::scratch(gpu, "scratch for the meshes' structures", room)?;

        let (mut rounds, mut room_left): (Vec<Vec<(&AccelerationStructure, Contents)>>, usize) = (Vec::new(), 0);
        for (index, structure) in structures.iter().enumerate() {
            if structure.scratch_bytes > room_left {
                rounds.push(Vec::new());
                room_left = room;
            }
            room_left -= structure.scratch_bytes;
            rounds.last_mut().expect("there is a round with room").push((structure, meshes.triangles(index)));
        }
        // SAFETY: each round fits the scratch buffer, and all of it outlives the wait.
        unsafe {
            gpu.submit_and_wait("build the meshes' structures", |commands| {
                // Read after write: a frame's deform pass may have bent the vertices.
                commands.memory_barrier(
                    (Stage::COMPUTE_SHADER, Access::SHADER_STORAGE_WRITE),
                    (BUILD.0, Access::SHADER_READ),
                );
                for round in &rounds {
                    commands.build_structures(round, Mode::BUILD, &scratch);
                    // Write after write, for the scratch memory, and read after write, by the top level's build.
                    // Write after read: a window may be drawing meanwhile, and its next frame bends the vertices.
                    commands.memory_barrier(BUILD, (BUILD.0 | Stage::COMPUTE_SHADER, BUILD.1));
                }
            })
        }?;
        Ok(Self { structures, meshes: meshes.clone() })
    }
}
