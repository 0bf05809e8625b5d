//! Where each of a projector's pixels reads the picture that is wanted, and the trilinear filter that reads it.

use super::grid::Grid;
use super::throw::Throw;
use crate::assets::Picture;
use crate::assets::picture::to_linear;
use crate::projection::lens::Lens;
use glam::{DVec2, IVec2, UVec2, Vec2, Vec3};

pub struct Lookups {
    /// From (0, 0) at the picture's top left to (1, 1). `None` where a pixel shows no part of the picture.
    places: Grid<Option<Vec2>>,
    /// How many of the picture's texels each pixel spans, which picks the mip level.
    widths: Grid<f32>,
}

impl Lookups {
    /// The picture has `picture_size`, and fills the image of the `viewer`.
    pub fn new(throw: &Throw, viewer: &Lens, picture_size: UVec2) -> Self {
        let places = Grid::new(throw.points.size, |pixel| Some(viewer.in_image(throw.point(pixel)?)?.as_vec2()));
        let widths = Grid::new(places.size, |pixel| width_in_texels(&places, pixel, picture_size.as_vec2()));
        Self { places, widths }
    }

    /// In linear light.
    pub fn color_at(&self, pixel: IVec2, picture: &Pyramid) -> Vec3 {
        self.places.at(pixel).map_or(Vec3::ZERO, |place| picture.sample(place.as_dvec2(), self.widths.at(pixel)))
    }
}

/// On each axis it measures to the nearer neighbour, since the other may be across an edge.
fn width_in_texels(places: &Grid<Option<Vec2>>, pixel: IVec2, picture_size: Vec2) -> f32 {
    let Some(place) = places.at(pixel) else { return 0.0 };
    let [across, down] = [IVec2::X, IVec2::Y].map(|step| {
        let neighbours = [step, -step].into_iter().filter_map(|step| places.get(pixel + step)?);
        neighbours.map(|other| ((other - place) * picture_size).length()).reduce(f32::min).unwrap_or(1.0)
    });
    across.max(down)
}

/// A picture in linear light, with its mip levels.
pub struct Pyramid(Vec<Grid<Vec3>>);

impl Pyramid {
    pub fn new(picture: &Picture) -> Self {
        let picture = picture.times_alpha();
        let linear: Vec<f32> = (0..=u8::MAX).map(to_linear).collect();
        let mut levels = vec![Grid::new(picture.size, |pixel: IVec2| {
            let [red, green, blue, _] = picture.pixel(pixel.x as u32, pixel.y as u32);
            Vec3::from([red, green, blue].map(|byte| linear[usize::from(byte)]))
        })];
        while let Some(last) = levels.last().filter(|last| last.size.max_element() > 1) {
            let size = (last.size + 1) / 2;
            levels.push(Grid::new(size, |pixel| last.blended((pixel.as_dvec2() + 0.5) / size.as_dvec2())));
        }
        Self(levels)
    }

    /// Trilinear, for a pixel that is `width` texels across.
    fn sample(&self, place: DVec2, width: f32) -> Vec3 {
        let level = width.max(1.0).log2().min(self.0.len() as f32 - 1.0);
        let [finer, coarser] = [level.floor(), level.ceil()].map(|level| self.0[level as usize].blended(place));
        finer.lerp(coarser, level.fract())
    }
}
