//! A pipeline as plain data. Passes describe the pipelines that they want, and equal descriptions
//! get the same one.

use super::layouts::{LayoutDesc, SCENE_LAYOUT};
use super::vertex_input::VertexInput;
use crate::assets::material::AlphaMode;
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::{ImageRef, PipelineState};
use crate::plan::lighting::LightFeatures;
use crate::scene::choices::LightKind;
use crate::scene::filter::ShadowFilter;
use crate::scene::light::ShadowSplit;
use crate::scene::surface::SurfaceFeatures;
use crate::shared;
use crate::shared::constant_id;
use ash::vk;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

/// A file in `shaders/`, and the SPIR-V that `build.rs` made of it. Its path tells it from others.
#[derive(Clone, Copy)]
pub struct Shader {
    pub path: &'static str,
    pub spirv: &'static [u8],
}

macro_rules! shader {
    ($path:literal) => {
        $crate::frame::pipelines::key::Shader {
            path: $path,
            spirv: include_bytes!(concat!(env!("OUT_DIR"), "/shaders/", $path, ".spv")),
        }
    };
}
pub(crate) use shader;

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.path.hash(hasher);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum PipelineKey {
    Graphics(GraphicsKey),
    Compute(ComputeKey),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ComputeKey {
    pub name: &'static str,
    pub layout: &'static LayoutDesc,
    pub shader: Shader,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct GraphicsKey {
    pub name: &'static str,
    pub layout: &'static LayoutDesc,
    pub vertex: Shader,
    pub fragment: Option<Shader>,
    pub constants: Constants,
    pub vertices: VertexInput,
    pub colors: Vec<vk::Format>,
    pub state: PipelineState,
}

impl From<GraphicsKey> for PipelineKey {
    fn from(key: GraphicsKey) -> Self {
        Self::Graphics(key)
    }
}

impl From<ComputeKey> for PipelineKey {
    fn from(key: ComputeKey) -> Self {
        Self::Compute(key)
    }
}

impl PipelineKey {
    pub fn layout(&self) -> &'static LayoutDesc {
        match self {
            Self::Graphics(key) => key.layout,
            Self::Compute(key) => key.layout,
        }
    }

    pub fn shaders(&self) -> Vec<Shader> {
        match self {
            Self::Graphics(key) => [key.vertex].into_iter().chain(key.fragment).collect(),
            Self::Compute(key) => vec![key.shader],
        }
    }

    /// # Panics
    /// If it is for a compute pipeline.
    pub fn graphics(&self) -> &GraphicsKey {
        match self {
            Self::Graphics(key) => key,
            Self::Compute(key) => panic!("the {} cannot draw", key.name),
        }
    }
}

impl GraphicsKey {
    /// With the scene's layout, and with no fragment shader and no attachment yet.
    pub fn new(name: &'static str, vertex: Shader, vertices: VertexInput) -> Self {
        let (constants, state) = (Constants::default(), PipelineState::default());
        Self { name, layout: &SCENE_LAYOUT, vertex, fragment: None, constants, vertices, colors: Vec::new(), state }
    }

    /// For one triangle over the viewport, with no attachment yet.
    pub fn fullscreen(name: &'static str, fragment: Shader) -> Self {
        Self { fragment: Some(fragment), ..Self::new(name, shader!("fullscreen.vert"), VertexInput::None) }
    }

    /// For the forward pass's attachments.
    pub fn draw_into(&mut self, targets: &TargetDesc) {
        self.colors = vec![targets.color_format()];
        self.state.depth_format = targets.depth_format;
        self.state.samples = targets.samples;
        self.constants.set(constant_id::HDR_TARGET, targets.is_hdr);
        self.constants.set(constant_id::SRGB_TARGET, targets.is_hdr || ImageRef::is_srgb(targets.format));
    }

    /// Says where `surface` is shaded, if the targets have several samples to a pixel.
    pub fn place_shading(&mut self, targets: &TargetDesc, surface: SurfaceFeatures, has_shadow: bool) {
        // The edges of a cut-out are made in the shader, so only running that at each sample smooths them.
        let has_holes = surface.alpha == AlphaMode::Mask || surface.is_solid_part;
        self.state.shades_each_sample = targets.has_msaa() && targets.can_shade_samples && has_holes;
        let shares_samples = targets.has_msaa() && !self.state.shades_each_sample;
        self.constants.set(constant_id::SHARES_SAMPLES, shares_samples && has_shadow);
    }

    /// For the picture alone, with no depth.
    pub fn draw_into_picture(&mut self, format: vk::Format) {
        self.colors = vec![format];
        self.constants.set(constant_id::SRGB_TARGET, ImageRef::is_srgb(format));
    }
}

/// The values of specialization constants, by their ids.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Constants(pub BTreeMap<u32, u32>);

impl Constants {
    pub fn set(&mut self, id: u32, value: impl Into<u32>) {
        self.0.insert(id, value.into());
    }

    pub fn set_surface(&mut self, surface: SurfaceFeatures) {
        self.set(constant_id::TEXTURES, surface.textures);
        self.set(constant_id::COLORED, surface.is_colored);
        self.set(constant_id::VERTEX_COLORS, surface.has_vertex_colors);
        self.set(constant_id::CURVED, surface.is_curved);
        self.set(constant_id::TANGENTS, surface.has_tangents);
        self.set(constant_id::MASKED, surface.alpha == AlphaMode::Mask);
        self.set(constant_id::BLENDED, surface.alpha == AlphaMode::Blend);
        self.set(constant_id::TRANSMITS, surface.transmits);
        self.set(constant_id::SOLID_PART, surface.is_solid_part);
        self.set(constant_id::UNLIT, surface.is_unlit);
        self.set(constant_id::GLOWS, surface.glows);
        self.set(constant_id::SHARES_SAMPLES, false);
    }

    pub fn set_light(&mut self, light: Option<LightFeatures>) {
        let kind = match light.map(|light| light.kind) {
            None => shared::NO_LIGHT,
            Some(LightKind::Projector) => shared::PROJECTOR,
            Some(LightKind::Spot) => shared::SPOT,
            Some(LightKind::Sun) => shared::SUN,
            Some(LightKind::Point) => shared::POINT,
        };
        let views = match light.map(|light| light.split) {
            None | Some(ShadowSplit::None) => shared::NO_VIEW,
            Some(ShadowSplit::One | ShadowSplit::Sun(_)) => shared::ONE_VIEW,
            Some(ShadowSplit::Cube) => shared::CUBE,
        };
        let filter = light.map_or(ShadowFilter::Pcf, |light| light.filter).number();
        self.set(constant_id::LIGHT_KIND, kind);
        self.set(constant_id::HAS_SLIDE, light.is_some_and(|light| light.has_slide));
        self.set(constant_id::DISTORTED, light.is_some_and(|light| light.is_distorted));
        self.set(constant_id::HAS_LUMENS, light.is_some_and(|light| light.has_lumens));
        self.set(constant_id::FADES, light.is_some_and(|light| light.fades));
        self.set(constant_id::SHADOW_VIEWS, views);
        self.set(constant_id::HAS_CASCADES, light.is_some_and(|light| light.has_cascades));
        self.set(constant_id::HAS_TINT, light.is_some_and(|light| light.has_tint));
        self.set(constant_id::SHADOW_FILTER, filter);
    }

    /// Those that are not zero, as in `CURVED LIGHT_KIND=2`, for a pipeline's name.
    pub fn describe(&self) -> String {
        let mut words = Vec::new();
        for &(id, name) in constant_id::NAMES {
            match self.0.get(&id) {
                None | Some(0) => {}
                Some(1) => words.push(name.to_owned()),
                Some(value) => words.push(format!("{name}={value}")),
            }
        }
        words.join(" ")
    }
}
