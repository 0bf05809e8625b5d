//! Where each pixel of one projector lands. The GPU draws the scene's depths through the projector's lens, as it
//! would for a shadow map.

use super::grid::Grid;
use crate::error::{Result, fail};
use crate::projection::lens::Lens;
use crate::renderer::Renderer;
use crate::scene::description::{Camera, Description, RenderSettings};
use crate::scene::light::ResolvedLight;
use crate::scene::{Scene, View};
use glam::{DVec3, IVec2, UVec2, Vec3, dvec2};

/// Neighbouring pixels whose depths differ by more than this many pixel widths are on different surfaces.
const LONGEST_STEP: f32 = 10.0;
/// The depth compare's bias, in pixel widths.
const DEPTH_SLACK: f32 = 2.0;

pub struct Throw {
    /// The index of its light.
    pub light: usize,
    pub lens: Lens,
    pub camera: Camera,
    pub lumens: Option<f64>,
    /// From the lens to each pixel's point, in the projector's view space. 0 where a pixel lands on nothing.
    pub points: Grid<Vec3>,
    /// The width of a pixel at a depth of 1.
    pixel_width: f32,
}

impl Throw {
    pub fn new(renderer: &mut Renderer, scene: &Scene, index: usize, time: f64) -> Result<Self> {
        let light = &scene.lights[index];
        let Some(size) = light.settings.pixels else {
            fail!("{}: light.{index} needs `pixels`, the size of the picture that it shows", scene.name)
        };
        let lens = light.lens(scene.moment(time));
        let camera = camera_with(&lens, light, size);
        let render = RenderSettings { view: View::Depth, ..RenderSettings::default() };
        let depths = renderer.render_numbers(&unlit(scene, &camera, render)?, size.x, size.y, time)?;
        let depths = Grid { size, values: depths.values };

        let points = Grid::new(size, |pixel| {
            let ray = lens.field.on_window(lens.in_field((pixel.as_dvec2() + 0.5) / size.as_dvec2()));
            ray.extend(1.0).as_vec3() * depths.at(pixel)
        });
        let pixel_width = (lens.image.window.size() / size.as_dvec2()).max_element() as f32;
        Ok(Self { light: index, lens, camera, lumens: light.lumens(), points, pixel_width })
    }

    /// The point of the world that a pixel lands on. `None` if it lands on nothing.
    pub fn point(&self, pixel: IVec2) -> Option<DVec3> {
        let (pose, point) = (self.lens.image.pose, self.points.get(pixel).filter(|point| point.z > 0.0)?);
        Some(pose.position + pose.axes() * point.as_dvec3())
    }

    /// The width of a pixel at `depth`, on a surface that is square to the axis.
    pub fn width_at(&self, depth: f32) -> f32 {
        self.pixel_width * depth
    }

    /// Whether two depths, a pixel apart, may be of one surface.
    fn are_close(&self, depth: f32, other: f32) -> bool {
        (depth - other).abs() < LONGEST_STEP * self.pixel_width * depth.min(other)
    }

    /// Whether the surface ends here, or the image does. Beyond, this projector's light is missing.
    pub fn is_edge(&self, pixel: IVec2) -> bool {
        let depth = self.points.at(pixel).z;
        let goes_on = |step: IVec2| self.points.get(pixel + step).is_some_and(|next| self.are_close(depth, next.z));
        ![IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y].into_iter().all(goes_on)
    }

    /// The depth compare: whether `point` is what one of these pixels lands on, and does not lie behind that.
    pub fn lands_on(&self, point: DVec3, pixels: [IVec2; 4]) -> bool {
        let depth = self.lens.image.pose.depth_of(point) as f32;
        let depths = pixels.map(|pixel| self.points.at(pixel).z);
        // A slanting surface has depths on both sides of the point's.
        let (nearest, farthest) = (depths.into_iter().fold(f32::MAX, f32::min), depths.into_iter().fold(0.0, f32::max));
        let slack = DEPTH_SLACK * self.pixel_width * depth;
        nearest - slack < depth && depth < farthest + slack
    }

    /// The two sides of a pixel where it lands, in the world. Each is measured toward the neighbour that lands nearer,
    /// since the other may be on another surface.
    pub fn sides(&self, pixel: IVec2) -> [DVec3; 2] {
        let own = self.points.at(pixel);
        [IVec2::X, IVec2::Y].map(|step| {
            let side =
                |sign: i32| Some((self.points.get(pixel + sign * step).filter(|it| it.z > 0.0)? - own) * sign as f32);
            let shortest = [side(1), side(-1)].into_iter().flatten().min_by(|a, b| a.length().total_cmp(&b.length()));
            let facing_the_lens = (step.as_vec2() * glam::vec2(1.0, -1.0)).extend(0.0) * self.width_at(own.z);
            self.lens.image.pose.axes() * shortest.unwrap_or(facing_the_lens).as_dvec3()
        })
    }
}

/// A camera with the very lens of a projector.
fn camera_with(lens: &Lens, light: &ResolvedLight, pixels: UVec2) -> Camera {
    let (window, (rvec, tvec)) = (lens.image.window, lens.image.pose.to_opencv());
    let focal = pixels.as_dvec2() / window.size();
    Camera {
        pixels: Some(pixels),
        focal: Some(focal),
        center: Some(dvec2(-window.min.x, window.max.y) * focal - 0.5),
        distortion: light.settings.distortion.clone(),
        fisheye: light.settings.fisheye,
        rvec: Some(rvec),
        tvec: Some(tvec),
        ..Camera::default()
    }
}

/// The scene's objects with no lights, through `camera`.
pub fn unlit(scene: &Scene, camera: &Camera, render: RenderSettings) -> Result<Scene> {
    let render = RenderSettings { time: scene.description.render.time, ..render };
    let (objects, mut scene) = (scene.description.objects.clone(), scene.clone());
    scene.replace(Description { render, camera: camera.clone(), objects, ..Description::default() })?;
    Ok(scene)
}
