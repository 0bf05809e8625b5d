//! Scenes that are built and changed in code.

use crate::support::*;
use gobo::glam::{DQuat, DVec3, EulerRot, Vec3, dvec3};
use gobo::{
    Camera, Color, Description, Light, Material, MeshData, Object, Picture, Scene, ShadowFilter, Shape, TextureSlot,
};
use std::sync::Arc;

const CORNERS: [[f32; 3]; 4] = [[-2.0, 2.0, 0.0], [-2.0, -2.0, 0.0], [2.0, -2.0, 0.0], [2.0, 2.0, 0.0]];
const INDICES: [u32; 6] = [0, 1, 2, 0, 2, 3];
const UVS: [[f32; 2]; 4] = [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]];

fn filled(side: u32, color: [u8; 4]) -> Picture {
    Picture::from_rgba(side, side, color.repeat((side * side) as usize)).unwrap()
}

fn four_colours() -> Picture {
    Picture::from_rgba(64, 64, quadrants(64, 64).into_rgba8().into_raw()).unwrap()
}

/// `WALL`'s camera, in even white light, before `objects`.
fn lit_evenly(objects: Vec<Object>) -> gobo::Result<Scene> {
    let mut description = Scene::from_toml(WALL, ".").unwrap().description().clone();
    description.render.ambient = Color::linear(1.0, 1.0, 1.0);
    description.objects = objects;
    Scene::new(description)
}

