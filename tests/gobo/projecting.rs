//! Slides and shading, against values worked out by hand.

use crate::support::*;

/// From 5 away with a 53.13 degree beam, the slide is 5 tall on the wall.
const PROJECTOR: &str = "
    [[light]]
    kind = 'projector'
    position = [0, 0, 5]
    target = [0, 0, 0]
    fov = 53.1301
    slide = 'slide.png'
";

fn wall_with_quadrants(rig: &Rig, width: u32, height: u32) -> gobo::Scene {
    rig.write_quadrants("slide.png", width, height);
    changed(&rig.scene(&format!("{WALL}{PROJECTOR}")), "render.view=slide")
}

#[test]
fn a_slide_lands_upright_unmirrored_and_in_its_own_aspect() {
    let mut rig = Rig::new();
    let picture = rig.render(&wall_with_quadrants(&rig, 128, 64));
    for (x, y, color) in [
        (-4.9, 2.4, RED),
        (4.9, 2.4, GREEN),
        (-4.9, -2.4, BLUE),
        (4.9, -2.4, YELLOW),
        (5.1, 1.0, BLACK),
        (1.0, 2.6, BLACK),
    ] {
        assert_near(on_wall(&picture, x, y), color);
    }
}

#[test]
fn lens_shift_moves_the_picture_with_no_keystone_and_roll_turns_it_clockwise() {
    let mut rig = Rig::new();
    let scene = wall_with_quadrants(&rig, 64, 64);
    let shifted = rig.render_with(&scene, "light.0.shift=0.5,0.25");
    for (x, y, color) in [
        (0.1, 3.65, RED),
        (4.9, 3.65, GREEN),
        (0.1, -1.15, BLUE),
        (4.9, -1.15, YELLOW),
        (-0.1, 1.0, BLACK),
        (1.0, -1.35, BLACK),
    ] {
        assert_near(on_wall(&shifted, x, y), color);
    }
    assert_near(on_wall(&rig.render_with(&scene, "light.0.roll=90"), 1.0, 1.0), RED);
}

#[test]
fn on_a_spot_the_slide_fills_the_square_around_the_cone() {
    let mut rig = Rig::new();
    let picture = rig.render_with(&wall_with_quadrants(&rig, 128, 64), "light.0.kind=spot");
    for (x, y, color) in [(-1.7, 1.7, RED), (2.4, -0.3, YELLOW), (-1.9, 1.9, BLACK), (2.6, -0.3, BLACK)] {
        assert_near(on_wall(&picture, x, y), color);
    }
}

#[test]
fn looking_straight_down_the_top_of_the_slide_is_toward_minus_z() {
    let mut rig = Rig::new();
    let changes = "object.0.rotation=0,0,0 camera.position=0,20,0 light.0.position=0,5,0";
    let picture = rig.render_with(&wall_with_quadrants(&rig, 64, 64), changes);
    assert_near(on_wall(&picture, -1.0, 1.0), RED);
    let from_the_front =
        rig.render_with(&wall_with_quadrants(&rig, 64, 64), &format!("{changes} camera.position=0,20,1"));
    assert_near(on_wall(&from_the_front, -1.0, 1.0), RED);
}

#[test]
fn no_filter_or_mip_level_smears_the_border() {
    let mut rig = Rig::new();
    rig.write_png("slide.png", 1024, 1024, |_, _| WHITE);
    let scene =
        changed(&rig.scene(&format!("{WALL}{PROJECTOR}")), "render.view=slide light.0.position=4,1,2 light.0.fov=12");
    let beam = rig.render_with(&scene, "render.view=visibility");
    assert!(pixels(&beam).filter(|&pixel| pixel == WHITE).count() > 200);
    for filter in ["nearest", "bilinear", "trilinear", "anisotropic"] {
        let slide = rig.render_with(&scene, &format!("render.slide_filter={filter}"));
        assert_eq!(percent_differing(&slide, &beam, 2), 0.0, "{filter}");
    }
}

#[test]
fn a_minified_slide_is_averaged_in_linear_light() {
    let mut rig = Rig::new();
    rig.write_png("slide.png", 1024, 1024, |x, y| if (x + y) % 2 == 0 { WHITE } else { BLACK });
    let picture = rig.render_with(&rig.scene(&format!("{WALL}{PROJECTOR}")), "render.view=slide");
    assert_near(on_wall(&picture, 0.3, 0.7), [srgb(0.5); 4]);
}

#[test]
fn lambert_is_albedo_times_ambient_plus_light_times_cosine() {
    let mut rig = Rig::new();
    rig.write_png("slide.png", 4, 4, |_, _| [200, 120, 255, 255]);
    let changes =
        "render.ambient=0.1 object.0.color=0.9,0.5,0.2 light.0.intensity=0.8 light.0.color=1,1,0.5 light.0.fov=100";
    let picture = rig.render_with(&rig.scene(&format!("{WALL}{PROJECTOR}")), changes);
    for x in [0.0, 5.0_f64] {
        let light = 0.8 * 5.0 / x.hypot(5.0);
        let expected =
            [0.9 * (0.1 + light * linear(200)), 0.5 * (0.1 + light * linear(120)), 0.2 * (0.1 + light * 0.5), 1.0];
        assert_near(on_wall(&picture, x, 0.0), expected.map(srgb));
    }
}

#[test]
fn pbr_keeps_the_colours_of_a_slide_and_their_hue_when_too_bright() {
    let mut rig = Rig::new();
    let color = [200, 110, 50, 255];
    rig.write_png("slide.png", 4, 4, |_, _| color);
    let scene = changed(&rig.scene(&format!("{WALL}{PROJECTOR}")), "render.shading=pbr object.0.roughness=1");
    assert_near(on_wall(&rig.render(&scene), 0.0, 0.0), color);

    let [red, green, blue, _] = on_wall(&rig.render_with(&scene, "light.0.intensity=4"), 0.0, 0.0).map(linear);
    let hue = (linear(110) - linear(50)) / (linear(200) - linear(50));
    assert!(red > 0.9 && red < 1.0 && ((green - blue) / (red - blue) - hue).abs() < 0.02);
}

#[test]
fn a_metal_reflects_as_the_gltf_brdf_says() {
    let mut rig = Rig::new();
    let text = format!("{WALL}metallic = 1\nroughness = 0.9\n[[light]]\nkind = 'sun'\ndirection = [0, 0, -1]");
    let picture = rig.render_with(&rig.scene(&text), "render.shading=pbr object.0.color=1,0.5,0.25");
    // Head on, D = 1 / (pi alpha^2), V = 1/4 and F is the base colour; a light of 1 is pi.
    let gloss = 0.25 / 0.9_f64.powi(4);
    assert_near(on_wall(&picture, 0.0, 0.0), [gloss, gloss / 2.0, gloss / 4.0, 1.0].map(srgb));
}

#[test]
fn msaa_smooths_edges_by_default_and_the_same_input_gives_the_same_bytes() {
    let mut rig = Rig::new();
    let scene = changed(&rig.scene(WALL), "render.msaa= render.ambient=1 object.0.scale=5 object.0.rotation=90,0,20");
    let partly_covered = |picture: &gobo::Picture| pixels(picture).filter(|pixel| (1..255).contains(&pixel[0])).count();
    assert!(partly_covered(&rig.render(&scene)) > 200);
    assert_eq!(partly_covered(&rig.render_with(&scene, "render.msaa=1")), 0);

    let hall = gobo::Scene::open("hall").unwrap();
    assert!(rig.render(&hall) == Rig::new().render(&hall));
}
