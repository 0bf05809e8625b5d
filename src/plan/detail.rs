//! Chooses each object's level of detail. It has one level in a frame, for the camera and for every
//! light, so that it is never shadowed by another level of itself.

use super::lights::LightPlan;
use crate::projection::bounds::Side;
use crate::projection::scene_bounds::SceneBounds;
use crate::scene::geometry::{Geometry, Placement};

/// How far a surface may move: in the picture, in pixels, and in a shadow map, in texels.
const PIXELS: f64 = 0.6;
const TEXELS: f64 = 1.5;

/// For each object: 0 for its own mesh, or else the number of its level, from 1.
pub fn levels(geometry: &Geometry, placement: &Placement, bounds: &SceneBounds<'_>, lights: &[LightPlan]) -> Vec<u8> {
    let mut allowed = vec![f64::INFINITY; bounds.objects.len()];
    for (index, object) in bounds.objects.iter().enumerate() {
        if bounds.on_screen[index] != Side::Outside {
            allowed[index] = PIXELS * bounds.pixel * bounds.camera.q_at_nearest(&object.cuboid);
        }
    }
    for view in lights.iter().flat_map(|light| &light.shadow_views).filter_map(|view| view.fitted.as_ref()) {
        let texel = (view.frustum.window.size() / view.texels.as_dvec2()).max_element();
        for caster in view.casters.iter().map(|&caster| caster as usize) {
            let in_map = TEXELS * texel * view.frustum.q_at_nearest(&bounds.objects[caster].cuboid);
            allowed[caster] = allowed[caster].min(in_map);
        }
    }

    let (mut chosen, is_textured) = (Vec::with_capacity(allowed.len()), geometry.textured_meshes());
    for (index, instance) in geometry.instances.iter().enumerate() {
        let levels = geometry.mesh_of(instance).levels(is_textured[geometry.batches[instance.batch as usize].mesh]);
        chosen.push(levels.partition_point(|level| level.error * placement.stretch(index) <= allowed[index]) as u8);
    }
    chosen
}
