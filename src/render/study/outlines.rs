//! Frustum outlines: each beam in yellow, and what its shadow maps cover in cyan.

use crate::error::Result;
use crate::gpu::{Commands, FRAMES_IN_FLIGHT, Gpu, Pipeline, PipelineDesc, StreamBuffer};
use crate::projection::frustum::{DepthRange, Frustum};
use crate::render::bindings::Layouts;
use crate::render::forward_pass::DEPTH_FORMAT;
use crate::render::variants::{PipelineCache, SurfaceVariant, all_constants, frame_constants};
use crate::render::{Frame, FramePlan, Recording, shader};
use crate::scene::{Scene, View};
use ash::vk;
use glam::{Vec3, vec3};
use std::rc::Rc;

const YELLOW: Vec3 = vec3(1.0, 0.75, 0.1);
const CYAN: Vec3 = vec3(0.1, 0.7, 0.9);

#[derive(Default)]
pub struct Outlines {
    cache: PipelineCache<(vk::Format, vk::SampleCountFlags)>,
    buffers: Vec<StreamBuffer>,
    /// The pipeline and the number of vertices, when there is anything to draw.
    pending: Option<(Rc<Pipeline>, u32)>,
}

impl Outlines {
    pub fn prepare(&mut self, gpu: &Gpu, layouts: &Layouts, scene: &Scene, frame: &Frame) -> Result<()> {
        self.pending = None;
        // Lines would spoil the views that show numbers.
        if !scene.description.study.frusta || scene.description.render.view > View::Unshadowed {
            return Ok(());
        }
        for slot in self.buffers.len()..FRAMES_IN_FLIGHT {
            self.buffers.push(StreamBuffer::new(
                gpu,
                format!("frame {slot} outlines"),
                vk::BufferUsageFlags::VERTEX_BUFFER,
            )?);
        }
        let vertices = line_ends(scene, &frame.plan);
        self.buffers[frame.slot].write(&vertices)?;

        let pipeline = self.cache.get((frame.shot.format, frame.samples), |&(format, samples)| {
            let bindings = [vk::VertexInputBindingDescription::default().stride(size_of::<[Vec3; 2]>() as u32)];
            let attributes = [0, 1].map(|location| vk::VertexInputAttributeDescription {
                location,
                binding: 0,
                format: vk::Format::R32G32B32_SFLOAT,
                offset: 12 * location,
            });
            let (formats, constants) =
                ([format], all_constants(SurfaceVariant::PLAIN, &frame_constants(scene, format)));
            let mut desc = PipelineDesc::new(shader!("study/outline.vert"))
                .vertices(&bindings, &attributes)
                .fragment(shader!("study/outline.frag"), &formats)
                .depth(DEPTH_FORMAT, vk::CompareOp::GREATER_OR_EQUAL);
            (desc.constants, desc.samples, desc.topology) = (&constants, samples, vk::PrimitiveTopology::LINE_LIST);
            // SAFETY: the shaders are ours, and written for this layout and these vertices.
            unsafe { Pipeline::new(gpu, "outline pipeline", &layouts.pipeline, &desc) }
        })?;
        self.pending = Some((pipeline, vertices.len() as u32));
        Ok(())
    }

    /// # Safety
    /// The forward pass is rendering, with its frame set bound.
    pub(in crate::render) unsafe fn draw(&self, commands: &Commands, recording: &Recording<'_>) {
        let Some((pipeline, count)) = &self.pending else { return };
        let _label = commands.label("frustum outlines");
        // SAFETY: the buffer holds `count` vertices, written for this frame.
        unsafe {
            pipeline.bind(commands);
            commands.device().cmd_bind_vertex_buffers(
                commands.raw(),
                0,
                &[self.buffers[recording.frame.slot].raw()],
                &[0],
            );
            commands.device().cmd_draw(commands.raw(), *count, 1, 0, 0);
        }
    }
}

/// A position and a colour for each end of each line.
fn line_ends(scene: &Scene, plan: &FramePlan) -> Vec<[Vec3; 2]> {
    let mut ends = Vec::new();
    let mut outline = |frustum: &Frustum, DepthRange { near, far }: DepthRange, color: Vec3| {
        let corners = frustum.window.corners();
        for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let points = [(a, near), (a, far), (a, near), (b, near), (a, far), (b, far)];
            ends.extend(
                points.map(|(at, depth)| [(frustum.point_at(at, depth) - plan.camera.pose.position).as_vec3(), color]),
            );
        }
    };
    for (lamp, light) in scene.lamps.iter().zip(&plan.lights) {
        if lamp.has_beam() {
            // The lens, with the slide's place in it, and then the beam.
            outline(&light.beam, DepthRange { near: 0.0, far: 0.1 * lamp.throw }, YELLOW);
            outline(&light.beam, DepthRange { near: 0.1 * lamp.throw, far: 0.99 * lamp.throw }, YELLOW);
        }
        light
            .views
            .iter()
            .filter_map(|view| view.fitted.as_ref())
            .for_each(|view| outline(&view.frustum, view.depth, CYAN));
    }
    ends
}
