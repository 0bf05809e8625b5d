//! One depth image holds every shadow view, since `textureProj` takes no array or cube sampler.

use glam::{UVec2, uvec2};
use std::cmp::Reverse;

/// The most texels in an atlas: 512 MiB of 32-bit depth, or 32 views at the default resolution.
pub const MAX_TEXELS: u64 = 16384 * 8192;

/// A rectangle of the atlas, in texels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tile {
    pub corner: UVec2,
    pub size: UVec2,
}

impl Tile {
    /// One of four, counted in rows.
    pub fn quarter(&self, index: usize) -> Self {
        let size = self.size / 2;
        Self { corner: self.corner + size * uvec2(index as u32 % 2, index as u32 / 2), size }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AtlasLayout {
    pub size: UVec2,
    pub tiles: Vec<Tile>,
}

impl AtlasLayout {
    /// Packs a tile for each of `sizes`. Until they fit in `max_side` and [`MAX_TEXELS`], the
    /// largest are halved.
    pub fn new(sizes: &[u32], max_side: u32) -> Self {
        let mut cap = sizes.iter().copied().max().unwrap_or(1).min(max_side);
        loop {
            let capped: Vec<u32> = sizes.iter().map(|&size| size.min(cap)).collect();
            let widths = (1..=max_side / cap).map(|columns| columns * cap);
            let layouts = widths.take(sizes.len().max(1)).map(|width| Self::in_rows(&capped, width));
            let fitting = layouts.filter(|layout| layout.size.y <= max_side && layout.texels() <= MAX_TEXELS);
            match fitting.min_by_key(|layout| (layout.texels(), layout.size.max_element(), layout.size.y)) {
                Some(layout) => return layout,
                None => cap /= 2,
            }
        }
    }

    fn texels(&self) -> u64 {
        u64::from(self.size.x) * u64::from(self.size.y)
    }

    /// Largest first, left to right, with a new row at `width`.
    fn in_rows(sizes: &[u32], width: u32) -> Self {
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by_key(|&index| Reverse(sizes[index]));
        let mut layout = Self { size: UVec2::ONE, tiles: vec![Tile::default(); sizes.len()] };
        let mut corner = UVec2::ZERO;
        for index in order {
            let size = sizes[index];
            if corner.x + size > width {
                corner = uvec2(0, layout.size.y);
            }
            layout.tiles[index] = Tile { corner, size: UVec2::splat(size) };
            layout.size = layout.size.max(corner + size);
            corner.x += size;
        }
        layout
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_atlas_is_no_larger_than_its_tiles_need() {
        assert_eq!(AtlasLayout::new(&[], 4096).size, UVec2::ONE);
        assert_eq!(AtlasLayout::new(&[2048], 16384).size, uvec2(2048, 2048));
        assert_eq!(AtlasLayout::new(&[512; 6], 16384).size, uvec2(1536, 1024));
        assert_eq!(AtlasLayout::new(&[2048; 16], 16384).size, uvec2(8192, 8192));
    }

    #[test]
    fn tiles_stay_apart_and_within_the_limits() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let sizes: Vec<u32> = (0..random.usize(1..100)).map(|_| random.u32(16..5000)).collect();
            let max_side = [4096, 16384][random.usize(..2)];
            let layout = AtlasLayout::new(&sizes, max_side);
            assert!(layout.size.max_element() <= max_side && layout.texels() <= MAX_TEXELS);
            for (i, a) in layout.tiles.iter().enumerate() {
                assert!(a.size.x >= 16 && a.size.x <= sizes[i] && (a.corner + a.size).cmple(layout.size).all());
                for b in &layout.tiles[..i] {
                    assert!((a.corner + a.size).cmple(b.corner).any() || (b.corner + b.size).cmple(a.corner).any());
                }
            }
        }
    }
}
