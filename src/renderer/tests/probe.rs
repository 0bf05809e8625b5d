//! The numbers that the panel shows for one pixel.

use super::validated;
use crate::frame::options::FrameOptions;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::study::probe::Reading;
use glam::{DVec3, UVec2, uvec2};

const SIZE: UVec2 = uvec2(161, 91);
const CENTER: UVec2 = uvec2(80, 45);

/// From 10 up, a card at distance 6 hides the floor at the origin, which the camera looks at.
const CARD: &str = "
    camera = { position = [0, 2, 6], target = [0, 0, 0] }
    light = [{ kind = 'spot', position = [0, 10, 0], target = [0, 0, 0], near = 2, far = 12 }]
    object = [{ shape = 'plane', scale = 20 }, { shape = 'plane', position = [0, 4.1, 0] }]";

fn probe(renderer: &mut Renderer, scene: &Scene, pixel: UVec2) -> Reading {
    let probe = Some((pixel.as_dvec2() + 0.5) / SIZE.as_dvec2());
    for _ in 0..3 {
        renderer.draw_offscreen(scene, FrameOptions { probe, ..FrameOptions::still(scene, SIZE, 0.0) }).unwrap();
    }
    renderer.passes.probe().reading.unwrap()
}

#[test]
fn it_reads_the_depth_that_each_formula_predicts() {
    let projective = |distance: f32| 2.0 * (12.0 - distance) / (distance * (12.0 - 2.0));
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), Scene::from_toml(CARD, ".").unwrap());
        for (depth, format, expected) in
            [("projective", "d32", projective(5.9)), ("linear", "d32", 0.61), ("linear", "d16", 0.61)]
        {
            scene.set("study.depth", depth).unwrap();
            scene.set("study.format", format).unwrap();
            let reading = probe(&mut renderer, &scene, CENTER);
            let ((view, stored), coord) = (reading.stored.unwrap(), reading.coord.unwrap());
            assert!(view == 0 && (stored - expected).abs() < 2e-5, "{depth} {format}: {stored}");
            assert!(format != "d16" || ((stored * 65535.0).round() - stored * 65535.0).abs() < 0.01);
            assert!((coord.w - 10.0).abs() < 1e-3 && (coord.z / coord.w - projective(10.0)).abs() < 1e-5);
            assert!(reading.visibility == 0.0 && reading.position.distance(DVec3::ZERO) < 0.01);
        }
    });
}

#[test]
fn a_light_with_no_beam_and_no_map_has_no_coordinates() {
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), Scene::from_toml(CARD, ".").unwrap());
        for kind in ["sun", "point"] {
            for (key, value) in [("light.1.kind", kind), ("light.1.shadow", "false"), ("render.light", "1")] {
                scene.set(key, value).unwrap();
            }
            let reading = probe(&mut renderer, &scene, CENTER);
            assert_eq!((reading.coord, reading.stored, reading.visibility), (None, None, 1.0), "{kind}");
        }
    });
}

#[test]
fn in_a_noisy_penumbra_it_reads_what_the_pixel_shows() {
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), Scene::from_toml(CARD, ".").unwrap());
        for (key, value) in [("light.0.filter", "pcss"), ("light.0.size", "2"), ("render.view", "visibility")] {
            scene.set(key, value).unwrap();
        }
        let picture = renderer.render(&scene, SIZE.x, SIZE.y, 0.0).unwrap();
        let penumbra: Vec<u32> = (0..SIZE.x).filter(|&x| (40..215).contains(&picture.pixel(x, 45)[0])).collect();
        assert!(penumbra.len() >= 12);
        for x in penumbra {
            let shown = f32::from(picture.pixel(x, 45)[0]);
            assert!((probe(&mut renderer, &scene, uvec2(x, 45)).visibility * 255.0 - shown).abs() < 1.5, "at {x}");
        }
    });
}

#[test]
fn in_a_view_of_coverage_it_reads_lux_and_pixel_size() {
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), Scene::from_toml(CARD, ".").unwrap());
        // From 10 up, the image is 5 by 5.
        let projector = [
            ("kind", "projector"),
            ("shadow", "false"),
            ("throw_ratio", "2"),
            ("pixels", "500,500"),
            ("lumens", "2500"),
        ];
        for (key, value) in projector {
            scene.set(&format!("light.0.{key}"), value).unwrap();
        }
        scene.set("render.view", "lux").unwrap();
        let reading = probe(&mut renderer, &scene, CENTER);
        assert!((reading.coverage.unwrap() / glam::vec3(100.0, 0.01, 1.0)).abs_diff_eq(glam::Vec3::ONE, 0.005));
        assert!(reading.position.length() < 0.02, "{reading:?}");
    });
}
