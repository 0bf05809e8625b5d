//! The camera's rays and the light's beam, from first principles and with no matrices.
//! Points are relative to the camera.

use super::calibrated::Calibrated;
use crate::scene::Scene;
use crate::scene::choices::LightKind;
use crate::scene::light::{ResolvedLight, aspect_of};
use glam::{DVec2, DVec3, dvec2};

/// Right, up and forward.
fn axes(position: DVec3, target: DVec3, up: DVec3, roll_degrees: f64) -> [DVec3; 3] {
    let forward = (target - position).normalize();
    let straight_up = if up.z.abs() < 0.9 { DVec3::NEG_Z } else { DVec3::Y };
    let right = forward.cross(if forward.dot(up).abs() > 0.9999 { straight_up } else { up }).normalize();
    let (up, (sine, cosine)) = (right.cross(forward), roll_degrees.to_radians().sin_cos());
    [right * cosine - up * sine, up * cosine + right * sine, forward]
}

pub struct Eye {
    pub position: DVec3,
    axes: [DVec3; 3],
    size: DVec2,
    /// The size of a pixel: at depth 1, or for an orthographic camera at any depth.
    pitch: f64,
    is_orthographic: bool,
    calibrated: Option<Calibrated>,
}

impl Eye {
    pub fn new(scene: &Scene, width: usize, height: usize) -> Self {
        let camera = &scene.description.camera;
        let (position, target) = camera.aim(&scene.geometry.bounds);
        let (keys, calibrated) = (camera.lens_keys(), Calibrated::new(&camera.lens_keys()));
        Self {
            position,
            axes: axes(position, target, keys.pose().map_or(camera.up(), |pose| pose.up), camera.roll),
            size: dvec2(width as f64, height as f64),
            pitch: camera.orthographic.unwrap_or(2.0 * (camera.fov.to_radians() / 2.0).tan()) / height as f64,
            is_orthographic: camera.orthographic.is_some() && calibrated.is_none(),
            calibrated,
        }
    }

    /// The origin and direction of the ray through a place in the picture, in pixels. `None` if no ray lands there.
    pub fn ray(&self, place: DVec2) -> Option<(DVec3, DVec3)> {
        let tangents = match &self.calibrated {
            Some(lens) => lens.ray(place / self.size)?,
            None => (place - self.size / 2.0) * self.pitch,
        };
        let [right, up, forward] = self.axes;
        let across = right * tangents.x - up * tangents.y;
        Some(if self.is_orthographic { (across, forward) } else { (DVec3::ZERO, (forward + across).normalize()) })
    }
}

pub struct Beam<'a> {
    light: &'a ResolvedLight,
    position: DVec3,
    axes: [DVec3; 3],
    calibrated: Option<Calibrated>,
}

impl<'a> Beam<'a> {
    pub fn new(light: &'a ResolvedLight, eye: DVec3, time: f64) -> Self {
        let (position, target, up) = light.aim(time);
        let calibrated = Calibrated::new(&light.settings.lens_keys());
        Self { light, position: position - eye, axes: axes(position, target, up, light.settings.roll), calibrated }
    }

    /// The direction and the distance to a point of the source: a unit disc that faces `point`.
    pub fn toward_light(&self, point: DVec3, on_source: DVec2) -> (DVec3, f64) {
        let is_sun = self.light.settings.kind == LightKind::Sun;
        let to_center = if is_sun { -self.axes[2] } else { self.position - point };
        let (across, along) = to_center.normalize_or(DVec3::Y).any_orthonormal_pair();
        let offset = (across * on_source.x + along * on_source.y) * self.light.source_radius();
        let (direction, distance) = (to_center + offset).normalize_and_length();
        (direction, if is_sun { f64::INFINITY } else { distance })
    }

    /// Whether `point` lies within the light's beam and its range.
    pub fn holds(&self, point: DVec3) -> bool {
        let settings = &self.light.settings;
        let [x, y, depth] = self.axes.map(|axis| axis.dot(point - self.position));
        let (tangents, half_height) = (dvec2(x, y) / depth, (settings.fov.to_radians() / 2.0).tan());
        let is_in_beam = match settings.kind {
            LightKind::Sun | LightKind::Point => true,
            LightKind::Spot => depth > 0.0 && tangents.length() < half_height,
            LightKind::Projector => depth > 0.0 && self.is_in_image(tangents, half_height),
        };
        is_in_beam && self.light.range().is_none_or(|range| point.distance(self.position) < range)
    }

    /// Whether a ray lies within a projector's image. `half_height` is the tangent of half its `fov`.
    fn is_in_image(&self, tangents: DVec2, half_height: f64) -> bool {
        if let Some(lens) = &self.calibrated {
            return lens.shows(dvec2(tangents.x, -tangents.y));
        }
        let settings = &self.light.settings;
        let aspect = aspect_of(settings, self.light.slide.as_ref());
        // A throw ratio is the distance over the image's width, and takes the place of `fov`.
        let width = settings.throw_ratio.map_or(2.0 * half_height * aspect, f64::recip);
        (tangents / dvec2(width, width / aspect) - settings.shift).abs().max_element() < 0.5
    }
}
