//! Light from all around, blurred ahead of time for surfaces of each roughness.
//! shaders/include/environment.glsl reads it.

use glam::{UVec2, Vec2, Vec3, uvec2, vec3};
use std::f32::consts::{PI, TAU};

/// An equirectangular picture in linear light. Its middle is toward -Z, and its top is up.
pub struct Radiance {
    pub size: UVec2,
    pub texels: Vec<Vec3>,
}

pub struct Environment {
    /// Each is half the size of the last. They are for a roughness of 0, 1/8, 1/4, 1/2, 3/4 and 1.
    pub levels: Vec<Radiance>,
}

impl Environment {
    /// `sharp` is of [`Radiance::FULL_SIZE`].
    pub fn new(sharp: Radiance) -> Self {
        let half = sharp.shrunk(2);
        let (fine, coarse) = (half.shrunk(4), half.shrunk(8));
        let blurred = [(&fine, 4, 0.25), (&coarse, 8, 0.5), (&coarse, 16, 0.75), (&coarse, 32, 1.0)]
            .map(|(source, shrink, roughness)| source.blurred(sharp.size / shrink, roughness));
        Self { levels: [sharp, half].into_iter().chain(blurred).collect() }
    }
}

impl Radiance {
    pub const FULL_SIZE: UVec2 = uvec2(512, 256);

    /// From the light that comes from each direction.
    pub fn painted(size: UVec2, paint: impl Fn(Vec3) -> Vec3) -> Self {
        Self { size, texels: directions(size).into_iter().map(paint).collect() }
    }

    /// Each texel is the mean of the source's pixels that lie under it.
    pub fn resampled(source: UVec2, size: UVec2, pixel: impl Fn(UVec2) -> Vec3) -> Self {
        let corner = |texel: UVec2| (texel.as_dvec2() * source.as_dvec2() / size.as_dvec2()).as_uvec2();
        let mean = |texel: UVec2| {
            let (first, count) = (corner(texel), (corner(texel + 1) - corner(texel)).max(UVec2::ONE));
            places(count).map(|offset| pixel(first + offset)).sum::<Vec3>() / count.element_product() as f32
        };
        Self { size, texels: places(size).map(mean).collect() }
    }

    fn shrunk(&self, factor: u32) -> Self {
        Self::resampled(self.size, self.size / factor, |at| self.texels[(at.y * self.size.x + at.x) as usize])
    }

    /// By the GGX lobe, as seen head on. At a roughness of 1 that is the cosine of a matte surface.
    fn blurred(&self, size: UVec2, roughness: f32) -> Self {
        let (sources, alpha2) = (directions(self.size), roughness.powi(4));
        let width = self.size.x as usize;
        // Past this angle, the lobe has next to nothing left.
        let reach = (8.0 * roughness * roughness).min(PI / 2.0);
        let rows: Vec<(f32, f32)> =
            sources.iter().step_by(width).map(|first| (first.y.acos(), first.x.hypot(first.z))).collect();
        Self::painted(size, |normal| {
            let (mut sum, mut weights, latitude) = (Vec3::ZERO, 0.0, normal.y.acos());
            for (row, &(_, solid_angle)) in
                rows.iter().enumerate().filter(|(_, (own, _))| (own - latitude).abs() < reach)
            {
                for (source, texel) in sources[row * width..][..width].iter().zip(&self.texels[row * width..]) {
                    let cosine = normal.dot(*source).max(0.0);
                    // The half vector's cosine, squared, is (1 + cosine) / 2.
                    let peak = 0.5 * (1.0 + cosine) * (alpha2 - 1.0) + 1.0;
                    let weight = cosine * solid_angle / (peak * peak);
                    sum += *texel * weight;
                    weights += weight;
                }
            }
            sum / weights
        })
    }
}

fn places(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec2(x, y)))
}

fn directions(size: UVec2) -> Vec<Vec3> {
    let steps = |count: u32, whole: f32| -> Vec<Vec2> {
        (0..count).map(|index| Vec2::from_angle(whole * (index as f32 + 0.5) / count as f32)).collect()
    };
    let (around, down) = (steps(size.x, TAU), steps(size.y, PI));
    let direction = |at: UVec2| {
        let (around, down) = (around[at.x as usize], down[at.y as usize]);
        vec3(-around.y * down.y, down.x, around.x * down.y)
    };
    places(size).map(direction).collect()
}
