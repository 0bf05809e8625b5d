//! Each light's views for this frame, their texture matrices, and which of them need redrawing.

use super::Shot;
use super::plan::{Draw, batched};
use crate::projection::atlas::{AtlasLayout, Tile};
use crate::projection::cascades::{MAX_CASCADES, fit_cascades};
use crate::projection::fit::{Coverage, FittedView, Request, World, fit_perspective};
use crate::projection::frustum::{DepthRange, Frustum};
use crate::projection::{TextureMatrixOptions, texture_matrix};
use crate::scene::Scene;
use crate::scene::choices::{Fit, ShadowFilter};
use crate::scene::description::{Light, Study};
use crate::scene::geometry::{Geometry, Placement};
use crate::scene::lamp::{Lamp, Views};
use glam::{DMat4, Mat4, UVec2};

pub struct LightPlan {
    pub beam: Frustum,
    /// The texture matrix of the whole beam, from the world to the slide.
    pub beam_matrix: DMat4,
    pub views: Vec<ViewPlan>,
    pub cascade_ends: [f64; MAX_CASCADES],
    /// How far the depth pass pushes each caster back, in texels of its own slope.
    pub caster_slope: f32,
}

pub struct ViewPlan {
    /// The part of its tile that is cleared, drawn and read.
    pub tile: Tile,
    /// `None` where no shadow can fall.
    pub fitted: Option<FittedView>,
    /// From the world to the tile.
    pub texture_matrix: DMat4,
    /// `None` when the tile already holds this view, or is not read.
    pub redraw: Option<Vec<Draw>>,
    /// The time, if a caster moves with it.
    moment: Option<f64>,
}

impl LightPlan {
    pub fn all(scene: &Scene, world: &World<'_>, atlas: &AtlasLayout, time: f64) -> Vec<Self> {
        let mut tiles = atlas.tiles.as_slice();
        let plan = |lamp: &Lamp| {
            let own = tiles.split_off(..lamp.views().count()).unwrap_or_default();
            Self::new(lamp, &scene.description.study, world, own, atlas.size, time)
        };
        scene.lamps.iter().map(plan).collect()
    }

    fn new(lamp: &Lamp, study: &Study, world: &World<'_>, tiles: &[Tile], atlas_size: UVec2, time: f64) -> Self {
        let beam = lamp.beam(time);
        let options = |texture_size: Option<UVec2>| {
            TextureMatrixOptions::default()
                .with_flip_y(study.flip_y)
                .with_half_texel(texture_size.filter(|_| study.half_texel))
        };
        // A slide reads no depth, so any range would do.
        let nominal = DepthRange { near: lamp.throw / 100.0, far: lamp.throw * 100.0 };
        let beam_matrix =
            texture_matrix(beam.view_projection(nominal), options(lamp.slide.as_ref().map(|slide| slide.size)));

        let (fits, cascade_ends) = fit(lamp, beam, world, tiles.first().map_or(0, |tile| tile.size.x));
        let view = |(&tile, fitted): (&Tile, Option<FittedView>)| {
            let tile = Tile { size: fitted.as_ref().map_or(tile.size, |view| view.texels), ..tile };
            let texture_matrix = fitted.as_ref().map_or(DMat4::ZERO, |view| {
                let view_projection = view.frustum.view_projection(view.depth);
                tile.matrix(atlas_size) * texture_matrix(view_projection, options(Some(tile.size)))
            });
            ViewPlan { tile, fitted, texture_matrix, redraw: None, moment: None }
        };
        let views = tiles.iter().zip(fits.into_iter().chain(std::iter::repeat(None))).map(view).collect();
        Self { beam, beam_matrix, views, cascade_ends, caster_slope: caster_slope(&lamp.light) }
    }
}

