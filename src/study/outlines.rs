//! Frustum outlines: each beam in yellow, what its shadow maps cover in cyan, and the cameras of photographs in orange.

use crate::assets::cameras::Cameras;
use crate::error::Result;
use crate::frame::context::Frame;
use crate::frame::pipelines::declared::Purpose;
use crate::frame::pipelines::key::{GraphicsKey, shader};
use crate::frame::pipelines::vertex_input::VertexInput;
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{Commands, FRAMES_IN_FLIGHT, Gpu, StreamBuffer};
use crate::plan::FramePlan;
use crate::projection::frustum::{DepthRange, Frustum};
use crate::scene::{Scene, View};
use ash::vk;
use glam::{Vec3, vec3};

pub const LINES: Purpose = Purpose::Step("outlines");
const YELLOW: Vec3 = vec3(1.0, 0.75, 0.1);
const CYAN: Vec3 = vec3(0.1, 0.7, 0.9);
const ORANGE: Vec3 = vec3(1.0, 0.3, 0.08);

/// A frustum, the depths between which it is drawn, and its colour.
type Outline = (Frustum, DepthRange, Vec3);

/// Lines would spoil the views that show numbers, and a light cannot see its own beam.
pub fn is_on(scene: &Scene) -> bool {
    let study = &scene.description.study;
    (study.frusta || study.cameras && scene.cameras.is_some())
        && matches!(scene.description.render.view, View::Final | View::Unshadowed)
}

pub fn pipeline(targets: &TargetDesc) -> GraphicsKey {
    let mut key = GraphicsKey::new("outline pipeline", shader!("study/outline.vert"), VertexInput::ColoredPoints);
    key.fragment = Some(shader!("study/outline.frag"));
    key.draw_into(targets);
    key.state.depth_test = vk::CompareOp::GREATER_OR_EQUAL;
    key.state.topology = vk::PrimitiveTopology::LINE_LIST;
    key
}

#[derive(Default)]
pub struct Outlines {
    buffers: Vec<StreamBuffer>,
    vertex_count: u32,
}

impl Outlines {
    pub fn write(&mut self, gpu: &Gpu, slot: usize, scene: &Scene, plan: &FramePlan) -> Result<()> {
        for slot in self.buffers.len()..FRAMES_IN_FLIGHT {
            let name = format!("frame {slot} outlines");
            self.buffers.push(StreamBuffer::new(gpu, name, vk::BufferUsageFlags::VERTEX_BUFFER)?);
        }
        let vertices = line_ends(scene, plan);
        self.vertex_count = vertices.len() as u32;
        self.buffers[slot].write(&vertices)
    }

    /// # Safety
    /// Rendering over the forward pass is in progress, with the frame's set bound, and the lines
    /// have just been written.
    pub unsafe fn draw(&self, commands: &Commands, frame: &Frame<'_>) {
        let _label = commands.label("frustum outlines");
        // SAFETY: passed on to the caller.
        unsafe {
            frame.bind_pipeline(commands, LINES);
            commands.device().cmd_bind_vertex_buffers(commands.raw(), 0, &[self.buffers[frame.slot].raw()], &[0]);
            frame.draw_vertices(commands, self.vertex_count);
        }
    }
}

/// A position and a colour for each end of each line.
fn line_ends(scene: &Scene, plan: &FramePlan) -> Vec<[Vec3; 2]> {
    let mut outlines = Vec::new();
    if scene.description.study.cameras {
        outlines.extend(cameras(scene));
    }
    if scene.description.study.frusta {
        outlines.extend(lights(scene, plan));
    }
    let mut ends = Vec::new();
    for (frustum, DepthRange { near, far }, color) in outlines {
        let corners = frustum.window.corners();
        for side in 0..4 {
            let (a, b) = (corners[side], corners[(side + 1) % 4]);
            for (corner, depth) in [(a, near), (a, far), (a, near), (b, near), (a, far), (b, far)] {
                ends.push([(frustum.point_at(corner, depth) - plan.camera.frustum.pose.position).as_vec3(), color]);
            }
        }
    }
    ends
}

fn lights(scene: &Scene, plan: &FramePlan) -> Vec<Outline> {
    let mut outlines = Vec::new();
    for (light, planned) in scene.lights.iter().zip(&plan.lights) {
        if light.has_beam() {
            // The lens, with the slide's place in it, and then the beam.
            outlines.push((planned.beam, DepthRange { near: 0.0, far: 0.1 * light.throw }, YELLOW));
            outlines.push((planned.beam, DepthRange { near: 0.1 * light.throw, far: 0.99 * light.throw }, YELLOW));
        }
        for fitted in planned.shadow_views.iter().filter_map(|view| view.fitted.as_ref()) {
            outlines.push((fitted.frustum, fitted.depth, CYAN));
        }
    }
    outlines
}

/// The cameras of the photographs. None is drawn while the view is through one of them, as they would be in the way.
fn cameras(scene: &Scene) -> Vec<Outline> {
    /// A frustum's length is this share of the mean distance to the model, so that it shows at any scale.
    const SHARE: f64 = 0.07;
    let photos = scene.cameras().map_or(&[][..], Cameras::photos);
    if photos.iter().any(|photo| photo.is_lens_of(&scene.description.camera)) {
        return Vec::new();
    }
    let distances = photos.iter().map(|photo| photo.pose().position.distance(scene.geometry.bounds.center()));
    let far = SHARE * distances.sum::<f64>() / photos.len() as f64;
    photos.iter().map(|photo| (photo.undistorted().image, DepthRange { near: 0.0, far }, ORANGE)).collect()
}
