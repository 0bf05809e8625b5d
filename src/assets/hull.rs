//! A closer fit to a mesh than its box, for telling where its shadow can fall.

use super::mesh::Mesh;
use crate::projection::bounds::{Aabb, Cuboid};
use glam::{DAffine3, DVec3, UVec3, uvec3};

const CELLS_TO_A_SIDE: u32 = 4;

impl Mesh {
    /// Points whose convex hull holds the mesh, at any level of detail.
    pub(crate) fn hull(&self) -> &[DVec3] {
        self.hull.get_or_init(|| {
            let points: Vec<DVec3> = self.welded_positions.iter().map(|position| position.as_dvec3()).collect();
            let corners = corners_by_cell(&points, &self.bounds);
            if corners.len() < points.len() { corners } else { points }
        })
    }
}

/// The corners of a box around the points in each cell of a grid.
fn corners_by_cell(points: &[DVec3], bounds: &Aabb) -> Vec<DVec3> {
    const SIDE: u32 = CELLS_TO_A_SIDE;
    let mut boxes = [Aabb::EMPTY; SIDE.pow(3) as usize];
    for &point in points {
        let share = (point - bounds.min) / bounds.size().max(DVec3::splat(f64::MIN_POSITIVE));
        let cell = (share * f64::from(SIDE)).as_uvec3().min(UVec3::splat(SIDE - 1));
        let own = &mut boxes[cell.dot(uvec3(1, SIDE, SIDE * SIDE)) as usize];
        *own = own.union(Aabb::of([point]));
    }
    let filled = boxes.iter().filter(|own| **own != Aabb::EMPTY);
    filled.flat_map(|own| Cuboid::new(own, &DAffine3::IDENTITY).corners()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corners_reach_as_far_as_the_points_and_less_far_than_their_box() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut direction = || DVec3::from_array([(); 3].map(|()| random.f64() - 0.5)).normalize();
        let points: Vec<DVec3> = (0..2000).map(|_| direction()).collect();
        let corners = corners_by_cell(&points, &Aabb::of(points.iter().copied()));
        let reach = |all: &[DVec3], way: DVec3| all.iter().map(|point| point.dot(way)).fold(f64::MIN, f64::max);
        for way in (0..100).map(|_| direction()) {
            assert!(reach(&corners, way) >= reach(&points, way) - 1e-12);
        }
        assert!(reach(&corners, DVec3::ONE) < 2.5);
    }
}
