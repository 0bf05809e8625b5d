//! A file's own camera and lights, as a scene's.

use crate::assets::rig::{RigCamera, RigLight, RigSource};
use crate::scene::choices::LightKind;
use crate::scene::description::{Camera, Color, Light};

pub fn camera(own: RigCamera) -> Camera {
    let RigCamera { position, target, roll, fov, orthographic } = own;
    Camera { position: Some(position), target: Some(target), roll, fov, orthographic, ..Camera::default() }
}

pub fn light(own: RigLight) -> Light {
    let plain = Light { color: Color(own.color), intensity: own.intensity, ..Light::default() };
    let placed = Light { position: Some(own.position), throw: Some(own.throw), range: own.range, ..plain.clone() };
    match own.source {
        RigSource::Point => Light { kind: LightKind::Point, ..placed },
        RigSource::Spot { fov, inner_fov } => {
            Light { kind: LightKind::Spot, target: Some(own.target), fov, inner_fov: Some(inner_fov), ..placed }
        }
        RigSource::Sun => {
            Light { kind: LightKind::Sun, direction: Some((own.target - own.position).normalize()), ..plain }
        }
    }
}
