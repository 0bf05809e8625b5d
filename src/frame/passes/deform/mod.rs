//! For animated models: a compute pass that bends each skinned or morphed mesh, once for all the
//! passes that draw it.

pub mod sets;

use crate::frame::context::Frame;
use crate::frame::pipelines::key::{LayoutKind, PipelineKey, shader};
use crate::gpu::Recorder;
use crate::scene::Scene;
use crate::shared::DEFORM_GROUP_SIZE;
use ash::vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};

/// # Safety
/// No rendering is in progress.
pub unsafe fn record(recorder: &mut Recorder, frame: &Frame<'_>) {
    let (Some(sets), Some(key)) = (frame.deform_sets, &frame.keys.deform) else { return };
    let Some(pipeline) = frame.pipelines.get(key) else { return };
    let (layout, set) = (frame.layouts.of(key.layout), sets.set(recorder.slot()));
    let written = (Stage::COMPUTE_SHADER, Access::SHADER_STORAGE_WRITE);
    let read = (Stage::VERTEX_ATTRIBUTE_INPUT, Access::VERTEX_ATTRIBUTE_READ);
    // SAFETY: the set holds every mesh, and the shader writes no vertex past a mesh's count.
    recorder.pass("deform", |commands| unsafe {
        // Write after read: the last frame may still be drawing these vertices. A buffer has no layout to change.
        commands.memory_barrier((read.0 | written.0, written.1), written);
        pipeline.bind(commands);
        layout.bind(commands, 0, set);
        for mesh in &sets.meshes {
            layout.push(commands, mesh);
            commands.device().cmd_dispatch(commands.raw(), mesh.vertex_count.div_ceil(DEFORM_GROUP_SIZE), 1, 1);
            // Write after write: validation cannot tell that the meshes lie apart.
            commands.memory_barrier(written, written);
        }
        // Read after write. It is not a shader that reads vertices, but the stage before the first one.
        commands.memory_barrier(written, read);
    });
}

pub fn pipeline(scene: &Scene) -> Option<PipelineKey> {
    let bends = !scene.geometry.deformed.is_empty();
    bends.then(|| PipelineKey::compute("deform pipeline", shader!("deform.comp"), LayoutKind::Deform))
}
