//! Moving the camera and the chosen light, as edits to the scene's description.

use crate::projection::bounds::Aabb;
use crate::projection::frustum::Pose;
use crate::scene::Scene;
use crate::scene::choices::LightKind;
use crate::scene::description::{Camera, Description, Light};
use glam::{DMat3, DVec2, DVec3};
use std::f64::consts::{FRAC_PI_2, PI};

/// Drags are in window heights, so they feel the same on any screen.
#[derive(Clone, Copy, Debug)]
pub enum Move {
    Orbit(DVec2),
    Pan(DVec2),
    /// In notches of the wheel.
    Zoom(f64),
    OrbitLight(DVec2),
    AimLight(DVec3),
    LightToCamera,
}

impl Move {
    pub fn apply(self, description: &mut Description, scene: &Scene, time: f64) {
        let (eye, target) = description.camera.aim(&scene.geometry.bounds);
        let (mut camera_aim, mut light_aim) = ((eye, target), None);
        let current_aim = scene.lights.get(description.render.light).map(|light| light.aim(scene.moment(time)));
        let current_aim = current_aim.map(|(position, target, _)| (position, target));
        if matches!(self, Self::Orbit(_) | Self::Pan(_) | Self::Zoom(_)) {
            unmount(&mut description.camera, &scene.geometry.bounds);
        }
        let up = description.camera.up();
        match self {
            Self::Orbit(drag) => camera_aim.0 = orbited(eye, target, up, drag),
            Self::Pan(drag) => {
                let camera = description.camera.lens(&scene.geometry.bounds, 1.0).image;
                let height = camera.window.size().y * camera.q(eye.distance(target));
                let shift = (camera.pose.up * drag.y - camera.pose.right * drag.x) * height;
                camera_aim = (eye + shift, target + shift);
            }
            Self::Zoom(notches) => {
                let factor = 0.88_f64.powf(notches);
                let radius = scene.geometry.bounds.radius();
                match &mut description.camera.orthographic {
                    Some(height) => *height *= factor,
                    None => camera_aim.0 = target + ((eye - target) * factor).clamp_length(1e-5 * radius, 1e4 * radius),
                }
            }
            Self::OrbitLight(drag) => {
                light_aim = current_aim.map(|(position, target)| (orbited(position, target, up, -drag), target))
            }
            Self::AimLight(point) => light_aim = current_aim.map(|(position, _)| (position, point)),
            Self::LightToCamera => light_aim = current_aim.and(Some((eye, target))),
        }

        // A light placed by default stands beside the camera, and must not follow it about.
        for (settings, light) in description.lights.iter_mut().zip(&*scene.lights) {
            place(settings, light.position, light.target);
        }
        description.camera.position = Some(camera_aim.0);
        description.camera.target = Some(camera_aim.1);
        if let Some((position, target)) = light_aim {
            // Once it has been put somewhere, it stays there.
            let settings = &mut description.lights[description.render.light];
            (settings.rvec, settings.tvec) = (None, None);
            settings.orbit = 0.0;
            settings.spin = 0.0;
            settings.sweep = 0.0;
            place(settings, position, target);
        }
    }
}

/// Trades a calibrated pose for a position, a target and a roll that show the same, and that can be moved.
fn unmount(camera: &mut Camera, bounds: &Aabb) {
    if camera.lens_keys().pose().is_none() {
        return;
    }
    let (pose, (_, target)) = (camera.pose(bounds), camera.aim(bounds));
    (camera.position, camera.target, camera.rvec, camera.tvec) = (Some(pose.position), Some(target), None, None);
    camera.up = camera.up.or(Some(pose.up));
    camera.roll = Pose::looking_with_up(pose.position, pose.forward, camera.up()).roll_to(pose.up).to_degrees();
}

fn place(settings: &mut Light, position: DVec3, target: DVec3) {
    match settings.kind {
        LightKind::Sun => settings.direction = Some((target - position).normalize()),
        LightKind::Point => settings.position = Some(position),
        LightKind::Projector | LightKind::Spot => {
            settings.position = Some(position);
            settings.target = Some(target);
        }
    }
}

/// Turned about `target`, and stopped short of the poles, where up would flip.
fn orbited(position: DVec3, target: DVec3, up: DVec3, drag: DVec2) -> DVec3 {
    const HIGHEST: f64 = FRAC_PI_2 - 0.02;
    let offset = position - target;
    let elevation = (offset.dot(up) / offset.length()).clamp(-1.0, 1.0).asin();
    let climb = (elevation + drag.y * PI).clamp(-HIGHEST, HIGHEST) - elevation;
    let right = Pose::looking_with_up(position, -offset, up).right;
    target + DMat3::from_axis_angle(up, -drag.x * PI) * DMat3::from_axis_angle(right, -climb) * offset
}
