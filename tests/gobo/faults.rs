//! Scenes in which shadow maps are known to go wrong.

use crate::gltf_builder::*;
use crate::support::*;
use gobo::verify::{Score, score_with_msaa};
use gobo::{Picture, Scene};
use serde_json::json;

fn score_both(rig: &mut Rig, scene: &Scene) -> Score {
    let scene = changed(scene, "render.view=visibility");
    let plain = rig.renderer().render(&scene, 640, 360, 0.0).unwrap();
    let multisampled = rig.renderer().render_multisampled(&scene, 640, 360, 0.0).unwrap();
    score_with_msaa(&scene, &plain, &multisampled, 0.0).unwrap()
}

/// Walls that cut through the floor and the ceiling, so that its corners are no triangle's edges.
const ROOM: &str = "
    camera = { position = [1.5, 1.2, 2], target = [-2, 1.4, -2], fov = 70 }
    object = [
        { shape = 'box', scale = [7, 0.1, 7], copies = 2, step = [0, 3, 0] },
        { shape = 'box', scale = [7, 4, 0.1], position = [0, 1.5, -2.5], copies = 2, step = [0, 0, 5] },
        { shape = 'box', scale = [0.1, 4, 7], position = [-2.5, 1.5, 0], copies = 2, step = [5, 0, 0] },
    ]
";

#[test]
fn with_msaa_no_corner_is_speckled_from_within_or_without() {
    let mut rig = Rig::new();
    for light in ["kind = 'point', position = [0.3, 1.9, 0]", "kind = 'sun', direction = [-1, -1, -0.7]"] {
        let scene = rig.scene(&format!("{ROOM}light = [{{ {light} }}]"));
        let score = score_both(&mut rig, &scene).msaa.unwrap();
        assert!(score.lit_pixels + score.dark_pixels > 100_000 && score.thin_acne + score.thin_leaks < 5, "{score:?}");
    }
}

#[test]
fn with_msaa_an_empty_room_is_as_bright_with_shadows_as_without() {
    let mut rig = Rig::new();
    // The second light is added to the first, and the ball makes a crease of many small triangles.
    let room = ROOM.replace("object = [", "object = [{ shape = 'sphere', scale = 2, position = [-0.9, 1.7, -3.2] },");
    let bulbs = "{ kind = 'point', position = [-0.9, 1.7, 1] }, { kind = 'point', position = [-0.8, 1.6, 1.5] }";
    let scene = rig.scene(&format!("{room}light = [{bulbs}]"));
    let [shadowed, bare] = ["", "light.0.shadow=false light.1.shadow=false"].map(|it| rig.render_with(&scene, it));
    let speckles = pixels(&shadowed).zip(pixels(&bare)).filter(|&(a, b)| distance(a, b) > 8).count();
    assert!(speckles < 10, "{speckles}");
}

#[test]
fn verify_counts_a_line_of_light_in_a_corner() {
    let mut rig = Rig::new();
    let scene = rig.scene(&format!("{ROOM}light = [{{ kind = 'sun', direction = [-1, -1, -0.7], resolution = 128 }}]"));
    let score = score_both(&mut rig, &changed(&scene, "render.contact_shadows=false"));
    assert!(score.thin_leaks > 100 && score.msaa.unwrap().thin_leaks > 100);
}

/// Six planes, whose edges only just meet.
pub const THIN_ROOM: &str = "
    object = [
        { shape = 'plane', scale = 4, copies = 2, step = [0, 3, 0] },
        { shape = 'plane', scale = [4, 1, 3], rotation = [90, 0, 0], position = [0, 1.5, -2], copies = 2, step = [0, 0, 4] },
        { shape = 'plane', scale = [3, 1, 4], rotation = [0, 0, 90], position = [-2, 1.5, 0], copies = 2, step = [4, 0, 0] },
    ]
    camera = { position = [1.4, 1.1, 1.7], target = [-2, 1.8, -2], fov = 75 }
";

/// The pixels that any light reaches.
fn leaks_with_and_without_contact(rig: &mut Rig, scene: &Scene) -> [usize; 2] {
    ["true", "false"].map(|is_on| {
        let scene = changed(scene, &format!("render.view=visibility render.contact_shadows={is_on}"));
        let picture = rig.renderer().render_multisampled(&scene, 640, 360, 0.0).unwrap();
        pixels(&picture).filter(|pixel| pixel[0] > 16).count()
    })
}

#[test]
fn contact_shadows_keep_every_kind_of_light_out_of_a_room_with_thin_walls() {
    let mut rig = Rig::new();
    for light in [
        "kind = 'sun', direction = [-1, -1, -0.7]",
        "kind = 'spot', position = [9, 7, 3], target = [0, 1, 0], fov = 60",
        "kind = 'projector', position = [-3, 8, 9], target = [0, 1, 0], fov = 50, resolution = 1024",
        "kind = 'point', position = [5, 8, 7]",
        "kind = 'point', position = [3, 8, 7], filter = 'pcss'",
    ] {
        let scene = rig.scene(&format!("{THIN_ROOM}light = [{{ {light} }}]"));
        let [with, without] = leaks_with_and_without_contact(&mut rig, &scene);
        assert!(without > 300 && with < without / 8, "{light}: {with} against {without}");
    }
}

