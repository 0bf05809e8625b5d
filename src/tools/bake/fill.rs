//! Colours for the texels that no photograph gave one.
//!
//! Inside a chart, a texel takes the colours that were seen near it on the model, which need not be near it in the
//! texture. Outside, it repeats the nearest chart's edge, so that filtering and mip levels draw no dark seams.

use super::blend::Blended;
use super::raster::for_each_texel;
use crate::assets::export::PlainModel;
use crate::projection::bounds::Aabb;
use glam::{IVec2, UVec2, UVec3, Vec3, Vec4, uvec2, uvec3};

/// Cells to a side of the finest grid of colours.
const SIDE: u32 = 128;
/// This many texels from what was seen are padded and not filled, so the join does not show.
const PADDED_RINGS: usize = 2;

/// Returns the share of the charts that needed no filling.
pub fn fill(textures: &mut [Vec<Blended>], size: UVec2, model: &PlainModel, bounds: &Aabb) -> f64 {
    let meshes_of = |texture: usize| model.meshes.iter().filter(move |mesh| mesh.texture == Some(texture));
    let (mut field, mut seen, mut in_charts) = (ColorField::new(bounds), 0.0, 0.0_f64);
    for (index, texture) in textures.iter().enumerate() {
        for mesh in meshes_of(index) {
            for_each_texel(mesh, size, |texel, position| {
                in_charts += 1.0;
                if texture[texel].photos > 0 {
                    seen += 1.0;
                    field.add(position, texture[texel].color);
                }
                true
            });
        }
    }
    field.spread();

    for (index, texture) in textures.iter_mut().enumerate() {
        let mut has_color: Vec<bool> = texture.iter().map(|texel| texel.photos > 0).collect();
        pad(texture, &mut has_color, size, PADDED_RINGS);
        for mesh in meshes_of(index) {
            for_each_texel(mesh, size, |texel, position| {
                if !std::mem::replace(&mut has_color[texel], true) {
                    texture[texel].color = field.color_at(position);
                }
                true
            });
        }
        // A small chart may hold no texel's centre, and would then be padded from some other part of the model.
        for (uv, &position) in meshes_of(index).flat_map(|mesh| mesh.uvs.iter().zip(&mesh.positions)) {
            let texel = (uv * size.as_vec2()).as_uvec2().min(size - 1).dot(uvec2(1, size.x)) as usize;
            if !std::mem::replace(&mut has_color[texel], true) {
                texture[texel].color = field.color_at(position);
            }
        }
        pad(texture, &mut has_color, size, usize::MAX);
    }
    seen / in_charts.max(1.0)
}

/// Copies colours outward, a ring of texels at a time.
fn pad(texture: &mut [Blended], has_color: &mut [bool], size: UVec2, rings: usize) {
    let width = size.x as usize;
    let neighbours = |texel: usize| {
        let place = IVec2::new((texel % width) as i32, (texel / width) as i32);
        let around =
            [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y].into_iter().map(move |step| (place + step).as_uvec2());
        around.filter(|place| place.cmplt(size).all()).map(|place| place.y as usize * width + place.x as usize)
    };
    let is_on_the_edge = |&texel: &usize| has_color[texel] && neighbours(texel).any(|next| !has_color[next]);
    let mut ring: Vec<usize> = (0..texture.len()).filter(is_on_the_edge).collect();
    for _ in 0..rings {
        for texel in std::mem::take(&mut ring) {
            for next in neighbours(texel) {
                if !std::mem::replace(&mut has_color[next], true) {
                    texture[next].color = texture[texel].color;
                    ring.push(next);
                }
            }
        }
        if ring.is_empty() {
            break;
        }
    }
}

/// The mean colour near each point of space, in grids of cubes from fine to coarse.
struct ColorField {
    corner: Vec3,
    length: f32,
    /// In each cell, the sum of its colours and in w their number. Each grid has half the side of the last.
    grids: Vec<Vec<Vec4>>,
}

impl ColorField {
    fn new(bounds: &Aabb) -> Self {
        let grids = (0..=SIDE.ilog2()).map(|level| vec![Vec4::ZERO; (SIDE >> level).pow(3) as usize]).collect();
        Self { corner: bounds.min.as_vec3(), length: bounds.size().max_element() as f32, grids }
    }

    fn add(&mut self, position: Vec3, color: [u8; 3]) {
        let cell = ((position - self.corner) / self.length * SIDE as f32).as_uvec3();
        self.grids[0][index_of(cell, SIDE)] += Vec3::from(color.map(f32::from)).extend(1.0);
    }

    /// Sums each grid into the next, and gives every cell that has a colour the same weight.
    fn spread(&mut self) {
        for level in 0..self.grids.len() {
            let side = SIDE >> level;
            for index in 0..side.pow(3) {
                let sum = self.grids[level][index as usize];
                if sum.w > 0.0 {
                    self.grids[level][index as usize] = sum / sum.w;
                    if let Some(coarser) = self.grids.get_mut(level + 1) {
                        coarser
                            [index_of(uvec3(index % side, index / side % side, index / side / side) / 2, side / 2)] +=
                            sum / sum.w;
                    }
                }
            }
        }
    }

    /// Each grid gives what it knows, and leaves the rest to the coarser ones.
    fn color_at(&self, position: Vec3) -> [u8; 3] {
        let mut color = Vec4::ZERO;
        for (level, grid) in self.grids.iter().enumerate() {
            let found = trilinear(grid, SIDE >> level, (position - self.corner) / self.length);
            // A surface fills few of the cells around a point, so a quarter of them is as good as all.
            color += found / found.w.max(0.25) * (1.0 - color.w);
            if color.w > 0.99 {
                break;
            }
        }
        (color.truncate() / color.w).to_array().map(|channel| (channel + 0.5) as u8)
    }
}

fn index_of(cell: UVec3, side: u32) -> usize {
    cell.min(UVec3::splat(side - 1)).dot(uvec3(1, side, side * side)) as usize
}

/// `place` runs from 0 to 1 over the grid.
fn trilinear(grid: &[Vec4], side: u32, place: Vec3) -> Vec4 {
    let place = (place * side as f32 - 0.5).max(Vec3::ZERO);
    let (first, share) = (place.as_uvec3(), place - place.as_uvec3().as_vec3());
    let line = |cell: UVec3| grid[index_of(cell, side)].lerp(grid[index_of(cell + UVec3::X, side)], share.x);
    let square = |cell: UVec3| line(cell).lerp(line(cell + UVec3::Y), share.y);
    square(first).lerp(square(first + UVec3::Z), share.z)
}
