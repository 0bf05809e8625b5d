//! Tries a file's own camera and lights with a few hundred rays, to see whether they show its model.

use crate::projection::bounds::Side;
use crate::scene::choices::LightKind;
use crate::scene::description::{Camera, Light};
use crate::scene::geometry::Geometry;
use crate::scene::light::ResolvedLight;
use crate::scene::trace::Tracer;
use glam::{DVec3, dvec2};

const RAYS_ACROSS: u32 = 48;
const RAYS_DOWN: u32 = 27;
/// A larger model is not worth the wait, and its file is trusted.
const MOST_TRIANGLES: usize = 2_000_000;

pub struct Trial<'a> {
    geometry: &'a Geometry,
    /// It counts from the model's centre.
    tracer: Tracer<'a>,
}

impl<'a> Trial<'a> {
    pub fn new(geometry: &'a Geometry) -> Option<Self> {
        if geometry.triangle_count > MOST_TRIANGLES {
            return None;
        }
        let tracer = Tracer::new(geometry, geometry.bounds.center(), 0.0).ok()?;
        Some(Self { geometry, tracer })
    }

    /// The points that the camera sees, each with the normal of the side that it sees.
    fn seen_by(&self, camera: &Camera) -> Vec<(DVec3, DVec3)> {
        let frustum = camera.lens(&self.geometry.bounds, f64::from(RAYS_ACROSS) / f64::from(RAYS_DOWN)).field;
        let hit = |index: u32| {
            let cell = dvec2((index % RAYS_ACROSS).into(), (index / RAYS_ACROSS).into()) + 0.5;
            let on_window =
                frustum.window.min + frustum.window.size() * cell / dvec2(RAYS_ACROSS.into(), RAYS_DOWN.into());
            let [origin, ahead] = [0.0, self.geometry.bounds.radius()].map(|depth| frustum.point_at(on_window, depth));
            let direction = (ahead - origin).try_normalize()?;
            let (point, normal) = self.tracer.first_hit(origin - self.geometry.bounds.center(), direction)?;
            Some((point, if normal.dot(direction) < 0.0 { normal } else { -normal }))
        };
        (0..RAYS_ACROSS * RAYS_DOWN).filter_map(hit).collect()
    }

    pub fn sees_anything(&self, camera: &Camera) -> bool {
        // Rays pass through glass, and between wires.
        let planes = camera.lens(&self.geometry.bounds, 16.0 / 9.0).field.planes(0.0);
        let mut objects = self.geometry.instances.iter().zip(&self.geometry.rest.objects);
        let shows_anyway = objects.any(|(instance, object)| match object.cuboid.side_of(&planes) {
            Side::Outside => false,
            Side::Inside => true,
            Side::Across => self.geometry.surface_of(instance).is_see_through(),
        });
        shows_anyway || !self.seen_by(camera).is_empty()
    }

    /// How brightly the lights fall on the brightest fifth of what the camera sees, and on the brightest
    /// thirtieth. `None` if it sees nothing solid.
    pub fn illumination(&self, camera: &Camera, lights: &[Light]) -> Option<[f64; 2]> {
        let lights: Vec<ResolvedLight> =
            lights.iter().map(|settings| ResolvedLight::new(settings, None, camera, self.geometry)).collect();
        let at = |(point, normal): (DVec3, DVec3)| lights.iter().map(|light| self.arriving(light, point, normal)).sum();
        let mut levels: Vec<f64> = self.seen_by(camera).into_iter().map(at).collect();
        levels.sort_by(f64::total_cmp);
        Some([*levels.get(levels.len() * 4 / 5)?, levels[levels.len() * 29 / 30]])
    }

    fn arriving(&self, light: &ResolvedLight, point: DVec3, normal: DVec3) -> f64 {
        let (settings, axis) = (&light.settings, (light.target - light.position).normalize());
        let (to_light, distance) = match settings.kind {
            LightKind::Sun => (-axis, f64::INFINITY),
            _ => (light.position - self.geometry.bounds.center() - point).normalize_and_length(),
        };
        let is_in_beam = !light.has_beam() || axis.dot(-to_light) > (settings.fov.to_radians() / 2.0).cos();
        if !is_in_beam || normal.dot(to_light) <= 0.0 || light.range().is_some_and(|range| distance > range) {
            return 0.0;
        }
        let falloff = if distance.is_finite() { (light.throw / distance).powi(2) } else { 1.0 };
        let passed = f64::from(self.tracer.passed(point, normal, to_light, distance).max_element());
        settings.intensity * settings.color.0.max_element() * falloff * normal.dot(to_light) * passed
    }
}
