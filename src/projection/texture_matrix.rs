//! From a projector's clip space to its picture.

use glam::{DMat4, DVec2, UVec2};

/// The two details in which texture matrices differ between graphics APIs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureMatrixOptions {
    /// Clip-space Y points up while a picture's rows run down. On by default.
    pub flip_y: bool,
    /// Adds Direct3D 9's `(0.5 / width, 0.5 / height)` for a texture of this size. That API put
    /// pixel centres on integers and texel centres on halves; Vulkan puts both on halves, so
    /// this is off by default.
    pub half_texel: Option<UVec2>,
}

impl Default for TextureMatrixOptions {
    fn default() -> Self {
        Self { flip_y: true, half_texel: None }
    }
}

impl TextureMatrixOptions {
    /// Sets [`Self::flip_y`].
    #[must_use]
    pub fn with_flip_y(self, flip_y: bool) -> Self {
        Self { flip_y, ..self }
    }

    /// Sets [`Self::half_texel`].
    #[must_use]
    pub fn with_half_texel(self, texture_size: Option<UVec2>) -> Self {
        Self { half_texel: texture_size, ..self }
    }
}

/// The matrix that takes a point to homogeneous texture coordinates `(s, t, r, q)`.
///
/// `(s/q, t/q)` is in `[0, 1]` inside the beam, `r/q` is the depth that a depth pass with the
/// same `view_projection` stores there, and `q` is positive only in front of a perspective
/// projector. Depth passes through unchanged, since Vulkan's is already in `[0, 1]`.
///
/// ```
/// use gobo::glam::{DMat4, dvec3};
/// use gobo::projection::{TextureMatrixOptions, texture_matrix};
///
/// let matrix = texture_matrix(DMat4::IDENTITY, TextureMatrixOptions::default());
/// let top_left_of_clip_space = dvec3(-1.0, 1.0, 0.25);
/// assert_eq!(matrix.project_point3(top_left_of_clip_space), dvec3(0.0, 0.0, 0.25));
/// ```
pub fn texture_matrix(view_projection: DMat4, options: TextureMatrixOptions) -> DMat4 {
    let scale = DVec2::new(0.5, if options.flip_y { -0.5 } else { 0.5 });
    let half_texel = options.half_texel.map_or(DVec2::ZERO, |size| 0.5 / size.as_dvec2());
    scale_and_bias(scale, 0.5 + half_texel) * view_projection
}

/// `(s, t) -> scale * (s, t) + bias * q`. The bias rides on q, so it survives the divide.
pub(super) fn scale_and_bias(scale: DVec2, bias: DVec2) -> DMat4 {
    DMat4::from_translation(bias.extend(0.0)) * DMat4::from_scale(scale.extend(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{dvec4, uvec2};

    #[test]
    fn the_options_mirror_and_shift() {
        let clip = dvec4(1.0, 2.0, 3.0, 4.0);
        let apply = |options| texture_matrix(DMat4::IDENTITY, options) * clip;
        let options = TextureMatrixOptions::default();
        assert_eq!(apply(options), dvec4(2.5, 1.0, 3.0, 4.0));
        assert_eq!(apply(options.with_flip_y(false)), dvec4(2.5, 3.0, 3.0, 4.0));
        let shift = (apply(options.with_half_texel(Some(uvec2(8, 16)))) - apply(options)) / clip.w;
        assert_eq!(shift, dvec4(0.5 / 8.0, 0.5 / 16.0, 0.0, 0.0));
    }
}
