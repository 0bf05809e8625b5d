//! Levels of detail, as the eye would judge them.

use crate::support::*;
use gobo::Picture;

/// How far a pixel of `coarse` lies outside the range of the 3x3 pixels around it in `whole`.
fn jump(coarse: &Picture, whole: &Picture, x: u32, y: u32) -> u8 {
    let around = (0..9).map(|index| whole.pixel(x + index % 3 - 1, y + index / 3 - 1)[1]);
    let (least, most, own) = (around.clone().min().unwrap(), around.max().unwrap(), coarse.pixel(x, y)[1]);
    least.saturating_sub(own).max(own.saturating_sub(most))
}

#[test]
fn in_a_slow_zoom_at_most_ten_pixels_of_a_picture_change_visibly() {
    let mut rig = Rig::new();
    let scene = rig.scene(
        "render = { shading = 'lambert', msaa = 1, contact_shadows = false }
         camera = { target = [0, 1, 0] }
         light = [{ kind = 'spot', position = [-4, 7, 5], target = [0, 1, 0], resolution = 1024 }]
         object = [
             { shape = 'plane', scale = 20 },
             { model = 'builtin:knot', scale = 2, position = [-1, 1, 0] },
             { shape = 'sphere', segments = 96, scale = 1.4, position = [1.2, 0.7, 0] },
         ]",
    );
    let (mut worst, mut differing) = (0, 0);
    // Levels lie a factor of 1.4 apart, so these steps meet each one.
    for distance in (0..8).map(|step| 4.0 * 1.35_f64.powi(step)) {
        let [whole, coarse] = [false, true].map(|lod| {
            let changes = format!("render.lod={lod} camera.position=0,{},{distance}", 1.0 + 0.4 * distance);
            rig.renderer().render(&changed(&scene, &changes), 720, 720, 0.0).unwrap()
        });
        let inner = (1..719).flat_map(|y| (1..719).map(move |x| (x, y)));
        worst = worst.max(inner.filter(|&(x, y)| jump(&coarse, &whole, x, y) > 32).count());
        differing += usize::from(coarse != whole);
    }
    assert!(differing == 8 && worst <= 10, "{worst} pixels jump, and {differing} pictures differ");
}
