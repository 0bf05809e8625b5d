//! Beams, brightness, motion, and many lights at once.

use crate::support::*;

const SPOT: &str = "[[light]]\nkind = 'spot'\nposition = [0, 0, 5]\ntarget = [0, 0, 0]\nfov = 90\n";

#[test]
fn a_spot_fades_from_its_inner_cone_to_its_outer() {
    let mut rig = Rig::new();
    let picture = rig.render_with(&rig.scene(&format!("{WALL}{SPOT}")), "light.0.inner_fov=40");
    let share =
        |degrees: f64| linear(on_wall(&picture, 5.0 * degrees.to_radians().tan(), 0.0)[0]) / degrees.to_radians().cos();
    assert!((share(19.0) - 1.0).abs() < 0.02 && (share(32.5) - 0.5).abs() < 0.06 && share(44.5) < 0.01);
}

#[test]
fn falloff_is_inverse_square_and_a_range_ends_the_light() {
    let mut rig = Rig::new();
    let scene = changed(&rig.scene(&format!("{WALL}{SPOT}")), "light.0.kind=point light.0.falloff=true");
    assert_near(on_wall(&rig.render(&scene), 5.0, 0.0), [srgb(0.5 * 0.5_f64.sqrt()); 4]);
    let ranged = rig.render_with(&scene, "light.0.range=6 render.view=visibility");
    assert_eq!([on_wall(&ranged, 3.2, 0.0), on_wall(&ranged, 3.4, 0.0)], [WHITE, BLACK]);
}

#[test]
fn the_default_intensity_suits_any_scale_and_any_target_along_the_beam() {
    let mut rig = Rig::new();
    for kind in ["projector", "spot", "point", "sun"] {
        for (scale, target) in [(1e-3, 0.0), (1e3, 0.0), (1.0, 4.9), (1.0, -500.0)] {
            let (eye, light) = (20.0 * scale, 5.0 * scale);
            let changes = format!(
                "render.shading=pbr object.0.roughness=1 object.0.color=0.5 object.0.scale={eye} camera.position=0,0,{eye} \
                 camera.orthographic= light.0.kind={kind} light.0.position=0,0,{light} light.0.target=0,0,{target}"
            );
            let center = on_wall(&rig.render_with(&rig.scene(&format!("{WALL}{SPOT}")), &changes), 0.0, 0.0);
            assert!(distance(center, [srgb(0.5); 4]) <= 3, "{kind} at {scale}, {target}: {center:?}");
        }
    }
}

#[test]
fn orbit_and_spin_turn_counter_clockwise_from_above() {
    let mut rig = Rig::new();
    let still = rig.scene(
        "camera = { position = [0, 8, 8], target = [0, 0, 0] }
         light = [{ kind = 'spot', position = [0, 6, -3], target = [0, 0, 0], fov = 70, throw = 6 }]
         object = [{ shape = 'plane', scale = 20 }, { shape = 'box', scale = [2, 1, 0.5], position = [0, 1, -2], rotation = [0, 100, 0] }]",
    );
    let moving = "light.0.position=3,6,0 light.0.orbit=45 object.1.position=2,1,0 object.1.orbit=45 object.1.rotation=0,0,0 object.1.spin=5";
    let after_two_seconds = rig.renderer().render(&changed(&still, moving), WIDTH, HEIGHT, 2.0).unwrap();
    assert!(percent_differing(&after_two_seconds, &rig.render(&still), 8) < 0.05);
    assert!(percent_differing(&after_two_seconds, &rig.render_with(&still, moving), 8) > 2.0);
}

/// A 4x4 grid of lights before the wall, each with a card in its beam. The first eight have slides.
fn sixteen_lights(rig: &Rig) -> (String, Vec<(f64, f64, [u8; 4])>) {
    let (mut text, mut expected) = (WALL.to_owned(), Vec::new());
    for index in 0..16_u8 {
        let (x, y) = (f64::from(index % 4) * 4.0 - 6.0, f64::from(index / 4) * 2.4 - 3.6);
        let color = if index < 8 { [40 + 30 * index, 250 - 30 * index, 128, 255] } else { WHITE };
        let kind = if index % 2 == 0 { "projector" } else { "spot" };
        text += &format!(
            "[[light]]\nkind = '{kind}'\nposition = [{x}, {y}, 20]\ntarget = [{x}, {y}, 0]\nfov = 6.5\nresolution = 256\n"
        );
        if index < 8 {
            rig.write_png(&format!("{index}.png"), 2, 2, |_, _| color);
            text += &format!("slide = '{index}.png'\n");
        }
        // Nearer the light than the camera's near plane, so only its shadow shows.
        text += &format!("[[object]]\nshape = 'box'\nscale = [0.25, 0.25, 0.01]\nposition = [{}, {y}, 10]\n", x + 0.25);
        expected.extend([(x - 0.4, y, color), (x + 0.5, y, BLACK)]);
    }
    (text.replace("position = [0, 0, 20]", "position = [0, 0, 5]"), expected)
}

#[test]
fn sixteen_shadowed_lights_with_eight_slides_mix_with_unshadowed_ones() {
    let mut rig = Rig::new();
    let (text, expected) = sixteen_lights(&rig);
    let fill = "[[light]]\nkind = 'sun'\ndirection = [0, 0, -1]\nshadow = false\ncolor = [0, 0, 0.1]";
    let picture = rig.render(&rig.scene(&format!("{text}{fill}")));
    for (x, y, [red, green, blue, _]) in expected {
        assert_near(on_wall(&picture, x, y), [red, green, srgb((linear(blue) + 0.1).min(1.0)), 255]);
    }
}

#[test]
fn each_limit_on_lights_is_named() {
    let mut rig = Rig::new();
    let error = |text: String| gobo::Scene::from_toml(&text, rig.path("")).unwrap_err().to_string();
    assert_mentions(&error("[[light]]\nkind = 'spot'\n".repeat(33)), &["33 lights", "limit of 32"]);
    assert_mentions(&error("[[light]]\nkind = 'point'\n".repeat(22)), &["132 shadow views", "limit of 128"]);
    let ninth = "[[light]]\nkind = 'spot'\nslide = 'builtin:smiley'";
    assert_mentions(&error(sixteen_lights(&rig).0 + ninth), &["9 different slides", "limit of 8"]);

    let scene = rig.scene(&format!(
        "{WALL}{}",
        "[[light]]\nkind = 'point'\nposition = [0, 0, 5]\nintensity = 0.03125\n".repeat(16)
    ));
    assert_near(on_wall(&rig.render(&scene), 0.0, 0.0), [srgb(0.5); 4]);
    assert_mentions(&rig.renderer().take_warnings().concat(), &["96 shadow views", "limit", "lowered to 1024"]);
}
