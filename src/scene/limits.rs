//! Limits on what is loaded, each checked before the memory is asked for.

use crate::error::{Result, ensure};

pub struct Limit {
    what: &'static str,
    pub most: u64,
}

pub const FILE_BYTES: Limit = Limit { what: "bytes in a file", most: 2 << 30 };
pub const BUFFER_BYTES: Limit = Limit { what: "bytes in a model's buffers", most: 4 << 30 };
pub const SCENE_FILE_BYTES: Limit = Limit { what: "bytes in a scene file", most: 64 << 20 };
pub const PICTURE_PIXELS: Limit = Limit { what: "pixels in a picture", most: 400_000_000 };
pub const SCENE_PIXELS: Limit = Limit { what: "pixels in all pictures", most: 2_000_000_000 };
pub const VERTICES: Limit = Limit { what: "vertices in a model", most: 40_000_000 };
pub const TRIANGLES: Limit = Limit { what: "triangles in a model", most: 40_000_000 };
pub const POLYGON_CORNERS: Limit = Limit { what: "corners in a polygon", most: 100_000 };
pub const DRAWN_TRIANGLES: Limit = Limit { what: "triangles in all instances", most: 500_000_000 };
pub const TRACED_TRIANGLES: Limit = Limit { what: "triangles to ray-trace", most: 40_000_000 };
pub const INSTANCES: Limit = Limit { what: "instances", most: 1_000_000 };
pub const NODE_DEPTH: Limit = Limit { what: "levels of nodes", most: 4096 };
pub const LIGHTS: Limit = Limit { what: "lights", most: 32 };
pub const SLIDES: Limit = Limit { what: "different slides", most: 8 };
/// As many as fit in the 16 KiB of uniforms that every device has.
pub const SHADOW_VIEWS: Limit = Limit { what: "shadow views (a point light has 6, a sun 4)", most: 128 };

/// No length or coordinate is larger, which keeps every product of two within f32.
pub const LARGEST_LENGTH: f64 = 1e12;

impl Limit {
    pub fn check(&self, count: impl TryInto<u64>) -> Result<()> {
        let count = count.try_into().unwrap_or(u64::MAX);
        ensure!(count <= self.most, "{count} {} is over the limit of {}", self.what, self.most);
        Ok(())
    }
}
