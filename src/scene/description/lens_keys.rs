//! The keys of a calibrated lens, which the camera and a projector share.

use crate::projection::distortion::Distortion;
use crate::projection::frustum::Pose;
use crate::projection::lens::Calibration;
use glam::{DVec2, DVec3, UVec2};

pub struct LensKeys<'a> {
    pub pixels: Option<UVec2>,
    pub focal: Option<DVec2>,
    pub center: Option<DVec2>,
    pub distortion: &'a [f64],
    pub fisheye: bool,
    pub rvec: Option<DVec3>,
    pub tvec: Option<DVec3>,
}

impl LensKeys<'_> {
    pub fn calibration(&self) -> Option<Calibration> {
        Some(Calibration::new(self.pixels?, self.focal?, self.center, Distortion::new(self.distortion, self.fisheye)))
    }

    pub fn pose(&self) -> Option<Pose> {
        self.rvec.or(self.tvec)?;
        Some(Pose::from_opencv(self.rvec.unwrap_or_default(), self.tvec.unwrap_or_default()))
    }
}
