//! The shadow filters, and all that the rest of gobo knows of each. Every match here names every filter, so a
//! new one does not compile until it has an answer to each question. shaders/include/filters.glsl draws them.

use crate::choice::choices;
use crate::shared;

choices! {
    /// How a light's shadow is tested.
    #[non_exhaustive]
    ShadowFilter {
        /// One comparison, with the nearest texel.
        Hard = "hard",
        /// Four comparisons, blended by the sampler.
        Bilinear = "bilinear",
        /// Percentage-closer filtering over 3x3 texels.
        Pcf = "pcf",
        /// Percentage-closer soft shadows, which widen with distance from the caster.
        Pcss = "pcss",
        /// A blurred map of two moments of depth.
        Variance = "variance",
        /// A blurred map of four, which bleeds less light.
        Moments = "moments",
        /// The mean of many frames, each lit from another point of the source.
        Area = "area",
        /// A ray query, in place of the map. It is hard, unless the light has a `size`.
        Rays = "rays",
        /// The map, and a ray query wherever the map is in doubt.
        Hybrid = "hybrid",
    }
}

impl ShadowFilter {
    /// The value of `SHADOW_FILTER` in the shaders.
    pub(crate) fn number(self) -> u32 {
        match self {
            Self::Hard => shared::HARD,
            Self::Bilinear => shared::BILINEAR,
            // Each frame of an area light is an ordinary one.
            Self::Pcf | Self::Area => shared::PCF,
            // What a device without ray queries draws.
            Self::Rays | Self::Hybrid => shared::PCF,
            Self::Pcss => shared::PCSS,
            Self::Variance => shared::VARIANCE,
            Self::Moments => shared::MOMENTS,
        }
    }

    /// How many texels it reads to each side, which the automatic bias has to clear.
    pub(crate) fn reach(self) -> f32 {
        match self {
            Self::Hard => 0.5,
            // Each tap of pcss follows the receiver's plane.
            Self::Bilinear | Self::Pcss => 1.0,
            // Moments allow for the slope within their blur by themselves.
            Self::Pcf | Self::Area | Self::Variance | Self::Moments | Self::Rays | Self::Hybrid => 1.5,
        }
    }

    pub(crate) fn casts_rays(self) -> bool {
        match self {
            Self::Rays | Self::Hybrid => true,
            Self::Hard | Self::Bilinear | Self::Pcf | Self::Pcss | Self::Variance | Self::Moments | Self::Area => false,
        }
    }

    /// Whether the source has a size, even if the light gives none.
    pub(crate) fn is_soft(self) -> bool {
        match self {
            Self::Pcss | Self::Area => true,
            Self::Hard | Self::Bilinear | Self::Pcf | Self::Variance | Self::Moments | Self::Rays | Self::Hybrid => {
                false
            }
        }
    }

    /// Whether it looks for blockers across the whole penumbra, which the map then needs room for.
    pub(crate) fn searches_for_blockers(self) -> bool {
        match self {
            Self::Pcss => true,
            Self::Hard
            | Self::Bilinear
            | Self::Pcf
            | Self::Variance
            | Self::Moments
            | Self::Area
            | Self::Rays
            | Self::Hybrid => false,
        }
    }

    pub(crate) fn reads_moments(self) -> bool {
        match self {
            Self::Variance | Self::Moments => true,
            Self::Hard | Self::Bilinear | Self::Pcf | Self::Pcss | Self::Area | Self::Rays | Self::Hybrid => false,
        }
    }
}
