//! Shadows against ray-traced truth, with no setting tuned.

use crate::gltf_builder::*;
use crate::support::*;
use gobo::glam::{DVec3, dvec3};
use gobo::{Picture, Scene};
use serde_json::json;

#[track_caller]
fn assert_right(rig: &mut Rig, name: &str, scene: &Scene) {
    // The map has to be right by itself.
    let score = rig.score(&changed(scene, "render.contact_shadows=false"));
    assert!(score.lit_pixels.min(score.dark_pixels) >= 200, "{name} shows too little to judge: {score:?}");
    assert!(score.acne < 0.1 && score.leak < 0.1 && score.all < 0.5, "{name}: {score:?}");
}

/// A floor, seen from `eye`, with one light and some objects, as TOML's inline tables.
fn stage(rig: &Rig, eye: &str, light: &str, objects: &str) -> Scene {
    rig.scene(&format!(
        "camera = {{ position = {eye}, target = [0, 0.3, 0] }}\nlight = [{{ {light} }}]\nobject = [{{ shape = 'plane', scale = 40 }}, {objects}]"
    ))
}

const SOLIDS: &str = "
    { shape = 'box', position = [-1, 0.5, 0], rotation = [0, 20, 0] },
    { shape = 'torus', position = [1, 1, 0.5], scale = 1.6, rotation = [50, 0, 20] },
    { shape = 'sphere', position = [0.2, 0.4, -1.4], scale = 0.8 }";
const SPOT: &str = "kind = 'spot', position = [-4, 6, 2], target = [0, 0, 0], fov = 55";

#[test]
fn each_known_kind_of_fault_is_absent() {
    let mut rig = Rig::new();
    let posts = "{ shape = 'box', scale = [0.4, 3, 0.4], position = [-2, 1.5, 2], copies = 40, step = [0, 0, -6] }";
    let ring = "{ shape = 'cylinder', scale = [0.4, 2, 0.4], position = [-2, 1, -2], copies = 3, step = [2, 0, 0] },
                { shape = 'box', scale = [0.4, 2, 0.4], position = [-2, 1, 2], copies = 2, step = [4, 0, 0] }";
    let cases = [
        ("skimming light", "[3, 5, 5]", "kind = 'spot', position = [-12, 2, 1], target = [0, 1, 0], fov = 70", SOLIDS),
        ("low sun", "[3, 5, 5]", "kind = 'sun', direction = [1, -0.13, 0.2]", SOLIDS),
        ("contact", "[0.5, 0.6, 0.9]", SPOT, "{ shape = 'box', scale = [0.01, 0.4, 0.8], position = [0, 0.2, 0] }"),
        ("sheet lying low", "[2, 1, 2]", SPOT, "{ shape = 'plane', position = [0, 0.12, 0] }"),
        (
            "card at the lens",
            "[3, 5, 5]",
            SPOT,
            "{ shape = 'sphere', scale = 0.004, position = [-3.988, 5.982, 1.994] }",
        ),
        (
            "light overhead",
            "[3, 5, 5]",
            "kind = 'projector', position = [0, 9, 0], target = [0, 0, 0], aspect = 3",
            SOLIDS,
        ),
        ("179 degrees", "[3, 6, 6]", "kind = 'spot', position = [0, 2.5, 0], target = [0.2, 0, 0], fov = 179", ring),
        (
            "wide, shifted projector",
            "[3, 6, 6]",
            "kind = 'projector', position = [0, 3, 4], target = [0, 0, 0], fov = 80, shift = [0.6, 0.2]",
            ring,
        ),
        ("one degree", "[3, 5, 5]", "kind = 'spot', position = [-200, 300, 100], target = [0, 0, 0], fov = 1", SOLIDS),
        ("a range that ends in the shadows", "[3, 5, 5]", &format!("{SPOT}, range = 9"), SOLIDS),
        ("a caster half in range", "[1, 8, 7]", "kind = 'point', position = [0, 2, 0], range = 4", ring),
        ("every cube face", "[1, 8, 7]", "kind = 'point', position = [0, 2, 0]", ring),
        ("long avenue", "[0, 1.6, 8]", "kind = 'sun', direction = [0.7, -0.6, -0.2]", posts),
        (
            "caster out of view",
            "[3, 5, 5]",
            "kind = 'sun', direction = [0.1, -1, 0]",
            "{ shape = 'torus', scale = 4, position = [-90, 900, 0] }",
        ),
        ("mirrored", "[3, 5, 5]", SPOT, "{ model = 'builtin:car', scale = [-0.7, 0.7, 0.7], rotation = [0, 70, 0] }"),
        (
            "back of a sheet",
            "[3, 5, 5]",
            SPOT,
            "{ shape = 'plane', scale = 2, rotation = [170, 0, 0], position = [0, 1.5, 0] }",
        ),
        ("half sunk", "[3, 5, 5]", SPOT, "{ shape = 'box', scale = 2, rotation = [30, 20, 10] }"),
        ("under a roof", "[3, 1, 5]", SPOT, "{ shape = 'box', scale = [20, 0.02, 20], position = [-12, 3, 0] }"),
        (
            "thin wall",
            "[5, 4, 3]",
            "kind = 'point', position = [-0.3, 1.5, 0]",
            "{ shape = 'box', scale = [0.01, 3, 2], position = [0, 1.5, 0] }",
        ),
    ];
    for (name, eye, light, objects) in cases {
        let scene = stage(&rig, eye, light, objects);
        assert_right(&mut rig, name, &scene);
    }
}

