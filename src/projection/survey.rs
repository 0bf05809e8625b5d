//! The scene's boxes as one light sees them: where each lies, and where it can cast a shadow.

use super::bounds::{Cuboid, Plane, Rect, Side};
use super::clip::clipped_corners;
use super::fit::{Coverage, F32_ERROR, FittedView, Request, Solid, World};
use super::frustum::{DepthRange, Frustum, Lens};
use glam::{DMat3, DVec2, DVec3, UVec2, Vec3Swizzles};

/// The closest that a perspective near plane comes to the light, as a share of the far plane.
const CLOSEST_NEAR: f64 = 1e-5;
/// Boxes are cut off this near the light, in the scene's unit, to keep the divide finite.
const CLOSEST_TO_LIGHT: f64 = 1e-8;

/// A box as a light sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    pub rect: Rect,
    pub depth: DepthRange,
}

impl Footprint {
    const EMPTY: Self = Self { rect: Rect::EMPTY, depth: DepthRange::EMPTY };

    /// Of points in the light's view space.
    fn of_points(frustum: &Frustum, points: impl IntoIterator<Item = DVec3>) -> Self {
        let all = points.into_iter().fold(Self::EMPTY, |all, point| {
            let on_window = point.xy() / frustum.q(point.z);
            Self {
                rect: all.rect.union(Rect { min: on_window, max: on_window }),
                depth: all.depth.union(DepthRange::around(point.z, 0.0)),
            }
        });
        Self { rect: all.rect.intersection(frustum.window), ..all }
    }

    fn of_part<'a>(frustum: &Frustum, cuboid: &Cuboid, planes: impl IntoIterator<Item = &'a Plane>) -> Self {
        Self::of_points(frustum, clipped_corners(cuboid, planes).into_iter().map(|p| frustum.pose.to_view(p)))
    }
}

/// Every solid, as one light sees it.
pub(super) struct Survey {
    frustum: Frustum,
    planes: Vec<Plane>,
    pub footprints: Vec<Footprint>,
    /// For each solid, the part of the window in which it can cast a shadow.
    shadows: Vec<Rect>,
}

impl Survey {
    pub fn new(world: &World<'_>, frustum: Frustum, coverage: Coverage) -> Self {
        let planes = match frustum.lens {
            Lens::Perspective => frustum.planes(CLOSEST_TO_LIGHT * world.unit).to_vec(),
            Lens::Orthographic => Vec::new(),
        };
        let to_view = frustum.pose.axes().transpose();
        let footprint = |solid: &Solid| {
            let in_view = Cuboid {
                center: frustum.pose.to_view(solid.cuboid.center),
                half_edges: to_view * solid.cuboid.half_edges,
            };
            let bounds = in_view.aabb();
            let is_far = bounds.min.z > 16.0 * solid.radius;
            if frustum.lens == Lens::Orthographic {
                Footprint::of_points(&frustum, [bounds.min, bounds.max])
            } else if is_far {
                let (a, b) = (bounds.min, bounds.max);
                Footprint::of_points(&frustum, [a, a.with_z(b.z), b.with_z(a.z), b])
            } else {
                match solid.cuboid.side_of(&planes) {
                    Side::Outside => Footprint::EMPTY,
                    Side::Across if bounds.min.z < 4.0 * solid.radius => {
                        Footprint::of_part(&frustum, &solid.cuboid, &planes)
                    }
                    _ => Footprint::of_points(&frustum, in_view.corners()),
                }
            }
        };
        let footprints: Vec<Footprint> = world.solids.iter().map(footprint).collect();
        let shadow = |(index, solid): (usize, &Solid)| match solid {
            Solid { casts: false, .. } => Rect::EMPTY,
            Solid { backdrop: true, .. } if coverage == Coverage::Shadows => {
                shadow_of_backdrop(world, &frustum, &footprints, index)
            }
            _ => footprints[index].rect,
        };
        let shadows = world.solids.iter().enumerate().map(shadow).collect();
        Self { frustum, planes, footprints, shadows }
    }

    pub fn casters(&self) -> impl Iterator<Item = &Footprint> {
        self.footprints.iter().zip(&self.shadows).filter(|(_, shadow)| !shadow.is_empty()).map(|(print, _)| print)
    }

    pub fn shadows_within(&self, limit: Rect) -> Rect {
        self.shadows.iter().fold(Rect::EMPTY, |all, shadow| all.union(shadow.intersection(limit)))
    }

    /// The part of the window whose light lands where the camera looks.
    pub fn seen(&self, world: &World<'_>) -> Rect {
        let visible = world.solids.iter().zip(world.in_view).zip(&self.footprints);
        visible.fold(Rect::EMPTY, |seen, ((solid, side), print)| match side {
            Side::Outside => seen,
            Side::Across if !print.rect.is_empty() && world.looms(solid) => {
                let planes = world.camera_planes.iter().chain(&self.planes);
                seen.union(Footprint::of_part(&self.frustum, &solid.cuboid, planes).rect)
            }
            _ => seen.union(print.rect),
        })
    }

