//! What planning needs to know besides the scene.

use super::area_light::Sample;
use super::lighting::Lighting;
use crate::projection::atlas::AtlasLayout;
use crate::projection::frustum::Frustum;
use glam::UVec2;

pub struct PlanOptions<'a> {
    pub camera: Frustum,
    pub size: UVec2,
    pub time: f64,
    pub sample: Sample,
    pub lighting: &'a Lighting,
    pub atlas: &'a AtlasLayout,
    pub reuses_shadows: bool,
    pub has_levels: bool,
    /// Whether there is a contact pass, for which the casters in view have to be listed.
    pub has_contact_pass: bool,
}
