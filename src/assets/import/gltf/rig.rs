//! A file's own camera and lights.

use super::{Document, entry, valid};
use crate::assets::import::Loader;
use crate::assets::rig::{RigCamera, RigLight, RigSource};
use crate::error::{Result, ensure};
use crate::projection::bounds::Aabb;
use crate::projection::frustum::Pose;
use glam::{DAffine3, DVec3, Vec3};
use gltf_json::extensions::scene::khr_lights_punctual as punctual;
use gltf_json::{Node, Root};

/// Each may be a point light, with six shadow views to fit into the atlas.
const MAX_LIGHTS: usize = 20;

/// The first perspective camera, or else the first orthographic one.
pub fn camera(root: &Root, nodes: &[(&Node, DAffine3)], bounds: &Aabb) -> Result<Option<RigCamera>> {
    let mut cameras = Vec::new();
    for (index, transform) in nodes.iter().filter_map(|(node, transform)| Some((node.camera?, transform))) {
        let source = entry(&root.cameras, index, "camera")?;
        let (position, target) = aim(transform, bounds);
        let (level, up) = (Pose::looking_along(position, target - position), transform.matrix3.y_axis);
        let camera = RigCamera {
            position,
            target,
            roll: level.roll_to(up).to_degrees(),
            fov: source.perspective.as_ref().map_or(50.0, |lens| f64::from(lens.yfov).to_degrees()),
            orthographic: source
                .orthographic
                .as_ref()
                .filter(|_| source.perspective.is_none())
                .map(|lens| 2.0 * f64::from(lens.ymag.abs())),
        };
        ensure!(
            camera.fov > 0.0 && camera.fov < 180.0,
            "camera {index} has an impossible angle of {} degrees",
            camera.fov
        );
        cameras.push(RigCamera { fov: camera.fov.clamp(0.01, 179.0), ..camera });
    }
    Ok(cameras.into_iter().min_by_key(|camera| camera.orthographic.is_some()))
}

/// Cameras and lights look down their node's -Z. The target is put level with the model's centre.
fn aim(transform: &DAffine3, bounds: &Aabb) -> (DVec3, DVec3) {
    let (position, forward) = (transform.translation, (-transform.matrix3.z_axis).normalize_or(DVec3::NEG_Z));
    (position, position + forward * forward.dot(bounds.center() - position).max(bounds.radius() / 4.0))
}

/// Lights keep their balance, but are exposed so that together they show the model well:
/// exporters disagree by a factor of hundreds about candela and lux.
pub fn lights(
    loader: &mut Loader<'_>,
    document: &Document<'_>,
    nodes: &[(&Node, DAffine3)],
    bounds: &Aabb,
) -> Result<Vec<RigLight>> {
    let sources = document.root.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref());
    let mut lights = Vec::new();
    for (node, transform) in nodes {
        let Some(reference) = node.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref()) else {
            continue;
        };
        let source = entry(sources.map_or(&[], |all| &all.lights), reference.light, "light")?;
        ensure!(source.intensity.is_finite(), "light {} has an infinite intensity", reference.light);
        lights.push(light(source, transform, bounds)?);
    }
    let brightness = |light: &RigLight| light.intensity * light.color.max_element();
    lights.retain(|light| brightness(light) > 0.0);
    lights.sort_by(|a, b| brightness(b).total_cmp(&brightness(a)));
    if lights.len() > MAX_LIGHTS {
        loader.warn(format!(
            "{}: only the {MAX_LIGHTS} brightest of its {} lights are used",
            document.path.display(),
            lights.len()
        ));
        lights.truncate(MAX_LIGHTS);
    }
    let together = lights.iter().map(|light| brightness(light).powi(2)).sum::<f64>().sqrt();
    lights.iter_mut().for_each(|light| light.intensity *= 1.2 / together);
    Ok(lights)
}

/// With `intensity` as the illuminance at the model, in lux.
fn light(source: &punctual::Light, transform: &DAffine3, bounds: &Aabb) -> Result<RigLight> {
    let (position, target) = aim(transform, bounds);
    let throw = position.distance(bounds.center()).max(bounds.radius() / 3.0);
    let (mut intensity, color) = (f64::from(source.intensity), Vec3::from(source.color).as_dvec3());
    let kind = valid(source.type_, "a light's type")?;
    if kind != punctual::Type::Directional {
        intensity /= throw * throw;
    }
    Ok(RigLight {
        source: match kind {
            punctual::Type::Point => RigSource::Point,
            punctual::Type::Directional => RigSource::Sun,
            punctual::Type::Spot => spot(source.spot.as_ref()),
        },
        position,
        target,
        color: color.max(DVec3::ZERO).min(DVec3::ONE),
        intensity,
        throw,
        range: source.range.map(f64::from).filter(|&range| range > 0.0),
    })
}

fn spot(cone: Option<&punctual::Spot>) -> RigSource {
    let cone = cone.map_or([0.0, std::f32::consts::FRAC_PI_4], |cone| [cone.inner_cone_angle, cone.outer_cone_angle]);
    let [inner, outer] = cone.map(|half_angle| (2.0 * f64::from(half_angle).to_degrees()).clamp(0.01, 179.0));
    RigSource::Spot { fov: outer, inner_fov: inner.min(outer) }
}
