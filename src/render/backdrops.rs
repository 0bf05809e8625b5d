//! A floor or wall fills much of the picture, and often little of it lies in any shadow map. The
//! rest of it is drawn by a pipeline with no shadow lookup, inside scissors.

use super::shadow_plan::LightPlan;
use crate::gpu::{Commands, Pipeline, rectangle};
use crate::projection::bounds::{Cuboid, Plane, Rect};
use crate::projection::clip::clipped_corners;
use crate::projection::fit::{FittedView, World};
use crate::projection::frustum::Frustum;
use crate::scene::Scene;
use crate::scene::description::Study;
use ash::vk;
use glam::{DVec2, UVec2, uvec2};

/// Past this many, casters are not traced one by one: their shadows would cover the map anyway.
const MOST_TRACED_CASTERS: usize = 16;

/// For the batch of each backdrop, the part of the picture in which a shadow can fall on it.
pub fn shadowed_areas(scene: &Scene, world: &World<'_>, lights: &[LightPlan]) -> Vec<(usize, Rect)> {
    // A bias set by hand, or a matrix made wrong for study, can move a lookup anywhere.
    let Study { flip_y, half_texel, .. } = scene.description.study;
    let is_moved = !flip_y || half_texel || scene.lamps.iter().any(|lamp| lamp.light.bias.is_some());
    if is_moved || lights.iter().all(|light| light.views.is_empty()) {
        return Vec::new();
    }
    let geometry = &scene.geometry;
    let views = || lights.iter().flat_map(|light| &light.views).filter_map(|view| view.fitted.as_ref());
    // Each strip around the area is a draw of its own, which only a box or a plane can afford.
    let is_cheap = |index: usize| geometry.mesh_of(&geometry.instances[index]).triangles().len() <= 12;
    let backdrops = (0..world.solids.len()).filter(|&index| world.solids[index].backdrop && is_cheap(index));
    let area = |index: usize| views().fold(Rect::EMPTY, |all, view| all.union(shadowed_area(world, index, view)));
    backdrops.map(|index| (geometry.instances[index].batch as usize, area(index))).collect()
}

fn shadowed_area(world: &World<'_>, backdrop: usize, view: &FittedView) -> Rect {
    let (cuboid, sides) = (&world.solids[backdrop].cuboid, view.frustum.sides());
    let in_picture = |planes: &[Plane]| {
        let corners = clipped_corners(cuboid, planes.iter().chain(&world.camera_planes));
        corners.into_iter().map(|corner| world.camera.in_picture(corner)).fold(Rect::EMPTY, Rect::including)
    };
    let mapped = in_picture(&sides);
    if mapped.is_empty() || view.casters.len() > MOST_TRACED_CASTERS {
        return mapped;
    }
    // A filter spreads a shadow by under two texels, and a penumbra by more.
    let spread = 2.0 * view.frustum.window.size() / view.texels.as_dvec2() + view.penumbra;
    let shadow = |&caster: &u32| match shadow_volume(&view.frustum, &world.solids[caster as usize].cuboid, spread) {
        Some(planes) => in_picture(&planes),
        None => mapped,
    };
    view.casters.iter().map(shadow).fold(Rect::EMPTY, Rect::union).intersection(mapped)
}

/// Planes around all that a box hides from a light: an octagon about its outline, drawn out along
/// the rays. `None` if the box reaches behind the light.
fn shadow_volume(light: &Frustum, caster: &Cuboid, spread: DVec2) -> Option<[Plane; 8]> {
    let corners = caster.corners().map(|corner| light.pose.to_view(corner));
    let outline = corners.map(|corner| corner.truncate() / light.q(corner.z));
    let side = |eighth: usize| {
        let inward = DVec2::from_angle(eighth as f64 * std::f64::consts::FRAC_PI_4);
        let edge = outline.iter().map(|point| point.dot(inward)).fold(f64::INFINITY, f64::min);
        light.side(inward, edge - spread.dot(inward.abs()))
    };
    corners.iter().all(|corner| light.q(corner.z) > 0.0).then(|| std::array::from_fn(side))
}

/// Calls `draw` for the area with the pipeline that is bound, and for the strips around it with `unmapped`.
///
/// # Safety
/// Rendering is in progress into a picture of `size`, and either pipeline suits `draw`.
pub unsafe fn draw_in_parts(commands: &Commands, area: Rect, size: UVec2, unmapped: &Pipeline, draw: impl Fn()) {
    let (device, raw) = (commands.device(), commands.raw());
    // SAFETY: every scissor lies in the picture.
    unsafe {
        for (index, scissor) in area_and_strips(area, size).into_iter().enumerate() {
            if index == 1 {
                unmapped.bind(commands);
            }
            if has_pixels(&scissor) {
                device.cmd_set_scissor(raw, 0, &[scissor]);
                draw();
            }
        }
        device.cmd_set_scissor(raw, 0, &[rectangle(UVec2::ZERO, size)]);
    }
}

/// How many draw calls [`draw_in_parts`] makes.
pub fn parts(area: Rect, size: UVec2) -> usize {
    area_and_strips(area, size).into_iter().filter(has_pixels).count()
}

fn has_pixels(scissor: &vk::Rect2D) -> bool {
    scissor.extent.width.min(scissor.extent.height) > 0
}

fn area_and_strips(area: Rect, size: UVec2) -> [vk::Rect2D; 5] {
    let min = (area.min * size.as_dvec2() - 1.0).as_uvec2().min(size);
    let max = (area.max * size.as_dvec2() + 2.0).as_uvec2().clamp(min, size);
    let (above, below) = ((UVec2::ZERO, size.with_y(min.y)), (uvec2(0, max.y), size));
    let (left, right) = ((min.with_x(0), max.with_x(min.x)), (min.with_x(max.x), max.with_x(size.x)));
    [(min, max), above, below, left, right].map(|(min, max)| rectangle(min, max))
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec2;

    #[test]
    fn the_parts_cover_each_pixel_once() {
        let inside = Rect { min: dvec2(0.3, 0.2), max: dvec2(0.5, 0.6) };
        for area in [inside, inside.grown(dvec2(0.4, 0.1)), Rect::EMPTY, Rect::EVERYTHING] {
            let mut counts = [[0; 40]; 30];
            for vk::Rect2D { offset, extent } in area_and_strips(area, uvec2(40, 30)) {
                for row in &mut counts[offset.y as usize..][..extent.height as usize] {
                    row[offset.x as usize..][..extent.width as usize].iter_mut().for_each(|count| *count += 1);
                }
            }
            assert_eq!(counts, [[1; 40]; 30], "{area:?}");
        }
    }
}
