//! Light from all around.

use crate::support::*;
use image::ImageFormat;

const BALL: &str = "
    render = { ambient = 0, background = 0, msaa = 1 }
    camera = { position = [0, 0, 20], target = [0, 0, 0], orthographic = 10 }
    object = [{ shape = 'sphere', scale = 8, color = 1 }]";

#[test]
fn a_white_surface_of_any_kind_vanishes_in_an_even_environment() {
    let mut rig = Rig::new();
    rig.write_png("even.png", 8, 4, |_, _| [200, 150, 90, 255]);
    let scene = changed(&rig.scene(BALL), "render.environment=even.png");
    for look in [
        "object.0.roughness=0",
        "object.0.metallic=1",
        "object.0.metallic=0.5 object.0.roughness=0.3",
        "render.shading=lambert",
    ] {
        let picture = rig.render_with(&scene, look);
        for x in [0.0, 2.0, 3.5, 3.9] {
            assert_near(on_wall(&picture, x, 0.0), [200, 150, 90, 255]);
        }
    }
}

#[test]
fn a_matte_surface_takes_the_cosine_mean_and_a_mirror_the_reflection() {
    let mut rig = Rig::new();
    // Red from above, and from +X a green that is past white.
    let sky = image::Rgb32FImage::from_fn(64, 32, |x, y| [f32::from(y < 16), 2.0 * f32::from(x >= 32), 0.0].into());
    for (name, format) in [("sky.hdr", ImageFormat::Hdr), ("sky.exr", ImageFormat::OpenExr)] {
        rig.write(name, encoded(sky.clone(), format));
        let scene = changed(&rig.scene(BALL), &format!("render.environment={name} render.environment_intensity=0.3"));
        let matte = rig.render_with(&scene, "render.shading=lambert");
        let mirror = rig.render_with(&scene, "object.0.metallic=1 object.0.roughness=0");
        for (x, y) in [(2.0, 2.0), (-2.0, 1.0), (1.0, -3.0)] {
            // Half the sky gives (1 + cosine) / 2.
            let [red, green, ..] = on_wall(&matte, x, y).map(linear);
            assert!(
                (red - 0.15 * (1.0 + y / 4.0)).abs() < 0.012 && (green - 0.3 * (1.0 + x / 4.0)).abs() < 0.02,
                "{red} {green}"
            );
            assert_near(
                on_wall(&mirror, x, y),
                [srgb(0.3 * f64::from(y > 0.0)), srgb(0.6 * f64::from(x > 0.0)), 0, 255],
            );
        }
    }
}
