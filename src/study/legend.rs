//! The key to a picture in false colour: a bar of its colours, with numbers along it.

use crate::assets::Picture;
use crate::projection::frustum::DepthRange;
use glam::{UVec2, Vec3, uvec2, vec3};

/// Each letter is 3 dots wide and 5 tall. A row is one octal digit, from the top.
const LETTERS: [(char, u16); 13] = [
    ('0', 0o75557),
    ('1', 0o26227),
    ('2', 0o71747),
    ('3', 0o71317),
    ('4', 0o55711),
    ('5', 0o74717),
    ('6', 0o74757),
    ('7', 0o71122),
    ('8', 0o75757),
    ('9', 0o75717),
    ('.', 0o00002),
    ('-', 0o00700),
    ('e', 0o25743),
];
/// In dots.
const BAR: UVec2 = uvec2(120, 4);
const MARGIN: u32 = 3;
const WHOLE: UVec2 = uvec2(BAR.x + 2 * MARGIN, BAR.y + 5 + 3 * MARGIN - 1);

/// sRGB, as in shaders/study/false_color.glsl.
pub fn ramp(share: f32) -> [u8; 3] {
    let angles = vec3(3.0, 4.3, 4.0) * share + vec3(-0.5, 0.1, 1.6);
    let color: Vec3 = vec3(0.5, 0.5, 0.45) + vec3(0.5, 0.45, 0.25) * angles.map(f32::cos);
    color.to_array().map(|channel| (255.0 * channel + 0.5) as u8)
}

/// The numbers at the bar's left end, middle and right end.
pub fn labels(DepthRange { near, far }: DepthRange) -> [String; 3] {
    [near, (near * far).sqrt(), far].map(|depth| match depth.log10().floor() {
        magnitude @ -2.0..=4.0 => format!("{depth:.*}", (2.0 - magnitude).max(0.0) as usize),
        _ => format!("{depth:.2e}"),
    })
}

/// Draws it in the bottom left corner, unless the picture is too small to hold it.
pub fn draw(picture: &mut Picture, depths: DepthRange) {
    if picture.size.cmplt(WHOLE + MARGIN).any() {
        return;
    }
    let dot = (picture.size / uvec2(420, 240)).min_element().max(1);
    let corner = uvec2(MARGIN * dot, picture.size.y - (WHOLE.y + MARGIN) * dot);
    let mut paint = |place: UVec2, color: [u8; 3]| {
        for index in 0..dot * dot {
            let pixel = corner + place * dot + uvec2(index % dot, index / dot);
            picture.rgba[4 * (pixel.y as usize * picture.size.x as usize + pixel.x as usize)..][..3]
                .copy_from_slice(&color);
        }
    };
    for index in 0..WHOLE.element_product() {
        paint(uvec2(index % WHOLE.x, index / WHOLE.x), [24; 3]);
    }
    for index in 0..BAR.element_product() {
        let place = uvec2(index % BAR.x, index / BAR.x);
        paint(place + MARGIN, ramp(place.x as f32 / (BAR.x - 1) as f32));
    }
    for (position, label) in (0..).zip(labels(depths)) {
        let width = 4 * label.len() as u32 - 1;
        let start = uvec2(MARGIN + position * BAR.x.saturating_sub(width) / 2, BAR.y + 2 * MARGIN - 1);
        for (index, letter) in (0..).zip(label.chars()) {
            let dots = LETTERS.iter().find(|(own, _)| *own == letter).map_or(0, |(_, dots)| *dots);
            for bit in (0..15).filter(|bit| dots >> (14 - bit) & 1 == 1) {
                paint(start + uvec2(4 * index + bit % 3, bit / 3), [235; 3]);
            }
        }
    }
}