#[test]
fn every_filter_is_right_for_every_kind_of_light() {
    let mut rig = Rig::new();
    let scene = stage(&rig, "[3, 5, 5]", SPOT, SOLIDS);
    let mut filters = names_offered("[[light]]\nkind = 'spot'\nfilter = '?'");
    // A software driver is slow at many rays, and these have tests of their own.
    filters.retain(|filter| filter != "rays" && filter != "hybrid");
    assert!(filters.len() >= 7, "{filters:?}");
    for kind in ["projector", "spot", "sun", "point"] {
        for filter in &filters {
            let changes = format!("light.0.kind={kind} light.0.filter={filter} light.0.size=0.05 light.0.samples=4");
            assert_right(&mut rig, &changes, &changed(&scene, &changes));
        }
    }
}

#[test]
fn verify_sees_the_faults_that_bad_settings_cause() {
    let mut rig = Rig::new();
    let scene = stage(&rig, "[3, 5, 5]", SPOT, SOLIDS);
    let good = rig.score(&scene);
    let unbiased = rig.score(&changed(&scene, "light.0.bias.slope=0"));
    assert!(unbiased.acne > 20.0 && pixels(&unbiased.errors).any(|pixel| pixel == RED));
    assert!(rig.score(&changed(&scene, "light.0.bias={constant=3000,slope=2}")).leak > 1.0);
    assert!(rig.score(&changed(&scene, "light.0.resolution=32")).all > 5.0 * good.all);

    let all_lit = Picture::from_rgba(64, 36, vec![255; 4 * 64 * 36]).unwrap();
    let score = gobo::verify::score(&scene, &all_lit, 0.0).unwrap();
    assert_eq!((score.acne, score.leak), (0.0, 100.0));
}

#[test]
fn beyond_a_far_plane_set_by_hand_only_casters_shadow() {
    let mut rig = Rig::new();
    let scene = stage(&rig, "[3, 5, 5]", SPOT, "{ shape = 'torus', position = [-2, 3, 1] }");
    assert_right(&mut rig, "far", &changed(&scene, "light.0.far=5"));
}