#[test]
fn contact_shadows_see_through_the_back_of_a_one_sided_wall_as_the_camera_does() {
    let mut rig = Rig::new();
    rig.write("wall.gltf", Gltf::square().text());
    let wall = "{ model = 'wall.gltf', position = [1, 1.1, 1], scale = 0.9 },";
    let room = THIN_ROOM.replace("object = [", &format!("object = [{wall}"));
    let scene = rig.scene(&format!("{room}light = [{{ kind = 'sun', direction = [-1, -1, -0.7] }}]"));
    // Turned round, and mirrored too.
    for changes in ["object.0.rotation=0,180,0", "object.0.scale=0.9,0.9,-0.9"] {
        let [with, without] = leaks_with_and_without_contact(&mut rig, &changed(&scene, changes));
        assert!(without > 300 && with < without / 8, "{changes}: {with} against {without}");
    }
}

#[test]
fn contact_shadows_leave_a_wide_source_that_is_half_hidden_to_its_penumbra() {
    let mut rig = Rig::new();
    // The middle of the source is just behind the wall's plane.
    let scene = rig.scene(
        "render.view = 'visibility'
         camera = { position = [2, 1.5, 2], target = [0, 0, 0] }
         light = [{ kind = 'spot', position = [-0.3, 6, 0], target = [0, 0, 0], filter = 'pcss', size = 2 }]
         object = [{ shape = 'plane', scale = 9 }, { shape = 'plane', scale = [2, 1, 6], rotation = [0, 0, 90], position = [0, 1, 0] }]",
    );
    assert!(rig.render(&scene) == rig.render_with(&scene, "render.contact_shadows=false"));
}

#[test]
fn contact_shadows_darken_nothing_that_the_light_reaches() {
    let mut rig = Rig::new();
    // A slab just clear of the floor, a pole before a wall, and a box that casts nothing.
    let scene = rig.scene(
        "camera = { position = [1, 1.5, 5], target = [0, 0.6, 0] }
         light = [{ kind = 'sun', direction = [0.6, -0.35, 0.5] }]
         object = [
             { shape = 'plane', scale = 30 },
             { shape = 'box', scale = [1.5, 1, 0.01], position = [-1, 0.54, 0] },
             { shape = 'cylinder', scale = [0.1, 2, 0.1], position = [1, 1, 0] },
             { shape = 'box', scale = [0.1, 2, 3], position = [1.3, 1, 0] },
             { shape = 'box', scale = 0.6, position = [0, 0.3, 2], shadow = false },
         ]",
    );
    let (with, without) =
        (score_both(&mut rig, &scene), score_both(&mut rig, &changed(&scene, "render.contact_shadows=false")));
    assert!(
        with.lit_pixels > 50_000 && with.thin_acne <= without.thin_acne && with.all <= without.all + 0.002,
        "{with:?} {without:?}"
    );
}

const STOOL: &str = "
    { shape = 'plane', scale = 200 },
    { shape = 'box', scale = [0.05, 0.5, 0.05], position = [-0.5, 0.25, 0], copies = 6, step = [0.2, 0, 0.05] },
    { shape = 'box', scale = [1, 6, 1], position = [-60, 3, -70], copies = 13, step = [10, 0, 0] },
    { shape = 'box', scale = [1, 6, 1], position = [-40, 3, 30], copies = 9, step = [10, 0, 0] }";

#[test]
fn how_far_back_an_orthographic_camera_stands_makes_no_difference() {
    let mut rig = Rig::new();
    let [near, far] = [4, 900].map(|away| {
        let scene = rig.scene(&format!(
            "camera = {{ position = [{away}, {away}, {away}], target = [0, 0, 0], orthographic = 2 }}
             light = [{{ kind = 'sun', direction = [1, -0.6, -0.4] }}]\nobject = [{STOOL}]"
        ));
        rig.score(&scene).all
    });
    assert!(near < 0.15 && far < 0.15, "{near} {far}");
}

#[test]
fn a_high_lamp_splits_its_map_for_a_camera_near_the_ground() {
    let mut rig = Rig::new();
    for kind in ["'point'", "'spot', fov = 100, target = [0, 0, 0]"] {
        let scene = rig.scene(&format!(
            "camera = {{ position = [0, 0.8, 2], target = [0, 0.4, 0] }}
             light = [{{ kind = {kind}, position = [14, 70, -9] }}]\nobject = [{STOOL}]"
        ));
        let (split, whole) = (rig.score(&scene).all, rig.score(&changed(&scene, "light.0.cascades=1")).all);
        assert!(split < 0.3 && split < whole / 2.0, "{kind}: {split} {whole}");
    }
}

