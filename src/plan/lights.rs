//! Works out each light's texture matrices for this frame: one for its slide, and one for each of its shadow maps.

use super::area_light;
use super::draws::Draw;
use super::fit_cache::FitCache;
use super::options::PlanOptions;
use super::shadow_views::FittedViews;
use crate::projection::atlas::{AtlasLayout, Tile};
use crate::projection::fitted_view::FittedView;
use crate::projection::frustum::{DepthRange, Frustum, Pose, Projection};
use crate::projection::lens::Lens;
use crate::projection::scene_bounds::SceneBounds;
use crate::projection::{TextureMatrixOptions, texture_matrix};
use crate::scene::Scene;
use crate::scene::filter::ShadowFilter;
use crate::scene::revision::Revision;
use glam::{DMat4, UVec2, Vec3};

pub struct LightPlan {
    pub lens: Lens,
    /// The frustum that holds everything the lens can light.
    pub beam: Frustum,
    /// The texture matrix of the whole beam, from the world to the slide.
    pub beam_matrix: DMat4,
    /// Where the light shines from. That is the beam's pose, except that an area light moves about its source.
    pub source: Pose,
    /// The cascades, if there are any, followed by the main view or by the six faces of a cube.
    pub shadow_views: Vec<ShadowView>,
    /// Whether cascades would make the shadows much sharper, even if this frame may not use them.
    pub wants_cascades: bool,
    pub filter: ShadowFilter,
    /// The slope factor of the depth bias: the depth pass pushes a triangle back by its slope over this many texels.
    pub slope_bias: f32,
}

/// One shadow map: a frustum, a tile of the atlas, and the texture matrix that takes a point into that tile.
pub struct ShadowView {
    /// The frustum, narrowed to where shadows can fall. `None` if no shadow can fall in this view.
    pub fitted: Option<FittedView>,
    /// The rectangle of the atlas that is cleared, drawn and read.
    pub tile: Tile,
    pub texture_matrix: DMat4,
    /// The casters to draw. `None` if the tile still holds them from an earlier frame, or if nothing reads it.
    pub draws: Option<Vec<Draw>>,

    // The basic frame needs none of the fields below.
    /// The moving casters, if the depths of the still ones are kept in a second atlas. `draws` then leaves them out.
    pub moving_draws: Option<Vec<Draw>>,
    /// Whether the second atlas holds the depths of this view's still casters after this frame.
    pub is_kept: bool,
    /// The translucent casters, each draw with its objects' colour. They are listed whenever `draws` is.
    pub glass_draws: Vec<(Draw, Vec3)>,
    pub has_glass: bool,
    /// `None` unless one of the view's casters moves.
    pub moment: Option<Moment>,
    /// Each caster's level of detail.
    pub levels: Vec<u8>,
}

/// Everything that decides where a view's moving casters are. The view is redrawn when this changes.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Moment {
    /// The frame's time, if any of the casters is animated.
    pub time: Option<f64>,
    /// When the program last moved one of the casters.
    pub last_move: Option<Revision>,
}

pub fn plan_lights(
    scene: &Scene,
    bounds: &SceneBounds<'_>,
    options: &PlanOptions<'_>,
    fits: &mut FitCache,
) -> Vec<LightPlan> {
    let PlanOptions { atlas, time, sample, lighting, .. } = *options;
    let mut plans = Vec::new();
    let mut tiles_left = atlas.tiles.as_slice();
    for (index, light) in scene.lights.iter().enumerate() {
        let (tiles, rest) = tiles_left.split_at(light.shadow_split().count());
        tiles_left = rest;

        let lens = light.lens(time);
        let beam = lens.field;
        // The slide's lookup ignores depth, so any near and far planes would do.
        let view_projection = beam.view_projection(DepthRange { near: light.throw / 100.0, far: light.throw * 100.0 });
        let slide_size = light.slide.as_ref().map(|slide| slide.picture.size);
        let beam_matrix = texture_matrix(view_projection, matrix_options(scene, slide_size));

        // Each shadow view is the beam, or a part of it, narrowed to where shadows can fall.
        let source = area_light::source(light, beam, sample);
        let FittedViews { views, wants_cascades } = if lighting.needs_no_map(scene, index) {
            FittedViews::none(tiles)
        } else {
            fits.fit(index, source, bounds, tiles)
        };
        let views = views.into_iter().map(|(fitted, tile)| shadow_view(scene, fitted, tile, atlas)).collect();
        let (source, filter, slope_bias) = (source.pose, light.map_filter(), light.filter_reach());
        plans.push(LightPlan {
            lens,
            beam,
            beam_matrix,
            source,
            shadow_views: views,
            wants_cascades,
            filter,
            slope_bias,
        });
    }
    plans
}

fn shadow_view(scene: &Scene, fitted: Option<FittedView>, mut tile: Tile, atlas: &AtlasLayout) -> ShadowView {
    let mut matrix = DMat4::ZERO;
    if let Some(fitted) = &fitted {
        tile.size = fitted.texels;
        let view_projection = fitted.frustum.view_projection(fitted.depth);
        matrix = tile.matrix(atlas.size) * texture_matrix(view_projection, matrix_options(scene, Some(tile.size)));
    }
    ShadowView {
        fitted,
        tile,
        texture_matrix: matrix,
        draws: None,
        moving_draws: None,
        is_kept: false,
        levels: Vec::new(),
        glass_draws: Vec::new(),
        has_glass: false,
        moment: None,
    }
}

/// The default options, unless a teaching switch asks for a wrong matrix to show its effect.
fn matrix_options(scene: &Scene, texture_size: Option<UVec2>) -> TextureMatrixOptions {
    let study = &scene.description.study;
    let half_texel = if study.half_texel { texture_size } else { None };
    TextureMatrixOptions::default().with_flip_y(study.flip_y).with_half_texel(half_texel)
}

impl ShadowView {
    pub fn is_redrawn(&self) -> bool {
        self.draws.is_some() || self.moving_draws.is_some()
    }
}

impl LightPlan {
    pub fn cascade_count(&self) -> usize {
        self.shadow_views
            .iter()
            .filter(|view| view.fitted.as_ref().is_some_and(|fitted| fitted.region.is_some()))
            .count()
    }

    /// The debug label of a shadow view. `None` if the light's own label is enough.
    pub fn view_name(&self, index: usize) -> Option<String> {
        const FACES: [&str; 6] = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"];
        let is_cube = self.shadow_views.len() >= FACES.len();
        match index.checked_sub(self.cascade_count()) {
            Some(face) if is_cube => Some(format!("face {}", FACES[face])),
            _ if self.shadow_views.len() > 1 || self.beam.projection == Projection::Orthographic => {
                Some(format!("cascade {index}"))
            }
            _ => None,
        }
    }
}