#[test]
fn casters_nearer_than_a_near_plane_set_by_hand_are_clipped_although_depth_is_clamped() {
    let mut rig = Rig::new();
    let scene = stage(&rig, "[3, 5, 5]", SPOT, "{ shape = 'box', scale = 0.5, position = [-2, 3, 1] }");
    let origin = |picture: Picture| seen_at(&picture, ([3.0, 5.0, 5.0], [0.0, 0.3, 0.0], 50.0), [0.0; 3]);
    assert_eq!(origin(rig.render_with(&scene, "render.view=visibility light.0.near=2")), BLACK);
    assert_eq!(origin(rig.render_with(&scene, "render.view=visibility light.0.near=5 light.0.fit=scene")), WHITE);
}

/// A scene of random solids and one random light, scaled and then moved.
fn random_scene(seed: u64, scale: f64, origin: DVec3) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut between = move |low: f64, high: f64| low + (high - low) * random.f64();
    let at = |point: DVec3| format!("{:?}", (point * scale + origin).to_array());
    let mut around = |far: f64, low: f64, high: f64| {
        let (turn, reach) = (between(0.0, 6.3), between(0.5 * far, far));
        dvec3(turn.cos() * reach, between(low, high), turn.sin() * reach)
    };
    let (eye, light, target) = (around(10.0, 1.0, 7.0), around(12.0, 2.5, 10.0), around(1.0, 0.0, 1.0));
    let kind = ["spot", "projector", "sun", "point"][seed as usize % 4];
    let mut text = format!(
        "camera = {{ position = {}, target = {} }}\n[[light]]\nkind = '{kind}'\nposition = {}\ntarget = {}\nfov = {}\n",
        at(eye),
        at(DVec3::ZERO),
        at(light),
        at(target),
        between(30.0, 140.0)
    );
    text += &format!(
        "[[object]]\nshape = 'plane'\nscale = {}\nposition = {}\n",
        between(20.0, 200.0) * scale,
        at(DVec3::ZERO)
    );
    for index in 0..between(3.0, 14.0) as usize {
        let shape = ["box", "sphere", "torus", "cylinder", "plane", "box"][index % 6];
        let size = [between(-2.0, 2.5), between(0.3, 2.5), between(0.3, 2.5)].map(|side| side * scale);
        let rotation = [between(0.0, 40.0), between(0.0, 360.0), between(0.0, 40.0)];
        let position = at(dvec3(between(-3.5, 3.5), between(0.0, 1.5), between(-3.5, 3.5)));
        text += &format!(
            "[[object]]\nshape = '{shape}'\nscale = {size:?}\nrotation = {rotation:?}\nposition = {position}\n"
        );
    }
    text
}

#[test]
fn random_scenes_lights_and_scales_match_ray_tracing() {
    let mut rig = Rig::new();
    let count = std::env::var("GOBO_RANDOM_SCENES").map_or(24, |count| count.parse().unwrap());
    let mut judged = 0;
    for seed in 0..count {
        let scene = rig.scene(&random_scene(seed, 10.0_f64.powi(seed as i32 % 7 - 3), DVec3::ZERO));
        let score = rig.score(&scene);
        if score.lit_pixels.min(score.dark_pixels) >= 200 {
            judged += 1;
            assert!(score.acne < 0.25 && score.leak < 0.25 && score.all < 1.0, "seed {seed}: {score:?}");
        }
    }
    assert!(judged > count * 3 / 4);
}

#[test]
fn the_picture_is_the_same_at_any_scale_and_far_from_the_origin() {
    let mut rig = Rig::new();
    for seed in 0..4 {
        let expected = rig.render(&rig.scene(&random_scene(seed, 1.0, DVec3::ZERO)));
        for (scale, origin) in [(1e-3, DVec3::ZERO), (1e3, DVec3::ZERO), (1.0, dvec3(1e5, -3e4, -1e5))] {
            let picture = rig.render(&rig.scene(&random_scene(seed, scale, origin)));
            let differing = percent_differing(&picture, &expected, 4);
            assert!(differing < 0.05, "seed {seed} at {scale}, {origin}: {differing}%");
        }
    }
}

