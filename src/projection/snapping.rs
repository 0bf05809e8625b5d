//! Rounding that keeps a shadow view still while the camera moves a little.

use super::bounds::Rect;
use glam::{DVec2, UVec2};

/// A shadow view's size is rounded up to so many steps in each doubling, so that its texels seldom change size.
pub(super) const WINDOW_STEPS: f64 = 8.0;

/// Grows `rect` to a grid of 4 to 8 cells across. The map then changes, and is redrawn, only
/// when the camera's view crosses into another cell.
pub(super) fn coarsened(rect: Rect) -> Rect {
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
pub(super) fn snapped(center: DVec2, size: DVec2, texels: UVec2, border: f64) -> Rect {
    let texels = texels.as_dvec2();
    let texel = size / (texels - 2.0 * border - 1.0);
    Rect::around((center / texel).round() * texel, texel * texels / 2.0)
}
