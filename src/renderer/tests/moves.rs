//! What a frame asks of Vulkan while a program moves things about.

use super::{SIZE, validated};
use crate::gpu::{Gpu, Image, ImageUse};
use crate::{Camera, Description, Light, Material, MeshData, Object, Picture, RenderTarget, Renderer, Scene, Shape};
use ash::vk;
use glam::{DQuat, DVec3, Vec3, dvec3};
use std::sync::Arc;

fn slide(frame: u32) -> Picture {
    Picture::from_rgba(8, 8, vec![frame as u8; 256]).unwrap()
}

/// A floor, a heavy ring that stands still, and a hundred triangles from memory.
fn scene() -> Scene {
    let mesh = Arc::new(MeshData::new(&[Vec3::X, Vec3::Y, Vec3::Z], &[0, 1, 2]).into_mesh("shard").unwrap());
    let material = Arc::new(Material::plain("grey", Vec3::splat(0.5)));
    let mut objects = vec![
        Object::shape(Shape::Plane).with_scale(DVec3::splat(300.0)),
        Object { segments: 128, ..Object::shape(Shape::Torus) },
    ];
    objects
        .extend((0..100).map(|x| Object::mesh(mesh.clone(), material.clone()).with_position(DVec3::X * f64::from(x))));
    let lights = vec![
        Light::projector(dvec3(0.0, 9.0, 3.0), DVec3::ZERO).with_slide(slide(0)),
        Light::sun(dvec3(1.0, -2.0, 0.0)),
    ];
    let lights = lights.into_iter().map(|light| Light { resolution: 256, ..light }).collect();
    Scene::new(Description { lights, objects, ..Description::default() }).unwrap()
}

/// Checks every call that can fail, which includes each that makes an object, in all but the first few frames.
fn assert_steady(gpu: &Gpu, mut draw: impl FnMut(&Scene)) {
    let mut scene = scene();
    for frame in 0..30 {
        let (x, z) = (f64::from(frame) / 3.0).sin_cos();
        scene.move_light(0, dvec3(9.0 * x, 9.0 - f64::from(frame) / 4.0, 9.0 * z), DVec3::ZERO).unwrap();
        scene.set_camera(Camera::new(dvec3(6.0 * z, 0.3 + 3.0 * x * x, 6.0 * x), DVec3::ZERO)).unwrap();
        scene.move_object(2 + frame as usize / 2, dvec3(x, 2.0, z), DQuat::from_rotation_z(x)).unwrap();
        scene.set_slide(0, slide(frame)).unwrap();
        gpu.faults().calls.clear();
        draw(&scene);
        let is_usual = |call: &String| {
            ["waiting for the GPU", "beginning commands", "submitting commands"].contains(&call.as_str())
        };
        let calls = std::mem::take(&mut gpu.faults().calls);
        assert!(frame < 2 || calls.iter().all(is_usual), "frame {frame}: {calls:?}");
        // An upload would be a submission of its own.
        assert!(frame < 2 || calls.iter().filter(|call| call.starts_with("submitting")).count() == 1);
    }
}

#[test]
fn a_frame_in_which_everything_moves_uploads_no_mesh_and_makes_no_object() {
    validated(|gpu| {
        let mut renderer = Renderer::on(gpu).unwrap();
        let mut sequence = renderer.sequence(SIZE.x, SIZE.y);
        assert_steady(gpu, |scene| drop(sequence.draw(scene, 0.0).unwrap()));

        let image =
            Image::new(gpu, "own", SIZE, vk::Format::R8G8B8A8_SRGB, vk::ImageUsageFlags::COLOR_ATTACHMENT).unwrap();
        let (mut renderer, target) =
            (Renderer::on(gpu).unwrap(), RenderTarget::new(*image, ImageUse::COLOR_ATTACHMENT));
        // SAFETY: the renderer is dropped before the image.
        assert_steady(gpu, |scene| unsafe { renderer.render_into(scene, &target, 0.0) }.unwrap());
    });
}

#[test]
fn a_change_by_name_uploads_no_mesh_either() {
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), scene());
        renderer.render(&scene, SIZE.x, SIZE.y, 0.0).unwrap();
        scene.set("object.1.position", "1, 2, 3").unwrap();
        scene.set("object.5.scale", "2").unwrap();
        gpu.faults().calls.clear();
        renderer.render(&scene, SIZE.x, SIZE.y, 0.0).unwrap();
        let calls = std::mem::take(&mut gpu.faults().calls);
        assert!(calls.iter().all(|call| !call.contains("staging")), "{calls:?}");
    });
}

#[test]
fn a_moved_object_redraws_only_what_moves_and_only_when_it_has() {
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), scene());
        scene.set_camera(Camera::new(dvec3(0.0, 4.0, 6.0), DVec3::ZERO)).unwrap();
        scene.set("render.contact_shadows", "false").unwrap();
        let mut work = |scene: &Scene, time: f64| {
            renderer.render(scene, SIZE.x, SIZE.y, time).unwrap();
            renderer.stats.workload
        };
        scene.move_object(2, dvec3(0.3, 1.3, 0.3), DQuat::IDENTITY).unwrap();
        let (first, rested) = (work(&scene, 0.0), work(&scene, 1.0));
        scene.move_object(2, dvec3(0.31, 1.3, 0.3), DQuat::IDENTITY).unwrap();
        let moved = work(&scene, 2.0);
        assert!(rested.shadow_views == 0 && moved.shadow_views > 0, "{rested:?} {moved:?}");
        assert!(
            moved.triangles < rested.triangles + 20 && first.triangles > rested.triangles + 10_000,
            "{first:?} {moved:?}"
        );
    });
}