fn mean(picture: &Picture, columns: std::ops::Range<u32>, rows: std::ops::Range<u32>) -> f64 {
    let places: Vec<_> = rows.flat_map(|y| columns.clone().map(move |x| (x, y))).collect();
    places.iter().map(|&(x, y)| linear(picture.pixel(x, y)[0])).sum::<f64>() / places.len() as f64
}

fn wire_fence(rig: &Rig) {
    rig.write_png("wire.png", 256, 256, |x, y| [0, 0, 0, if x % 16 < 2 || y % 16 < 2 { 255 } else { 0 }]);
    let mut fence = Gltf::square();
    fence.texture("wire.png");
    fence.json["materials"][0]["alphaMode"] = json!("MASK");
    rig.write("fence.gltf", fence.text());
}

#[test]
fn a_wire_mesh_at_a_grazing_angle_hides_as_much_with_anisotropic_filtering() {
    let mut rig = Rig::new();
    wire_fence(&rig);
    // A pixel is under a texel tall, and eleven wide.
    let scene = rig.scene(
        "render = { background = 1, ambient = 0, shading = 'lambert', anisotropic_textures = true }
         object = [{ model = 'fence.gltf', rotation = [0, 85, 0] }]
         camera = { position = [0, 0, 5], target = [0, 0, 0], orthographic = 1.3 }",
    );
    for msaa in ["render.msaa=1", "render.msaa=4"] {
        let clear = mean(&rig.render_with(&scene, msaa), 155..165, 10..170);
        assert!((clear - (14.0_f64 / 16.0).powi(2)).abs() < 0.04, "{clear} with {msaa}");
    }
}

#[test]
fn a_distant_wire_mesh_hides_as_much_as_a_near_one() {
    let mut rig = Rig::new();
    wire_fence(&rig);
    for height in [1.9, 4.0, 9.0] {
        let scene = rig.scene(&format!(
            "render = {{ background = 1, ambient = 0, shading = 'lambert' }}\nobject = [{{ model = 'fence.gltf' }}]
             camera = {{ position = [0, 0, 5], target = [0, 0, 0], orthographic = {height} }}"
        ));
        let clear = mean(&rig.render(&scene), 144..176, 74..106);
        assert!((clear - (14.0_f64 / 16.0).powi(2)).abs() < 0.08, "{clear} at {height}");
    }
}

#[test]
fn every_default_of_a_gpu_draws_nearly_the_picture_of_this_driver() {
    let mut rig = Rig::new();
    // A still has all the others on any driver.
    for name in ["street", "hall"] {
        let scene = Scene::open(name).unwrap();
        let [sharp, plain] =
            ["true", "false"].map(|is_on| rig.render_with(&scene, &format!("render.anisotropic_textures={is_on}")));
        assert!(sharp != plain && percent_differing(&sharp, &plain, 40) < 1.0, "{name}");
    }
}

#[test]
fn pickets_finer_than_the_texels_cast_no_bands() {
    let mut rig = Rig::new();
    let scene = rig.scene(
        "render = { view = 'visibility' }
         camera = { position = [0, 30, 3], target = [0, 0, 3], orthographic = 4 }
         light = [{ kind = 'sun', direction = [0, -1, 1], resolution = 256, cascades = 1 }]
         object = [
             { shape = 'plane', scale = 40 },
             { shape = 'box', scale = [0.02, 6, 0.005], position = [-5, 3, 0], copies = 250, step = [0.04, 0, 0] },
         ]",
    );
    let picture = rig.render(&scene);
    let strip = |x: u32| (40..140).flat_map(|y| (x..x + 8).map(move |x| (x, y))).collect::<Vec<_>>();
    for x in (20..300).step_by(8) {
        let lit = strip(x).iter().map(|&(x, y)| f64::from(picture.pixel(x, y)[0]) / 255.0).sum::<f64>() / 800.0;
        assert!((lit - 0.5).abs() < 0.08, "{lit} at {x}");
    }
}

#[test]
fn a_dim_gradient_has_no_rings_and_numbers_stay_exact() {
    let mut rig = Rig::new();
    let scene = rig.scene(&format!("{WALL}[[light]]\nkind = 'sun'\ndirection = [0, 0, -1]"));
    // Between two steps of the picture, where rounding alone would be 0.4 of a step off.
    let level = 0.6 * linear(20) + 0.4 * linear(21);
    let picture = rig.render_with(&scene, &format!("light.0.intensity={level}"));
    let steps = pixels(&picture).map(|pixel| f64::from(pixel[0])).sum::<f64>() / f64::from(WIDTH * HEIGHT);
    assert!((steps - 20.4).abs() < 0.15, "{steps}");
    let visibility = rig.render_with(&scene, "render.view=visibility");
    assert!(pixels(&visibility).all(|pixel| pixel == WHITE));
}
