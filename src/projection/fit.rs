//! Fits a shadow view to the scene, so that nobody sets a near or far plane and no texel is
//! spent where no shadow can fall.

use super::bounds::Rect;
use super::fitted_view::{Coverage, F32_ERROR, FitOptions, FittedView};
use super::frustum::{Frustum, Pose};
use super::light_space::LightSpace;
use super::scene_bounds::SceneBounds;
use super::snapping::{WINDOW_STEPS, coarsened, round_up, snapped};
use glam::DVec2;

/// The widest penumbra radius, as a share of the beam's width. It bounds the border that pcss needs.
const WIDEST_PENUMBRA: f64 = 0.15;
/// A fitted map is at least this many times finer than one of its resolution over the whole beam.
const LEAST_GAIN: f64 = 2.0;
/// A map that needs only part of its tile has at least this many texels to a side.
const LEAST_TEXELS: f64 = 32.0;
/// Its side is rounded up to so many steps in each doubling, so that it seldom changes.
const TEXEL_STEPS: f64 = 3.0;

/// Fits one perspective view: a beam, or a cube face. `None` where no shadow can fall.
pub fn fit_perspective(scene: &SceneBounds<'_>, beam: Frustum, options: &FitOptions) -> Option<FittedView> {
    fit_within(&LightSpace::new(scene, surroundings(beam), options), beam, options)
}

/// The same, given the scene as it is seen from the beam's surroundings.
pub(super) fn fit_within(light_space: &LightSpace<'_>, beam: Frustum, options: &FitOptions) -> Option<FittedView> {
    let mut penumbra = 0.0;
    if options.source_radius > 0.0 {
        penumbra = (options.source_radius / light_space.nearest_caster_within(Rect::EVERYTHING))
            .min(WIDEST_PENUMBRA * beam.window.size().min_element());
    }

    let wanted = match options.coverage {
        Coverage::Shadows => coarsened(light_space.seen().intersection(beam.window)),
        Coverage::Scene | Coverage::Beam => beam.window,
    };
    let shadows = light_space.shadows_within(wanted.intersection(beam.window).grown(DVec2::splat(penumbra)));
    if shadows.is_empty() {
        return None;
    }
    let covered = if options.coverage == Coverage::Beam { beam.window } else { shadows };
    let size = (covered.size() + 2.0 * penumbra).max(DVec2::splat(4.0 * F32_ERROR * f64::from(options.resolution)));
    let size = size.map(|side| round_up(side, 1.0, WINDOW_STEPS));

    // Texels finer than the pixels that they land on cost time and show nothing more.
    let resolution = f64::from(options.resolution);
    let mut texels = DVec2::splat(resolution);
    if options.coverage == Coverage::Shadows {
        let texel = light_space.finest_detail(covered).min(beam.window.size() / (LEAST_GAIN * resolution));
        let needed = size / texel + 2.0 * options.border;
        texels = needed.map(|side| round_up(side.max(LEAST_TEXELS), resolution, TEXEL_STEPS)).min(texels);
    }
    let texels = texels.round().as_uvec2();
    light_space.shadow_view(snapped(covered.center(), size, texels, options.border), texels, penumbra, options)
}

/// The six faces around a light. If it shines only forward, a face wholly behind it is left out.
pub fn cube_faces(light: Pose, shines_forward: bool) -> [Option<Frustum>; 6] {
    Frustum::cube(light.position).map(|face| {
        let is_behind = face.window.corners().iter().all(|&corner| light.depth_of(face.point_at(corner, 1.0)) <= 0.0);
        if shines_forward && is_behind { None } else { Some(face) }
    })
}

/// The beam, and enough around it for casters whose shadows a filter spreads into it.
pub(super) fn surroundings(beam: Frustum) -> Frustum {
    beam.with_window(beam.window.grown(beam.window.size() * 2.0 * WIDEST_PENUMBRA))
}
