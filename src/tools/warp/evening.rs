//! Evens out the projectors' brightness over distance and angle.

use super::grid::Grid;
use super::throw::Throw;
use glam::{DVec3, IVec2};

/// Dims each pixel so that white gives the same illuminance everywhere: as much as all but the dimmest twentieth can have.
pub fn even_out(throws: &[Throw], shares: &mut [Grid<f32>]) {
    let mut lux: Vec<Grid<f32>> = Vec::new();
    // Projectors compare by their lumens only if all give theirs.
    let has_lumens = throws.iter().all(|throw| throw.lumens.is_some());
    for throw in throws {
        let size = throw.points.size;
        let per_pixel = throw.lumens.filter(|_| has_lumens).unwrap_or(1.0) / size.as_dvec2().element_product();
        lux.push(Grid::new(size, |pixel| {
            let [across, down] = throw.sides(pixel);
            throw.point(pixel).map_or(0.0, |_| (per_pixel / across.cross(down).length()) as f32)
        }));
    }
    // A floor that the beams only skim would leave everything else nearly dark.
    let mut counted: Vec<f32> = Vec::new();
    for (throw, lux) in throws.iter().zip(&lux) {
        let faces_it = |pixel: IVec2, point: DVec3| {
            let [across, down] = throw.sides(pixel);
            across.cross(down).normalize_or_zero().dot((throw.lens.image.pose.position - point).normalize()).abs() > 0.5
        };
        let facing = Grid::new(lux.size, |pixel| {
            throw.point(pixel).filter(|&point| faces_it(pixel, point)).map(|_| lux.at(pixel))
        });
        counted.extend(facing.values.into_iter().flatten());
    }
    if counted.is_empty() {
        return;
    }
    let rank = counted.len() / 20;
    let level = *counted.select_nth_unstable_by(rank, f32::total_cmp).1;
    for (shares, lux) in shares.iter_mut().zip(&lux) {
        for (share, lux) in shares.values.iter_mut().zip(&lux.values) {
            *share *= (level / lux).min(1.0);
        }
    }
}
