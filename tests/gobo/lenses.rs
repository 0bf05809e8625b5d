//! Calibrated lenses, on the camera and on a projector, against OpenCV's formulas.

use crate::studio::*;
use crate::support::*;
use gobo::glam::{DVec3, dvec2, dvec3};
use gobo::{Description, Light, Object, Photo, Picture, Scene, View};

fn cards(rig: &Rig, photo: &Photo) -> Scene {
    let mut description = Description::default();
    description.camera = photo.camera();
    description.render.view = View::Depth;
    description.objects.push(Object::model(&write_cards(rig, |_, _| None).to_string_lossy()));
    Scene::new(description).unwrap()
}

#[test]
fn the_depth_through_each_lens_is_the_ray_traced_one() {
    let mut rig = Rig::new();
    // In pixels. The device snaps corners to its own grid, once for the scene and once for the lens pass.
    let most_slip = 0.02 + 2.0 / f64::from(1 << rig.gpu().limits().sub_pixel_precision_bits);
    for photo in lenses(&photo_from("", dvec3(1.6, 0.7, 2.2))) {
        let scene = cards(&rig, &photo);
        let depths = rig.renderer().render_numbers(&scene, 320, 240, 0.0).unwrap();
        let (true_depth, mut counts) = (|x, y| cast(&photo, x, y).map_or(0.0, |(depth, ..)| depth), [0, 0]);
        for (x, y) in (2..318).step_by(3).flat_map(|x| (2..238).step_by(3).map(move |y| (x, y))) {
            let (found, expected) = (f64::from(depths.values()[(320 * y + x) as usize]), true_depth(x, y));
            let around = [(x - 2, y - 2), (x + 2, y - 2), (x - 2, y + 2), (x + 2, y + 2)];
            if around.iter().all(|&(x, y)| (true_depth(x, y) - expected).abs() < 0.1) {
                let slope = (true_depth(x + 1, y) - expected).hypot(true_depth(x, y + 1) - expected);
                assert!(
                    (found - expected).abs() <= most_slip * slope,
                    "{photo:?}: {found} is not {expected} at {x}, {y}"
                );
                counts[usize::from(expected > 0.0)] += 1;
            }
        }
        assert!(counts[0] > 500 && counts[1] > 2000, "{counts:?}");
    }
}

#[test]
fn numbers_are_saved_as_npy_and_exr_and_a_png_has_a_legend() {
    let rig = Rig::new();
    rig.write("wall.toml", WALL);
    for name in ["d.npy", "d.exr", "d.png"] {
        finished(&mut rig.gobo(&format!("render wall.toml --view depth --size 320x180 -o {name} --validate")), 0);
    }
    let npy = std::fs::read(rig.path("d.npy")).unwrap();
    let (header, numbers) = npy.split_at(10 + usize::from(u16::from_le_bytes([npy[8], npy[9]])));
    assert_mentions(&String::from_utf8_lossy(header), &["NUMPY", "'<f4'", "(180, 320)"]);
    assert_eq!((header.len() % 64, numbers.len()), (0, 4 * 320 * 180));
    assert!(numbers.as_chunks().0.iter().all(|&bytes| (f32::from_le_bytes(bytes) - 20.0).abs() < 1e-4));
    assert!(image::open(rig.path("d.exr")).unwrap().into_rgb32f().iter().all(|depth| (depth - 20.0).abs() < 1e-4));
    let picture = load_png(&rig.path("d.png"));
    let has_lettering = (0..140).any(|x| (160..180).any(|y| picture.pixel(x, y) == [235, 235, 235, 255]));
    assert!(has_lettering && picture.pixel(300, 10) == picture.pixel(160, 90));
}

/// The slide's odd columns are red and its odd rows green, so the filter between them gives a place to a share of a pixel.
#[test]
fn a_projector_throws_each_pixel_where_its_lens_says() {
    let mut rig = Rig::new();
    let lines = |index: u32| encode(dvec3((index % 2).into(), (index / 320 % 2).into(), 1.0));
    let slide = Picture::from_rgba(320, 240, (0..320 * 240).flat_map(lines).collect()).unwrap();
    for photo in lenses(&photo_from("", dvec3(2.0, 1.0, 8.0))) {
        let mut description = rig.scene(WALL).description().clone();
        description.lights.push(photo.projector().with_slide(slide.clone()));
        let scene = changed(&Scene::new(description).unwrap(), "render.slide_filter=bilinear");
        let light = rig.renderer().render_numbers(&scene, WIDTH, HEIGHT, 0.0).unwrap();
        let mut counts = [0, 0];
        for (index, &[red, green, blue]) in light.values().as_chunks().0.iter().enumerate().step_by(7) {
            let point = dvec3((index % 320) as f64 + 0.5 - 160.0, 90.0 - (index / 320) as f64 - 0.5, 0.0) / 18.0;
            let expected = pixel_of(&photo, point);
            let inside = (expected + 0.5).min(dvec2(319.5, 239.5) - expected).min_element();
            if inside > 2.0 {
                let found = dvec2((red / blue).into(), (green / blue).into());
                let past_a_line = expected.map(|pixel| 1.0 - (pixel % 2.0 - 1.0).abs());
                assert!(found.abs_diff_eq(past_a_line, 0.03), "{photo:?}: {found} at {expected}");
                counts[0] += 1;
            } else if inside < -2.0 {
                assert_eq!(blue, 0.0, "{photo:?} lights {point}");
                counts[1] += 1;
            }
        }
        assert!(counts[0] > 2000 && counts[1] > 1000, "{counts:?}");
    }
}

