//! The shapes of a scene file. Each fits the unit cube around the origin.

use super::mesh::Mesh;
use super::mesh_data::MeshData;
use crate::choice::{Choice, choices};
use crate::error::Result;
use glam::{DVec2, DVec3, Vec2, dvec2, dvec3, vec2};
use std::f64::consts::{PI, TAU};

choices! {
    /// A built-in shape. Each fits the unit cube around the origin.
    #[non_exhaustive]
    Shape {
        /// A square in XZ that faces +Y.
        Plane = "plane",
        /// The cube itself.
        Box = "box",
        /// A ball.
        Sphere = "sphere",
        /// A drum that stands along Y.
        Cylinder = "cylinder",
        /// A ring that lies in XZ.
        Torus = "torus",
        /// A plane whose far edge is narrower.
        Trapezoid = "trapezoid",
    }
}

pub fn mesh(shape: Shape, segments: u32) -> Result<Mesh> {
    let mesh = Mesh::new(shape.name(), data(shape, segments))?;
    Ok(Mesh { is_convex: shape != Shape::Torus, ..mesh })
}

pub fn data(shape: Shape, segments: u32) -> MeshData {
    let mut data = MeshData::default();
    match shape {
        Shape::Plane => data.add_quad(DVec3::ZERO, DVec3::X, DVec3::Z),
        Shape::Box => {
            for normal in [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z] {
                data.add_quad(normal / 2.0, DVec3::Y.cross(normal), DVec3::NEG_Y);
            }
            data.add_quad(DVec3::Y / 2.0, DVec3::X, DVec3::Z);
            data.add_quad(DVec3::NEG_Y / 2.0, DVec3::X, DVec3::NEG_Z);
        }
        Shape::Sphere => data.add_turned(segments, segments.div_ceil(2), |along| {
            let normal = dvec2((along * PI).sin(), (along * PI).cos());
            (normal / 2.0, normal)
        }),
        Shape::Cylinder => {
            data.add_lathed(segments, &[dvec2(0.0, 0.5), dvec2(0.5, 0.5), dvec2(0.5, -0.5), dvec2(0.0, -0.5)])
        }
        Shape::Torus => data.add_turned(segments, (segments / 2).max(3), |along| {
            let normal = DVec2::from_angle(-along * TAU);
            (dvec2(0.375, 0.0) + normal * 0.125, normal)
        }),
        Shape::Trapezoid => {
            // A plane whose far edge is narrower. That is a square in perspective, if q at each
            // corner is in proportion to the width there. The second UV set carries q - 1.
            const FAR_WIDTH: f32 = 0.35;
            data.add_quad(DVec3::ZERO, DVec3::X, DVec3::Z);
            let widths = [FAR_WIDTH, FAR_WIDTH, 1.0, 1.0];
            data.positions.iter_mut().zip(widths).for_each(|(position, width)| position.x *= f64::from(width));
            data.uvs[1] = widths.map(|width| vec2(width - 1.0, 0.0)).to_vec();
        }
    }
    data
}

impl MeshData {
    /// A grid of quads. `surface` gives the position and normal at texture coordinates (u, v);
    /// seen from the front, u runs right and v down.
    pub(crate) fn add_surface(&mut self, columns: u32, rows: u32, surface: impl Fn(DVec2) -> (DVec3, DVec3)) {
        let first = self.positions.len() as u32;
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let uv: Vec2 = vec2(column as f32 / columns as f32, row as f32 / rows as f32);
            let (position, normal) = surface(uv.as_dvec2());
            self.positions.push(position);
            self.normals.push(normal.as_vec3());
            self.uvs[0].push(uv);
            if row < rows && column < columns {
                let top = first + row * (columns + 1) + column;
                let bottom = top + columns + 1;
                self.indices.extend([top, bottom, bottom + 1, top, bottom + 1, top + 1]);
            }
        }
    }

    pub(crate) fn add_quad(&mut self, center: DVec3, right: DVec3, down: DVec3) {
        self.add_surface(1, 1, |uv| (center + right * (uv.x - 0.5) + down * (uv.y - 0.5), down.cross(right)));
    }

    /// Turns an outline about the Y axis. From top to bottom, it gives (radius, height) and its normal.
    pub(crate) fn add_turned(&mut self, segments: u32, rows: u32, outline: impl Fn(f64) -> (DVec2, DVec2)) {
        self.add_surface(segments, rows, |uv| {
            // The seam closes exactly only if both its sides use the same angle.
            let (sine, cosine) = (uv.x.fract() * TAU).sin_cos();
            let turn = |flat: DVec2| dvec3(flat.x * sine, flat.y, flat.x * cosine);
            let (point, normal) = outline(uv.y);
            (turn(point), turn(normal))
        });
    }

    /// The same for an outline of straight lines, with a crease at each corner.
    pub(crate) fn add_lathed(&mut self, segments: u32, outline: &[DVec2]) {
        for line in outline.windows(2) {
            self.add_turned(segments, 1, |along| {
                (line[0].lerp(line[1], along), (line[1] - line[0]).perp().normalize())
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_fit_the_unit_cube_and_wind_with_their_normals() {
        for &shape in Shape::ALL {
            let data = data(shape, 16);
            assert!(data.positions.iter().all(|position| position.abs().max_element() <= 0.5 + 1e-9));
            for triangle in data.indices.chunks(3) {
                let [a, b, c] = [0, 1, 2].map(|corner| data.positions[triangle[corner] as usize]);
                let area = (b - a).cross(c - a);
                assert!(
                    area.dot(data.normals[triangle[0] as usize].as_dvec3()) >= 0.8 * area.length() - 1e-9,
                    "{shape:?}"
                );
            }
        }
    }

    #[test]
    fn the_depth_stream_is_welded() {
        let cube = mesh(Shape::Box, 3).unwrap();
        assert_eq!((cube.vertices.len(), cube.welded_positions.len(), cube.is_curved), (24, 8, false));
    }
}
