//! Slides in the formats that people have.

use crate::gltf::{assert_corners, corners};
use crate::support::*;
use image::{ImageFormat, RgbaImage};

fn project(rig: &mut Rig, bytes: &[u8]) -> gobo::Picture {
    // The ending is wrong on purpose.
    rig.write("slide.gif", bytes);
    let light = "[[light]]\nkind = 'projector'\nposition = [0, 0, 5]\ntarget = [0, 0, 0]\nfov = 62\naspect = 1\nslide = 'slide.gif'";
    rig.render_with(&rig.scene(&format!("{WALL}{light}")), "render.view=slide")
}

/// A KTX2 file of four UASTC blocks, each in the solid-colour mode.
pub fn ktx2_quadrants() -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let header = words(&[0, 1, 8, 8, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0, 160, 0, 64, 0, 64, 0]);
    let descriptor =
        words(&[44, 0, 40 << 16 | 2, 2 << 16 | 1 << 8 | 166, 0x0303, 16, 0, 127 << 16, 0, 0, u32::MAX, 0, 0, 0]);
    let blocks =
        [RED, GREEN, BLUE, YELLOW].map(|color| (0x17 | u128::from(u32::from_le_bytes(color)) << 5).to_le_bytes());
    [b"\xABKTX 20\xBB\r\n\x1A\n".to_vec(), header, descriptor, blocks.concat()].concat()
}

#[test]
fn each_format_is_known_by_its_content() {
    let mut rig = Rig::new();
    let source = quadrants(64, 64);
    let files = [
        encoded(source.to_rgb16(), ImageFormat::Png),
        encoded(source.to_rgb8(), ImageFormat::Jpeg),
        encoded(source.clone(), ImageFormat::WebP),
        encoded(source.to_rgb8(), ImageFormat::Bmp),
        ktx2_quadrants(),
    ];
    for file in files {
        assert_corners(&project(&mut rig, &file), [RED, GREEN, BLUE, YELLOW]);
    }
    let grey = image::GrayImage::from_pixel(3, 3, [100].into());
    assert_near(on_wall(&project(&mut rig, &encoded(grey, ImageFormat::Png)), 0.0, 0.0), [100; 4]);
}

#[test]
fn a_photo_stored_on_its_side_is_turned_upright() {
    let jpeg = encoded(quadrants(64, 32).rotate270().to_rgb8(), ImageFormat::Jpeg);
    let orientation_6 = b"\xFF\xE1\0\x22Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let picture = project(&mut Rig::new(), &[&jpeg[..2], orientation_6, &jpeg[2..]].concat());
    assert_corners(&picture, [RED, GREEN, BLUE, YELLOW]);
}

#[test]
fn transparency_blocks_the_light() {
    let slide =
        RgbaImage::from_fn(16, 16, |x, y| [255, 255, 255, [0, 64, 128, 255][(x / 8 + y / 8 * 2) as usize]].into());
    let picture = project(&mut Rig::new(), &encoded(slide, ImageFormat::Png));
    assert_corners(&picture, [0.0, 0.25, 0.5, 1.0].map(|share| [srgb(share); 4]));
}

#[test]
fn one_too_large_for_the_device_is_scaled_down_with_a_warning() {
    let mut rig = Rig::new();
    let halves = RgbaImage::from_fn(40_000, 4, |x, _| if x < 20_000 { RED } else { BLUE }.into());
    assert_eq!(corners(&project(&mut rig, &encoded(halves, ImageFormat::Png))), [RED, BLUE, RED, BLUE]);
    assert_mentions(&rig.renderer().take_warnings().concat(), &["slide.gif", "40000x4", "scaled down"]);
}

#[test]
fn a_colour_profile_is_applied() {
    use image::ImageEncoder;
    let mut png = Vec::new();
    let mut encoder = image::codecs::png::PngEncoder::new(&mut png);
    encoder.set_icc_profile(moxcms::ColorProfile::new_display_p3().encode().unwrap()).unwrap();
    encoder.write_image(&[97, 196, 72].repeat(16), 4, 4, image::ExtendedColorType::Rgb8).unwrap();
    assert!(distance(on_wall(&project(&mut Rig::new(), &png), 0.0, 0.0), [40, 200, 40, 255]) <= 5);
}

#[test]
fn gif_tiff_and_a_ktx2_with_no_count_of_levels_are_slides_too() {
    let mut rig = Rig::new();
    let mut ktx2 = ktx2_quadrants();
    let counted = project(&mut rig, &ktx2);
    ktx2[40] = 0;
    assert!(project(&mut rig, &ktx2) == counted);
    let [png, gif, tiff] = [ImageFormat::Png, ImageFormat::Gif, ImageFormat::Tiff]
        .map(|format| project(&mut rig, &encoded(quadrants(16, 16), format)));
    assert!(gif == png && tiff == png);
}
