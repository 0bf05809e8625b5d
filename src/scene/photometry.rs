//! Projectors in real units. A projector's lumens are spread evenly over its image, and that image's area grows with
//! the square of the distance along its axis. So a screen that is square to the axis is evenly lit, right to
//! the corners.

use super::light::ResolvedLight;
use super::{Scene, View};
use crate::projection::frustum::DepthRange;

impl ResolvedLight {
    /// A projector's illuminance on a screen that is square to its axis, one metre away. `None` without `lumens`.
    pub fn lux_at_one_metre(&self) -> Option<f64> {
        Some(self.lumens()? / self.image_area())
    }

    /// The side of one of a projector's pixels on that screen. Without `pixels`, its slide's pixels count.
    pub fn pixel_at_one_metre(&self) -> Option<f64> {
        let pixels = self.settings.pixels.or(self.picture().map(|picture| picture.size));
        Some((self.image_area() / pixels.filter(|_| self.is_projector())?.as_dvec2().element_product()).sqrt())
    }

    fn lux_at_throw(&self) -> Option<f64> {
        Some(self.lux_at_one_metre()? / self.throw.powi(2))
    }
}

impl Scene {
    /// The highest illuminance that any projector gives at its throw.
    pub(crate) fn typical_lux(&self) -> f64 {
        self.lights.iter().filter_map(ResolvedLight::lux_at_throw).reduce(f64::max).unwrap_or(1.0)
    }

    /// The side of the smallest pixel that any projector gives at its throw.
    pub(crate) fn typical_pixel(&self) -> f64 {
        let sizes = self.lights.iter().filter_map(|light| Some(light.pixel_at_one_metre()? * light.throw));
        sizes.reduce(f64::min).unwrap_or(1.0)
    }

    /// A light's brightness at its throw, where 1 turns a white surface white.
    pub(crate) fn intensity_of(&self, light: &ResolvedLight) -> f64 {
        let white = || self.description.render.white_lux.unwrap_or_else(|| self.typical_lux());
        light.settings.intensity * light.lux_at_throw().map_or(1.0, |lux| lux / white())
    }

    /// The numbers at the yellow end and the blue end of the legend, for a view of the projectors' coverage.
    pub(crate) fn coverage_range(&self) -> Option<DepthRange> {
        let (near, far) = match self.description.render.view {
            View::Lux => {
                let brightest = to_one_digit(2.5 * self.typical_lux());
                (brightest, brightest / 16.0)
            }
            View::PixelSize => {
                let finest = to_one_digit(0.6 * self.typical_pixel());
                (finest, finest * 4.0)
            }
            View::Overlap => (1.0, 4.0),
            _ => return None,
        };
        Some(DepthRange { near, far })
    }
}

/// Rounds to one significant digit, so that a legend's ends hold still while a projector is moved a little.
fn to_one_digit(value: f64) -> f64 {
    10_f64.powf(value.log10().floor()) * 10_f64.powf(value.log10().rem_euclid(1.0)).round()
}
