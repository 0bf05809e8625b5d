//! OBJ and MTL as exporters write them.

use crate::gltf::{corners, flat_scene};
use crate::support::*;

const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

#[test]
fn names_may_have_spaces_backslashes_options_and_other_case() {
    let mut rig = Rig::new();
    rig.write_quadrants("My Maps/old wood.png", 16, 16);
    rig.write("my things.mtl", "newmtl old wood\r\nKd 1 1 1\r\n\tmap_Kd -bm 1 -clamp on .\\my maps\\Old Wood.PNG\r\n");
    rig.write(
        "a.obj",
        format!("\u{FEFF}mtllib my things.mtl\n{SQUARE}usemtl\told wood\nf -4/-4 -3/-3 \\\n -2/-2 -1/-1\n"),
    );
    let scene = flat_scene(&rig, "a.obj");
    assert_eq!((corners(&rig.render(&scene)), scene.warnings()), ([RED, GREEN, BLUE, YELLOW], &[][..]));
}

#[test]
fn a_concave_polygon_keeps_its_notch() {
    let mut rig = Rig::new();
    // A fan from the first corner would cover the notch.
    rig.write("a.obj", "v 1 0 0\nv 0 0 0\nv 0 1 0\nv -1 1 0\nv -1 -1 0\nv 1 -1 0\nf 1 2 3 4 5 6\n");
    let grey = [srgb(0.7), srgb(0.7), srgb(0.7), 255];
    let picture = rig.render(&flat_scene(&rig, "a.obj"));
    assert_eq!(pixels(&picture).filter(|&pixel| distance(pixel, grey) <= 1).count(), 3 * 54 * 54);
    assert_eq!(on_wall(&picture, 0.5, 0.5), BLACK);
}

#[test]
fn a_missing_library_or_texture_is_a_warning_and_a_plain_material() {
    let mut rig = Rig::new();
    rig.write("b.mtl", "newmtl paint\nKd 0 1 0\nmap_Kd gone.png\n");
    for (library, missing, color) in [("gone.mtl", "gone.mtl", [srgb(0.7); 4]), ("b.mtl", "gone.png", GREEN)] {
        rig.write("a.obj", format!("mtllib {library}\n{SQUARE}usemtl paint\nf 1/1 2/2 3/3 4/4\n"));
        let scene = flat_scene(&rig, "a.obj");
        assert_mentions(&scene.warnings().concat(), &[missing, "plain material"]);
        assert_near(on_wall(&rig.render(&scene), 0.0, 0.0), color);
    }
}
