//! The camera and the lights that a model's file brings with it. Angles are in degrees.

use glam::DVec3;

#[derive(Clone, Copy)]
pub struct RigCamera {
    pub position: DVec3,
    pub target: DVec3,
    pub roll: f64,
    pub fov: f64,
    /// The height of an orthographic view.
    pub orthographic: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct RigLight {
    pub source: RigSource,
    pub position: DVec3,
    pub target: DVec3,
    pub color: DVec3,
    /// At the distance `throw`, which is where the model is.
    pub intensity: f64,
    pub throw: f64,
    pub range: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum RigSource {
    Point,
    Spot { fov: f64, inner_fov: f64 },
    Sun,
}