#[test]
fn masked_and_blended_materials_cast_cut_outs() {
    let mut rig = Rig::new();
    rig.write_png("holes.png", 128, 128, |x, y| if (x / 32 + y / 32) % 2 == 0 { WHITE } else { [255, 255, 255, 40] });
    for (mode, through_hole) in [("MASK", WHITE), ("BLEND", [215, 215, 215, 255])] {
        let mut model = Gltf::square();
        model.texture("holes.png");
        model.json["materials"][0]["alphaMode"] = json!(mode);
        rig.write("card.gltf", model.text());
        let scene =
            stage(&rig, "[3, 5, 5]", SPOT, "{ model = 'card.gltf', rotation = [-90, 0, 0], position = [0, 1.5, 0] }");
        assert_right(&mut rig, mode, &scene);

        // And that the tracer is not simply wrong in the same way: one hole and one square, by hand.
        let lit = rig.render_with(&scene, "light.0.kind=sun light.0.direction=1,-0.5,0 render.view=visibility");
        let floor = |x, z| seen_at(&lit, ([3.0, 5.0, 5.0], [0.0, 0.3, 0.0], 50.0), [x, 0.0, z]);
        assert_eq!([floor(2.25, -0.75), floor(2.75, -0.75)], [BLACK, through_hole]);
    }
}

#[test]
fn a_convex_solid_of_few_facets_shows_no_shadow_of_its_own() {
    let mut rig = Rig::new();
    for (shape, light) in [("sphere", "[5, 3, 1]"), ("sphere", "[-2, 6, -1]"), ("cylinder", "[6, 2, 2.3]")] {
        let scene = rig.scene(&format!(
            "camera = {{ position = [0, 0.4, 2], target = [0, 0, 0] }}
             light = [{{ kind = 'spot', position = {light}, target = [0, 0, 0] }}]
             object = [{{ shape = '{shape}', segments = 10 }}]"
        ));
        let smooth = rig.render_with(&scene, "render.view=unshadowed");
        let jagged = percent_differing(&rig.render(&scene), &smooth, 6);
        assert!(jagged < 0.02, "{shape} from {light}: {jagged}%");
        assert!(
            percent_differing(&rig.render_with(&scene, "light.0.bias.slope=1.5"), &smooth, 6) > 0.1,
            "{shape} from {light} has no terminator to hide"
        );
    }
}

#[test]
fn a_point_light_has_no_seam_and_reads_no_other_tile() {
    let mut rig = Rig::new();
    // Inside a closed box all is lit; outside it, all is dark. Every face's border is in view.
    let scene = rig.scene(
        "camera = { position = [0.3, 0.2, 1.9], target = [0, 0, 0], fov = 130 }
         render.view = 'visibility'
         light = [{ kind = 'point', position = [0, 0, 0], resolution = 64, size = 0.2 }]
         object = [{ shape = 'box', scale = 4, rotation = [0, 3, 0] }, { shape = 'sphere', scale = 0.5, position = [9, 0, 0] }]",
    );
    for filter in ["hard", "bilinear", "pcf", "pcss"] {
        let scene = changed(&scene, &format!("light.0.filter={filter}"));
        assert!(pixels(&rig.render(&scene)).all(|pixel| pixel == WHITE), "{filter}");
        assert!(pixels(&rig.render_with(&scene, "object.1.position=0,0,0")).all(|pixel| pixel == BLACK), "{filter}");
    }
}

