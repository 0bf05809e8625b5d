//! Cascades: finer shadow views for what is near the camera. A fragment uses the first whose
//! region holds it, and failing that the light's main view, which covers every shadow in sight.

use super::bounds::Rect;
use super::fit::{fit_within, surroundings};
use super::fitted_view::{Coverage, F32_ERROR, FitOptions, FittedView};
use super::frustum::{Frustum, Pose, Projection};
use super::light_space::LightSpace;
use super::scene_bounds::{SceneBounds, Slice};
use super::slices::Slices;
use super::snapping::{WINDOW_STEPS, round_up, snapped};
use crate::shared::CASCADE_BLEND;
use glam::{DVec2, UVec2, Vec3Swizzles};

/// Fences and walls run along the world's axes. Were a map's rows to do so too, a whole picket
/// would gain or lose a texel at once, and a row of them would cast broad bands.
const SUN_ROLL: f64 = 0.4;
/// A cascade has texels at least this many times smaller than the next view's.
const LEAST_GAIN: f64 = 1.3;
/// A light that is no sun gives up half its resolution for cascades. It does so when its texels
/// near the camera are this many pixels wide, and a cascade would be this many times finer.
const GAIN_TO_SPLIT: f64 = 3.0;
/// A map with fewer texels to a side than this is never split.
const LEAST_TEXELS_TO_SPLIT: u32 = 256;

/// A sun's cascades, finest first, and its main view: `count` in all at most. `sun` must hold
/// still, since texels are counted from it.
pub fn fit_sun(scene: &SceneBounds<'_>, sun: Pose, count: usize, options: &FitOptions) -> Vec<FittedView> {
    let pose = if options.coverage == Coverage::Shadows { sun.rolled(SUN_ROLL) } else { sun };
    let everywhere = Frustum { pose, projection: Projection::Orthographic, window: Rect::EVERYTHING };
    let light_space = LightSpace::new(scene, everywhere, options);
    let sharp_shadows = light_space.shadows_within(Rect::EVERYTHING);
    if sharp_shadows.is_empty() {
        return Vec::new();
    }
    let depth = light_space.depths().length();
    let penumbra = (options.source_radius * depth).min(sharp_shadows.size().max_element());
    let shadows = everywhere.with_window(sharp_shadows.grown(DVec2::splat(penumbra)));
    let Some(slices) = Slices::new(scene, &light_space, shadows) else { return Vec::new() };

    let fitter = Fitter { scene, light_space: &light_space, sharp_shadows, penumbra, options };
    let Some(main) = fitter.shadow_view(slices.whole(), f64::INFINITY) else { return Vec::new() };
    let main = FittedView { region: None, ..main };
    let mut views = fitter.cascades(&slices, &main, count - 1);
    views.push(main);
    views
}

/// The perspective view of `beam`, and up to `count` cascades for it, each with a quarter of its tile.
/// There are none unless they are much finer.
pub fn fit_with_cascades(
    scene: &SceneBounds<'_>,
    beam: Frustum,
    count: usize,
    options: &FitOptions,
) -> (Option<FittedView>, Vec<FittedView>) {
    let light_space = LightSpace::new(scene, surroundings(beam), options);
    let Some(view) = fit_within(&light_space, beam, options) else { return (None, Vec::new()) };
    let cascades = fit_cascades(scene, &light_space, beam, &view, count, options);
    (Some(view), cascades)
}

fn fit_cascades(
    scene: &SceneBounds<'_>,
    light_space: &LightSpace<'_>,
    beam: Frustum,
    view: &FittedView,
    count: usize,
    options: &FitOptions,
) -> Vec<FittedView> {
    // A view that uses only part of its tile is as fine as the pixels already.
    let is_worth_splitting = view.texels.max_element() >= options.resolution.max(LEAST_TEXELS_TO_SPLIT);
    if count == 0 || options.coverage != Coverage::Shadows || !is_worth_splitting {
        return Vec::new();
    }
    let Some(slices) = Slices::new(scene, light_space, view.frustum) else { return Vec::new() };
    let sharp_shadows = light_space.shadows_within(view.frustum.window);
    let options = &FitOptions { resolution: options.resolution / 2, ..*options };
    let fitter = Fitter { scene, light_space, sharp_shadows, penumbra: view.penumbra, options };

    let is_needed = |slice: Slice| {
        let texel = texel_size(view) * beam.pose.depth_of(slice.center);
        let is_coarse = texel > GAIN_TO_SPLIT * scene.pixel * scene.camera.q(slice.end);
        is_coarse && fitter.shadow_view(slice, texel_size(view) / GAIN_TO_SPLIT).is_some()
    };
    if !(0..count).filter_map(|index| slices.part(index, count + 1)).any(is_needed) {
        return Vec::new();
    }
    fitter.cascades(&slices, &FittedView { texels: view.texels / 2, ..view.clone() }, count)
}

