//! What each tile of the atlas holds, so that a shadow view is drawn only when it has changed.
//! A fit depends on the present alone, so a frame that reuses a tile is the same, to the bit, as
//! one that redraws it.

use super::casters::Casters;
use super::lights::{LightPlan, Moment, ShadowView};
use crate::projection::atlas::Tile;
use crate::projection::fitted_view::FittedView;
use crate::scene::Scene;
use crate::scene::filter::ShadowFilter;
use crate::scene::geometry::Geometry;

#[derive(Default)]
pub struct ShadowCache {
    /// For each light.
    tiles: Vec<Vec<Contents>>,
}

struct Contents {
    tile: Tile,
    view: FittedView,
    levels: Vec<u8>,
    moment: Option<Moment>,
    filter: ShadowFilter,
    slope_bias: f32,
    /// Whether the second atlas has this tile's still casters.
    is_kept: bool,
}

impl ShadowCache {
    /// Gives its draws to each view whose light, or a caster in it, has changed.
    pub fn list_casters(&self, lights: &mut [LightPlan], scene: &Scene, time: f64, casters: &mut Casters<'_>) {
        let geometry = &*scene.geometry;
        let moves = |caster: &u32| geometry.instances[*caster as usize].motion.is_some();
        let is_glass = |caster: &u32| geometry.surface_of(&geometry.instances[*caster as usize]).is_see_through();
        for (index, light) in lights.iter_mut().enumerate() {
            for view in &mut light.shadow_views {
                let Some(fitted) = &view.fitted else { continue };
                view.has_glass = scene.has_see_through() && fitted.casters.iter().any(is_glass);
                view.moment = moment_of(geometry, &fitted.casters, time);
                view.levels = fitted.casters.iter().map(|&caster| casters.levels[caster as usize]).collect();

                let mut tiles = self.tiles.get(index).into_iter().flatten();
                let held = tiles.find(|held| held.is_like(view, light.filter, light.slope_bias));
                if let Some(held) = held.filter(|held| held.moment == view.moment) {
                    view.is_kept = held.is_kept;
                    continue;
                }
                let to_clip = fitted.frustum.view_projection(fitted.depth);
                if view.moment.is_some() && scene.keeps_depths_of(index) {
                    let (moving, still): (Vec<u32>, Vec<u32>) = fitted.casters.iter().copied().partition(moves);
                    if !held.is_some_and(|held| held.is_kept) {
                        view.draws = Some(casters.solid_draws(to_clip, &still));
                    }
                    view.is_kept = true;
                    view.moving_draws = Some(casters.solid_draws(to_clip, &moving));
                } else {
                    view.draws = Some(casters.solid_draws(to_clip, &fitted.casters));
                }
                view.glass_draws = casters.glass_draws(to_clip, &fitted.casters);
            }
        }
    }

    pub fn remember(&mut self, lights: Vec<LightPlan>) {
        self.tiles.clear();
        for LightPlan { shadow_views, filter, slope_bias, .. } in lights {
            let mut tiles = Vec::new();
            for ShadowView { fitted, tile, levels, moment, is_kept, .. } in shadow_views {
                if let Some(view) = fitted {
                    tiles.push(Contents { tile, view, levels, moment, filter, slope_bias, is_kept });
                }
            }
            self.tiles.push(tiles);
        }
    }
}

fn moment_of(geometry: &Geometry, casters: &[u32], time: f64) -> Option<Moment> {
    if geometry.moving.is_empty() {
        return None;
    }
    let mut moment: Option<Moment> = None;
    for motion in casters.iter().filter_map(|&caster| geometry.instances[caster as usize].motion.as_ref()) {
        let moment = moment.get_or_insert_default();
        if motion.follows_time() {
            moment.time = Some(time);
        }
        moment.last_move = moment.last_move.max(motion.carried.map(|carried| carried.revision));
    }
    moment
}

impl Contents {
    /// Whether the tile holds the same shadow map as `view`, apart from where its moving casters are.
    fn is_like(&self, view: &ShadowView, filter: ShadowFilter, slope_bias: f32) -> bool {
        // A cascade's region follows the camera, and changes nothing in its map.
        let is_same_view = view.fitted.as_ref().is_some_and(|new| {
            let old = &self.view;
            old.frustum == new.frustum && old.depth == new.depth && old.casters == new.casters
        });
        is_same_view
            && (self.tile, &self.levels, self.filter, self.slope_bias) == (view.tile, &view.levels, filter, slope_bias)
    }
}
