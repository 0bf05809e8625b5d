//! The forward pass as a row of draw lists, each for one light and one part of the picture.

use super::draws::{CameraDraws, Draw};
use super::lighting::{LightFeatures, Lighting};
use super::lights::LightPlan;
use super::reach::{Reach, Scissor};
use crate::projection::bounds::Side;
use crate::projection::scene_bounds::SceneBounds;
use crate::scene::Scene;
use glam::UVec2;
use std::collections::BTreeSet;

#[derive(Clone)]
pub struct DrawList {
    pub light: Option<usize>,
    pub kind: ListKind,
    pub scissor: Scissor,
    pub draws: Vec<Draw>,
}

/// With the features of a surface, this picks a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListKind {
    /// A base list draws depth, ambient light and emission. Any other only adds its light.
    pub is_base: bool,
    pub light: Option<LightFeatures>,
    /// It adds nothing, and only colours what is behind glass.
    pub is_see_through: bool,
}

impl ListKind {
    pub const SEE_THROUGH: Self = Self { is_base: false, light: None, is_see_through: true };

    fn new(scene: &Scene, is_base: bool, light: Option<usize>, plans: &[LightPlan]) -> Self {
        let features = |light: usize| match plans[light].cascade_count() {
            0 => LightFeatures::of(scene, light),
            _ => LightFeatures::of(scene, light).with_cascades(),
        };
        Self { is_base, light: light.map(features), is_see_through: false }
    }

    pub fn unshadowed(self) -> Self {
        Self { light: self.light.map(LightFeatures::unshadowed), ..self }
    }

    /// Each kind that the scene's lists can have, wherever the camera goes.
    pub fn all(scene: &Scene, lighting: &Lighting) -> Vec<Self> {
        let mut kinds = BTreeSet::new();
        for (is_base, light) in
            [(true, lighting.base)].into_iter().chain(lighting.added.clone().map(|it| (false, Some(it))))
        {
            let light = light.map(|light| LightFeatures::of(scene, light));
            let kind = Self { is_base, light, is_see_through: false };
            kinds.insert(kind);
            if lighting.may_cascade {
                kinds.insert(Self { light: light.map(LightFeatures::with_cascades), ..kind });
            }
        }
        kinds.into_iter().collect()
    }
}

/// Returns the lists of the forward pass, and for each added light the lists of the layer pass.
pub fn draw_lists(
    scene: &Scene,
    bounds: &SceneBounds<'_>,
    lights: &[LightPlan],
    lighting: &Lighting,
    size: UVec2,
    camera: &mut CameraDraws<'_>,
) -> (Vec<DrawList>, Vec<Vec<DrawList>>) {
    let kind = ListKind::new(scene, true, lighting.base, lights);
    let base = DrawList { light: lighting.base, kind, scissor: Scissor::whole(size), draws: Vec::new() };
    let mut lists = vec![DrawList { draws: camera.opaque_draws.clone(), ..base }];

    let added: Vec<AddedLight> =
        lighting.added.clone().filter_map(|light| AddedLight::new(scene, bounds, light, lights, size)).collect();
    for light in &added {
        lists.push(DrawList { draws: camera.opaque_subset(|object| light.reaches[object]), ..light.list });
    }

    let is_glass = |object: usize| {
        scene.description.render.view.is_shaded()
            && scene.geometry.surface_of(&scene.geometry.instances[object]).transmits
    };
    if !camera.blended.iter().copied().any(is_glass) {
        lists.push(DrawList { draws: camera.blended_draws.clone(), ..base });
    } else {
        // Glass has to have all its lights before the next object covers it.
        for (rank, &object) in camera.blended.iter().enumerate() {
            if is_glass(object) {
                lists.push(DrawList { draws: vec![camera.one_blended(rank)], kind: ListKind::SEE_THROUGH, ..base });
            }
            lists.push(DrawList { draws: vec![camera.one_blended(rank)], ..base });
            for light in added.iter().filter(|light| is_glass(object) && light.reaches[object]) {
                lists.push(DrawList { draws: vec![camera.one_blended(rank)], ..light.list });
            }
        }
    }
    lists.retain(|list| !list.draws.is_empty());
    (lists, added.iter().map(|light| layers(scene, light, camera)).filter(|lists| !lists.is_empty()).collect())
}

/// One light's lists for the layer pass. They start at the farthest blended object that the light reaches. A nearer
/// object that the light misses is drawn too, since it still dims the objects behind it.
fn layers(scene: &Scene, light: &AddedLight, camera: &CameraDraws<'_>) -> Vec<DrawList> {
    let is_lit = |object: usize| {
        light.reaches[object] && scene.geometry.surface_of(&scene.geometry.instances[object]).is_layer()
    };
    let mut lists: Vec<DrawList> = Vec::new();
    for (rank, &object) in camera.blended.iter().enumerate().skip_while(|&(_, &object)| !is_lit(object)) {
        let kind = if is_lit(object) { light.list.kind } else { ListKind::SEE_THROUGH };
        match lists.last_mut() {
            Some(list) if list.kind == kind => camera.one_blended(rank).add_to(&mut list.draws),
            _ => lists.push(DrawList { kind, draws: vec![camera.one_blended(rank)], ..light.list }),
        }
    }
    lists
}

struct AddedLight {
    /// With no draws yet.
    list: DrawList,
    /// For each of the scene's objects.
    reaches: Vec<bool>,
}

impl AddedLight {
    /// `None` if it falls on nothing in view.
    fn new(scene: &Scene, bounds: &SceneBounds<'_>, light: usize, plans: &[LightPlan], size: UVec2) -> Option<Self> {
        let (geometry, reach) = (&scene.geometry, Reach::of(scene, light, &plans[light].beam));
        let mut reaches = Vec::with_capacity(bounds.objects.len());
        for (index, object) in bounds.objects.iter().enumerate() {
            let is_seen = bounds.on_screen[index] != Side::Outside;
            let is_lit = !geometry.surface_of(&geometry.instances[index]).is_unlit;
            reaches.push(is_seen && is_lit && reach.touches(&object.cuboid));
        }
        let scissor = Scissor::around(reach.area(bounds, &reaches), size);
        if scissor.is_empty() {
            return None;
        }
        let kind = ListKind::new(scene, false, Some(light), plans);
        Some(Self { list: DrawList { light: Some(light), kind, scissor, draws: Vec::new() }, reaches })
    }
}
