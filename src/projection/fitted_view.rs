//! What a light asks of a fit, and the shadow view that it gets.

use super::bounds::Rect;
use super::frustum::{DepthRange, Frustum, Projection};
use glam::UVec2;

/// The error of a point after a few f32 operations, as a share of its coordinates.
pub const F32_ERROR: f64 = 5e-7;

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

/// What one light asks of its views.
#[derive(Clone, Copy, Debug)]
pub struct FitOptions {
    pub resolution: u32,
    pub coverage: Coverage,
    /// For pcss: the source's radius, or for a sun the tangent of its angular radius.
    pub source_radius: f64,
    /// Texels between the last caster and the tile's edge: room for the filter, and for the inset of the lookup.
    pub border: f64,
    /// Whether floors are drawn too, although they shadow nothing.
    pub draws_receivers: bool,
    /// How far the light shines.
    pub range: Option<f64>,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FittedView {
    pub frustum: Frustum,
    pub depth: DepthRange,
    /// How much of its tile the view needs.
    pub texels: UVec2,
    /// The objects to draw into it.
    pub casters: Vec<u32>,
    /// How far f32 rounding can move a caster's surface.
    pub rounding_error: f64,
    /// The widest penumbra radius that the window has room for, in its units.
    pub penumbra: f64,
    pub border: f64,
    /// For a cascade: the part of the light's window that it answers for. Its own window is
    /// smaller where nothing casts, and larger by what the filter needs.
    pub region: Option<Rect>,
}

impl FittedView {
    /// How unevenly depth is spread from the near plane to the far. Without perspective it is even, which is 1.
    pub fn far_over_near(&self) -> f32 {
        if self.frustum.projection == Projection::Perspective { (self.depth.far / self.depth.near) as f32 } else { 1.0 }
    }
}
