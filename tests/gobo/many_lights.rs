//! Lights that are drawn one after another, and added up.

use crate::gltf_builder::*;
use crate::support::*;
use gobo::Scene;
use serde_json::json;

#[test]
fn each_of_128_projectors_shows_its_own_slide_and_shadow() {
    let mut rig = Rig::new();
    let (mut text, mut expected) = (WALL.replace("position = [0, 0, 20]", "position = [0, 0, 5]"), Vec::new());
    for index in 0..128_u8 {
        let (x, y, slide) = (f64::from(index % 16) * 1.1 - 8.25, f64::from(index / 16) * 1.2 - 4.2, index % 67);
        let color = [40 + 3 * slide, 250 - 3 * slide, 20 + 50 * (slide % 5), 255];
        rig.write_png(&format!("{slide}.png"), 2, 2, |_, _| color);
        let kind = if index % 5 == 0 { "spot" } else { "projector" };
        text += &format!(
            "[[light]]\nkind = '{kind}'\nposition = [{x}, {y}, 20]\ntarget = [{x}, {y}, 0]\nfov = 2.8\n\
             resolution = 64\nslide = '{slide}.png'\n"
        );
        // Behind the camera, so only its shadow shows.
        text += &format!("[[object]]\nshape = 'box'\nscale = [0.15, 0.15, 0.01]\nposition = [{}, {y}, 10]\n", x + 0.12);
        expected.extend([(x - 0.2, y, color), (x + 0.24, y, BLACK)]);
    }
    let fill = "[[light]]\nkind = 'sun'\ndirection = [0, 0, -1]\nshadow = false\ncolor = [0, 0, 0.1]";
    let picture = rig.render(&rig.scene(&format!("{text}{fill}")));
    for (x, y, [red, green, blue, _]) in expected {
        assert_near(on_wall(&picture, x, y), [red, green, srgb((linear(blue) + 0.1).min(1.0)), 255]);
    }
}

#[test]
fn each_limit_on_lights_is_named_and_the_most_lights_add_up() {
    let mut rig = Rig::new();
    let error = |text: String| Scene::from_toml(&text, rig.path("")).unwrap_err().to_string();
    assert_mentions(&error("[[light]]\nkind = 'spot'\n".repeat(256)), &["256 lights", "limit of 255"]);
    let crowd = "[[object]]\nshape = 'box'\ncopies = 100000\n".to_owned() + &"[[light]]\nkind = 'point'\n".repeat(255);
    assert_mentions(&error(crowd), &["178500000 instances times lights", "limit of 160000000"]);

    let bulb = "[[light]]\nkind = 'point'\nposition = [0, 0, 5]\n";
    let most = rig.scene(&format!("{WALL}{}", format!("{bulb}shadow = false\nintensity = 0.001953125\n").repeat(255)));
    let found = rig.renderer().render(&most, 15, 9, 0.0).unwrap().pixel(7, 4);
    assert_near(found, [srgb(255.0 / 512.0); 4]);

    let shadowed = rig.scene(&format!("{WALL}{}", format!("{bulb}intensity = 0.03125\n").repeat(16)));
    assert_near(on_wall(&rig.render(&shadowed), 0.0, 0.0), [srgb(0.5); 4]);
    assert_mentions(&rig.renderer().take_warnings().concat(), &["96 shadow views", "limit", "lowered to"]);
}

/// A scene, and the same with its light added to the picture after a first that gives none.
fn alone_and_added(rig: &Rig, settings: &str, light: &str, objects: &str) -> [Scene; 2] {
    ["", "{ kind = 'sun', shadow = false, intensity = 0 }, "]
        .map(|first| rig.scene(&format!("{settings}\nlight = [{first}{{ {light} }}]\nobject = [{objects}]")))
}

#[test]
fn an_added_light_reaches_every_pixel_that_it_would_light_alone() {
    let mut rig = Rig::new();
    let mut random = fastrand::Rng::with_seed(9);
    let mut point = |reach: f64, low: f64, high: f64| {
        format!(
            "{:?}",
            [reach * (2.0 * random.f64() - 1.0), low + (high - low) * random.f64(), reach * (2.0 * random.f64() - 1.0)]
        )
    };
    let mut lit = 0;
    for index in 0..40 {
        let lens = if index % 7 == 0 { "orthographic = 12" } else { "fov = 70" };
        let settings = format!(
            "render = {{ msaa = 1, slide_filter = 'bilinear', ambient = 0 }}
             camera = {{ position = {}, target = [0, 0, 0], {lens} }}",
            point(6.0, 0.5, 6.0)
        );
        let light = format!(
            "kind = '{}', position = {}, target = {}, fov = {}, roll = {index}, shift = [0.3, 0], resolution = 128, range = {}",
            ["spot", "projector", "point"][index % 3],
            point(5.0, 0.2, 4.0),
            point(2.0, 0.0, 1.0),
            [12, 40, 95, 170][index % 4],
            [3.5, 6.0, 9.0, 1e3, 1e3][index % 5],
        );
        let objects = format!(
            "{{ shape = 'plane', scale = 30 }}, {{ shape = 'box', position = {}, copies = 5, step = {} }}",
            point(3.0, 0.0, 2.0),
            point(1.5, 0.0, 0.5)
        );
        let [alone, added] = alone_and_added(&rig, &settings, &light, &objects).map(|scene| rig.render(&scene));
        assert_eq!(percent_differing(&alone, &added, 2), 0.0, "{settings}\n{light}\n{objects}");
        lit += usize::from(pixels(&alone).filter(|pixel| pixel[0] > 60).count() > 100);
    }
    assert!(lit >= 25);
}

