//! All that fitting and culling know of a scene: a box around each object, and the camera.

use super::bounds::{Cuboid, Plane, Rect, Side};
use super::clip::clipped_corners;
use super::depth_grid::DepthGrid;
use super::frustum::{DepthRange, Frustum};
use glam::DVec3;
use std::cell::{OnceCell, RefCell};

/// An object is large on screen if its radius is more than this share of the image's height.
const LARGE_ON_SCREEN: f64 = 0.1;

/// What fitting knows of one placed mesh.
#[derive(Clone, Copy, Debug)]
pub struct ObjectBounds {
    pub cuboid: Cuboid,
    pub radius: f64,
    pub casts: bool,
    /// Large and convex, like a floor or a wall: it can shadow only what is behind it.
    pub is_backdrop: bool,
}

impl ObjectBounds {
    /// Where the object's box lies. `planes` have unit normals, so the sphere around the box settles most cases.
    pub fn side_of(&self, planes: &[Plane]) -> Side {
        let is_clear = planes.iter().all(|plane| plane.height(self.cuboid.center) >= self.radius);
        if is_clear { Side::Inside } else { self.cuboid.side_of(planes) }
    }
}

/// A sphere around a part of what the camera sees.
#[derive(Clone, Copy)]
pub struct Slice {
    pub center: DVec3,
    pub radius: f64,
    /// The camera depth at which it ends.
    pub end: f64,
}

/// The scene and the camera, as every light's fit sees them.
pub struct SceneBounds<'a> {
    pub objects: &'a [ObjectBounds],
    /// Where each object lies against `camera_planes`.
    pub on_screen: &'a [Side],
    pub camera: Frustum,
    pub camera_planes: [Plane; 5],
    /// The finest detail worth a texel, in the units of the camera's window.
    pub pixel: f64,
    /// The scene's own measure of length. Rounding in this unit makes a fit the same at any scale.
    pub unit: f64,
    /// With haze, shadows show in the air too, and not only on the surfaces that the camera sees.
    pub has_haze: bool,
    /// Few lights need the depth grid, so it is drawn when the first of them asks.
    pub draw_depth_grid: &'a dyn Fn(&SceneBounds<'_>) -> DepthGrid,
    pub depth_grid: OnceCell<DepthGrid>,
    /// The slices of the camera's rays that a light has already asked for.
    pub slices: RefCell<Vec<(DepthRange, Option<Slice>)>>,
}

impl SceneBounds<'_> {
    pub(super) fn depth_grid(&self) -> &DepthGrid {
        self.depth_grid.get_or_init(|| (self.draw_depth_grid)(self))
    }

    /// Where the camera sees the part of `cuboid` that is inside `planes`, in a picture from (0, 0) to (1, 1).
    pub fn area_of(&self, cuboid: &Cuboid, planes: &[Plane]) -> Rect {
        let corners = clipped_corners(cuboid, planes.iter().chain(&self.camera_planes));
        corners.into_iter().map(|corner| self.camera.in_picture(corner)).fold(Rect::EMPTY, Rect::including)
    }

    pub fn casters_on_screen(&self) -> Vec<u32> {
        let indices = 0..self.objects.len() as u32;
        indices
            .filter(|&index| self.objects[index as usize].casts && self.on_screen[index as usize] != Side::Outside)
            .collect()
    }

    /// Whether an object fills enough of the picture to be worth clipping exactly.
    pub fn is_large_on_screen(&self, bounds: &ObjectBounds) -> bool {
        let depth = self.camera.pose.depth_of(bounds.cuboid.center);
        bounds.radius > LARGE_ON_SCREEN * self.camera.q(depth) * self.camera.window.size().y
    }
}
