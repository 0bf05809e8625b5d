//! Fills the depth grid with the triangles that are large enough to hide much.

use crate::projection::bounds::Side;
use crate::projection::depth_grid::DepthGrid;
use crate::projection::frustum::Projection;
use crate::projection::scene_bounds::SceneBounds;
use crate::scene::geometry::{Geometry, Placement};
use glam::{DAffine3, DVec3};

/// This limit bounds the time taken. A triangle that is left out only lets a ray go too far.
const MOST_TRIANGLES: usize = 65_536;

pub fn depth_grid(geometry: &Geometry, placement: &Placement, bounds: &SceneBounds<'_>) -> DepthGrid {
    let (camera, mut grid) = (&bounds.camera, DepthGrid::new(bounds.camera));
    let to_view_space = DAffine3::from_mat4(camera.pose.view_matrix());
    let mut triangles_left = MOST_TRIANGLES;
    for (index, (instance, object)) in geometry.instances.iter().zip(bounds.objects).enumerate() {
        // What moves would keep the cascades from holding still.
        let material = geometry.material_of(instance);
        let hides = geometry.surface_of(instance).is_solid() && instance.motion.is_none();
        if !hides || bounds.on_screen[index] == Side::Outside || !bounds.is_large_on_screen(object) {
            continue;
        }
        let (mesh, transform) = (geometry.mesh_of(instance), to_view_space * placement.transforms[index]);
        let smallest = 0.5 * grid.spacing().y * camera.q_at_nearest(&object.cuboid) / placement.stretch(index);
        let large = mesh.largest_triangles().iter().take_while(|(size, _)| f64::from(*size) > smallest);
        for &(_, triangle) in large.take(triangles_left) {
            triangles_left -= 1;
            let corners = mesh.triangles()[triangle as usize];
            let [a, b, c] =
                corners.map(|corner| transform.transform_point3(mesh.vertices[corner as usize].position.into()));
            let ray = if camera.projection == Projection::Perspective { a } else { DVec3::Z };
            let faces_camera = (b - a).cross(c - a).dot(ray) * transform.matrix3.determinant() < 0.0;
            if faces_camera || material.double_sided {
                grid.draw([a, b, c]);
            }
        }
    }
    grid
}