#[test]
fn a_mesh_shows_its_texture_upright_and_its_colours() {
    let mut rig = Rig::new();
    let white = Material::plain("white", Vec3::ONE);
    let textured = MeshData::new(&CORNERS, &INDICES).with_uvs(&UVS).into_mesh("card").unwrap();
    let painted = MeshData::new(&CORNERS, &INDICES).with_colors(&[[0.0, 0.5, 1.0, 1.0]; 4]).into_mesh("paint").unwrap();
    let mut scene = lit_evenly(vec![
        Object::mesh(textured, white.clone().with_texture(TextureSlot::BaseColor, four_colours())),
        Object::mesh(painted, white).with_position(dvec3(5.0, 0.0, 0.0)),
    ])
    .unwrap();
    let picture = rig.render(&scene);
    assert_eq!(
        [(-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(|(x, y)| on_wall(&picture, x, y)),
        [RED, GREEN, BLUE, YELLOW]
    );
    assert_near(on_wall(&picture, 5.0, 0.0), [0, srgb(0.5), 255, 255]);

    // What is in memory survives a change by name, and cannot be saved.
    scene.set("object.0.position.0", "-4").unwrap();
    assert_eq!(on_wall(&rig.render(&scene), -5.0, 1.0), RED);
    let old = rig.write("scene.toml", "old");
    assert_mentions(&scene.save(&old).unwrap_err().to_string(), &["scene.toml", "object.0.model", "in memory"]);
    assert_eq!(std::fs::read_to_string(old).unwrap(), "old");
}

#[test]
fn normals_from_a_slice_turn_the_shading() {
    let mut rig = Rig::new();
    let mesh = MeshData::new(&CORNERS, &INDICES).with_normals(&[[3.0, 0.0, 4.0]; 4]).into_mesh("card").unwrap();
    let mut description = rig.scene(WALL).description().clone();
    description.objects = vec![Object::mesh(mesh, Material::plain("white", Vec3::ONE))];
    description.lights = vec![Light::sun(DVec3::NEG_Z)];
    assert_near(on_wall(&rig.render(&Scene::new(description).unwrap()), 0.5, 0.0), [srgb(0.8); 4]);
}

#[test]
fn bad_data_is_an_error_that_names_it() {
    let good = || MeshData::new(&CORNERS, &INDICES);
    let mut corners = CORNERS;
    corners[2][1] = f32::NAN;
    for (data, words) in [
        (MeshData::new(&CORNERS, &[0, 1, 2, 0, 2, 4]), ["index 4", "triangle 1"]),
        (MeshData::new(&CORNERS, &[0, 1, 2, 3]), ["4 indices", "whole triangles"]),
        (MeshData::new(&CORNERS, &[]), ["no triangles", ""]),
        (MeshData::new(&corners, &INDICES), ["position is NaN", "vertex 2"]),
        (good().with_normals(&corners), ["normal is NaN", "vertex 2"]),
        (good().with_normals(&CORNERS[..3]), ["3 values for 4", "normals"]),
        (good().with_uvs(&[[f32::INFINITY, 0.0]; 4]), ["texture coordinate", "vertex 0"]),
        (good().with_colors(&[[f32::NAN; 4]; 4]), ["colour is NaN", "vertex 0"]),
    ] {
        assert_mentions(&data.into_mesh("card").unwrap_err().to_string(), &["mesh `card`", words[0], words[1]]);
    }

    let error = |material: Material| {
        lit_evenly(vec![Object::mesh(good().into_mesh("card").unwrap(), material)]).unwrap_err().to_string()
    };
    assert_mentions(&error(Material::plain("paint", Vec3::NAN)), &["object.0", "`paint`", "base_color", "NaN"]);
    let textured = Material::plain("paint", Vec3::ONE).with_texture(TextureSlot::Normal, four_colours());
    assert_mentions(&error(textured), &["object.0", "`card` has no texture coordinates"]);

    let mut scene = Scene::open("spotlight").unwrap();
    let before = scene.description().clone();
    for (outcome, words) in [
        (scene.move_object(0, DVec3::NAN, DQuat::IDENTITY), "object.0.position: NaN"),
        (
            scene.move_object(0, DVec3::ZERO, DQuat::from_xyzw(0.0, 0.0, 0.0, 0.0)),
            "object.0.rotation: the quaternion [0, 0, 0, 0] is no rotation",
        ),
        (scene.move_object(99, DVec3::ZERO, DQuat::IDENTITY), "no object 99"),
        (scene.move_light(0, DVec3::ONE, DVec3::ONE), "light.0.target: equals"),
        (scene.set_slide(7, four_colours()), "no light 7"),
        (scene.set_light(0, Light::default().with_slide("gone.png")), "gone.png: no such file"),
        (scene.set_camera(Camera::new(DVec3::INFINITY, DVec3::ZERO)), "camera.position: inf"),
    ] {
        assert_mentions(&outcome.unwrap_err().to_string(), &[words]);
    }
    assert!(*scene.description() == before);
}

/// A floor, a heavy ring that stands still, and a row of three boxes. Nothing is left to a default that moving would change.
fn yard(filter: ShadowFilter) -> Description {
    let mut description = Description::default();
    description.camera = Camera::new(dvec3(0.0, 7.0, 10.0), DVec3::ZERO);
    let mut light = Light::spot(dvec3(-4.0, 9.0, 3.0), DVec3::ZERO).with_fov(70.0);
    (light.throw, light.filter, light.samples, light.resolution) = (Some(10.0), filter, 3, 1024);
    description.lights = vec![light];
    let (mut ring, mut boxes) = (Object::shape(Shape::Torus).with_scale(DVec3::splat(3.0)), Object::shape(Shape::Box));
    ring.segments = 128;
    (boxes.copies, boxes.step, boxes.rotation, boxes.spin) = (3, dvec3(1.2, 0.0, 0.0), dvec3(10.0, 20.0, 30.0), 0.0);
    description.objects =
        vec![Object::shape(Shape::Plane).with_scale(DVec3::splat(30.0)), ring, boxes.with_scale(dvec3(0.5, 1.0, 0.3))];
    description
}

#[test]
fn a_scene_that_has_been_moved_about_draws_as_one_that_was_built_so() {
    let (mut rig, mut fresh, mut random) = (Rig::new(), Rig::new(), fastrand::Rng::with_seed(3));
    for filter in [ShadowFilter::Pcf, ShadowFilter::Area] {
        let mut scene = Scene::new(yard(filter)).unwrap();
        let (untouched, mut last) = (scene.clone(), rig.render(&scene));
        let first = last.clone();
        for step in 0..8 {
            let [x, y, z] = [(); 3].map(|()| 4.0 * random.f64() - 2.0);
            match step % 4 {
                0 => scene.move_light(0, dvec3(2.0 * x, 9.0, 2.0 * z), DVec3::ZERO),
                1 | 2 => scene.move_object(2, dvec3(x, 3.0 + y / 2.0, z), DQuat::from_euler(EulerRot::YXZ, x, y, z)),
                _ => scene.set_camera(Camera::new(dvec3(f64::from(step), 7.0, 10.0), DVec3::ZERO)),
            }
            .unwrap();
            let (picture, built) = (rig.render(&scene), Scene::new(scene.description().clone()).unwrap());
            // What moves is fitted more loosely, so the edges of shadows fall on other texels.
            assert!(percent_differing(&picture, &fresh.render(&built), 64) < 0.05, "{filter:?}, step {step}");
            assert!(percent_differing(&picture, &last, 64) > 0.2, "{filter:?}, step {step} changed nothing");
            last = picture;
        }
        assert!(rig.render(&untouched) == first, "a clone does not move with its original");
        assert!(rig.render(&scene) == last);
    }
}

#[test]
fn an_object_that_is_moved_far_outside_the_scene_still_casts_under_every_light() {
    let mut rig = Rig::new();
    for light in [Light::sun(dvec3(0.0, -1.0, 0.01)), Light::spot(dvec3(0.0, 400.0, 1.0), DVec3::ZERO).with_fov(3.0)] {
        let mut description = yard(ShadowFilter::Pcf);
        description.lights = vec![light];
        let mut scene = Scene::new(description).unwrap();
        scene.move_object(1, dvec3(0.0, 150.0, 0.0), DQuat::IDENTITY).unwrap();
        let score = rig.score(&scene);
        assert!(score.dark_pixels > 2000 && score.acne < 0.1 && score.leak < 0.1, "{score:?}");
    }
}

#[test]
fn a_moved_scene_is_saved_as_it_looks() {
    let mut rig = Rig::new();
    let mut scene = rig
        .scene("light = [{ kind = 'spot' }]\nobject = [{ shape = 'box' }, { shape = 'torus', position = [2, 0, 0] }]");
    scene.move_object(1, dvec3(0.0, 1.0, 0.0), DQuat::from_rotation_x(0.5)).unwrap();
    scene.save(rig.path("moved.toml")).unwrap();
    let opened = Scene::open(rig.path("moved.toml")).unwrap();
    assert!(percent_differing(&rig.render(&opened), &rig.render(&scene), 16) < 0.1);
}

#[test]
fn each_light_shows_the_slide_that_it_was_last_given() {
    let mut rig = Rig::new();
    let mut description = rig.scene(WALL).description().clone();
    let projector = |x: f64| Light::projector(dvec3(x, 0.0, 100.0), dvec3(x, 0.0, 0.0)).with_fov(2.0);
    description.lights = vec![projector(-4.0), projector(4.0)];
    let mut scene = Scene::new(description).unwrap();
    let half_white = [srgb(128.0 / 255.0), srgb(128.0 / 255.0), srgb(128.0 / 255.0), 255];
    let slides = [(8, RED, RED), (8, GREEN, GREEN), (16, BLUE, BLUE), (8, [255, 255, 255, 128], half_white)]
        .map(|(side, color, shown)| (Arc::new(filled(side, color)), shown));
    // They share a picture, part, swap, come back to an old one, and change its size.
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let chosen = [(); 2].map(|()| &slides[random.usize(..slides.len())]);
        for (light, (picture, _)) in chosen.iter().enumerate() {
            scene.set_slide(light, picture.clone()).unwrap();
        }
        let picture = rig.render(&scene);
        assert_near(on_wall(&picture, -4.0, 0.0), chosen[0].1);
        assert_near(on_wall(&picture, 4.0, 0.0), chosen[1].1);
    }
}

#[test]
fn a_sequence_gives_the_pictures_of_render_in_order() {
    let (mut rig, mut single) = (Rig::new(), Rig::new());
    let mut description = yard(ShadowFilter::Pcf);
    description.objects[2].spin = 40.0;
    let scene = Scene::new(description).unwrap();
    // The second of these has another format, and the third takes several frames to a picture.
    let changes = ["", "", "", "render.view=visibility", "", "light.0.filter=area", "light.0.filter=area", ""];
    let (mut sequence, mut pictures) = (rig.renderer().sequence(WIDTH, HEIGHT), Vec::new());
    for (time, changes) in (0..).zip(changes) {
        pictures.extend(sequence.draw(&changed(&scene, changes), f64::from(time)).unwrap());
        assert_eq!(pictures.len(), time as usize);
    }
    pictures.extend(sequence.finish().unwrap());
    for ((time, changes), picture) in (0..).zip(changes).zip(&pictures) {
        assert!(
            *picture == single.renderer().render(&changed(&scene, changes), WIDTH, HEIGHT, f64::from(time)).unwrap(),
            "{time}"
        );
    }
    assert_eq!(pictures.len(), changes.len());
}
