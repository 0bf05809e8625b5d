//! The texels that a mesh's triangles cover, on the CPU.

use crate::assets::export::PlainMesh;
use glam::{DVec2, DVec3, UVec2, Vec3, dvec2};

/// Calls `each` with the index of every texel whose centre lies in a triangle, and with that centre's place on the
/// mesh. A centre on the edge between two triangles is in one of them. It stops if `each` returns false.
pub fn for_each_texel(mesh: &PlainMesh, size: UVec2, mut each: impl FnMut(usize, Vec3) -> bool) {
    // No edge of a real layout passes through a centre that has been nudged by this.
    const CENTER: DVec2 = dvec2(0.500_031_4, 0.500_017_3);
    for corners in mesh.triangles() {
        let [a, b, c] = corners.map(|corner| mesh.uvs[corner].as_dvec2() * size.as_dvec2() - CENTER);
        let area = (b - a).perp_dot(c - a);
        if area == 0.0 {
            continue;
        }
        let (top, bottom) = (a.y.min(b.y).min(c.y).ceil() as u32, (a.y.max(b.y).max(c.y).ceil() as u32).min(size.y));
        for y in top..bottom {
            let [left, right] = span([a, b, c], f64::from(y));
            for x in left.ceil() as u32..(right.ceil() as u32).min(size.x) {
                let point = dvec2(f64::from(x), f64::from(y));
                let shares = (DVec3::new(
                    (b - point).perp_dot(c - point),
                    (c - point).perp_dot(a - point),
                    (a - point).perp_dot(b - point),
                ) / area)
                    .as_vec3();
                let position = (0..3).map(|corner| mesh.positions[corners[corner]] * shares[corner]).sum();
                if !each(y as usize * size.x as usize + x as usize, position) {
                    return;
                }
            }
        }
    }
}

/// Where the row at `y` enters the triangle and leaves it.
fn span(corners: [DVec2; 3], y: f64) -> [f64; 2] {
    let [mut left, mut right] = [f64::INFINITY, f64::NEG_INFINITY];
    for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(from, to)| (corners[from], corners[to])) {
        // Always from the top, so that both triangles along an edge find the very same crossing.
        let (upper, lower) = if from.y < to.y { (from, to) } else { (to, from) };
        if upper.y <= y && y < lower.y {
            let x = upper.x + (lower.x - upper.x) * (y - upper.y) / (lower.y - upper.y);
            [left, right] = [left.min(x), right.max(x)];
        }
    }
    [left, right]
}
