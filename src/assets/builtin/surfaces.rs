//! Textures that tile, drawn in code. Each takes a place in the unit square and returns sRGB.

use super::{inside, noise, random};
use glam::{Vec2, Vec3, vec2, vec3};

pub fn checker(at: Vec2) -> Vec3 {
    if is_dark_square(at, 8.0) { vec3(0.1, 0.16, 0.3) } else { Vec3::splat(0.95) }
}

pub fn tiles(at: Vec2) -> Vec3 {
    let vein = 0.92 + 0.08 * (noise(at, 6.0) * 14.0 + noise(at, 24.0) * 3.0).sin().abs();
    let stone = if is_dark_square(at, 2.0) { vec3(0.72, 0.7, 0.68) } else { vec3(0.9, 0.88, 0.84) };
    laid(at, Vec2::splat(2.0), 0.002, stone * vein, Vec3::splat(0.45))
}

pub fn bricks(at: Vec2) -> Vec3 {
    let count = vec2(4.0, 12.0);
    let staggered = (at + vec2((at.y * count.y).floor() / count.x / 2.0, 0.0)).fract();
    let clay = vec3(0.62, 0.3, 0.22).lerp(vec3(0.76, 0.47, 0.34), random(staggered * count));
    laid(staggered, count, 0.006, clay * (0.88 + 0.12 * noise(at, 64.0)), vec3(0.72, 0.7, 0.65))
}

pub fn paving(at: Vec2) -> Vec3 {
    let slab = vec3(0.74, 0.73, 0.7) * (0.84 + 0.08 * random(at * 2.0) + 0.08 * noise(at, 48.0));
    laid(at, Vec2::splat(2.0), 0.005, slab, Vec3::splat(0.35))
}

/// A road that runs along v, with a dashed line down the middle.
pub fn asphalt(at: Vec2) -> Vec3 {
    let tar = Vec3::splat(0.42 + 0.06 * noise(at, 8.0) + 0.08 * random(at * 512.0));
    let dash = ((at - 0.5).abs() - vec2(0.012, 0.22)).max_element();
    tar.lerp(vec3(0.95, 0.93, 0.85), inside(dash))
}

fn is_dark_square(at: Vec2, squares: f32) -> bool {
    (at * squares).floor().element_sum() % 2.0 == 1.0
}

/// Blocks of `face`, `count` to the square, with joints of `half_joint` each side.
fn laid(at: Vec2, count: Vec2, half_joint: f32, face: Vec3, joint: Vec3) -> Vec3 {
    let to_joint = ((0.5 - ((at * count).fract() - 0.5).abs()) / count).min_element();
    face.lerp(joint, inside(to_joint - half_joint))
}