fn texel_size(view: &FittedView) -> f64 {
    (view.frustum.window.size() / view.texels.as_dvec2()).element_product().sqrt()
}

struct Fitter<'a> {
    scene: &'a SceneBounds<'a>,
    light_space: &'a LightSpace<'a>,
    /// Around all casters, on the light's window.
    sharp_shadows: Rect,
    /// The widest that there can be anywhere.
    penumbra: f64,
    options: &'a FitOptions,
}

impl Fitter<'_> {
    fn cascades(&self, slices: &Slices<'_>, main: &FittedView, count: usize) -> Vec<FittedView> {
        // The main view serves the last slice, unless most of what it covers is hidden.
        let is_mostly_hidden =
            slices.seen().and_then(|slice| self.shadow_view(slice, texel_size(main) / 2.0)).is_some();
        let slice_count = if is_mostly_hidden { count } else { count + 1 };

        let mut cascades: Vec<FittedView> = Vec::new();
        for index in (0..count).rev() {
            let Some(slice) = slices.part(index, slice_count) else { continue };
            let Some(cascade) = self.shadow_view(slice, texel_size(main) / LEAST_GAIN) else { continue };
            // Without it, its slice would fall to the first view that holds it all.
            let needed = cascade.region.unwrap_or(Rect::EMPTY).intersection(main.frustum.window);
            let holds_it = |view: &&FittedView| view.region.is_some_and(|region| region.union(needed) == region);
            if LEAST_GAIN * texel_size(&cascade) < texel_size(cascades.iter().find(holds_it).unwrap_or(main)) {
                cascades.insert(0, cascade);
            }
        }
        cascades
    }

    /// The view that covers a slice. `None` if no shadow falls there, if the light is too near the slice, or if
    /// the view's texels would be no smaller than `coarsest`. That last test saves listing the casters.
    fn shadow_view(&self, slice: Slice, coarsest: f64) -> Option<FittedView> {
        let (light, options) = (&self.light_space.frustum, self.options);
        let center = light.pose.to_view_space(slice.center);
        // The cascade fades out around the slice, not within it.
        let radius = slice.radius / (1.0 - CASCADE_BLEND);
        let (region, unit, penumbra) = match light.projection {
            Projection::Orthographic => {
                let region = Rect::around(center.xy(), DVec2::splat(radius));
                let mut widest = 0.0;
                if options.source_radius > 0.0 {
                    let nearest = self.light_space.nearest_caster_within(region.grown(DVec2::splat(self.penumbra)));
                    widest = options.source_radius * (center.z + radius - nearest).max(0.0);
                }
                let penumbra =
                    if widest > 0.0 { round_up(widest, self.scene.unit, 2.0).min(self.penumbra) } else { 0.0 };
                (region, self.scene.unit, penumbra)
            }
            Projection::Perspective if center.z < 2.0 * radius => return None,
            Projection::Perspective => {
                let half_size = round_up(radius * center.length() / (center.z * (center.z - radius)), 1.0, 2.0);
                // Nothing is known of casters beyond the light's window.
                let known = light.window.grown(DVec2::splat(-self.penumbra));
                (Rect::around(center.xy() / center.z, DVec2::splat(half_size)).intersection(known), 1.0, self.penumbra)
            }
        };

        // Where the shadows are narrower than the slice, their own extent is better, and depends on no camera.
        let [around, shadows] = [region, self.sharp_shadows].map(|rect| rect.grown(DVec2::splat(penumbra)));
        if !around.overlaps(shadows) {
            return None;
        }
        let is_narrower = shadows.size().cmple(around.size());
        let center = DVec2::select(is_narrower, shadows.center(), around.center());
        let smallest = F32_ERROR * unit * f64::from(options.resolution);
        let size = shadows.size().min(around.size()).map(|side| round_up(side.max(smallest), unit, WINDOW_STEPS));
        let texels = UVec2::splat(options.resolution);
        let window = snapped(center, size, texels, options.border);
        if (window.size() / texels.as_dvec2()).element_product().sqrt() >= coarsest {
            return None;
        }
        let view = self.light_space.shadow_view(window, texels, penumbra, options)?;
        Some(FittedView { region: Some(region), ..view })
    }
}
