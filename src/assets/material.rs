//! glTF's metallic-roughness material, which every other source is turned into.

use super::Picture;
use crate::choice::choices;
use crate::shared;
use glam::{Affine2, Vec2, Vec3, Vec4};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub name: String,
    pub base_color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    pub emissive: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub alpha: AlphaMode,
    /// For [`AlphaMode::Mask`].
    pub cutoff: f32,
    /// The share that is glass, before its texture.
    pub transmission: f32,
    pub double_sided: bool,
    pub unlit: bool,
    /// By [`TextureSlot`].
    pub textures: [Option<Texture>; TextureSlot::ALL.len()],
    /// Makes this a card of the q-coordinate lesson.
    pub divide: Option<Divide>,
}

choices! {
    Divide { Fragment = "fragment", Vertex = "vertex", }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum AlphaMode {
    #[default]
    Opaque,
    Mask,
    Blend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum TextureSlot {
    BaseColor = shared::BASE_COLOR,
    MetallicRoughness = shared::METALLIC_ROUGHNESS,
    Normal = shared::NORMAL,
    Occlusion = shared::OCCLUSION,
    Emissive = shared::EMISSIVE,
    Transmission = shared::TRANSMISSION,
}

#[derive(Clone, Debug)]
pub struct Texture {
    pub picture: Arc<Picture>,
    pub uv_set: usize,
    pub transform: Affine2,
    pub sampling: Sampling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub wrap: [Wrap; 2],
    pub magnify: Filter,
    pub minify: Filter,
    /// Between mip levels; `None` reads level 0 only.
    pub mip: Option<Filter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    Linear,
}

impl Material {
    /// Matte, opaque and two-sided.
    pub fn plain(name: &str, color: Vec3) -> Self {
        Self {
            name: name.into(),
            base_color: color.extend(1.0),
            metallic: 0.0,
            roughness: 0.8,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha: AlphaMode::Opaque,
            cutoff: 0.5,
            transmission: 0.0,
            double_sided: true,
            unlit: false,
            textures: Default::default(),
            divide: None,
        }
    }

    /// An unlit material as one that takes light. Its other factors and textures were never meant to show.
    pub fn matte(&self) -> Self {
        let Self { base_color, alpha, cutoff, double_sided, .. } = *self;
        let mut matte =
            Self { base_color, alpha, cutoff, double_sided, roughness: 1.0, ..Self::plain(&self.name, Vec3::ONE) };
        matte.textures[TextureSlot::BaseColor as usize] = self.texture(TextureSlot::BaseColor).cloned();
        matte
    }

    /// False if it is sure to let light through everywhere.
    pub fn has_solid_part(&self) -> bool {
        let alpha = if self.alpha == AlphaMode::Blend { self.base_color.w } else { 1.0 };
        let is_even_glass = self.texture(TextureSlot::Transmission).is_none();
        let least_glass = if is_even_glass { self.transmission * (1.0 - self.metallic) } else { 0.0 };
        f64::from(alpha * (1.0 - least_glass)) >= shared::SOLID
    }

    pub fn texture(&self, slot: TextureSlot) -> Option<&Texture> {
        self.textures[slot as usize].as_ref()
    }
}

impl TextureSlot {
    pub const ALL: [Self; shared::TEXTURE_COUNT as usize] =
        [Self::BaseColor, Self::MetallicRoughness, Self::Normal, Self::Occlusion, Self::Emissive, Self::Transmission];

    pub fn bit(self) -> u32 {
        1 << self as u32
    }

    /// Colours are stored in sRGB, and everything else as plain numbers.
    pub fn is_color(self) -> bool {
        matches!(self, Self::BaseColor | Self::Emissive)
    }
}

impl PartialEq for Texture {
    /// Pictures are told apart by their address, since comparing their pixels would be slow.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.picture, &other.picture)
            && (self.uv_set, self.transform, self.sampling) == (other.uv_set, other.transform, other.sampling)
    }
}

impl Texture {
    pub fn tiled(picture: Arc<Picture>, tiling: Vec2) -> Self {
        Self { picture, uv_set: 0, transform: Affine2::from_scale(tiling), sampling: Sampling::SMOOTH }
    }
}

impl Sampling {
    pub const SMOOTH: Self =
        Self { wrap: [Wrap::Repeat; 2], magnify: Filter::Linear, minify: Filter::Linear, mip: Some(Filter::Linear) };
}
