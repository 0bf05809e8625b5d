//! The exact part of a box inside a frustum. A floor reaches behind both the camera and the
//! light, so its corners alone say nothing of the part that matters.

use super::bounds::{Cuboid, Plane};
use glam::DVec3;

const FACES: [[usize; 4]; 6] = [[0, 2, 6, 4], [1, 3, 7, 5], [0, 1, 5, 4], [2, 3, 7, 6], [0, 1, 3, 2], [4, 5, 7, 6]];

/// The corners, some repeated, of the part of `cuboid` that is inside all of `planes`.
pub fn clipped_corners<'a>(cuboid: &Cuboid, planes: impl IntoIterator<Item = &'a Plane>) -> Vec<DVec3> {
    let corners = cuboid.corners();
    let mut faces: Vec<Vec<DVec3>> = FACES.iter().map(|face| face.map(|i| corners[i]).to_vec()).collect();
    for plane in planes {
        if plane.height(cuboid.center) >= cuboid.reach(plane.normal) {
            continue;
        }
        let mut cut = Vec::new();
        for face in &mut faces {
            match face.iter().filter(|&&point| plane.height(point) >= 0.0).count() {
                0 => face.clear(),
                inside if inside < face.len() => *face = clip_polygon(face, plane, &mut cut),
                _ => {}
            }
        }
        // Closing the cut keeps the solid whole, for frustum edges that pass through it.
        if !cut.is_empty() {
            faces.push(in_order_around(cut, plane.normal));
        }
        faces.retain(|face| !face.is_empty());
    }
    faces.concat()
}

/// Sutherland-Hodgman for one plane. The new vertices go to `cut` as well.
fn clip_polygon(polygon: &[DVec3], plane: &Plane, cut: &mut Vec<DVec3>) -> Vec<DVec3> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (index, &a) in polygon.iter().enumerate() {
        let b = *polygon.get(index + 1).unwrap_or(&polygon[0]);
        let (a_is_inside, b_is_inside) = (plane.height(a) >= 0.0, plane.height(b) >= 0.0);
        if a_is_inside {
            kept.push(a);
        }
        if a_is_inside != b_is_inside {
            let point = if a_is_inside { crossing(plane, a, b) } else { crossing(plane, b, a) };
            kept.push(point);
            if !cut.contains(&point) {
                cut.push(point);
            }
        }
    }
    kept
}

/// Always measured from the inside, so that both faces along an edge find the very same point.
fn crossing(plane: &Plane, inside: DVec3, outside: DVec3) -> DVec3 {
    inside.lerp(outside, plane.height(inside) / (plane.height(inside) - plane.height(outside)))
}

fn in_order_around(mut points: Vec<DVec3>, normal: DVec3) -> Vec<DVec3> {
    let center = points.iter().sum::<DVec3>() / points.len() as f64;
    let (u, v) = normal.normalize().any_orthonormal_pair();
    let angle = |point: &DVec3| (*point - center).dot(v).atan2((*point - center).dot(u));
    points.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projection::bounds::Aabb;
    use glam::{DMat3, dvec3};

    #[test]
    fn a_corner_made_by_planes_alone_is_found() {
        let cuboid = Cuboid { center: DVec3::ZERO, half_edges: DMat3::IDENTITY };
        let apex = dvec3(0.1, 0.2, 0.3);
        let planes = DVec3::AXES.map(|axis| Plane::through(apex, axis));
        let corners = clipped_corners(&cuboid, &planes);
        assert!(corners.iter().any(|corner| corner.distance(apex) < 1e-12));
        let bounds = Aabb::of(corners);
        assert!(bounds.min.distance(apex) < 1e-12 && bounds.max == DVec3::ONE);
    }

    #[test]
    fn a_corner_comes_once_for_each_face_that_meets_there() {
        let cuboid = Cuboid { center: DVec3::ZERO, half_edges: DMat3::IDENTITY };
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let planes = [(); 8].map(|()| {
                let inward = (dvec3(random.f64(), random.f64(), random.f64()) - 0.5).normalize();
                Plane::through(-0.7 * inward, inward)
            });
            let corners = clipped_corners(&cuboid, &planes);
            assert!(!corners.is_empty());
            for corner in &corners {
                assert_eq!(corners.iter().filter(|other| other.distance(*corner) < 1e-9).count(), 3);
                assert!(planes.iter().all(|plane| plane.height(*corner) > -1e-9));
            }
        }
    }
}
