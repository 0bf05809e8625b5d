//! The keys of `[study]`.

use crate::scene::choices::{Compare, Coordinates, DepthFormat, Lookup, StoredDepth};
use serde::{Deserialize, Serialize};

/// The switches for teaching.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Study")]
pub struct Switches {
    pub lookup: Lookup,
    pub compare: Compare,
    pub coordinates: Coordinates,
    pub depth: StoredDepth,
    pub format: DepthFormat,
    pub flip_y: bool,
    pub half_texel: bool,
    pub guard: bool,
    pub perspective: bool,
    pub texel_grid: bool,
    pub frusta: bool,
    pub cameras: bool,
}

impl Switches {
    /// False when a switch lets light, or a lookup, land where it should not. Nothing can then be
    /// skipped for lying outside a beam or a shadow.
    pub fn projects_truly(&self) -> bool {
        self.flip_y && !self.half_texel && self.guard
    }

    /// Whether no switch changes how a slide or a map is read.
    pub fn looks_up_as_usual(&self) -> bool {
        let ways = |it: &Self| (it.lookup, it.compare, it.coordinates, it.depth, it.format);
        self.projects_truly() && ways(self) == ways(&Self::default())
    }
}

impl Default for Switches {
    fn default() -> Self {
        Self {
            lookup: Lookup::Projective,
            compare: Compare::Sampler,
            coordinates: Coordinates::World,
            depth: StoredDepth::Projective,
            format: DepthFormat::Float32,
            flip_y: true,
            half_texel: false,
            guard: true,
            perspective: true,
            texel_grid: false,
            frusta: false,
            cameras: false,
        }
    }
}