#[test]
fn faces_in_one_plane_take_an_added_light_once() {
    let mut rig = Rig::new();
    let twins = "{ shape = 'box', scale = 3, color = 0.4, copies = 3, step = [0.5, 0, 0] }, { shape = 'box', scale = 3, color = 0.4 }";
    for msaa in [1, 4] {
        let settings = format!("render = {{ shading = 'lambert', msaa = {msaa} }}");
        let [alone, added] =
            alone_and_added(&rig, &settings, "kind = 'sun', shadow = false", twins).map(|scene| rig.render(&scene));
        assert!(pixels(&alone).filter(|pixel| pixel[0] > 100).count() > 2000);
        assert_eq!(percent_differing(&alone, &added, 3), 0.0, "{msaa} samples");
    }
}

#[test]
fn the_tone_map_spares_the_background_and_unlit_surfaces_and_keeps_bright_edges_smooth() {
    let mut rig = Rig::new();
    let mut unlit = Gltf::square();
    unlit.json["materials"][0]["extensions"] = json!({ "KHR_materials_unlit": {} });
    rig.write("unlit.gltf", unlit.text());
    let settings =
        "render.background = [1, 0.9, 0.1]\ncamera = { position = [0, 0, 20], target = [0, 0, 0], orthographic = 10 }";
    let objects = "{ model = 'unlit.gltf', position = [-5, 0, 0], color = [1, 0, 0.95] },
                   { shape = 'box', scale = 4, rotation = [0, 0, 20], color = [0.2, 0.4, 0.9] }";
    let light = "kind = 'sun', direction = [0, 0, -1], intensity = 30";
    let [alone, added] = alone_and_added(&rig, settings, light, objects).map(|scene| rig.render(&scene));
    assert_near(on_wall(&added, 7.0, 0.0), [1.0, 0.9, 0.1, 1.0].map(srgb));
    assert_near(on_wall(&added, -5.0, 0.0), [1.0, 0.0, 0.95, 1.0].map(srgb));
    assert_eq!(percent_differing(&alone, &added, 3), 0.0);
}

#[test]
fn a_blended_surface_covers_all_the_lights_of_those_behind_it() {
    let mut rig = Rig::new();
    let mut pane = Gltf::square();
    pane.json["materials"][0]["alphaMode"] = json!("BLEND");
    pane.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 1, 1, 0.5]);
    rig.write("pane.gltf", pane.text());
    let panes = "[[object]]\nmodel = 'pane.gltf'\nposition = [0, 0, 2]\ncolor = [0, 0, 1]
                 [[object]]\nmodel = 'pane.gltf'\nposition = [0, 0, 1]\ncolor = [1, 0, 0]\n";
    let sun = "[[light]]\nkind = 'sun'\ndirection = [0, 0, -1]\nshadow = false\nintensity = 0.25\n";
    let picture = rig.render(&rig.scene(&format!("{WALL}{panes}{}", sun.repeat(3))));
    // Half is the blue pane, a quarter the red, and a quarter the white wall.
    assert_near(on_wall(&picture, 0.0, 0.0), [0.5, 0.25, 0.75, 1.0].map(|share| srgb(0.75 * share)));
}

#[test]
fn several_lights_and_nothing_in_view_is_just_the_background() {
    let mut rig = Rig::new();
    let scene = rig.scene(
        "render = { background = 1 }\ncamera = { position = [0, 0, 5], target = [0, 0, 9] }
         light = [{ kind = 'spot' }, { kind = 'point' }]\nobject = [{ shape = 'box' }]",
    );
    assert!(pixels(&rig.render(&scene)).all(|pixel| pixel == WHITE));
}

#[test]
fn a_near_layer_dims_every_light_on_a_far_one_of_the_same_mesh() {
    let mut rig = Rig::new();
    rig.write("a.mtl", "newmtl veil\nKd 1 1 1\nd 0.5\n");
    let sheet = |z: u32| format!("v -2 -2 {z}\nv 2 -2 {z}\nv 2 2 {z}\nv -2 2 {z}\nf -4 -3 -2 -1\n");
    rig.write("a.obj", format!("mtllib a.mtl\nusemtl veil\n{}{}{}", sheet(1), sheet(2), sheet(3)));
    let sun = "[[light]]\nkind = 'sun'\ndirection = [0, 0, -1]\nshadow = false\n";
    let pane = "[[object]]\nshape = 'plane'\nscale = 4\nrotation = [90, 0, 0]\nposition = [2, 0, 5]\ncolor = 0.5\ntransmission = 1\n";
    let scene =
        changed(&rig.scene(&format!("{WALL}[[object]]\nmodel = 'a.obj'\n{pane}{sun}{sun}{sun}")), "object.0.color=0");
    for msaa in [1, 4] {
        for [first, second, third] in [[0.8, 0.0, 0.0], [0.0, 0.8, 0.0], [0.1, 0.3, 0.4]] {
            let changes = format!(
                "render.msaa={msaa} light.0.intensity={first} light.1.intensity={second} light.2.intensity={third}"
            );
            let picture = rig.render_with(&scene, &changes);
            assert_near(on_wall(&picture, -1.0, 0.0), [srgb(0.8 * 0.875); 4]);
            assert_near(on_wall(&picture, 1.0, 0.0), [srgb(0.8 * 0.875 * 0.5); 4]);
        }
    }
}
