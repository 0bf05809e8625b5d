//! OBJ and MTL as exporters write them.

use crate::gltf::{assert_corners, corners, flat_scene};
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

fn textured(rig: &mut Rig, material: &str) -> (gobo::Picture, String) {
    rig.write("maps/a.mtl", format!("NEWMTL Material #1\n{material}\n"));
    rig.write("a.obj", format!("{SQUARE}usemtl Material #1\nl 1 2 3\nF 1/1 2/2 3/3 4/4 # face\nmtllib maps/a.mtl\n"));
    let scene = flat_scene(rig, "a.obj");
    (rig.render(&scene), scene.warnings().concat())
}

#[test]
fn a_material_is_read_as_exporters_write_it() {
    let mut rig = Rig::new();
    rig.write_quadrants("maps/q.png", 16, 16);
    rig.write_png("maps/left.png", 16, 16, |x, _| if x < 8 { WHITE } else { BLACK });
    let grey = |level| [srgb(level), srgb(level), srgb(level), 255];
    for (material, expected) in [
        ("Ka 0.2\n  kd 0,5", [grey(0.5); 4]),
        ("Kd 1 1 1\nTr 0.75", [grey(0.25); 4]),
        ("map_Kd -o 0.5 0 -s 1 -1 q.png", [YELLOW, BLUE, GREEN, RED]),
        ("map_Kd C:\\art\\q.png -clamp on\nmap_d left.png", [RED, BLACK, BLUE, BLACK]),
        ("Kd 0\nKe 1\nmap_Ke q.png", [RED, GREEN, BLUE, YELLOW]),
        ("Kd 0\nKe 1\nmap_Ke gone.png", [BLACK; 4]),
    ] {
        assert_corners(&textured(&mut rig, material).0, expected);
    }
    let (picture, warnings) = textured(&mut rig, "Ns many\nmap_Kd\nKd 0 1 0");
    assert_eq!(corners(&picture), [GREEN; 4]);
    assert_mentions(&warnings, &["a.mtl: line 2", "a.mtl: line 3"]);
}

#[test]
fn a_height_map_tilts_the_surface_away_from_its_rise() {
    let mut rig = Rig::new();
    rig.write_png("maps/ramp.png", 256, 4, |x, _| [x as u8, x as u8, x as u8, 255]);
    textured(&mut rig, "Kd 1\nbump -bm 30 ramp.png");
    let [from_left, from_right] = [1, -1].map(|x| {
        let sun = format!("render.ambient=0 light.0.kind=sun light.0.direction={x},0,-1");
        on_wall(&rig.render_with(&flat_scene(&rig, "a.obj"), &sun), 0.0, 0.0)[0]
    });
    assert!(from_left > from_right + 30, "{from_left} {from_right}");
}

#[test]
fn a_bad_line_costs_that_line_and_colours_may_run_to_255() {
    let mut rig = Rig::new();
    for color in ["0.8 0.4 0.2", "204 102 51"] {
        let corners = ["-1 -1", "1 -1", "1 1", "-1 1"].map(|xy| format!("v {xy} 0 {color}\n")).concat();
        rig.write("a.obj", format!("v oops\n{corners}vn -1.#IND 0 0\nusemtl\nf 2//1 3//1 4//1 5//1\nf 2 3 9\n"));
        let scene = flat_scene(&rig, "a.obj");
        assert_near(on_wall(&rig.render(&scene), 0.0, 0.0), [204, 102, 51, 255]);
        assert_mentions(&scene.warnings().concat(), &["line 1 ", "line 9 "]);
    }
}

#[test]
fn only_faces_of_one_smoothing_group_share_normals() {
    let mut rig = Rig::new();
    // A roof, whose ridge faces the sun if it is smooth.
    for (second_group, level) in [("1", 1.0), ("2", 0.5_f64.sqrt()), ("off", 0.5_f64.sqrt())] {
        let roof = "v -1 -1 0\nv 0 -1 1\nv 0 1 1\nv -1 1 0\nv 1 -1 0\nv 1 1 0\ns 1\nf 1 2 3 4";
        rig.write("a.obj", format!("{roof}\ns {second_group}\nf 2 5 6 3"));
        let picture =
            rig.render_with(&flat_scene(&rig, "a.obj"), "render.ambient=0 light.0.kind=sun light.0.direction=0,0,-1");
        assert_near(on_wall(&picture, -0.05, 0.0), [srgb(0.7 * level); 4]);
    }
}
