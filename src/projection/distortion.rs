//! How a real lens bends rays away from where a pinhole would put them, in OpenCV's two models.
//!
//! Both take a ray's tangents, x / z to the right and y / z down, so distortion comes after the divide and
//! cannot be part of a matrix. shaders/lens/distortion.glsl is the twin of this file.

use glam::{DVec2, dvec2};

/// Every image is rasterized through a pinhole, which cannot see 90 degrees off its axis. Rays past this are left out.
const WIDEST_DEGREES: f64 = 80.0;
/// The search for where a lens folds goes in steps of this many degrees.
const FOLD_STEP: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distortion {
    /// The coefficients of r², r⁴, r⁶ and r⁸. For a fisheye r is the ray's angle, and otherwise its tangent.
    pub numerator: [f64; 4],
    /// The coefficients of r², r⁴ and r⁶.
    pub denominator: [f64; 3],
    /// p1 and p2, for a lens that is not square to its sensor.
    pub tangential: DVec2,
    pub is_fisheye: bool,
    /// The tangent of the widest ray that it passes. Far off its axis a polynomial turns back, and would put
    /// rays from well outside the picture into it.
    pub widest: f64,
}

impl Distortion {
    /// From the first so many of k1, k2, p1, p2, k3, k4, k5 and k6, or of a fisheye's k1 to k4. `None` for a pinhole.
    pub fn new(coefficients: &[f64], is_fisheye: bool) -> Option<Self> {
        let k: [f64; 8] = std::array::from_fn(|index| coefficients.get(index).copied().unwrap_or(0.0));
        let mut distortion = if is_fisheye {
            Self {
                numerator: [k[0], k[1], k[2], k[3]],
                denominator: [0.0; 3],
                tangential: DVec2::ZERO,
                is_fisheye,
                widest: 0.0,
            }
        } else {
            let (numerator, denominator) = ([k[0], k[1], k[4], 0.0], [k[5], k[6], k[7]]);
            Self { numerator, denominator, tangential: dvec2(k[2], k[3]), is_fisheye, widest: 0.0 }
        };
        distortion.widest = distortion.find_widest();
        (is_fisheye || k != [0.0; 8]).then_some(distortion)
    }

    /// Where a ray lands, in the same units. It is meaningless past [`Self::widest`].
    pub fn apply(&self, tangents: DVec2) -> DVec2 {
        tangents.normalize_or_zero() * self.radial(tangents.length()) + self.skew(tangents)
    }

    /// The ray that lands at `place`. If none does, the widest ray on that side.
    pub fn undo(&self, place: DVec2) -> DVec2 {
        // The tangential part is small, so a few rounds of taking it away settle it.
        let rounds = if self.tangential == DVec2::ZERO { 1 } else { 8 };
        let mut tangents = DVec2::ZERO;
        for _ in 0..rounds {
            let radial_part = place - self.skew(tangents);
            tangents = radial_part.normalize_or_zero() * self.undo_radial(radial_part.length());
        }
        tangents
    }

    /// From a ray's tangent to its distance from the centre of the image.
    fn radial(&self, tangent: f64) -> f64 {
        let r = if self.is_fisheye { tangent.atan() } else { tangent };
        let series = |terms: &[f64]| 1.0 + terms.iter().rev().fold(0.0, |sum, term| (sum + term) * r * r);
        r * series(&self.numerator) / series(&self.denominator)
    }

    fn skew(&self, DVec2 { x, y }: DVec2) -> DVec2 {
        let (DVec2 { x: p1, y: p2 }, r2) = (self.tangential, x * x + y * y);
        dvec2(2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x), p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y)
    }

    /// By bisection, which cannot run off as Newton's method does near the fold.
    fn undo_radial(&self, distance: f64) -> f64 {
        let (mut low, mut high) = (0.0, self.widest);
        for _ in 0..40 {
            let middle = (low + high) / 2.0;
            if self.radial(middle) < distance { low = middle } else { high = middle }
        }
        low
    }

    fn find_widest(&self) -> f64 {
        let tangent_at = |step: u32| (f64::from(step) * FOLD_STEP).to_radians().tan();
        let last = (WIDEST_DEGREES / FOLD_STEP).round() as u32;
        // The tangential terms grow with the square, and on one side they pull against the radial ones.
        let nearest_side = |tangent: f64| self.radial(tangent) - 3.0 * self.tangential.length() * tangent * tangent;
        let grows = |step: &u32| nearest_side(tangent_at(step + 1)) > nearest_side(tangent_at(*step));
        tangent_at((1..last).find(|step| !grows(step)).unwrap_or(last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_coefficient_has_the_place_that_opencv_gives_it() {
        // At (0.5, 0.25), r² is 0.3125.
        let (at, r2) = (dvec2(0.5, 0.25), 0.3125_f64);
        let radial = [r2, r2 * r2, r2 * r2 * r2].map(|power| 1.0 + 0.1 * power);
        let expected = [
            at * radial[0],
            at * radial[1],
            at + dvec2(0.025, 0.04375),
            at + dvec2(0.08125, 0.025),
            at * radial[2],
            at / radial[0],
            at / radial[1],
            at / radial[2],
        ];
        for (index, expected) in expected.into_iter().enumerate() {
            let mut coefficients = [0.0; 8];
            coefficients[index] = 0.1;
            assert!(Distortion::new(&coefficients, false).unwrap().apply(at).abs_diff_eq(expected, 1e-12), "{index}");
        }
        let fisheye = Distortion::new(&[0.0, 0.0, 0.0, 0.5], true).unwrap();
        let angle = std::f64::consts::FRAC_PI_4;
        assert!(fisheye.apply(DVec2::Y).abs_diff_eq(DVec2::Y * angle * (1.0 + 0.5 * angle.powi(8)), 1e-12));
        assert_eq!(Distortion::new(&[0.0; 5], false), None);
    }

    #[test]
    fn a_barrel_stops_where_it_would_fold_and_is_undone_up_to_there() {
        // r - 0.3 r³ is greatest at r = 1 / sqrt(0.9).
        assert!((Distortion::new(&[-0.3], false).unwrap().widest - 0.9_f64.powf(-0.5)).abs() < 0.004);
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..200 {
            let coefficients = [0.6, 0.2, 0.01, 0.01, 0.1, 0.2].map(|range| range * (random.f64() - 0.5));
            let distortion = Distortion::new(&coefficients, round % 2 == 0).unwrap();
            let tangents = DVec2::from_angle(7.0 * random.f64()) * random.f64() * 0.8 * distortion.widest.min(2.0);
            assert!(
                distortion.undo(distortion.apply(tangents)).abs_diff_eq(tangents, 1e-6),
                "{distortion:?} {tangents}"
            );
        }
    }
}
