//! A scene file as plain data: a field for each key. docs/scene-file.md says what each means.
//! `None` stands for a default that is worked out from the rest of the scene.

use super::choices::*;
use super::filter::ShadowFilter;
use crate::assets::material::Divide;
use crate::assets::model::Animation;
use crate::assets::shapes::Shape;
use glam::{DVec2, DVec3, dvec3};
use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Description {
    pub version: Option<u32>,
    pub render: RenderSettings,
    pub study: Switches,
    pub camera: Camera,
    #[serde(rename = "light")]
    pub lights: Vec<Light>,
    #[serde(rename = "object")]
    pub objects: Vec<Object>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Render")]
pub struct RenderSettings {
    pub shading: Shading,
    pub msaa: Option<u32>,
    pub lod: Option<bool>,
    pub contact_shadows: Option<bool>,
    pub slide_filter: Option<SlideFilter>,
    pub ambient: Color,
    pub environment: Option<String>,
    pub environment_intensity: f64,
    pub background: Color,
    pub exposure: f64,
    pub haze: f64,
    pub haze_forward: f64,
    pub view: View,
    pub light: usize,
    pub time: f64,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self {
            shading: Shading::Pbr,
            msaa: None,
            lod: None,
            contact_shadows: None,
            slide_filter: None,
            ambient: Color(DVec3::splat(0.1)),
            environment: None,
            environment_intensity: 1.0,
            background: Color(dvec3(0.010, 0.012, 0.018)),
            exposure: 1.0,
            haze: 0.0,
            haze_forward: 0.0,
            view: View::Final,
            light: 0,
            time: 0.0,
        }
    }
}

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
}

impl Switches {
    /// False when a switch lets light, or a lookup, land where it should not. Nothing can then be
    /// skipped for lying outside a beam or a shadow.
    pub fn projects_truly(&self) -> bool {
        self.flip_y && !self.half_texel && self.guard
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
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Camera {
    pub position: Option<DVec3>,
    pub target: Option<DVec3>,
    pub fov: f64,
    pub roll: f64,
    pub orthographic: Option<f64>,
}

impl Default for Camera {
    fn default() -> Self {
        Self { position: None, target: None, fov: 50.0, roll: 0.0, orthographic: None }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Light {
    pub kind: LightKind,
    pub position: Option<DVec3>,
    pub target: Option<DVec3>,
    pub direction: Option<DVec3>,
    pub roll: f64,
    pub fov: f64,
    pub inner_fov: Option<f64>,
    pub slide: Option<String>,
    pub aspect: Option<f64>,
    pub shift: DVec2,
    #[serde(alias = "colour")]
    pub color: Color,
    pub intensity: f64,
    pub throw: Option<f64>,
    pub falloff: Option<bool>,
    pub range: Option<f64>,
    pub shadow: bool,
    pub resolution: u32,
    pub filter: ShadowFilter,
    pub size: Option<f64>,
    pub samples: u32,
    pub cascades: usize,
    pub fit: Fit,
    pub near: Option<f64>,
    pub far: Option<f64>,
    pub bias: Option<Bias>,
    pub orbit: f64,
    pub spin: f64,
    pub sweep: f64,
    pub period: f64,
}

impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightKind::Projector,
            position: None,
            target: None,
            direction: None,
            roll: 0.0,
            fov: 45.0,
            inner_fov: None,
            slide: None,
            aspect: None,
            shift: DVec2::ZERO,
            color: Color(DVec3::ONE),
            intensity: 1.0,
            throw: None,
            falloff: None,
            range: None,
            shadow: true,
            resolution: 2048,
            filter: ShadowFilter::Pcf,
            size: None,
            samples: 32,
            cascades: 4,
            fit: Fit::Shadows,
            near: None,
            far: None,
            bias: None,
            orbit: 0.0,
            spin: 0.0,
            sweep: 0.0,
            period: 10.0,
        }
    }
}

/// Each term is in shadow-map texels, as they measure at the receiver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bias {
    pub constant: f64,
    pub slope: f64,
    pub normal: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Object {
    pub shape: Option<Shape>,
    pub model: Option<String>,
    pub animation: Option<Animation>,
    pub lit: bool,
    pub segments: u32,
    pub scale: Scale,
    pub rotation: DVec3,
    pub position: DVec3,
    #[serde(alias = "colour")]
    pub color: Option<Color>,
    pub roughness: f64,
    pub metallic: f64,
    pub emissive: Color,
    pub transmission: f64,
    pub texture: Option<String>,
    pub tiling: DVec2,
    pub divide: Option<Divide>,
    pub shadow: bool,
    pub copies: u32,
    pub step: DVec3,
    pub spin: f64,
    pub orbit: f64,
    pub pivot: DVec3,
}

impl Default for Object {
    fn default() -> Self {
        Self {
            shape: None,
            model: None,
            animation: None,
            lit: false,
            segments: 48,
            scale: Scale(DVec3::ONE),
            rotation: DVec3::ZERO,
            position: DVec3::ZERO,
            color: None,
            roughness: 0.8,
            metallic: 0.0,
            emissive: Color(DVec3::ZERO),
            transmission: 0.0,
            texture: None,
            tiling: DVec2::ONE,
            divide: None,
            shadow: true,
            copies: 1,
            step: DVec3::ZERO,
            spin: 0.0,
            orbit: 0.0,
            pivot: DVec3::ZERO,
        }
    }
}

/// One number, or three.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Scale(pub DVec3);

/// Linear RGB: one number, three, or an sRGB `"#rrggbb"`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Color(pub DVec3);

impl TryFrom<toml::Value> for Scale {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let three = value.clone().try_into().or_else(|_| value.try_into().map(DVec3::splat));
        three.map(Self).map_err(|_| "expected one number or three")
    }
}

impl TryFrom<toml::Value> for Color {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        const EXPECTED: &str = "expected one number, three, or \"#rrggbb\"";
        let Some(text) = value.as_str() else {
            return Scale::try_from(value).map(|three| Self(three.0)).map_err(|_| EXPECTED);
        };
        let digits = text.trim().strip_prefix('#').filter(|digits| digits.len() == 6).ok_or(EXPECTED)?;
        let [_, red, green, blue] = u32::from_str_radix(digits, 16).map_err(|_| EXPECTED)?.to_be_bytes();
        Ok(Self([red, green, blue].map(|byte| f64::from(crate::assets::picture::to_linear(byte))).into()))
    }
}
