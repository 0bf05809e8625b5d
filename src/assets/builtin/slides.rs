//! Slides, drawn in code. Each takes a place in the unit square and returns sRGB.

use super::{inside, noise, random};
use glam::{Vec2, Vec3, vec2, vec3};
use std::f32::consts::TAU;

const RUBY: Vec3 = vec3(0.95, 0.13, 0.16);
const AMBER: Vec3 = vec3(1.0, 0.62, 0.12);
const GOLD: Vec3 = vec3(1.0, 0.9, 0.45);
const EMERALD: Vec3 = vec3(0.12, 0.8, 0.42);
const SKY: Vec3 = vec3(0.35, 0.78, 1.0);
const COBALT: Vec3 = vec3(0.18, 0.36, 1.0);
const VIOLET: Vec3 = vec3(0.68, 0.28, 0.95);

/// Wavy bands, from a night sky down to a sunset. It fills the whole image, whatever shape that is stretched to.
pub fn ribbons(at: Vec2) -> Vec3 {
    const BANDS: [Vec3; 7] = [COBALT, SKY, COBALT, VIOLET, RUBY, AMBER, GOLD];
    let mut color = BANDS[0];
    for (band, &below) in (1_u8..).zip(&BANDS[1..]) {
        let place = f32::from(band) / BANDS.len() as f32;
        let depth = at.y - place - 0.045 * (TAU * (1.5 * at.x + 0.9 * place)).sin();
        color = color.lerp(below.lerp(Vec3::ONE, 0.35 * (-25.0 * depth.max(0.0)).exp()), inside(-depth));
    }
    color
}

/// A rose window: twelve petals round a rosette, and a roundel between each pair.
pub fn stained_glass(at: Vec2) -> Vec3 {
    const SECTOR: f32 = TAU / 12.0;
    let from_center = at * 2.0 - 1.0;
    let (radius, turns) = (from_center.length(), from_center.to_angle() / SECTOR);
    // Fold all 24 half-petals onto one, which lies along +X.
    let folded = Vec2::from_angle((turns - turns.round()).abs() * SECTOR) * radius;
    let is_odd = turns.round().rem_euclid(2.0) == 1.0;
    let from_roundel = folded - Vec2::from_angle(SECTOR / 2.0) * 0.775;
    let petal = (folded - vec2(0.47, -0.215)).length() - 0.33;

    // Each pane has its distance inside the stone, its glass, and the distance to its own leading.
    let bands = |value: f32, edges: &[f32]| edges.iter().map(|edge| (value - edge).abs()).fold(1.0, f32::min);
    let (depth, glass, leading) = if radius < 0.2 {
        let rim = 0.125 + 0.03 * (turns * TAU).cos();
        let glass = if radius < 0.06 {
            RUBY
        } else if radius < rim {
            GOLD
        } else {
            COBALT
        };
        (0.2 - radius, glass, bands(radius, &[0.06, rim]))
    } else if radius > 0.925 {
        let glass = if (turns * 4.0).floor().rem_euclid(2.0) == 0.0 { AMBER } else { RUBY };
        (
            (radius - 0.925).min(1.0 - radius),
            glass,
            ((turns * 4.0).fract().abs() - 0.5).abs().mul_add(-1.0, 0.5) * SECTOR / 4.0,
        )
    } else if from_roundel.length() < 0.14 {
        let rim = 0.078 + 0.022 * (4.0 * (from_roundel.to_angle() - SECTOR / 2.0)).cos();
        let reach = from_roundel.length();
        let glass = if reach < 0.035 {
            GOLD
        } else if reach < rim {
            RUBY
        } else {
            SKY
        };
        (0.14 - reach, glass, bands(reach, &[0.035, rim]))
    } else if petal < 0.0 {
        let diamond = (folded.x - 0.5).abs() + 1.7 * folded.y;
        let (outer, inner) = if is_odd { (RUBY, GOLD) } else { (EMERALD, AMBER) };
        let glass = if diamond < 0.07 {
            Vec3::ONE
        } else if diamond < 0.15 {
            inner
        } else {
            outer
        };
        ((-petal).min(radius - 0.2), glass, bands(diamond, &[0.07, 0.15]) / 2.0)
    } else {
        let glass = if radius > 0.8 { VIOLET } else { COBALT };
        (petal.min(from_roundel.length() - 0.14).min(0.925 - radius).min(radius - 0.2), glass, bands(radius, &[0.8]))
    };
    let ripple = 0.86 + 0.1 * noise(at, 60.0) + 0.04 * random(at * 1024.0);
    glass * ripple * inside(0.008 - depth) * inside(0.003 - leading)
}

/// It winks, so that a mirror image shows.
pub fn smiley(at: Vec2) -> Vec3 {
    let point = at - 0.5;
    let open_eye = ((point - vec2(-0.14, -0.11)) * vec2(1.0, 0.6)).length() - 0.045;
    let wink = ((point - vec2(0.14, -0.1)).abs() - vec2(0.055, 0.0)).max(Vec2::ZERO).length() - 0.018;
    let on_mouth = Vec2::from_angle(point.x.atan2(point.y).clamp(-1.1, 1.1)) * 0.26;
    let mouth = point.distance(vec2(on_mouth.y, on_mouth.x)) - 0.024;
    let ink = open_eye.min(wink).min(mouth).min((point.length() - 0.42).abs() - 0.012);
    let paper = vec3(0.3, 0.5, 0.95).lerp(vec3(1.0, 0.85, 0.1), inside(point.length() - 0.42));
    paper.lerp(Vec3::splat(0.05), inside(ink))
}

/// The beam of a torch: a hot spot, the reflector's rings, and a soft edge.
pub fn falloff(at: Vec2) -> Vec3 {
    let radius = (at * 2.0 - 1.0).length();
    let ring = |center: f32, width: f32| (-((radius - center) / width).powi(2)).exp();
    let spill = 0.62 * (1.0 - radius.powi(4)).max(0.0);
    vec3(1.0, 0.96, 0.86) * (spill + 0.38 * ring(0.0, 0.36) + 0.12 * ring(0.58, 0.05) + 0.1 * ring(0.78, 0.03)).min(1.0)
}

/// Coarse squares and one-texel lines, which show both magnification and minification.
pub fn test_card(at: Vec2) -> Vec3 {
    let (square, texel) = ((at * 8.0).floor(), (at * 256.0).floor());
    let color = [RUBY, AMBER, GOLD, EMERALD, SKY, COBALT, VIOLET][((square.x + 2.0 * square.y) % 7.0) as usize];
    let is_line = texel.x % 4.0 == 0.0 || texel.y % 4.0 == 0.0;
    if is_line {
        Vec3::splat(0.08)
    } else if (square.x + square.y) % 2.0 == 0.0 {
        Vec3::ONE
    } else {
        color
    }
}
