//! Runs the examples, and checks the idea that each adds.

use crate::support::*;

fn run(rig: &Rig, name: &str) -> gobo::Picture {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--example", name, "--"]).arg(rig.path("out.png")).arg("--validate");
    finished(cargo.current_dir(env!("CARGO_MANIFEST_DIR")), 0);
    load_png(&rig.path("out.png"))
}

#[test]
fn each_lesson_adds_its_idea() {
    let rig = Rig::new();
    let [slide, depth, shadow] = ["slide", "depth", "shadow"].map(|name| run(&rig, name));
    // From the projector at (-3, 5, 2), the cube's centre hides the first of these.
    let red_at = |picture: &gobo::Picture| {
        [[0.947, 0.0, -0.632], [0.9, 0.0, 0.9], [-2.0, 0.0, 2.5]]
            .map(|point| seen_at(picture, ([4.0, 4.0, 6.0], [0.0, 0.4, 0.0], 35.0), point)[0])
    };
    let (lit, unlit) = (srgb(0.94), srgb(0.04));
    let near = |found: [u8; 3], expected: [u8; 3]| {
        found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 2)
    };
    assert!(near(red_at(&slide), [lit, lit, unlit]), "{:?}", red_at(&slide));
    assert!(near(red_at(&shadow), [unlit, lit, unlit]), "{:?}", red_at(&shadow));
    let [hidden, open, outside] = red_at(&depth);
    assert!(outside < hidden && hidden + 20 < open, "the hidden floor has the cube's smaller depth");
}

#[test]
fn the_library_example_draws_its_scene() {
    let mut rig = Rig::new();
    let scene = changed(&gobo::Scene::open("spotlight").unwrap(), "light.0.filter=pcss");
    assert!(run(&rig, "render") == rig.renderer().render(&scene, 1280, 720, 0.0).unwrap());
}
