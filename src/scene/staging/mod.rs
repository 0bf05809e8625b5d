//! Makes a scene of a bare model: a floor, a backdrop, a camera and a projector. A file's own camera
//! and lights are used where they show it.

mod own_rig;
pub mod scan;
mod subject;
mod trial;
pub mod up;

use super::assembly::assemble;
use super::description::{Camera, Color, Description, Light, Object};
use crate::assets::import::Loader;
use crate::assets::model::{Animation, Model};
use crate::assets::shapes::Shape;
use crate::error::Result;
use crate::projection::bounds::Aabb;
use crate::projection::frustum::Pose;
use glam::{DMat3, DVec3, dvec3};
use trial::Trial;
use up::Up;

const CAMERA_FOV: f64 = 35.0;
const PROJECTOR_FOV: f64 = 30.0;
/// A file's own lights leave it dark below the first, and wash out a slide above the second.
const LEAST_LIGHT: f64 = 0.04;
const MOST_LIGHT_BESIDE_A_SLIDE: f64 = 0.15;

pub fn staged(name: &str, up: Up, has_slide: bool, loader: &mut Loader<'_>) -> Result<Description> {
    let model = loader.model(name)?;
    let clip = (!model.skeleton.clips.is_empty()).then_some(0);
    let lit = model.parts.iter().any(|part| part.material.unlit);
    let object = Object {
        model: Some(name.into()),
        animation: clip.map(Animation::Index),
        lit,
        rotation: up.degrees(),
        ..Object::default()
    };
    let mut scene = Description { objects: vec![object], ..Description::default() };
    scene.render.ambient = Color(DVec3::ZERO);
    scene.render.environment = Some("builtin:studio".into());
    // Polished metal shows by what it mirrors, and hardly takes a slide, so it gets brighter surroundings.
    let (brightness, metallic) = subject::look(&model);
    let boost = 1.0 + f64::from(metallic);
    scene.render.environment_intensity = if has_slide { 0.3 } else { 0.55 } * boost * boost.sqrt();

    let (mut whole, mut subject) = subject::extents(&model, clip, up.turn());
    // A file's own camera and lights would not turn with it.
    let own_camera =
        (up == Up::Y).then(|| take_own_rig(name, &mut scene, &model, framing(&subject), has_slide, loader)).flatten();
    let wants_projector = has_slide || scene.lights.is_empty();
    if let Some(camera) = own_camera {
        // A file with a camera is a composed scene, and a backdrop could stand in its way.
        if wants_projector {
            scene.lights.push(Light { fov: camera.fov.min(100.0), ..Light::default() });
        }
        return Ok(Description { camera, ..scene });
    }

    let has_own_lights = !scene.lights.is_empty();
    if !has_own_lights && subject::faces_away(&model, up.turn()) {
        // Y comes before Z, and a half turn there reverses the turn that follows it.
        scene.objects[0].rotation = up.degrees() * dvec3(1.0, 0.0, -1.0) + 180.0 * DVec3::Y;
        let turned = |room: Aabb| {
            Aabb::of([room.min, room.max].map(|corner| DMat3::from_rotation_y(std::f64::consts::PI) * corner))
        };
        whole = turned(whole);
        subject = turned(subject);
    }
    scene.camera = framing(&subject);
    if wants_projector {
        scene.lights.push(Light {
            position: Some(standing(&subject, dvec3(-0.12, 0.42, 0.9), PROJECTOR_FOV, 1.0, 1.15)),
            target: Some(subject.center()),
            fov: PROJECTOR_FOV,
            intensity: if has_slide { 1.7 } else { 1.2 },
            ..Light::default()
        });
    }

    // A pale model stands before a dark backdrop, and any other before a pale one.
    let grey = if brightness > 0.4 { 0.25 } else { 0.6 } / boost;
    let radius = subject.radius();
    let sheet = |position: DVec3, rotation: DVec3, grey: f64| Object {
        shape: Some(Shape::Plane),
        scale: DVec3::splat(40.0 * radius),
        rotation,
        position,
        color: Some(Color(DVec3::splat(grey))),
        roughness: 1.0,
        // They must not come between the model and a light of its own.
        shadow: !has_own_lights,
        ..Object::default()
    };
    // The two meet at this edge. It is a hair below the model, which may have a floor of its own.
    let edge = dvec3(subject.center().x, whole.min.y - 0.002 * radius, subject.min.z - 0.4 * radius);
    scene.objects.push(sheet(edge + DVec3::Z * 20.0 * radius, DVec3::ZERO, 0.65 * grey));
    scene.objects.push(sheet(edge + DVec3::Y * 20.0 * radius, DVec3::X * 90.0, grey));
    Ok(scene)
}

/// Gives the scene the file's lights, and returns its camera, as far as they show the model.
fn take_own_rig(
    name: &str,
    scene: &mut Description,
    model: &Model,
    framing: Camera,
    has_slide: bool,
    loader: &mut Loader<'_>,
) -> Option<Camera> {
    if model.camera.is_none() && model.lights.is_empty() {
        return None;
    }
    let name = loader.assets.folder.join(name).display().to_string();
    let geometry = assemble(&scene.objects, loader).ok();
    let trial = geometry.as_ref().and_then(Trial::new);

    let camera = model
        .camera
        .map(own_rig::camera)
        .filter(|camera| trial.as_ref().is_none_or(|trial| trial.sees_anything(camera)));
    if model.camera.is_some() && camera.is_none() {
        loader.warn(format!("{name}: its own camera sees nothing, so the model is framed instead"));
    }
    scene.lights = model.lights.iter().copied().map(own_rig::light).collect();
    if !scene.lights.is_empty() {
        let [level, highest] = trial
            .and_then(|trial| trial.illumination(camera.as_ref().unwrap_or(&framing), &scene.lights))
            .unwrap_or([1.0; 2]);
        if highest < LEAST_LIGHT {
            loader.warn(format!("{name}: its own lights leave it dark, so a projector lights it instead"));
            scene.lights.clear();
        } else if has_slide && level > MOST_LIGHT_BESIDE_A_SLIDE {
            loader.warn(format!("{name}: its own lights would wash out the slide, so they are dimmed"));
            scene.lights.iter_mut().for_each(|light| light.intensity *= MOST_LIGHT_BESIDE_A_SLIDE / level);
        }
    }
    camera
}

fn framing(subject: &Aabb) -> Camera {
    let position = standing(subject, dvec3(0.55, 0.36, 1.0), CAMERA_FOV, 1.3, 1.4);
    Camera { position: Some(position), target: Some(subject.center()), fov: CAMERA_FOV, ..Camera::default() }
}

/// A place in the direction `toward`, or higher for what lies flat, from which the box fits the picture with a margin.
fn standing(bounds: &Aabb, toward: DVec3, fov: f64, aspect: f64, margin: f64) -> DVec3 {
    let is_lying_flat = bounds.size().y < 0.15 * bounds.size().z;
    let toward = (toward + if is_lying_flat { DVec3::Y * 0.9 } else { DVec3::ZERO }).normalize();
    let pose = Pose::looking_along(bounds.center(), -toward);
    let tangent = (fov.to_radians() / 2.0).tan();
    let corners = crate::projection::bounds::Cuboid::new(bounds, &glam::DAffine3::IDENTITY).corners();
    let needed =
        corners.map(|corner| pose.to_view_space(corner)).map(|p| (p.x.abs() / aspect).max(p.y.abs()) / tangent - p.z);
    bounds.center() + toward * margin * needed.into_iter().fold(0.0, f64::max)
}
