//! The keys of `[camera]`.

use glam::DVec3;
use serde::{Deserialize, Serialize};

/// Where a scene is seen from: `[camera]` in a scene file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Camera {
    /// Where it stands. By default it sees the whole scene.
    pub position: Option<DVec3>,
    /// What it looks at. The default is the middle of the scene.
    pub target: Option<DVec3>,
    /// The full vertical angle, up to 179.
    pub fov: f64,
    /// A turn about its axis, clockwise as seen from behind.
    pub roll: f64,
    /// The height of an orthographic view, in place of `fov`.
    pub orthographic: Option<f64>,
}

impl Default for Camera {
    fn default() -> Self {
        Self { position: None, target: None, fov: 50.0, roll: 0.0, orthographic: None }
    }
}

impl Camera {
    /// A camera at `position` that looks at `target`, with +Y up.
    pub fn new(position: DVec3, target: DVec3) -> Self {
        Self { position: Some(position), target: Some(target), ..Self::default() }
    }
}
