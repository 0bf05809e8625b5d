//! The objects and the pixels that a light can reach. Its cost follows these.

use crate::projection::bounds::{Aabb, Cuboid, Plane, Rect, Side};
use crate::projection::frustum::Frustum;
use crate::projection::scene_bounds::SceneBounds;
use crate::scene::Scene;
use crate::scene::choices::LightKind;
use glam::{DAffine3, DVec3, UVec2};

/// The pixels from `min` up to `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scissor {
    pub min: UVec2,
    pub max: UVec2,
}

impl Scissor {
    pub fn whole(size: UVec2) -> Self {
        Self { min: UVec2::ZERO, max: size }
    }

    /// With a pixel to spare around `area`, which counts from (0, 0) to (1, 1) over the picture.
    pub fn around(area: Rect, size: UVec2) -> Self {
        let min = (area.min * size.as_dvec2() - 1.0).as_uvec2().min(size);
        Self { min, max: (area.max * size.as_dvec2() + 2.0).as_uvec2().clamp(min, size) }
    }

    pub fn within(self, outer: Self) -> Self {
        Self { min: self.min.clamp(outer.min, outer.max), max: self.max.clamp(outer.min, outer.max) }
    }

    pub fn pixels(self) -> f64 {
        (self.max - self.min).as_dvec2().element_product()
    }

    pub fn is_empty(self) -> bool {
        self.min.cmpge(self.max).any()
    }
}

/// The space that a light's beam and range enclose.
pub struct Reach {
    /// None for a sun, or a point light with no range.
    planes: Vec<Plane>,
}

impl Reach {
    pub fn of(scene: &Scene, index: usize, beam: &Frustum) -> Self {
        let (light, pose) = (&scene.lights[index], beam.pose);
        let mut planes = Vec::new();
        if light.has_beam() && scene.description.study.projects_truly() {
            planes.extend(beam.sides());
            if light.settings.kind == LightKind::Spot {
                // Four more cut the corners off the square around its cone.
                let radius = beam.window.max.x;
                planes.extend(beam.window.corners().map(|corner| beam.side(-corner.normalize(), -radius)));
            }
        }
        if let Some(range) = light.reach() {
            for axis in [pose.right, -pose.right, pose.up, -pose.up, pose.forward, -pose.forward] {
                planes.push(Plane::through(pose.position + axis * range, -axis));
            }
        }
        Self { planes }
    }

    pub fn touches(&self, cuboid: &Cuboid) -> bool {
        cuboid.side_of(&self.planes) != Side::Outside
    }

    /// The part of the picture in which the light can fall on an object for which `is_receiver` is true.
    pub fn area(&self, bounds: &SceneBounds<'_>, is_receiver: &[bool]) -> Rect {
        // Floors and walls are clipped one by one, and all that is smaller shares one box.
        let (mut area, mut others) = (Rect::EMPTY, Aabb::EMPTY);
        for (object, _) in bounds.objects.iter().zip(is_receiver).filter(|(_, is_receiver)| **is_receiver) {
            if object.is_backdrop {
                area = area.union(bounds.area_of(&object.cuboid, &self.planes));
            } else {
                others = others.union(object.cuboid.aabb());
            }
        }
        if others.size().cmpge(DVec3::ZERO).all() {
            area = area.union(bounds.area_of(&Cuboid::new(&others, &DAffine3::IDENTITY), &self.planes));
        }
        area
    }
}
