//! Which shadow views a light has in this frame, and the tile of each.

use crate::projection::atlas::Tile;
use crate::projection::cascades::{fit_sun, fit_with_cascades};
use crate::projection::fit::{cube_faces, fit_perspective};
use crate::projection::fitted_view::FittedView;
use crate::projection::frustum::Frustum;
use crate::projection::scene_bounds::SceneBounds;
use crate::scene::light::{ResolvedLight, ShadowSplit};

/// The cascades, finest first, and then the main view or the six of a cube. A view is `None` where
/// no shadow can fall.
#[derive(Clone)]
pub struct FittedViews {
    pub views: Vec<(Option<FittedView>, Tile)>,
    /// Whether cascades would pay, even if they were not allowed.
    pub wants_cascades: bool,
}

impl FittedViews {
    /// For a light that reads no map.
    pub fn none(tiles: &[Tile]) -> Self {
        Self { views: tiles.iter().map(|&tile| (None, tile)).collect(), wants_cascades: false }
    }
}

/// Narrows each view to where its shadows can fall. `tiles` are the light's own.
pub fn fit(
    light: &ResolvedLight,
    source: Frustum,
    bounds: &SceneBounds<'_>,
    tiles: &[Tile],
    may_cascade: bool,
) -> FittedViews {
    let options = light.fit_options(tiles.first().map_or(0, |tile| tile.size.x));
    let beams: Vec<Option<Frustum>> = match light.shadow_split() {
        ShadowSplit::None => Vec::new(),
        ShadowSplit::One => vec![Some(source)],
        ShadowSplit::Cube => cube_faces(source.pose, light.has_beam()).into(),
        // A sun has a tile for each cascade.
        ShadowSplit::Sun(count) => {
            let mut fits: Vec<_> = fit_sun(bounds, source.pose, count, &options).into_iter().map(Some).collect();
            fits.resize(fits.len().max(1), None);
            return FittedViews { views: fits.into_iter().zip(tiles.iter().copied()).collect(), wants_cascades: false };
        }
    };

    // Any other light cuts one of its tiles in four, if that makes its shadows much sharper.
    let mut fitted = FittedViews { views: Vec::new(), wants_cascades: false };
    for (beam, &tile) in beams.into_iter().zip(tiles) {
        let Some(beam) = beam else {
            fitted.views.push((None, tile));
            continue;
        };
        let count = if fitted.wants_cascades { 0 } else { light.settings.cascades - 1 };
        let (view, cascades) = fit_with_cascades(bounds, beam, count, &options);
        fitted.wants_cascades |= !cascades.is_empty();
        if cascades.is_empty() || !may_cascade {
            fitted.views.push((view, tile));
            continue;
        }
        let last_quarter = tile.quarter(3);
        fitted.views.push((fit_perspective(bounds, beam, &light.fit_options(last_quarter.size.x)), last_quarter));
        let cascades = cascades.into_iter().enumerate().map(|(index, cascade)| (Some(cascade), tile.quarter(index)));
        fitted.views.splice(..0, cascades);
    }
    fitted
}
