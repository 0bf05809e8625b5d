//! The texture matrix takes a point in the world to a place in a light's slide or shadow map. This file has
//! its factors, in the order in which a point meets them: view, projection, scale-and-bias, and atlas tile.

use super::atlas::Tile;
use super::frustum::{DepthRange, Frustum, Pose, Projection};
use glam::{DMat4, DVec2, DVec4, UVec2, dvec4};

impl Pose {
    /// From the world to view space, which has x to the right, y up, and z forward along the axis.
    pub fn view_matrix(&self) -> DMat4 {
        // Each row measures a point along one axis, once the pose's position has become the origin.
        let rotation = from_rows(self.right.extend(0.0), self.up.extend(0.0), self.forward.extend(0.0), DVec4::W);
        rotation * DMat4::from_translation(-self.position)
    }
}

impl Frustum {
    /// From view space to clip space. After the divide by w, the frustum's window (the rectangle that it
    /// sees) spans -1 to 1 with Y up, the near plane has depth 1, and the far plane has depth 0.
    ///
    /// Depth is reversed because floats are densest near 0, and perspective crowds the far depths together.
    /// The two effects cancel, so the near plane can sit at the lens with no loss of precision.
    /// docs/tutorial/11-real-frame.md derives the rows.
    pub fn projection_matrix(&self, DepthRange { near, far }: DepthRange) -> DMat4 {
        let far_minus_z = dvec4(0.0, 0.0, -1.0, far);
        let (z_row, w_row) = match self.projection {
            // w is the point's distance along the axis, so the divide makes distant things small.
            Projection::Perspective => (far_minus_z * near / (far - near), DVec4::Z),
            // A sun's rays are parallel, so w is 1.
            Projection::Orthographic => (far_minus_z / (far - near), DVec4::W),
        };
        let (center, half_size) = (self.window.center(), self.window.size() / 2.0);
        let x_row = (DVec4::X - center.x * w_row) / half_size.x;
        let y_row = (DVec4::Y - center.y * w_row) / half_size.y;
        from_rows(x_row, y_row, z_row, w_row)
    }

    pub fn view_projection(&self, depth: DepthRange) -> DMat4 {
        self.projection_matrix(depth) * self.pose.view_matrix()
    }
}

/// The two details in which texture matrices differ between graphics APIs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureMatrixOptions {
    /// Clip-space Y points up while an image's rows run down. On by default.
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

impl Tile {
    /// From a shadow map's own coordinates, 0 to 1, to its rectangle of the atlas.
    pub fn matrix(&self, atlas_size: UVec2) -> DMat4 {
        let atlas_size = atlas_size.as_dvec2();
        scale_and_bias(self.size.as_dvec2() / atlas_size, self.corner.as_dvec2() / atlas_size)
    }
}

/// Takes `(s, t)` to `scale * (s, t) + bias * q`. After the divide by q, that has added just `bias`.
fn scale_and_bias(scale: DVec2, bias: DVec2) -> DMat4 {
    DMat4::from_translation(bias.extend(0.0)) * DMat4::from_scale(scale.extend(1.0))
}

fn from_rows(x: DVec4, y: DVec4, z: DVec4, w: DVec4) -> DMat4 {
    DMat4::from_cols(x, y, z, w).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::uvec2;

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
