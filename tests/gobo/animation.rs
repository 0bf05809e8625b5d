//! glTF animation, against values worked out by hand.

use crate::gltf::skinned_square;
use crate::gltf_builder::*;
use crate::support::*;
use gobo::Scene;
use serde_json::json;

pub fn animate(model: &mut Gltf, node: usize, path: &str, interpolation: &str, times: &[f32], values: &[f32]) {
    let kind = match path {
        "rotation" => "VEC4",
        "weights" => "SCALAR",
        _ => "VEC3",
    };
    let (input, output) = (model.accessor(times, FLOAT, "SCALAR"), model.accessor(values, FLOAT, kind));
    let samplers = json!([{ "input": input, "output": output, "interpolation": interpolation }]);
    let channels = json!([{ "sampler": 0, "target": { "node": node, "path": path } }]);
    model.push("animations", json!({ "name": path, "samplers": samplers, "channels": channels }));
}

/// A black model 1 before the wall. The sun moves its shadow 3 down.
fn staged(rig: &Rig, model: &Gltf) -> Scene {
    rig.write("model.gltf", model.text());
    rig.scene(&format!(
        "{WALL}[[object]]\nmodel = 'model.gltf'\nanimation = 0\nposition = [0, 0, 1]\ncolor = 0
         [[light]]\nkind = 'sun'\ndirection = [0, -3, -1]"
    ))
}

/// Where the model starts and ends along its middle. Its shadow, and the ray tracer's, have to agree.
#[track_caller]
fn assert_spans(rig: &mut Rig, scene: &Scene, time: f64, left: f64, right: f64) {
    let picture = rig.renderer().render(scene, WIDTH, HEIGHT, time).unwrap();
    for row in [90, 144] {
        let dark: Vec<f64> = (0..WIDTH).filter(|&x| picture.pixel(x, row)[0] < 100).map(f64::from).collect();
        let found = [dark[0], dark[dark.len() - 1] + 1.0].map(|x| (x - 160.0) / 18.0);
        assert!((found[0] - left).abs() < 0.07 && (found[1] - right).abs() < 0.07, "{found:?} in row {row} at {time}");
    }
    let visibility = rig.renderer().render(&changed(scene, "render.view=visibility"), WIDTH, HEIGHT, time).unwrap();
    let score = gobo::verify::score(scene, &visibility, time).unwrap();
    assert!(score.dark_pixels > 300 && score.acne + score.leak == 0.0, "{score:?}");
}

#[test]
fn keys_are_stepped_or_blended_or_splined_and_the_animation_loops() {
    let mut rig = Rig::new();
    // In-tangent, value, out-tangent. Over 2 seconds, halfway is (0 + 4) / 2 + 2 x (6 - 2) / 8 = 3.
    let spline = [9.0, 0.0, 6.0, 2.0, 4.0, 9.0].map(|x| [x, 0.0, 0.0]).concat();
    let plain = [0.0, 0.0, 0.0, 4.0, 0.0, 0.0];
    for (interpolation, values, middle) in
        [("STEP", &plain[..], 0.0), ("LINEAR", &plain, 2.0), ("CUBICSPLINE", &spline, 3.0)]
    {
        let mut model = Gltf::square();
        animate(&mut model, 0, "translation", interpolation, &[1.0, 3.0], values);
        let scene = staged(&rig, &model);
        for (time, x) in [(0.5, 0.0), (2.0, middle), (5.0, middle), (-1.0, middle)] {
            assert_spans(&mut rig, &scene, time, x - 1.0, x + 1.0);
        }
    }
}

#[test]
fn a_rotation_turns_evenly_by_the_shorter_way_and_carries_children() {
    let mut rig = Rig::new();
    let mut model = Gltf::square();
    model.json["nodes"] = json!([{ "children": [1] }, { "mesh": 0 }]);
    // 120 degrees about Z, written the long way round. A quarter of that is 30.
    animate(&mut model, 0, "rotation", "LINEAR", &[0.0, 4.0], &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -0.866_025_4, -0.5]);
    let half_width = 1.0 / 30.0_f64.to_radians().cos();
    let scene = staged(&rig, &model);
    assert_spans(&mut rig, &scene, 1.0, -half_width, half_width);
}

#[test]
fn a_model_may_grow_from_nothing() {
    let mut rig = Rig::new();
    let mut model = Gltf::square();
    model.json["nodes"][0]["scale"] = json!([0, 0, 0]);
    animate(&mut model, 0, "scale", "LINEAR", &[0.0, 2.0], &[0.0, 0.0, 0.0, 4.0, 2.0, 2.0]);
    let scene = staged(&rig, &model);
    assert_spans(&mut rig, &scene, 1.0, -2.0, 2.0);
    rig.render(&Scene::open(rig.path("model.gltf")).unwrap());
}

