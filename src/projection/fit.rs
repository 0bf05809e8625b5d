//! Fits a shadow view to the scene, so that nobody sets a near or far plane and no texel is
//! spent where no shadow can fall.

use super::bounds::{Cuboid, Plane, Rect, Side};
use super::frustum::{DepthRange, Frustum};
use super::survey::Survey;
use glam::{DVec2, UVec2};

/// Texels between the last caster and the tile's edge. The lookup stays two texels inside the
/// tile, and has to reach two texels past the caster.
const BORDER_TEXELS: f64 = 4.0;
/// The widest penumbra radius, as a share of the beam's width. It bounds the border that pcss needs.
const WIDEST_PENUMBRA: f64 = 0.15;
/// A fitted map is at least this many times finer than one of its resolution over the whole beam.
const LEAST_GAIN: f64 = 2.0;
/// The error of a point after a few f32 operations, as a share of its coordinates.
pub const F32_ERROR: f64 = 5e-7;

/// What fitting knows of one placed mesh.
#[derive(Clone, Copy, Debug)]
pub struct Solid {
    pub cuboid: Cuboid,
    pub radius: f64,
    pub casts: bool,
    /// Large and convex, like a floor or a wall: it can shadow only what is behind it.
    pub backdrop: bool,
}

/// How much of the beam a map covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coverage {
    /// Where a shadow can fall on something in view.
    Shadows,
    /// Every object.
    Scene,
    /// All of it, as in the textbook.
    Beam,
}

/// The scene and the camera, as every light's fit sees them.
pub struct World<'a> {
    pub solids: &'a [Solid],
    /// Where each solid lies against `camera_planes`.
    pub in_view: &'a [Side],
    pub camera: Frustum,
    pub camera_planes: [Plane; 5],
    /// The finest detail worth a texel, in the units of the camera's window.
    pub pixel: f64,
    /// The scene's own measure of length. Rounding in this unit makes a fit the same at any scale.
    pub unit: f64,
}

impl World<'_> {
    /// Whether a solid fills enough of the picture to be worth clipping exactly.
    pub(super) fn looms(&self, solid: &Solid) -> bool {
        let depth = self.camera.pose.depth_of(solid.cuboid.center);
        solid.radius > 0.1 * self.camera.q(depth) * self.camera.window.size().y
    }
}

/// What one light asks of its views.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub resolution: u32,
    pub coverage: Coverage,
    /// For pcss: the source's radius, or for a sun the tangent of its angular radius.
    pub source_radius: f64,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FittedView {
    pub frustum: Frustum,
    pub depth: DepthRange,
    /// How much of its tile the view needs.
    pub texels: UVec2,
    /// The solids to draw.
    pub casters: Vec<u32>,
    /// How far f32 rounding can move a caster's surface.
    pub rounding_error: f64,
    /// The widest penumbra radius that the window has room for, in its units.
    pub penumbra: f64,
}

/// Fits one perspective view: a beam, or a cube face. `None` where no shadow can fall.
pub fn fit_perspective(world: &World<'_>, beam: Frustum, request: &Request) -> Option<FittedView> {
    // Filters read a little past the beam, so casters just outside it count.
    let surroundings = beam.with_window(beam.window.grown(beam.window.size() * 2.0 * WIDEST_PENUMBRA));
    let survey = Survey::new(world, surroundings, request.coverage);
    let penumbra =
        (request.source_radius / survey.nearest_caster()).min(WIDEST_PENUMBRA * beam.window.size().min_element());

    let wanted = match request.coverage {
        Coverage::Shadows => coarsened(survey.seen().intersection(beam.window)),
        Coverage::Scene | Coverage::Beam => beam.window,
    };
    let shadows = survey.shadows_within(wanted.intersection(beam.window).grown(DVec2::splat(penumbra)));
    if shadows.is_empty() {
        return None;
    }
    let covered = if request.coverage == Coverage::Beam { beam.window } else { shadows };
    let size = (covered.size() + 2.0 * penumbra).max(DVec2::splat(4.0 * F32_ERROR * f64::from(request.resolution)));
    let size = size.map(|side| round_up(side, 1.0, 8.0));

    // Texels finer than the pixels that they land on cost time and show nothing more.
    let resolution = f64::from(request.resolution);
    let mut texels = DVec2::splat(resolution);
    if request.coverage == Coverage::Shadows {
        let texel = survey.finest_detail(covered).min(beam.window.size() / (LEAST_GAIN * resolution));
        texels =
            (size / texel + 2.0 * BORDER_TEXELS).map(|needed| round_up(needed.max(32.0), resolution, 3.0)).min(texels);
    }
    let texels = texels.round().as_uvec2();
    survey.view(snapped(covered.center(), size, texels), texels, penumbra, request)
}

/// Grows `rect` to a grid of 4 to 8 cells across. The map then changes, and is redrawn, only
/// when the camera's view crosses into another cell.
fn coarsened(rect: Rect) -> Rect {
    if rect.is_empty() {
        return rect;
    }
    let cell = rect.size().map(|side| round_up(side.max(1e-9) / 8.0, 1.0, 1.0));
    Rect { min: (rect.min / cell).floor() * cell, max: (rect.max / cell).ceil() * cell }
}

/// The next of a ladder of sizes, `unit * 2^(k / steps_per_octave)`.
pub(super) fn round_up(size: f64, unit: f64, steps_per_octave: f64) -> f64 {
    // Round numbers in a scene land exactly on a rung, where rounding error would pick the side.
    let rung = ((size / unit).log2() * steps_per_octave - 1e-6).ceil();
    unit * (rung / steps_per_octave).exp2()
}

/// A window of `size` plus its border, moved by whole texels only. While the size holds, the
/// texel grid stays put in the world, and so do the edges of shadows.
pub(super) fn snapped(center: DVec2, size: DVec2, texels: UVec2) -> Rect {
    let texels = texels.as_dvec2();
    let texel = size / (texels - 2.0 * BORDER_TEXELS - 1.0);
    Rect::around((center / texel).round() * texel, texel * texels / 2.0)
}
