//! What the best few photographs show of each texel. The memory for it does not grow with the number of photographs.

use glam::{UVec2, uvec2};
use std::ops::Range;

/// How many photographs each texel keeps: enough to outvote two or three, and one cache line in all.
pub const KEPT: usize = 8;
/// Noise and rounding swamp an sRGB value of this or less.
pub const DARKEST: u8 = 12;
/// An sRGB value of this or more counts as white.
const BRIGHTEST: u8 = 250;

/// Some rows of one texture.
#[derive(Clone)]
pub struct Strip {
    pub texture: usize,
    pub texture_size: UVec2,
    pub rows: Range<u32>,
}

impl Strip {
    pub fn size(&self) -> UVec2 {
        uvec2(self.texture_size.x, self.rows.len() as u32)
    }

    pub fn texels(&self) -> usize {
        self.texture_size.x as usize * self.rows.len()
    }

    /// Its first v, and how far v runs from there.
    pub fn span_of_v(&self) -> [f32; 2] {
        [self.rows.start, self.size().y].map(|rows| rows as f32 / self.texture_size.y as f32)
    }
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Sample {
    /// sRGB, and a byte to spare.
    pub color: [u8; 4],
    /// The upper half of an f32. These compare as the floats do.
    weight: u16,
    pub photo: u16,
}

impl Sample {
    pub fn weight(&self) -> f32 {
        f32::from_bits(u32::from(self.weight) << 16)
    }

    /// A channel at white may have been any amount brighter.
    pub fn is_clipped(&self) -> bool {
        self.color[..3].iter().any(|&channel| channel >= BRIGHTEST)
    }

    pub fn is_crushed(&self) -> bool {
        self.color[..3].iter().all(|&channel| channel <= DARKEST)
    }
}

/// A texel's samples, with the heaviest first. The unused places come last, and have no weight.
#[repr(transparent)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Texel([Sample; KEPT]);

impl Texel {
    pub fn samples(&self) -> &[Sample] {
        &self.0[..self.0.iter().take_while(|sample| sample.weight > 0).count()]
    }

    fn offer(&mut self, sample: Sample) {
        if let Some(place) = self.0.iter().position(|kept| kept.weight < sample.weight) {
            self.0.copy_within(place..KEPT - 1, place + 1);
            self.0[place] = sample;
        }
    }
}

pub struct Samples {
    pub strip: Strip,
    pub texels: Vec<Texel>,
}

impl Samples {
    pub fn new(strip: Strip) -> Self {
        Self { texels: vec![bytemuck::Zeroable::zeroed(); strip.texels()], strip }
    }

    /// Takes what one photograph shows of the strip. Returns whether that is anything.
    pub fn add(&mut self, photo: usize, colors: &[[u8; 4]], weights: &[f32]) -> bool {
        let mut shows_anything = false;
        for ((texel, &color), &weight) in self.texels.iter_mut().zip(colors).zip(weights) {
            if weight.is_normal() {
                texel.offer(Sample { color, weight: (weight.to_bits() >> 16) as u16, photo: photo as u16 });
                shows_anything = true;
            }
        }
        shows_anything
    }
}
