//! Cuts a bake that is too large to hold at once into batches of strips.

use super::samples::Strip;
use glam::UVec2;

/// Each batch has at most `most_texels`, or else a single row. Together they cover `textures` of this size.
pub fn batches(textures: usize, texture_size: UVec2, most_texels: usize) -> Vec<Vec<Strip>> {
    let most_rows = (most_texels / texture_size.x as usize).clamp(1, u32::MAX as usize) as u32;
    let (mut batches, mut rows_left): (Vec<Vec<Strip>>, u32) = (Vec::new(), 0);
    for texture in 0..textures {
        for first in (0..texture_size.y).step_by(most_rows as usize) {
            let strip =
                Strip { texture, texture_size, rows: first..first.saturating_add(most_rows).min(texture_size.y) };
            if strip.size().y > rows_left {
                batches.push(Vec::new());
                rows_left = most_rows;
            }
            rows_left -= strip.size().y;
            batches.last_mut().expect("one was just begun").push(strip);
        }
    }
    batches
}

/// One batch with a small copy of every texture.
pub fn survey(textures: usize, texture_size: UVec2, most_texels: usize) -> Vec<Strip> {
    /// Plenty to compare exposures by.
    const MOST_TEXELS: usize = 1 << 20;
    let share = most_texels.min(MOST_TEXELS) as f64 / (textures as f64 * texture_size.as_dvec2().element_product());
    let texture_size = (texture_size.as_dvec2() * share.sqrt().min(1.0)).as_uvec2().max(UVec2::ONE);
    (0..textures).map(|texture| Strip { texture, texture_size, rows: 0..texture_size.y }).collect()
}