#[test]
fn a_suns_shadow_edges_hold_still_under_a_slow_pan() {
    let mut rig = Rig::new();
    // Looking straight down from 9, a pixel is 0.1 of floor. A step of one pixel is no whole
    // number of texels, so a map that followed the camera would resample every edge.
    let scene = rig.scene(
        "camera = { position = [0, 9, 0], target = [0, 0, 0], fov = 90 }
         render.view = 'visibility'
         light = [{ kind = 'sun', direction = [0.3, -1, 0.17], resolution = 128 }]
         object = [
             { shape = 'plane', scale = 400 },
             { shape = 'box', scale = 4, rotation = [0, 27, 0], position = [-100, 14, -102], copies = 41, step = [5, 0, 5] },
         ]",
    );
    let first = rig.render(&scene);
    assert!(
        pixels(&first).filter(|pixel| (30..225).contains(&pixel[0])).count() > 1000,
        "the edges are soft and coarse"
    );
    for step in 1..12 {
        let x = 0.1 * f64::from(step);
        let panned = rig.render_with(&scene, &format!("camera.position={x},9,0 camera.target={x},0,0"));
        let places = (0..HEIGHT).flat_map(|y| (0..WIDTH - step).map(move |x| (x, y)));
        let largest_change = places.map(|(x, y)| distance(panned.pixel(x, y), first.pixel(x + step, y))).max();
        assert!(largest_change <= Some(3), "step {step}: {largest_change:?}");
    }
}

#[test]
fn the_cascades_view_shows_tints_that_blend() {
    let mut rig = Rig::new();
    let posts = "{ shape = 'box', position = [-6, 0.5, 8], copies = 20, step = [0, 0, -10] },
        { shape = 'box', position = [90, 0.5, -180] }";
    let scene = changed(
        &stage(&rig, "[0, 2, 8]", "kind = 'sun', direction = [0, -1, 0]", posts),
        "object.0.scale=400 render.view=cascades",
    );
    let picture = rig.renderer().render(&scene, 1280, 720, 0.0).unwrap();
    let mut tints: Vec<[bool; 3]> = (0..720)
        .rev()
        .map(|y| picture.pixel(640, y))
        .filter(|&pixel| pixel != BLACK)
        .map(|pixel| {
            let most = f64::from(pixel[..3].iter().copied().max().unwrap());
            [0, 1, 2].map(|channel| f64::from(pixel[channel]) > 0.85 * most)
        })
        .collect();
    tints.dedup();
    let (red, green, blue, both) =
        ([true, false, false], [false, true, false], [false, false, true], [true, true, false]);
    assert_eq!(tints[..3], [red, both, green], "red gives way to green through a mix");
    assert!(tints[3..].contains(&blue), "then blue: {tints:?}");
}

#[test]
fn a_pcss_penumbra_is_as_wide_as_geometry_predicts() {
    let mut rig = Rig::new();
    // A sheet covers x < 0 before the wall, behind the camera.
    let text = format!(
        "{WALL}[[object]]\nshape = 'plane'\nscale = 30\nrotation = [90, 0, 0]\n[[light]]\nkind = 'spot'\nposition = [0, 0, 20]\ntarget = [0, 0, 0]\nfov = 60"
    );
    let scene = changed(&rig.scene(&text), "camera.position=0,0,1 render.view=visibility light.0.filter=pcss");
    for (kind, size) in [("spot", 3.0_f64), ("point", 3.0), ("sun", 12.0)] {
        for gap in [3.0, 6.0, 10.0] {
            let picture = rig
                .render_with(&scene, &format!("light.0.kind={kind} light.0.size={size} object.1.position=-15,0,{gap}"));
            let column = |x: u32| (60..120).map(|y| f64::from(picture.pixel(x, y)[0]) / 255.0).sum::<f64>() / 60.0;
            // A disc that is 10% to 90% hidden spans 0.687 of its diameter.
            let width = (0..WIDTH).filter(|&x| (0.1..0.9).contains(&column(x))).count() as f64 / 18.0 / 0.687;
            let predicted =
                if kind == "sun" { 2.0 * (size.to_radians() / 2.0).tan() * gap } else { size * gap / (20.0 - gap) };
            assert!((width / predicted - 1.0).abs() < 0.25, "{kind}, {gap} from the wall: {width} for {predicted}");
        }
    }
}
