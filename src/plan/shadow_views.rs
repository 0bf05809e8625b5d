//! Which shadow views a light has in this frame, and the tile of each.

use crate::projection::atlas::Tile;
use crate::projection::cascades::{fit_cascades, fit_sun};
use crate::projection::fit::{fit_cube, fit_perspective};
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

/// Narrows each view to where its shadows can fall. `tiles` are the light's own.
pub fn fit(
    light: &ResolvedLight,
    source: Frustum,
    bounds: &SceneBounds<'_>,
    tiles: &[Tile],
    may_cascade: bool,
) -> FittedViews {
    let options = light.fit_options(tiles.first().map_or(0, |tile| tile.size.x));
    let (fits, beams): (Vec<Option<FittedView>>, Vec<Frustum>) = match light.shadow_split() {
        ShadowSplit::None => (Vec::new(), Vec::new()),
        ShadowSplit::One => (vec![fit_perspective(bounds, source, &options)], vec![source]),
        ShadowSplit::Cube => {
            let faces = Frustum::cube(source.pose.position);
            (fit_cube(bounds, source.pose, light.has_beam(), &options).into(), faces.into())
        }
        ShadowSplit::Sun(count) => {
            let mut fits: Vec<_> = fit_sun(bounds, source.pose, count, &options).into_iter().map(Some).collect();
            fits.resize(fits.len().max(1), None);
            (fits, Vec::new())
        }
    };
    let mut fitted =
        FittedViews { views: fits.into_iter().zip(tiles.iter().copied()).collect(), wants_cascades: false };

    // A sun has a tile for each cascade. Any other light cuts one of its tiles in four, if that pays.
    for (index, beam) in beams.into_iter().enumerate() {
        let (Some(view), tile) = &fitted.views[index] else { continue };
        let (cascades, tile) = (fit_cascades(bounds, beam, view, light.settings.cascades - 1, &options), *tile);
        if cascades.is_empty() {
            continue;
        }
        fitted.wants_cascades = true;
        if may_cascade {
            let last_quarter = tile.quarter(3);
            fitted.views[index] =
                (fit_perspective(bounds, beam, &light.fit_options(last_quarter.size.x)), last_quarter);
            let cascades =
                cascades.into_iter().enumerate().map(|(index, cascade)| (Some(cascade), tile.quarter(index)));
            fitted.views.splice(..0, cascades);
        }
        break;
    }
    fitted
}