/// With k1 = -0.3, a ray at a tangent of 1.83 would land in the very middle of the picture.
#[test]
fn a_lens_shows_nothing_from_past_its_fold() {
    let mut rig = Rig::new();
    let mut photo = photo_from("", dvec3(0.0, 0.0, 3.0));
    photo.distortion = vec![-0.3];
    let ghost = dvec3(5.4, 0.0, 0.0);
    assert!(pixel_of(&photo, ghost).distance(photo.center) < 30.0 && photo.project(ghost).is_none());
    let mut description = rig.scene(WALL).description().clone();
    description.lights.push(photo.projector());
    let picture = rig.render(&Scene::new(description).unwrap());
    assert_eq!((on_wall(&picture, 0.0, 0.0), on_wall(&picture, 5.4, 0.0)), (WHITE, BLACK));
}

#[test]
fn shadows_are_right_through_two_lenses_that_distort() {
    let mut rig = Rig::new();
    let calibrated =
        "camera.pixels=640,360 camera.focal=420,430 camera.center=300,190 light.0.pixels=800,600 light.0.focal=700,700";
    for lenses in [
        "camera.distortion=-0.3,0.08 light.0.distortion=0.4,0,0.01",
        "camera.fisheye=true light.0.distortion=-0.2,0.03",
    ] {
        let score = rig.score(&changed(&Scene::open("projector").unwrap(), &format!("{calibrated} {lenses}")));
        assert!(score.acne == 0.0 && score.leak == 0.0 && score.all < 0.5, "{lenses}: {score:?}");
    }
}

#[test]
fn haze_shows_the_beam_as_the_lens_bends_it() {
    let mut rig = Rig::new();
    let mut photo = photo_from("", dvec3(-4.0, 0.0, 10.0));
    (photo.rvec, photo.tvec) = (dvec3(0.0, -std::f64::consts::FRAC_PI_2, 0.0), dvec3(10.0, 0.0, 4.0));
    photo.center = dvec2(159.5, 119.5);
    for k1 in [-0.4, 0.0, 2.0] {
        photo.distortion = vec![k1];
        let mut description = rig.scene(WALL).description().clone();
        description.lights.push(photo.projector().with_intensity(300.0));
        let scene = changed(&Scene::new(description).unwrap(), "render.haze=0.01 render.view=haze");
        // The haze is blurred over a few pixels, so these are four times as fine as usual.
        let picture = rig.renderer().render(&scene, 16, 720, 0.0).unwrap();
        // Each ray of the camera runs along z, and is in the beam if any point of it is.
        let is_in_beam = |y: f64| {
            let mut pixels = (0..200).filter_map(|step| photo.project(dvec3(0.0, y, f64::from(step) / 10.0)));
            pixels.any(|pixel| (pixel - photo.center).abs().cmplt(dvec2(160.0, 120.0)).all())
        };
        let edge = (0..500).map(|step| f64::from(step) / 100.0).take_while(|&y| is_in_beam(y)).last().unwrap();
        let [inside, outside] =
            [-0.15, 0.15].map(|beyond| picture.pixel(8, (360.0 - 72.0 * (edge + beyond)) as u32)[0]);
        assert!(inside > 30 && outside < 3, "{k1}: {inside} and {outside} about {edge}");
    }
}

#[test]
fn a_light_with_an_up_of_its_own_keeps_its_slide_level_overhead() {
    let mut rig = Rig::new();
    let slide = rig.write_quadrants("slide.png", 64, 64);
    let mut description = rig.scene(WALL).description().clone();
    description
        .lights
        .push(Light::projector(dvec3(0.0, 0.0, 1e3), DVec3::ZERO).with_fov(0.5).with_slide(&*slide.to_string_lossy()));
    let picture = rig.render_with(&Scene::new(description).unwrap(), "light.0.up=1,0,0");
    assert_near(on_wall(&picture, 2.0, 2.0), RED);
    assert_near(on_wall(&picture, 2.0, -2.0), GREEN);
}
