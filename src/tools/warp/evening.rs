//! Evens out the projectors' brightness over distance and angle.

use super::grid::Grid;
use super::throw::Throw;
use glam::IVec2;

/// One pixel in this many may stay darker than the rest, so that a few far corners do not dim the whole picture.
const DIMMEST_ONE_IN: usize = 20;
/// A pixel helps to set the level only if the cosine of its light's angle to the normal is over this. A floor that
/// the beams only skim would otherwise leave everything else nearly dark.
const LEAST_COSINE: f64 = 0.5;

/// Dims each pixel so that white gives the same illuminance everywhere. The level is the highest that nearly all
/// pixels can reach.
pub fn even_out(throws: &[Throw], shares: &mut [Grid<f32>]) {
    // Projectors are compared by their lumens only if all give theirs.
    let has_lumens = throws.iter().all(|throw| throw.lumens.is_some());
    let lux: Vec<Grid<f32>> =
        throws.iter().map(|throw| illuminance(throw, throw.lumens.filter(|_| has_lumens).unwrap_or(1.0))).collect();

    let mut counted: Vec<f32> = Vec::new();
    for (throw, lux) in throws.iter().zip(&lux) {
        let facing = Grid::new(lux.size, |pixel| faces_the_lens(throw, pixel).then(|| lux.at(pixel)));
        counted.extend(facing.values.into_iter().flatten());
    }
    if counted.is_empty() {
        return;
    }
    let rank = counted.len() / DIMMEST_ONE_IN;
    let level = *counted.select_nth_unstable_by(rank, f32::total_cmp).1;
    for (shares, lux) in shares.iter_mut().zip(&lux) {
        for (share, lux) in shares.values.iter_mut().zip(&lux.values) {
            *share *= (level / lux).min(1.0);
        }
    }
}

/// Each pixel's part of the lumens, over the area that it lands on.
fn illuminance(throw: &Throw, lumens: f64) -> Grid<f32> {
    let size = throw.points.size;
    let per_pixel = lumens / size.as_dvec2().element_product();
    Grid::new(size, |pixel| {
        let [across, down] = throw.sides(pixel);
        throw.point(pixel).map_or(0.0, |_| (per_pixel / across.cross(down).length()) as f32)
    })
}

fn faces_the_lens(throw: &Throw, pixel: IVec2) -> bool {
    let Some(point) = throw.point(pixel) else { return false };
    let [across, down] = throw.sides(pixel);
    let to_lens = (throw.lens.image.pose.position - point).normalize();
    across.cross(down).normalize_or_zero().dot(to_lens).abs() > LEAST_COSINE
}
