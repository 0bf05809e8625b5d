//! A calibrated lens, straight from OpenCV's formulas, and inverted in another way than the renderer's.
//! A ray is its two tangents, with y down.

use crate::scene::description::LensKeys;
use glam::{DMat2, DVec2, dvec2};

pub struct Calibrated {
    pixels: DVec2,
    focal: DVec2,
    center: DVec2,
    k: [f64; 8],
    is_fisheye: bool,
    /// Where the lens ends is a rule of gobo's, so this much is taken from the renderer.
    widest: f64,
}

impl Calibrated {
    pub fn new(keys: &LensKeys<'_>) -> Option<Self> {
        let calibration = keys.calibration()?;
        Some(Self {
            pixels: calibration.pixels.as_dvec2(),
            focal: calibration.focal,
            center: calibration.center,
            k: std::array::from_fn(|index| keys.distortion.get(index).copied().unwrap_or(0.0)),
            is_fisheye: keys.fisheye,
            widest: calibration.distortion.map_or(f64::INFINITY, |distortion| distortion.widest),
        })
    }

    pub fn shows(&self, ray: DVec2) -> bool {
        let place = self.place(ray);
        ray.length() < self.widest && place.cmpgt(DVec2::ZERO).all() && place.cmplt(DVec2::ONE).all()
    }

    /// The ray that lands at a place in the image, by Newton's method from the axis.
    pub fn ray(&self, place: DVec2) -> Option<DVec2> {
        const NUDGE: f64 = 1e-7;
        let mut ray = DVec2::ZERO;
        for _ in 0..50 {
            let here = self.place(ray);
            if here.distance(place) < 1e-10 {
                return Some(ray);
            }
            let [by_x, by_y] = DVec2::AXES.map(|axis| (self.place(ray + axis * NUDGE) - here) / NUDGE);
            let next = ray + DMat2::from_cols(by_x, by_y).inverse() * (place - here);
            // A step past the fold goes half of the way there instead.
            ray =
                if next.length() < self.widest { next } else { ray.lerp(next.normalize_or_zero() * self.widest, 0.5) };
        }
        None
    }

    /// From (0, 0) at the image's top left to (1, 1).
    fn place(&self, ray: DVec2) -> DVec2 {
        let (DVec2 { x, y }, r2, k) = (ray, ray.length_squared(), self.k);
        let distorted = if self.is_fisheye {
            let angle = ray.length().atan();
            let bent =
                angle + k[0] * angle.powi(3) + k[1] * angle.powi(5) + k[2] * angle.powi(7) + k[3] * angle.powi(9);
            ray.normalize_or_zero() * bent
        } else {
            let [k1, k2, p1, p2, k3, k4, k5, k6] = k;
            let radial = (1.0 + k1 * r2 + k2 * r2.powi(2) + k3 * r2.powi(3))
                / (1.0 + k4 * r2 + k5 * r2.powi(2) + k6 * r2.powi(3));
            ray * radial + dvec2(2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x), p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y)
        };
        (distorted * self.focal + self.center + 0.5) / self.pixels
    }
}
