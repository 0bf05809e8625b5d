//! What a frame will draw, worked out with no Vulkan: cull, fit the lights, sort, and batch.

use super::backdrops::{self, shadowed_areas};
use super::shadow_plan::{LightPlan, ShadowCache};
use super::{Shot, Stats};
use crate::projection::atlas::AtlasLayout;
use crate::projection::bounds::{Rect, Side};
use crate::projection::fit::World;
use crate::projection::frustum::{DepthRange, Frustum, Lens};
use crate::scene::geometry::{Geometry, Placement};
use crate::scene::material::Alpha;
use crate::scene::{Scene, View};
use glam::{DAffine3, DMat4, DVec2, DVec3, Mat4, UVec2, dvec2};
use std::ops::Range;

pub struct FramePlan {
    pub camera: Frustum,
    pub camera_depth: DepthRange,
    pub lights: Vec<LightPlan>,
    /// The camera's, in drawing order.
    pub draws: Vec<Draw>,
    /// For the batch of each backdrop: the part of the picture, from (0, 0) to (1, 1), outside
    /// which no shadow falls on it.
    pub shadowed_areas: Vec<(usize, Rect)>,
    /// The per-instance vertex data of every draw. For the camera: three rows of the model matrix,
    /// and the tint with the handedness. For a shadow view: the whole matrix from model to clip space.
    pub instances: Vec<Mat4>,
}

/// One instanced draw call.
#[derive(Clone, Debug)]
pub struct Draw {
    pub batch: usize,
    pub instances: Range<u32>,
}

/// What planning keeps from frame to frame, while the geometry and the atlas stay the same.
#[derive(Default)]
pub struct Planner {
    placement: Option<Placement>,
    cache: ShadowCache,
    /// The last frame's list, kept for its memory.
    spare_instances: Vec<Mat4>,
}

impl Planner {
    pub fn plan(&mut self, scene: &Scene, shot: &Shot, atlas: &AtlasLayout) -> FramePlan {
        let geometry = &*scene.geometry;
        let placement = self.placement.get_or_insert_with(|| geometry.rest.clone());
        geometry.place(shot.time, placement);

        let (camera, camera_depth) = camera(scene, shot, placement);
        let camera_planes = camera.planes(camera_depth.near);
        let in_view: Vec<Side> = placement.solids.iter().map(|solid| solid.cuboid.side_of(&camera_planes)).collect();
        // A small picture gets the shadows of a 720-line one: it may well be scaled up to be seen.
        let pixel = camera.window.size().y / f64::from(shot.size.y.max(720));
        let world = World {
            solids: &placement.solids,
            in_view: &in_view,
            camera,
            camera_planes,
            pixel,
            unit: geometry.bounds.radius(),
        };

        let mut instances = std::mem::take(&mut self.spare_instances);
        instances.clear();
        let mut lights = LightPlan::all(scene, &world, atlas, shot.time);
        self.cache.schedule(&mut lights, geometry, placement, shot, &mut instances);

        let order = drawing_order(geometry, &world);
        let draws = batched(geometry, order, &mut instances, |index| {
            let (instance, transform) = (&geometry.instances[index], placement.transforms[index]);
            let handedness = if geometry.batches[instance.batch as usize].is_mirrored { -1.0 } else { 1.0 };
            // The subtraction is in f64, so a scene 100 km out loses nothing.
            let near_eye = DAffine3 { translation: transform.translation - camera.pose.position, ..transform };
            Mat4 { w_axis: instance.tint.extend(handedness), ..DMat4::from(near_eye).as_mat4().transpose() }
        });
        let shadowed_areas = shadowed_areas(scene, &world, &lights);
        FramePlan { camera, camera_depth, lights, draws, shadowed_areas, instances }
    }

    /// Only a frame that reached the GPU has changed the atlas.
    pub fn submitted(&mut self, plan: FramePlan) {
        self.cache.remember(plan.lights);
        self.spare_instances = plan.instances;
    }
}

impl FramePlan {
    /// From the shaders' space, which is the world with the camera at its origin.
    pub fn to_world(&self) -> DMat4 {
        DMat4::from_translation(self.camera.pose.position)
    }

    /// `Some` for a backdrop that is drawn in parts.
    pub fn shadowed_area(&self, draw: &Draw) -> Option<Rect> {
        self.shadowed_areas.iter().find(|(batch, _)| *batch == draw.batch).map(|&(_, area)| area)
    }

