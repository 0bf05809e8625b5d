//! A lens as shaders/lens/distortion.glsl reads it.

use crate::projection::frustum::Frustum;
use crate::projection::lens::Lens;
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec4, Vec2, Vec4, dvec2};

/// A pinhole has no widest ray, so it gets a tangent that no ray reaches.
const ANY_RAY: f32 = 1e18;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct LensUniforms {
    pub field: Vec4,
    pub image: Vec4,
    pub numerator: Vec4,
    pub denominator: Vec4,
    pub tangential: Vec2,
    pub widest: f32,
    pub is_fisheye: u32,
}

impl LensUniforms {
    /// A pinhole's coefficients are all zero, which leaves every ray where it is.
    pub fn new(lens: &Lens) -> Self {
        let mut uniforms =
            Self { field: placed(&lens.field), image: placed(&lens.image), widest: ANY_RAY, ..Self::zeroed() };
        if let Some(distortion) = &lens.distortion {
            let [k4, k5, k6] = distortion.denominator;
            uniforms.numerator = DVec4::from(distortion.numerator).as_vec4();
            uniforms.denominator = DVec4::new(k4, k5, k6, 0.0).as_vec4();
            uniforms.tangential = distortion.tangential.as_vec2();
            uniforms.widest = distortion.widest as f32;
            uniforms.is_fisheye = distortion.is_fisheye.into();
        }
        uniforms
    }
}

/// The window's top left corner and its size, with y down.
fn placed(frustum: &Frustum) -> Vec4 {
    let top_left: DVec2 = dvec2(frustum.window.min.x, -frustum.window.max.y);
    DVec4::from((top_left, frustum.window.size())).as_vec4()
}