/// The casters' part of the automatic bias: as many texels as the filter reads. It clears concave
/// creases, as the receiver's part in shaders/include/shadow.glsl clears convex ones.
fn caster_slope(light: &Light) -> f32 {
    match light.filter {
        _ if light.bias.is_some() => 0.0,
        ShadowFilter::Hard => 0.5,
        ShadowFilter::Bilinear | ShadowFilter::Pcss => 1.0,
        ShadowFilter::Pcf => 1.5,
    }
}

fn fit(
    lamp: &Lamp,
    beam: Frustum,
    world: &World<'_>,
    resolution: u32,
) -> (Vec<Option<FittedView>>, [f64; MAX_CASCADES]) {
    let light = &lamp.light;
    let request = Request {
        resolution,
        coverage: match light.fit {
            Fit::Shadows => Coverage::Shadows,
            Fit::Scene => Coverage::Scene,
            Fit::Beam => Coverage::Beam,
        },
        source_radius: if light.filter == ShadowFilter::Pcss { lamp.source_radius() } else { 0.0 },
        near: light.near,
        far: light.far,
    };
    let mut ends = [f64::INFINITY; MAX_CASCADES];
    let fits = match lamp.views() {
        Views::None => Vec::new(),
        Views::One => vec![fit_perspective(world, beam, &request)],
        Views::Cube => {
            // A beam shines forward, so a face whose corners all lie behind it stays dark.
            let is_ahead = |face: &Frustum| {
                face.window.corners().iter().any(|&at| beam.pose.depth_of(face.point_at(at, 1.0)) > 0.0)
            };
            let fit_face = |face: Frustum| {
                (!lamp.has_beam() || is_ahead(&face)).then(|| fit_perspective(world, face, &request))?
            };
            Frustum::cube(beam.pose.position).map(fit_face).into()
        }
        Views::Cascades(count) => {
            let cascades = fit_cascades(world, beam.pose, count, &request);
            ends.iter_mut().zip(&cascades).for_each(|(end, cascade)| *end = cascade.end);
            cascades.into_iter().map(|cascade| cascade.view).collect()
        }
    };
    (fits, ends)
}

/// What each tile of the atlas holds. A fit depends on the present alone, so a frame that reuses
/// a tile is the same, to the bit, as one that redraws it.
#[derive(Default)]
pub struct ShadowCache {
    tiles: Vec<Option<Contents>>,
}

struct Contents {
    view: FittedView,
    moment: Option<f64>,
    caster_slope: f32,
}

impl ShadowCache {
    /// Gives its draws to each view whose light, or a caster in it, has changed.
    pub fn schedule(
        &self,
        lights: &mut [LightPlan],
        geometry: &Geometry,
        placement: &Placement,
        shot: &Shot,
        instances: &mut Vec<Mat4>,
    ) {
        let mut tiles = self.tiles.iter();
        for light in lights {
            for view in &mut light.views {
                let held = tiles.next().and_then(Option::as_ref).filter(|_| shot.reuses_shadows && !shot.is_captured);
                let Some(fitted) = &view.fitted else { continue };
                let has_motion =
                    fitted.casters.iter().any(|&index| geometry.instances[index as usize].motion.is_some());
                view.moment = has_motion.then_some(shot.time);
                if held.is_some_and(|held| {
                    (&held.view, held.moment, held.caster_slope) == (fitted, view.moment, light.caster_slope)
                }) {
                    continue;
                }
                let to_clip = fitted.frustum.view_projection(fitted.depth);
                let model_to_clip = |index: usize| (to_clip * placement.transforms[index]).as_mat4();
                view.redraw = Some(batched(geometry, fitted.casters.iter().copied(), instances, model_to_clip));
            }
        }
    }

    pub fn remember(&mut self, lights: Vec<LightPlan>) {
        let contents = |light: LightPlan| {
            let caster_slope = light.caster_slope;
            light
                .views
                .into_iter()
                .map(move |view| Some(Contents { view: view.fitted?, moment: view.moment, caster_slope }))
        };
        self.tiles = lights.into_iter().flat_map(contents).collect();
    }
}
