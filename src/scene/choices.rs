//! The keys of a scene file that take one of a few names.

use crate::choice::{Choice, choices};
use crate::error::{Error, Result};

choices! {
    /// What a frame shows. In order, the views walk through the algorithm.
    #[non_exhaustive]
    View {
        /// The lit picture.
        Final = "final",
        /// The same with no shadow test.
        Unshadowed = "unshadowed",
        /// The scene from the light.
        LightEye = "light-eye",
        /// The light's depth buffer.
        ShadowMap = "shadow-map",
        /// That depth, projected onto the camera's view.
        StoredDepth = "stored-depth",
        /// Each fragment's own depth from the light.
        LightDepth = "light-depth",
        /// The two depths compared.
        Compare = "compare",
        /// The share of the light that arrives.
        Visibility = "visibility",
        /// The slide's colour times visibility.
        Slide = "slide",
        /// A tint for each cascade or cube face.
        Cascades = "cascades",
        /// How the light's texels compare with the screen's pixels.
        Footprint = "footprint",
        /// The light that the air scatters, alone.
        Haze = "haze",
        /// Distance along the camera's axis.
        Depth = "depth",
        /// Where the light cast rays.
        Rays = "rays",
        /// The illuminance from all projectors that have `lumens`.
        Lux = "lux",
        /// The side of the finest projector's pixel, where it lands.
        PixelSize = "pixel-size",
        /// How many projectors reach each point.
        Overlap = "overlap",
    }
    /// How surfaces reflect light.
    #[non_exhaustive]
    Shading {
        /// glTF's metallic-roughness model, tone-mapped.
        Pbr = "pbr",
        /// Albedo times N.L, with no highlights and no tone map.
        Lambert = "lambert",
    }
    /// The shape of a light.
    #[non_exhaustive]
    LightKind {
        /// A rectangular beam.
        Projector = "projector",
        /// A cone with a soft edge.
        Spot = "spot",
        /// Parallel light over the whole scene.
        Sun = "sun",
        /// A bulb that shines every way.
        Point = "point",
    }
    /// How a slide is sampled.
    #[non_exhaustive]
    SlideFilter {
        /// One texel.
        Nearest = "nearest",
        /// Four texels of the full-size picture.
        Bilinear = "bilinear",
        /// Four texels of each of two mip levels.
        Trilinear = "trilinear",
        /// Several such samples, which keeps a slanting slide sharp.
        Anisotropic = "anisotropic",
    }
    /// What a shadow map covers.
    #[non_exhaustive]
    Fit {
        /// Where a shadow can fall in view.
        Shadows = "shadows",
        /// Every object.
        Scene = "scene",
        /// The whole beam, as in the textbook.
        Beam = "beam",
    }
    Lookup { Projective = "textureProj", Divided = "divide", }
    Compare { Sampler = "sampler", Shader = "shader", }
    Coordinates { World = "world", Object = "object", Eye = "eye", }
    StoredDepth { Projective = "projective", Linear = "linear", }
    DepthFormat { Float32 = "d32", Unorm16 = "d16", }
}

impl View {
    /// Every view, in the order of the algorithm.
    pub fn all() -> &'static [Self] {
        Self::ALL
    }

    /// As `--view` spells it.
    pub fn name(self) -> &'static str {
        Choice::name(self)
    }

    /// Whether the view is a shaded picture. The others show numbers, which MSAA would blend.
    pub(crate) fn is_shaded(self) -> bool {
        matches!(self, Self::Final | Self::Unshadowed | Self::LightEye)
    }

    /// Whether it is about all the projectors together.
    pub(crate) fn shows_coverage(self) -> bool {
        matches!(self, Self::Lux | Self::PixelSize | Self::Overlap)
    }

    pub(crate) fn needs_a_light(self) -> bool {
        !matches!(self, Self::Final | Self::Unshadowed | Self::Depth)
    }

    pub(crate) fn shows_depth(self) -> bool {
        matches!(self, Self::ShadowMap | Self::StoredDepth | Self::LightDepth | Self::Compare)
    }

    /// One line on what the view shows.
    pub fn caption(self) -> &'static str {
        match self {
            Self::Final => "The lit picture: slide times shadow test times material",
            Self::Unshadowed => "The same with no shadow test: light passes through everything",
            Self::LightEye => "The scene from the light, which sees no shadow of its own",
            Self::ShadowMap => "The light's depth buffer: black is near, white is far",
            Self::StoredDepth => "That depth projected back like a slide: shadows take their caster's grey",
            Self::LightDepth => "Each fragment's own depth from the light, on the same grey scale",
            Self::Compare => "The two compared: green is equal and lit, red is farther and in shadow",
            Self::Visibility => "The share of the light that arrives: beam times filtered shadow test",
            Self::Slide => "The slide's colour times visibility, with no material",
            Self::Cascades => "A tint for each cascade, or each cube face of a point light",
            Self::Haze => "The light that the air scatters toward the eye, from every light, and nothing else",
            Self::Depth => "Distance along the camera's axis, in false colour: yellow is near, and blue is far",
            Self::Rays => "Orange is where the light cast a ray, and grey is where it needed none",
            Self::Lux => "Illuminance in lux, from all projectors that have `lumens`; grey is unlit",
            Self::PixelSize => "The side of the finest projector's pixel where it lands, in units of length",
            Self::Overlap => "How many projectors reach each point: yellow is one, and grey is none",
            Self::Footprint => {
                "Texels against pixels: blue is magnified, green matched, red minified, yellow stretched"
            }
        }
    }
}

impl std::fmt::Display for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

impl std::str::FromStr for View {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}
