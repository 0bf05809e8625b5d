//! Limits on what is loaded, each checked before the memory is asked for.

use crate::error::{Result, ensure};
use std::ops::RangeInclusive;

pub struct Limit {
    what: &'static str,
    pub most: u64,
}

pub const FILE_BYTES: Limit = Limit { what: "bytes in a file", most: 2 << 30 };
pub const BUFFER_BYTES: Limit = Limit { what: "bytes in a model's buffers", most: 4 << 30 };
pub const SCENE_FILE_BYTES: Limit = Limit { what: "bytes in a scene file", most: 64 << 20 };
pub const PICTURE_PIXELS: Limit = Limit { what: "pixels in a picture", most: 400_000_000 };
pub const ENVIRONMENT_PIXELS: Limit = Limit { what: "pixels in an environment", most: 16384 * 8192 };
pub const SCENE_PIXELS: Limit = Limit { what: "pixels in all pictures", most: 2_000_000_000 };
pub const VERTICES: Limit = Limit { what: "vertices in a model", most: 40_000_000 };
pub const TRIANGLES: Limit = Limit { what: "triangles in a model", most: 40_000_000 };
pub const POLYGON_CORNERS: Limit = Limit { what: "corners in a polygon", most: 100_000 };
pub const DRAWN_TRIANGLES: Limit = Limit { what: "triangles in all instances", most: 500_000_000 };
pub const TRACED_TRIANGLES: Limit = Limit { what: "triangles to ray-trace", most: 40_000_000 };
pub const INSTANCES: Limit = Limit { what: "instances", most: 1_000_000 };
pub const ANIMATION_NUMBERS: Limit = Limit { what: "numbers in a model's animations", most: 100_000_000 };
pub const DEFORMED_VERTICES: Limit = Limit { what: "vertices times morph targets that bend", most: 8_000_000 };
pub const MOVIE_FRAMES: Limit = Limit { what: "frames in a moving slide", most: 5_000_000 };
pub const ANIMATED_PICTURE_PIXELS: Limit = Limit { what: "pixels in all frames of a picture", most: 4_000_000_000 };
/// A bake keeps a photograph's index in 16 bits.
pub const PHOTOGRAPHS: Limit = Limit { what: "photographs or cameras", most: 65_535 };
pub const NODE_DEPTH: Limit = Limit { what: "levels of nodes", most: 4096 };
/// The forward pass tells lights apart by an 8-bit stencil value, of which 0 is none.
pub const LIGHTS: Limit = Limit { what: "lights", most: 255 };
/// Each light, and each of its shadow views, lists the instances that it reaches.
pub const PLANNED_INSTANCES: Limit = Limit { what: "instances times lights and shadow views", most: 160_000_000 };

/// No length or coordinate is larger, which keeps every product of two within f32.
pub const LARGEST_LENGTH: f64 = 1e12;

/// What a calibrated lens's numbers may be. A photograph and a solved lens can each become a scene's camera, so all
/// three share these. The first three are in pixels, and the rotation is in radians.
pub const LENS_SIDE: RangeInclusive<f64> = 1.0..=1e6;
pub const LENS_FOCAL: RangeInclusive<f64> = 1e-3..=1e9;
pub const LENS_CENTER: RangeInclusive<f64> = -1e7..=1e7;
pub const LENS_DISTORTION: RangeInclusive<f64> = -1e6..=1e6;
pub const LENS_ROTATION: RangeInclusive<f64> = -1e3..=1e3;

impl Limit {
    pub fn check(&self, count: impl TryInto<u64>) -> Result<()> {
        let count = count.try_into().unwrap_or(u64::MAX);
        ensure!(count <= self.most, "{count} {} is over the limit of {}", self.what, self.most);
        Ok(())
    }
}