    pub(super) fn stats(&self, geometry: &Geometry, size: UVec2) -> Stats {
        let redrawn = || self.lights.iter().flat_map(|light| &light.views).filter_map(|view| view.redraw.as_ref());
        let draws = || redrawn().flatten().chain(&self.draws);
        let triangles =
            |draw: &Draw| geometry.meshes[geometry.batches[draw.batch].mesh].triangles().len() * draw.instances.len();
        let calls = |draw: &Draw| self.shadowed_area(draw).map_or(1, |area| backdrops::parts(area, size));
        Stats {
            draws: redrawn().flatten().count() + self.draws.iter().map(calls).sum::<usize>(),
            triangles: draws().map(triangles).sum::<usize>() as u64,
            shadow_views_drawn: redrawn().count(),
            ..Stats::default()
        }
    }
}

fn camera(scene: &Scene, shot: &Shot, placement: &Placement) -> (Frustum, DepthRange) {
    let (render, bounds) = (&scene.description.render, &scene.geometry.bounds);
    let aspect = f64::from(shot.size.x) / f64::from(shot.size.y);
    let (camera, (position, target)) = match scene.lamps.get(render.light).filter(|_| render.view == View::LightEye) {
        Some(lamp) => {
            let mut beam = lamp.beam(shot.time);
            if beam.lens == Lens::Orthographic {
                // A sun sees everything, so it is shown around what the camera looks at.
                let (eye, looked_at) = scene.description.camera.aim(bounds);
                let half_size = DVec2::splat(eye.distance(looked_at).min(bounds.radius()));
                beam.window = Rect::around(beam.pose.to_view(looked_at).truncate(), half_size);
            }
            let half_height = (beam.window.size() / dvec2(aspect, 1.0)).max_element() / 2.0;
            let window = Rect::around(beam.window.center(), dvec2(aspect, 1.0) * half_height);
            (beam.with_window(window), (lamp.position, lamp.target))
        }
        None => (scene.camera(aspect), scene.description.camera.aim(bounds)),
    };
    let reach = |center: DVec3, radius: f64| camera.pose.depth_of(center) + radius;
    let farthest = placement.solids.iter().map(|solid| reach(solid.cuboid.center, solid.radius)).fold(0.0, f64::max);
    // Reversed float depth is as precise with a tiny near plane and a generous far one.
    let near = 1e-4 * position.distance(target).min(bounds.radius());
    let far = (farthest + bounds.radius()) * if camera.lens == Lens::Perspective { 100.0 } else { 1.0 };
    (camera, DepthRange { near, far })
}

/// Opaque batches front to back, and their instances too, so that the depth test spares most
/// hidden fragments their shading. Then blended instances, back to front.
fn drawing_order(geometry: &Geometry, world: &World<'_>) -> impl Iterator<Item = u32> + use<> {
    let camera = world.camera.pose;
    let (mut opaque, mut blended): (Vec<u64>, Vec<u64>) = (Vec::with_capacity(world.solids.len()), Vec::new());
    let mut batches: Vec<(u64, Range<usize>)> = Vec::new();
    let mut first = 0;
    for batch in geometry.instances.chunk_by(|a, b| a.batch == b.batch) {
        let is_blended = geometry.material_of(&batch[0]).alpha == Alpha::Blend;
        let visible = (first..first + batch.len()).filter(|&index| world.in_view[index] != Side::Outside);
        let keys = visible.map(|index| {
            // By its far end a floor comes after what stands on it.
            let solid = &world.solids[index];
            let depth = camera.depth_of(solid.cuboid.center) + if is_blended { 0.0 } else { solid.radius };
            // The bits of positive floats sort as the floats do.
            u64::from((depth.max(0.0) as f32).to_bits()) << 32 | index as u64
        });
        if is_blended {
            blended.extend(keys);
        } else {
            let start = opaque.len();
            opaque.extend(keys);
            opaque[start..].sort_unstable();
            batches.extend(opaque.get(start).map(|&nearest| (nearest, start..opaque.len())));
        }
        first += batch.len();
    }
    batches.sort_unstable_by_key(|(nearest, _)| *nearest);
    blended.sort_unstable();
    let opaque: Vec<u64> = batches.into_iter().flat_map(|(_, range)| &opaque[range]).copied().collect();
    opaque.into_iter().chain(blended.into_iter().rev()).map(|key| key as u32)
}

/// Appends each instance's data, and makes one draw of each run that shares a batch.
pub(super) fn batched(
    geometry: &Geometry,
    order: impl Iterator<Item = u32>,
    instances: &mut Vec<Mat4>,
    data: impl Fn(usize) -> Mat4,
) -> Vec<Draw> {
    let mut draws: Vec<Draw> = Vec::new();
    for index in order {
        let (batch, next) = (geometry.instances[index as usize].batch as usize, instances.len() as u32);
        instances.push(data(index as usize));
        match draws.last_mut() {
            Some(draw) if draw.batch == batch => draw.instances.end += 1,
            _ => draws.push(Draw { batch, instances: next..next + 1 }),
        }
    }
    draws
}
