//! A floor or wall fills much of the picture, and often little of it lies in any shadow map. The
//! rest of it is drawn by a pipeline with no shadow lookup, inside scissors.

use super::shadow_plan::LightPlan;
use crate::gpu::{Commands, Pipeline, rectangle};
use crate::projection::bounds::Rect;
use crate::projection::clip::clipped_corners;
use crate::projection::fit::{Solid, World};
use crate::scene::geometry::Geometry;
use ash::vk;
use glam::{UVec2, uvec2};

/// For the batch of each backdrop, the part of the picture in which a map covers it.
pub fn shadowed_areas(geometry: &Geometry, world: &World<'_>, lights: &[LightPlan]) -> Vec<(usize, Rect)> {
    let area = |solid: &Solid| {
        let views = lights.iter().flat_map(|light| &light.views).filter_map(|view| view.fitted.as_ref());
        let corners = views
            .flat_map(|view| clipped_corners(&solid.cuboid, world.camera_planes.iter().chain(&view.frustum.sides())));
        let places = corners.map(|corner| world.camera.in_picture(corner));
        places.fold(Rect::EMPTY, |all, place| all.union(Rect { min: place, max: place }))
    };
    // Each strip around the area is a draw of its own, which only a box or a plane can afford.
    let backdrops = geometry
        .instances
        .iter()
        .zip(world.solids)
        .filter(|(instance, solid)| solid.backdrop && geometry.mesh_of(instance).triangles().len() <= 12);
    backdrops.map(|(instance, solid)| (instance.batch as usize, area(solid))).collect()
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
            if scissor.extent.width.min(scissor.extent.height) > 0 {
                device.cmd_set_scissor(raw, 0, &[scissor]);
                draw();
            }
        }
        device.cmd_set_scissor(raw, 0, &[rectangle(UVec2::ZERO, size)]);
    }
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