    /// The largest texel, in the window's units, that is no larger than a pixel wherever it lands
    /// within `window`. Only for a perspective light.
    pub fn finest_detail(&self, world: &World<'_>, window: Rect) -> DVec2 {
        let (camera, light) = (&world.camera, self.frustum.pose);
        let planes = self.frustum.with_window(window).planes(CLOSEST_TO_LIGHT * world.unit);
        let mut finest = DVec2::INFINITY;
        for (solid, print) in self.visible_within(world, window) {
            if !world.looms(solid) {
                let nearest = camera.pose.depth_of(solid.cuboid.center) - solid.radius;
                finest = finest.min(DVec2::splat(camera.q(nearest.max(0.0)) / print.depth.far));
                continue;
            }
            let face = largest_lit_face(&solid.cuboid, &self.frustum).filter(|_| solid.backdrop);
            for corner in clipped_corners(&solid.cuboid, world.camera_planes.iter().chain(&planes)) {
                // Light that skims a floor stretches its texels.
                let stretch = face.map_or(DVec2::ONE, |Plane { normal, .. }| {
                    let facing = normal.dot((light.position - corner).normalize()).max(0.1);
                    (light.axes().transpose_mul_vec3(normal).xy() / facing).map(|slope| slope.hypot(1.0))
                });
                finest = finest.min(camera.q(camera.pose.depth_of(corner)) / (light.depth_of(corner) * stretch));
            }
        }
        finest.max(DVec2::splat(1e-30)) * world.pixel
    }

    /// The solids that the camera may see, and the light may reach through `window`.
    pub fn visible_within<'a>(
        &'a self,
        world: &World<'a>,
        window: Rect,
    ) -> impl Iterator<Item = (&'a Solid, &'a Footprint)> {
        let all = world.solids.iter().zip(&self.footprints).zip(world.in_view);
        all.filter(move |((_, print), side)| **side != Side::Outside && print.rect.overlaps(window))
            .map(|(both, _)| both)
    }

    /// The view through `window`: its casters, and depths from the first of them to the last receiver.
    pub fn view(
        &self,
        world: &World<'_>,
        window: Rect,
        texels: UVec2,
        penumbra: f64,
        request: &Request,
    ) -> Option<FittedView> {
        let frustum = self.frustum.with_window(window);
        let sides = frustum.sides();
        let (mut casters, mut depth, mut largest) = (Vec::new(), DepthRange::EMPTY, 0.0_f64);
        for (index, print) in self.footprints.iter().enumerate().filter(|(_, print)| print.rect.overlaps(window)) {
            let solid = &world.solids[index];
            // Under a sun, most of a floor's depth lies outside the window.
            let is_cut = solid.backdrop && self.frustum.lens == Lens::Orthographic;
            let reach =
                if is_cut { Footprint::of_part(&self.frustum, &solid.cuboid, &sides).depth } else { print.depth };
            depth.far = depth.far.max(reach.far);
            if self.shadows[index].overlaps(window) && reach.near <= reach.far {
                depth.near = depth.near.min(reach.near);
                largest = largest.max(solid.radius);
                casters.push(index as u32);
            }
        }
        if casters.is_empty() {
            return None;
        }
        // Room for the bias, and for a flat caster that faces the light.
        let slack =
            0.01 * depth.length().max(window.size().max_element() * frustum.q(depth.far)) + 10.0 * F32_ERROR * largest;
        let far = request.far.unwrap_or(depth.far + slack);
        let near = request.near.unwrap_or(match self.frustum.lens {
            Lens::Perspective => (0.99 * depth.near).max(CLOSEST_NEAR * far),
            Lens::Orthographic => depth.near - slack,
        });
        let rounding_error = F32_ERROR * largest.max(far - near);
        (near < far).then_some(FittedView {
            frustum,
            depth: DepthRange { near, far },
            texels,
            casters,
            rounding_error,
            penumbra,
        })
    }
}

/// A convex solid cannot shadow its own lit side, nor anything wholly in front of a face that
/// the light is in front of too. So a floor with nothing under it stays out of the map.
fn shadow_of_backdrop(world: &World<'_>, light: &Frustum, footprints: &[Footprint], index: usize) -> Rect {
    let own = footprints[index].rect;
    let Some(face) = largest_lit_face(&world.solids[index].cuboid, light) else { return own };
    let is_behind =
        |other: &Solid| face.height(other.cuboid.center) - other.cuboid.reach(face.normal) < -F32_ERROR * other.radius;
    let others =
        world.solids.iter().zip(footprints).enumerate().filter(|(i, (other, _))| *i != index && is_behind(other));
    others.fold(Rect::EMPTY, |all, (_, (_, print))| all.union(print.rect.intersection(own)))
}

fn largest_lit_face(cuboid: &Cuboid, light: &Frustum) -> Option<Plane> {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = cuboid.half_edges;
    let faces = [y.cross(z), z.cross(x), x.cross(y)].into_iter().flat_map(|area| [area, -area]);
    let lit = faces.filter_map(|area| {
        let normal = area.try_normalize()?;
        let face = Plane::through(cuboid.center + normal * cuboid.reach(normal), normal);
        let faces_light = match light.lens {
            Lens::Perspective => face.height(light.pose.position) > 0.0,
            Lens::Orthographic => normal.dot(light.pose.forward) < 0.0,
        };
        faces_light.then_some((area.length(), face))
    });
    lit.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, face)| face)
}
