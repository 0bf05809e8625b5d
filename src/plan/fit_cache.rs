//! Each light's last fit, so that it is not worked out again while nothing that it depends on changes.

use super::shadow_views::{FittedViews, fit};
use crate::projection::atlas::Tile;
use crate::projection::bounds::Cuboid;
use crate::projection::frustum::Frustum;
use crate::projection::scene_bounds::SceneBounds;
use crate::scene::Scene;
use crate::scene::light::ResolvedLight;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct FitCache {
    /// A change to any light makes the whole list anew.
    lights: Arc<[ResolvedLight]>,
    shared: Option<Shared>,
    /// By the light's index, with where it shone from.
    fits: HashMap<usize, (Frustum, FittedViews)>,
}

/// What all the fits depend on, besides the scene.
#[derive(PartialEq)]
struct Shared {
    camera: Frustum,
    pixel: f64,
    moving: Vec<Cuboid>,
    may_cascade: bool,
}

impl FitCache {
    pub fn begin_frame(&mut self, scene: &Scene, bounds: &SceneBounds<'_>, may_cascade: bool) {
        let moving = scene.geometry.moving.iter().map(|&index| bounds.objects[index].cuboid).collect();
        let shared = Some(Shared { camera: bounds.camera, pixel: bounds.pixel, moving, may_cascade });
        if shared != self.shared || !Arc::ptr_eq(&self.lights, &scene.lights) {
            *self = Self { lights: scene.lights.clone(), shared, fits: HashMap::new() };
        }
    }

    pub fn fit(&mut self, index: usize, source: Frustum, bounds: &SceneBounds<'_>, tiles: &[Tile]) -> FittedViews {
        if self.fits.get(&index).is_none_or(|(before, _)| *before != source) {
            let may_cascade = self.shared.as_ref().is_some_and(|shared| shared.may_cascade);
            self.fits.insert(index, (source, fit(&self.lights[index], source, bounds, tiles, may_cascade)));
        }
        self.fits[&index].1.clone()
    }
}