#[test]
fn joints_pull_their_vertices_by_weight() {
    let mut rig = Rig::new();
    let mut model = Gltf::square();
    skinned_square(&mut model);
    // The left edge follows the first joint alone, 1 to the left. The right has a quarter of that, and
    // three quarters of the second, which goes from 1 to 5 to the right.
    let weights = [[1.0_f32, 0.0, 0.0, 0.0], [0.25, 0.75, 0.0, 0.0], [0.25, 0.75, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]];
    model.primitive()["attributes"]["WEIGHTS_0"] = json!(model.accessor(&weights.concat(), FLOAT, "VEC4"));
    animate(&mut model, 2, "translation", "LINEAR", &[0.0, 1.0], &[2.0, 0.0, 0.0, 6.0, 0.0, 0.0]);
    let scene = staged(&rig, &model);
    assert_spans(&mut rig, &scene, 0.0, -2.0, 1.5);
    assert_spans(&mut rig, &scene, 0.5, -2.0, 3.0);
}

pub fn morphed_square(model: &mut Gltf) {
    let mut target =
        |xs: [f32; 4]| json!({ "POSITION": model.accessor(&xs.map(|x| [x, 0.0, 0.0]).concat(), FLOAT, "VEC3") });
    let targets = json!([target([0.0, 4.0, 4.0, 0.0]), target([2.0, 0.0, 0.0, 2.0])]);
    model.primitive()["targets"] = targets;
    animate(model, 0, "weights", "LINEAR", &[0.0, 1.0], &[0.0, 0.0, 1.0, -2.0]);
}

#[test]
fn morph_targets_add_up_and_each_object_has_its_own_pose() {
    let mut rig = Rig::new();
    let mut model = Gltf::square();
    morphed_square(&mut model);
    animate(&mut model, 0, "scale", "STEP", &[0.0], &[3.0, 1.0, 1.0]);
    let scene = staged(&rig, &model);
    assert_spans(&mut rig, &scene, 0.5, -3.0, 3.0);
    let two = changed(
        &scene,
        "object.1.position=-4,0,1 object.2.model=model.gltf object.2.animation=scale object.2.color=0 object.2.position=4,0,1",
    );
    assert_spans(&mut rig, &two, 0.25, -6.0, 7.0);
    assert_mentions(
        &scene.clone().set("object.1.animation", "wieghts").unwrap_err().to_string(),
        &["animation", "`weights`"],
    );
}

#[test]
fn a_pose_is_right_when_it_is_held_and_after_another_scene() {
    let mut rig = Rig::new();
    let mut model = Gltf::square();
    morphed_square(&mut model);
    let (scene, other) = (staged(&rig, &model), rig.scene(WALL));
    let mut draw = |scene: &Scene, time: f64| rig.renderer().render(scene, WIDTH, HEIGHT, time).unwrap();
    let (start, first) = (draw(&scene, 0.0), draw(&scene, 0.5));
    assert!(first != start && draw(&scene, 0.5) == first);
    draw(&other, 0.5);
    assert!(draw(&scene, 0.5) == first);
}

#[test]
fn a_model_opened_alone_plays_and_stays_in_frame_and_a_bad_animation_is_a_warning() {
    let mut rig = Rig::new();
    let mut model = Gltf::red_square();
    animate(&mut model, 0, "translation", "LINEAR", &[0.0, 1.0], &[0.0, 0.0, 0.0, 12.0, 0.0, 0.0]);
    animate(&mut model, 0, "scale", "LINEAR", &[0.0, 1.0], &[1.0; 3]);
    let scene = Scene::open(rig.write("model.gltf", model.text())).unwrap();
    assert_mentions(&scene.warnings().concat(), &["model.gltf", "animation 1"]);
    let [start, end] = [0.0, 0.99].map(|time| {
        let picture = rig.renderer().render(&scene, WIDTH, HEIGHT, time).unwrap();
        let red = (0..WIDTH * HEIGHT).zip(pixels(&picture)).filter(|(_, [red, green, ..])| *red > 180 && *green < 110);
        red.map(|(index, _)| index % WIDTH).max().unwrap()
    });
    assert!(start < 160 && (160..WIDTH - 1).contains(&end), "{start} {end}");
}

#[test]
fn a_part_that_its_keys_mirror_keeps_its_front() {
    let (mut rig, mut model) = (Rig::new(), Gltf::square());
    animate(&mut model, 0, "scale", "STEP", &[0.0, 1.0, 2.0], &[1.0, 1.0, 1.0, -2.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
    let scene = staged(&rig, &model);
    // It has one side, so inside out it would be culled.
    assert_spans(&mut rig, &scene, 0.5, -1.0, 1.0);
    assert_spans(&mut rig, &scene, 1.5, -2.0, 2.0);
}
