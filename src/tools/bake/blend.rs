//! From a texel's samples to its colour: a vote, and then a mean of those that agree.
//!
//! Photographs are never quite aligned, so a mean of many is a blur, but a choice of one shows a seam wherever
//! the choice changes. So the detail comes from the best one or two, and the broad shading from all.

use super::samples::{KEPT, Sample, Samples, Texel};
use crate::assets::picture::{to_linear, to_srgb_quickly};
use crate::parallel;
use glam::{UVec2, Vec2, Vec3, Vec4, uvec2};

/// Two colours agree fully within the first of these distances, and not at all past the second. They are
/// measured between square roots of linear light, which is close to sRGB from 0 to 1.
const AGREEMENT: [f32; 2] = [0.12, 0.24];
/// Texels to a side of the cells in which the broad shading is averaged.
const CELL: u32 = 16;
/// What is left of the weight of a sample that is burnt out or black, and that its gain would turn grey.
const CLIPPED_WEIGHT: f32 = 0.01;
/// A burnt-out sample turns grey under a gain below the first of these, and a black one under a gain above the second.
const GAIN_THAT_GREYS_WHITE: f32 = 0.9;
const GAIN_THAT_GREYS_BLACK: f32 = 2.0;
/// How many texels a core takes at a time.
const TEXELS_AT_A_TIME: usize = 4096;

/// One texel of a texture that is being made.
#[derive(Clone, Copy, Default)]
pub struct Blended {
    /// sRGB.
    pub color: [u8; 3],
    /// What it would gain if all the photographs that agree had their plain weights.
    broad_shading: [i8; 3],
    /// How many photographs agree on it.
    pub photos: u8,
}

/// `blended` is the strip's part of its texture.
pub fn blend(samples: &Samples, gains: &[Vec3], blended: &mut [Blended]) {
    let linear: Vec<f32> = (0..=u8::MAX).map(to_linear).collect();
    let color_of = |sample: &Sample| {
        let [red, green, blue, _] = sample.color.map(|channel| linear[usize::from(channel)]);
        Vec3::new(red, green, blue) * gains[usize::from(sample.photo)]
    };

    parallel::for_each_chunk(blended, TEXELS_AT_A_TIME, |first, blended| {
        let texels = samples.texels[first..].iter();
        for (texel, blended) in texels.zip(blended).filter(|(texel, _)| !texel.samples().is_empty()) {
            let (sharp, broad, photos) = means(texel, gains, color_of);
            let (color, broad) = (to_srgb_quickly(sharp), to_srgb_quickly(broad));
            let broad_shading = std::array::from_fn(|channel| {
                (i16::from(broad[channel]) - i16::from(color[channel])).clamp(-127, 127) as i8
            });
            *blended = Blended { color, broad_shading, photos };
        }
    });
}

/// The mean for detail, the mean for broad shading, and how many photographs are in them.
fn means(texel: &Texel, gains: &[Vec3], color_of: impl Fn(&Sample) -> Vec3) -> (Vec3, Vec3, u8) {
    let samples = texel.samples();
    let (mut colors, mut roots, mut weights) = ([Vec3::ZERO; KEPT], [Vec3::ZERO; KEPT], [0.0; KEPT]);
    for (index, sample) in samples.iter().enumerate() {
        let gain = gains[usize::from(sample.photo)];
        let is_spoilt = sample.is_clipped() && gain.min_element() < GAIN_THAT_GREYS_WHITE
            || sample.is_crushed() && gain.max_element() > GAIN_THAT_GREYS_BLACK;
        colors[index] = color_of(sample);
        roots[index] = colors[index].map(f32::sqrt);
        weights[index] =
            (sample.weight() / samples[0].weight()).max(1e-9) * if is_spoilt { CLIPPED_WEIGHT } else { 1.0 };
    }
    let winner = vote(&roots[..samples.len()], &weights);

    let (mut sharp, mut broad, mut photos) = (Vec4::ZERO, Vec4::ZERO, 0);
    for index in 0..samples.len() {
        let (weight, agreement) = (weights[index], agreement(roots[index], winner));
        sharp += colors[index].extend(1.0) * agreement * weight * weight;
        broad += colors[index].extend(1.0) * agreement * weight.sqrt();
        photos += u8::from(agreement > 0.0);
    }
    (sharp.truncate() / sharp.w, broad.truncate() / broad.w, photos)
}

/// The colour with the most support. A vote counts by the fourth root of its weight, so a few poor photographs
/// that agree outvote one good one.
fn vote(colors: &[Vec3], weights: &[f32]) -> Vec3 {
    if colors.iter().all(|&color| agreement(color, colors[0]) == 1.0) {
        return colors[0];
    }
    let votes: [f32; KEPT] = std::array::from_fn(|index| weights[index].sqrt().sqrt());
    let (mut winner, mut most) = (colors[0], 0.0);
    for &candidate in colors {
        let support: f32 = colors.iter().zip(votes).map(|(&color, vote)| vote * agreement(color, candidate)).sum();
        if support > most {
            (winner, most) = (candidate, support);
        }
    }
    winner
}

fn agreement(a: Vec3, b: Vec3) -> f32 {
    let [full, none] = AGREEMENT.map(|distance| distance * distance);
    ((none - a.distance_squared(b)) / (none - full)).clamp(0.0, 1.0)
}

/// Adds to each texel the broad shading of those around it, blurred so that it brings no detail of its own.
pub fn add_broad_shading(texture: &mut [Blended], size: UVec2) {
    let cells = size.map(|side| side.div_ceil(CELL));
    let mut sums = vec![Vec4::ZERO; cells.element_product() as usize];
    let index_of = |cell: UVec2| cell.min(cells - 1).dot(uvec2(1, cells.x)) as usize;
    for (y, row) in (0..).zip(texture.chunks(size.x as usize)) {
        for (x, texel) in (0..).zip(row).filter(|(_, texel)| texel.photos > 0) {
            sums[index_of(uvec2(x, y) / CELL)] += Vec3::from(texel.broad_shading.map(f32::from)).extend(1.0);
        }
    }
    for (y, row) in (0..).zip(texture.chunks_mut(size.x as usize)) {
        for (x, texel) in (0..).zip(row).filter(|(_, texel)| texel.photos > 0) {
            let place = ((uvec2(x, y).as_vec2() + 0.5) / CELL as f32 - 0.5).max(Vec2::ZERO);
            let (first, share) = (place.as_uvec2(), place - place.as_uvec2().as_vec2());
            let along = |cell: UVec2| sums[index_of(cell)].lerp(sums[index_of(cell + UVec2::X)], share.x);
            let sum = along(first).lerp(along(first + UVec2::Y), share.y);
            let color = Vec3::from(texel.color.map(f32::from)) + sum.truncate() / sum.w;
            texel.color = color.to_array().map(|channel| (channel + 0.5) as u8);
        }
    }
}
