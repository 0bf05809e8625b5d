//! A gain for each photograph's red, green and blue, which matches their exposures and white balances.
//!
//! Where two photographs show one texel, the ratio of their colours is the inverse ratio of their gains. The median
//! over all such texels ignores a passer-by. In logarithms, each pair of photographs is then one linear equation.

use super::samples::{DARKEST, Sample, Samples};
use crate::assets::picture::to_linear;
use glam::Vec3;
use std::collections::BTreeMap;
use std::ops::Range;

/// More texels than this would not make the medians any surer.
const MOST_TEXELS: usize = 200_000;
const LEAST_TEXELS_FOR_A_PAIR: usize = 8;

/// Two photographs, by how much the first is brighter in logarithms, and how far that can be trusted.
struct Pair {
    photos: [usize; 2],
    difference: Vec3,
    weight: Vec3,
}

/// Another photograph that shows the same texels as one does.
#[derive(Clone, Copy)]
struct Neighbour {
    photo: usize,
    /// What to add to the neighbour's log gain to get that of the photograph itself.
    offset: Vec3,
    weight: Vec3,
}

/// The gain of each photograph. Their geometric mean is 1, so the texture is as bright as a typical photograph.
pub fn gains(gathered: &[Samples], photo_count: usize) -> Vec<Vec3> {
    let pairs = pairs(gathered);
    let mut neighbours: Vec<Vec<Neighbour>> = vec![Vec::new(); photo_count];
    for &Pair { photos: [first, second], difference, weight } in &pairs {
        neighbours[first].push(Neighbour { photo: second, offset: -difference, weight });
        neighbours[second].push(Neighbour { photo: first, offset: difference, weight });
    }
    let mut logs = least_squares(&neighbours);
    for group in groups(&neighbours) {
        let mean = group.iter().map(|&photo| logs[photo]).sum::<Vec3>() / group.len() as f32;
        group.iter().for_each(|&photo| logs[photo] -= mean);
    }
    logs.into_iter().map(Vec3::exp).collect()
}

fn pairs(gathered: &[Samples]) -> Vec<Pair> {
    let logs: Vec<f32> = (0..=u8::MAX).map(|byte| to_linear(byte).ln()).collect();
    // The weak channels of a strong colour are mostly noise, and what JPEG has smeared into them. They become NaN.
    let log_of = |sample: &Sample| {
        let [red, green, blue, _] = sample.color;
        let least = DARKEST.max(red.max(green).max(blue) / 2);
        Vec3::from(
            [red, green, blue].map(|channel| if channel > least { logs[usize::from(channel)] } else { f32::NAN }),
        )
    };
    let is_usable = |sample: &&Sample| !sample.is_clipped() && !sample.is_crushed();

    let texels = || gathered.iter().flat_map(|samples| &samples.texels).filter(|texel| texel.samples().len() > 1);
    let mut differences: BTreeMap<[u16; 2], Vec<Vec3>> = BTreeMap::new();
    // An odd step does not keep to the same columns.
    for texel in texels().step_by((texels().count() / MOST_TEXELS) | 1) {
        let mut samples = texel.samples().iter().filter(is_usable);
        let Some(best) = samples.next() else { continue };
        for other in samples {
            let (first, second) = if best.photo < other.photo { (best, other) } else { (other, best) };
            differences.entry([first.photo, second.photo]).or_default().push(log_of(first) - log_of(second));
        }
    }
    differences.into_iter().filter_map(|(photos, all)| pair(photos, &all)).collect()
}

fn pair(photos: [u16; 2], differences: &[Vec3]) -> Option<Pair> {
    /// A channel that no texel tells of follows the others, with this share of their weight.
    const WEIGHT_OF_A_GUESS: f32 = 0.01;
    let (guess, weight) = estimate(differences, 0..3)?;
    let fallback = (guess, WEIGHT_OF_A_GUESS * weight);
    let found = [0, 1, 2].map(|channel| estimate(differences, channel..channel + 1).unwrap_or(fallback));
    Some(Pair {
        photos: photos.map(usize::from),
        difference: found.map(|(difference, _)| difference).into(),
        weight: found.map(|(_, weight)| weight).into(),
    })
}

/// The median difference in these channels, and its weight. `None` if too few texels tell of them.
fn estimate(differences: &[Vec3], channels: Range<usize>) -> Option<(f32, f32)> {
    /// Added to the spread, so that texels which agree exactly do not give an infinite weight.
    const LEAST_SPREAD: f32 = 0.02;
    let all = differences.iter().flat_map(|difference| &difference.as_ref()[channels.clone()]);
    let mut values: Vec<f32> = all.copied().filter(|value| !value.is_nan()).collect();
    if values.len() < LEAST_TEXELS_FOR_A_PAIR {
        return None;
    }
    let middle = median(&mut values);
    // A pair whose texels disagree among themselves, as at a grazing angle, counts for less.
    let mut deviations: Vec<f32> = values.iter().map(|value| (value - middle).abs()).collect();
    Some((middle, values.len() as f32 / (median(&mut deviations) + LEAST_SPREAD).powi(2)))
}

fn median(values: &mut [f32]) -> f32 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f32::total_cmp).1
}

/// The log gains that best fit every photograph's neighbours, by successive over-relaxation. Each photograph in turn
/// moves to the mean of what its neighbours say, and overshoots, which speeds up a long chain of photographs.
fn least_squares(neighbours: &[Vec<Neighbour>]) -> Vec<Vec3> {
    const OVERSHOOT: f32 = 1.8;
    const MOST_ROUNDS: usize = 20_000;
    const SETTLED_STEP: f32 = 2e-6;
    let mut logs = vec![Vec3::ZERO; neighbours.len()];
    for _ in 0..MOST_ROUNDS {
        let mut largest_step = 0.0_f32;
        for (photo, own) in neighbours.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            let said: Vec3 = own.iter().map(|other| (logs[other.photo] + other.offset) * other.weight).sum();
            let step = said / own.iter().map(|other| other.weight).sum::<Vec3>() - logs[photo];
            logs[photo] += OVERSHOOT * step;
            largest_step = largest_step.max(step.abs().max_element());
        }
        if largest_step < SETTLED_STEP {
            break;
        }
    }
    logs
}

/// The sets of photographs that overlap, however indirectly. Nothing ties one set's exposure to another's.
fn groups(neighbours: &[Vec<Neighbour>]) -> Vec<Vec<usize>> {
    let (mut groups, mut is_found) = (Vec::new(), vec![false; neighbours.len()]);
    for start in 0..neighbours.len() {
        let (mut group, mut pending) = (Vec::new(), vec![start]);
        while let Some(photo) = pending.pop() {
            if !std::mem::replace(&mut is_found[photo], true) {
                group.push(photo);
                pending.extend(neighbours[photo].iter().map(|other| other.photo));
            }
        }
        groups.push(group);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
