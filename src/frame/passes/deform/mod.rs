//! For animated models: a compute pass that bends each skinned or morphed mesh, once for all the
//! passes that draw it.

mod sets;

use crate::error::{Context, Result};
use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::pipelines::key::{ComputeKey, shader};
use crate::frame::pipelines::layouts::{LayoutDesc, NumberedSets};
use crate::frame::resources::frame_set::Samplers;
use crate::frame::resources::meshes::Meshes;
use crate::frame::setup::Setup;
use crate::gpu::{Commands, Gpu, ImageRef, Recorder};
use crate::scene::Scene;
use crate::shared::DEFORM_GROUP_SIZE;
use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};
use glam::uvec2;
use sets::DeformSets;
use std::sync::Arc;

static LAYOUT: LayoutDesc =
    LayoutDesc { name: "deform pipeline layout", stages: vk::ShaderStageFlags::COMPUTE, sets: layout_sets };

fn layout_sets(gpu: &Gpu, _: &Samplers) -> Result<NumberedSets> {
    Ok(vec![(0, sets::set_layout(gpu)?)])
}

#[derive(Default)]
pub struct DeformPass {
    /// The descriptor sets, and the meshes whose buffers they write to.
    sets: Option<(DeformSets, Arc<Meshes>)>,
}

impl Pass for DeformPass {
    fn name(&self) -> &'static str {
        "deform"
    }

    fn pipelines(&self, scene: &Scene, _setup: &Setup) -> PassPipelines {
        if scene.geometry.deformed.is_empty() {
            return PassPipelines::none();
        }
        PassPipelines::only(ComputeKey { name: "deform pipeline", layout: &LAYOUT, shader: shader!("deform.comp") })
    }

    fn prepare(&mut self, recorder: &mut Recorder, frame: &Frame<'_>) -> Result<()> {
        if self.sets.as_ref().is_some_and(|(_, meshes)| !Arc::ptr_eq(meshes, frame.meshes)) {
            recorder.finish()?;
            self.sets = None;
        }
        let deformed = &frame.scene.geometry.deformed;
        if self.sets.is_none() && !deformed.is_empty() {
            let sets = DeformSets::new(frame.gpu, frame.meshes, deformed).context(&frame.scene.name)?;
            self.sets = Some((sets, frame.meshes.clone()));
        }
        if let Some((sets, _)) = &mut self.sets {
            sets.write(frame.slot, &frame.plan.bends);
        }
        Ok(())
    }

    fn has_work(&self, frame: &Frame<'_>) -> bool {
        self.sets.is_some() && frame.plan.has_new_bends
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, _picture: &ImageRef) {
        let (sets, _) = self.sets.as_ref().expect("the pass has work");
        let (layout, set) = (frame.pipelines.layout(&LAYOUT), sets.set(frame.slot));
        let written = (Stage::COMPUTE_SHADER, Access::SHADER_STORAGE_WRITE);
        let read = (Stage::VERTEX_ATTRIBUTE_INPUT, Access::VERTEX_ATTRIBUTE_READ);
        // SAFETY: the set holds every mesh, and the shader writes no vertex past a mesh's count.
        unsafe {
            // Write after read: the last frame may still be drawing these vertices. A buffer has no layout to change.
            commands.memory_barrier((read.0 | written.0, written.1), written);
            frame.bind_pipeline(commands, Purpose::Only);
            layout.bind(commands, 0, set);
            layout.push(commands, &(frame.plan.bends.len() as u32));
            frame.dispatch(commands, uvec2(sets.vertex_count.div_ceil(DEFORM_GROUP_SIZE), 1));
            // Read after write. It is not a shader that reads vertices, but the stage before the first one.
            commands.memory_barrier(written, read);
        }
    }
}
