//! All that a pass reads as it records, and the drawing that several passes share.

use super::passes::deform::sets::DeformSets;
use super::pipelines::Pipelines;
use super::pipelines::key::PipelineKey;
use super::pipelines::layouts::Layouts;
use super::resources::atlas::Atlas;
use super::resources::level_indices::LevelIndices;
use super::resources::materials::Materials;
use super::resources::meshes::{Meshes, Stream};
use super::resources::targets::Targets;
use crate::choice::Choice;
use crate::gpu::{Commands, DescriptorSet, PipelineLayout};
use crate::plan::FramePlan;
use crate::plan::draw_lists::ListKind;
use crate::plan::draws::Draw;
use crate::scene::Scene;
use crate::shared::MATERIAL_SET;
use ash::vk;
use glam::Vec3;
use std::collections::BTreeMap;

/// A pipeline for each of the scene's surfaces that needs one, by the surface's index.
pub type SurfacePipelines = BTreeMap<usize, PipelineKey>;

pub struct FramePipelines {
    pub shadow: SurfacePipelines,
    pub forward: BTreeMap<ListKind, SurfacePipelines>,
    pub deform: Option<PipelineKey>,
    pub tint: SurfacePipelines,
    pub contact: SurfacePipelines,
    pub moments: Option<PipelineKey>,
    pub haze: Option<HazePipelines>,
    pub average: Option<PipelineKey>,
    pub tone_map: Option<PipelineKey>,
}

pub struct HazePipelines {
    /// One for each light.
    pub lights: Vec<PipelineKey>,
    /// The same again, for the frames in which it has cascades, if it may.
    pub cascaded_lights: Vec<PipelineKey>,
    pub blur: PipelineKey,
    pub compose: PipelineKey,
}

impl FramePipelines {
    /// Those of the forward pass are there only for the kinds of list that are wanted.
    pub fn used_by(&self, is_wanted: impl Fn(&ListKind) -> bool) -> impl Iterator<Item = &PipelineKey> {
        let singles = [&self.deform, &self.moments, &self.average, &self.tone_map].into_iter().flatten();
        let forward = self.forward.iter().filter(move |(kind, _)| is_wanted(kind)).flat_map(|(_, keys)| keys.values());
        let haze = self
            .haze
            .iter()
            .flat_map(|haze| haze.lights.iter().chain(&haze.cascaded_lights).chain([&haze.blur, &haze.compose]));
        let casters = [&self.shadow, &self.tint, &self.contact].into_iter().flat_map(BTreeMap::values);
        casters.chain(forward).chain(haze).chain(singles)
    }
}

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub scene: &'a Scene,
    pub plan: &'a FramePlan,
    /// In linear light.
    pub background: Vec3,
    /// For RenderDoc: whether each draw is labelled with its mesh.
    pub labels_draws: bool,
    /// Each draw is cut to one triangle, for a frame that is only there to have its pipelines compiled.
    pub is_warm_up: bool,
    /// With an area light: how many frames the picture is already the mean of.
    pub frames_before: u32,

    pub keys: &'a FramePipelines,
    pub pipelines: &'a Pipelines,
    pub layouts: &'a Layouts,
    /// That of every pipeline that draws the scene.
    pub layout: &'a PipelineLayout,
    pub frame_set: DescriptorSet,
    /// One for each light, and at least one.
    pub light_sets: &'a [DescriptorSet],
    pub materials: &'a Materials,

    pub meshes: &'a Meshes,
    pub level_indices: Option<&'a LevelIndices>,
    pub deform_sets: Option<&'a DeformSets>,
    pub camera_instances: vk::Buffer,
    pub caster_instances: vk::Buffer,
    pub atlas: &'a Atlas,
    pub targets: &'a Targets,
}

impl Frame<'_> {
    /// Draws from the camera, each with its surface's pipeline and its material.
    ///
    /// # Safety
    /// Rendering is in progress into attachments that suit `keys`, with a viewport, and with the
    /// frame's set and a light's bound.
    pub unsafe fn draw_surfaces(&self, commands: &Commands, draws: &[Draw], keys: &SurfacePipelines) {
        let geometry = &self.scene.geometry;
        // SAFETY: each draw has its pipeline, sets, buffers and dynamic state.
        unsafe {
            self.meshes.bind(commands, Stream::Full, self.camera_instances);
            for run in draws.chunk_by(|a, b| geometry.batches[a.batch].surface == geometry.batches[b.batch].surface) {
                let Some(pipeline) = self.pipelines.get(&keys[&geometry.batches[run[0].batch].surface]) else {
                    continue;
                };
                pipeline.bind(commands);
                for draw in run {
                    let batch = &geometry.batches[draw.batch];
                    self.layout.bind(commands, MATERIAL_SET, self.materials.sets[batch.material]);
                    self.set_culling(commands, draw);
                    self.draw(commands, Stream::Full, draw);
                }
            }
        }
    }

    /// Which faces of a draw the camera does not see, and which way round its front faces go.
    pub fn culling(&self, draw: &Draw) -> (vk::CullModeFlags, vk::FrontFace) {
        let batch = &self.scene.geometry.batches[draw.batch];
        let is_one_sided = !self.scene.geometry.materials[batch.material].double_sided;
        let culled = if is_one_sided { vk::CullModeFlags::BACK } else { vk::CullModeFlags::NONE };
        (culled, if batch.is_mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE })
    }

    /// # Safety
    /// The commands are being recorded.
    pub unsafe fn set_culling(&self, commands: &Commands, draw: &Draw) {
        let (culled, front) = self.culling(draw);
        // SAFETY: passed on to the caller.
        unsafe {
            commands.device().cmd_set_cull_mode(commands.raw(), culled);
            commands.device().cmd_set_front_face(commands.raw(), front);
        }
    }

    /// # Safety
    /// Rendering is in progress, with `stream` bound and a pipeline that reads it, and the
    /// instances are in the bound buffer.
    pub unsafe fn draw(&self, commands: &Commands, stream: Stream, draw: &Draw) {
        let geometry = &self.scene.geometry;
        let name = &geometry.mesh_of_batch(draw.batch).name;
        let _label = if self.labels_draws { Some(commands.label(name)) } else { None };
        let mut range = self.meshes.range(stream, draw, self.level_indices);
        if self.is_warm_up {
            range.index_count = range.index_count.min(3);
        }
        let (device, raw, instances) = (commands.device(), commands.raw(), &draw.instances);
        // SAFETY: passed on to the caller. `Mesh::new` has checked the indices.
        unsafe {
            device.cmd_bind_index_buffer(raw, range.indices, 0, vk::IndexType::UINT32);
            let count = instances.len() as u32;
            device.cmd_draw_indexed(
                raw,
                range.index_count,
                count,
                range.first_index,
                range.first_vertex,
                instances.start,
            );
        }
    }

    /// One triangle over the viewport.
    ///
    /// # Safety
    /// Rendering is in progress, with all that the pipeline of `key` needs.
    pub unsafe fn fill_viewport(&self, commands: &Commands, key: &PipelineKey) {
        let Some(pipeline) = self.pipelines.get(key) else { return };
        // SAFETY: passed on to the caller.
        unsafe {
            pipeline.bind(commands);
            commands.device().cmd_draw(commands.raw(), 3, 1, 0, 0);
        }
    }

    /// As in `light 0: projector`.
    pub fn light_name(&self, index: usize) -> String {
        format!("light {index}: {}", self.scene.lights[index].settings.kind.name())
    }
}
