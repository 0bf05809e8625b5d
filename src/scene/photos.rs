//! A photograph's lens as a scene's camera, or as one of its projectors.

use super::description::{Camera, Light};
use crate::assets::cameras::Photo;

impl Photo {
    /// A camera that sees what this photograph does.
    pub fn camera(&self) -> Camera {
        Camera {
            pixels: Some(self.pixels),
            focal: Some(self.focal),
            center: Some(self.center),
            distortion: self.distortion.clone(),
            fisheye: self.fisheye,
            rvec: Some(self.rvec),
            tvec: Some(self.tvec),
            ..Camera::default()
        }
    }

    pub(crate) fn is_lens_of(&self, camera: &Camera) -> bool {
        *camera == Camera { up: camera.up, ..self.camera() }
    }

    /// A projector where this photograph was taken, through the same lens. Give it [`Self::load`] for a slide,
    /// and it throws each pixel back on to what that pixel shows.
    pub fn projector(&self) -> Light {
        let Camera { pixels, focal, center, distortion, fisheye, rvec, tvec, .. } = self.camera();
        Light { pixels, focal, center, distortion, fisheye, rvec, tvec, ..Light::default() }
    }
}
