//! Fits a shadow view to the scene, so that nobody sets a near or far plane and no texel is
//! spent where no shadow can fall.

use super::bounds::{Cuboid, Plane, Rect, Side};
use super::clip::clipped_corners;
use super::frustum::{DepthRange, Frustum, Lens};
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

/// Texels between the last caster and the tile's edge. The lookup stays two texels inside the
/// tile, and has to reach two texels past the caster.
const BORDER_TEXELS: f64 = 4.0;
/// The widest penumbra radius, as a share of the beam's width. It bounds the border that pcss needs.
const WIDEST_PENUMBRA: f64 = 0.15;
/// The closest that a perspective near plane comes to the light, as a share of the far plane.
const CLOSEST_NEAR: f64 = 1e-5;
/// The error of a point after a few f32 operations, as a share of its coordinates.
pub const F32_ERROR: f64 = 5e-7;

/// What fitting knows of one placed mesh.
#[derive(Clone, Copy, Debug)]
pub struct Solid {
    pub cuboid: Cuboid,
    pub radius: f64,
    pub casts: bool,
    /// Large and convex, like a floor or a wall: it can shadow only what is behind it.
    pub backdrop: bool,
}

/// How much of the beam a map covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coverage {
    /// Where a shadow can fall on something in view.
    Shadows,
    /// Every object.
    Scene,
    /// All of it, as in the textbook.
    Beam,
}

/// The scene and the camera, as every light's fit sees them.
pub struct World<'a> {
    pub solids: &'a [Solid],
    /// Where each solid lies against `camera_planes`.
    pub in_view: &'a [Side],
    pub camera: Frustum,
    pub camera_planes: [Plane; 5],
    /// The scene's own measure of length. Rounding in this unit makes a fit the same at any scale.
    pub unit: f64,
}

/// What one light asks of its views.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub resolution: u32,
    pub coverage: Coverage,
    /// For pcss: the source's radius, or for a sun the tangent of its angular radius.
    pub source_radius: f64,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FittedView {
    pub frustum: Frustum,
    pub depth: DepthRange,
    /// The solids to draw.
    pub casters: Vec<u32>,
    /// How far f32 rounding can move a caster's surface.
    pub rounding_error: f64,
    /// The widest penumbra radius that the window has room for, in its units.
    pub penumbra: f64,
}

/// Fits one perspective view: a beam, or a cube face. `None` where no shadow can fall.
pub fn fit_perspective(world: &World<'_>, beam: Frustum, request: &Request) -> Option<FittedView> {
    // Filters read a little past the beam, so casters just outside it count.
    let surroundings = beam.with_window(beam.window.grown(beam.window.size() * 2.0 * WIDEST_PENUMBRA));
    let survey = Survey::new(world, surroundings, request.coverage);
    let nearest = survey.casters().fold(f64::INFINITY, |nearest, print| nearest.min(print.depth.near));
    let penumbra = (request.source_radius / nearest).min(WIDEST_PENUMBRA * beam.window.size().min_element());

    let wanted = match request.coverage {
        Coverage::Shadows => coarsened(survey.seen(world).intersection(beam.window)),
        Coverage::Scene | Coverage::Beam => beam.window,
    };
    let shadows = survey.shadows_within(wanted.intersection(beam.window).grown(DVec2::splat(penumbra)));
    if shadows.is_empty() {
        return None;
    }
    let covered = if request.coverage == Coverage::Beam { beam.window } else { shadows };
    let size = (covered.size() + 2.0 * penumbra).max(DVec2::splat(4.0 * F32_ERROR * f64::from(request.resolution)));
    let window = snapped(covered.center(), size.map(|side| round_up(side, 1.0, 8.0)), request.resolution);
    survey.view(world, window, penumbra, request)
}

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
            Lens::Perspective => frustum.planes(world.unit * 1e-8).to_vec(),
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
    fn seen(&self, world: &World<'_>) -> Rect {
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

    /// The view through `window`: its casters, and depths from the first of them to the last receiver.
    pub fn view(&self, world: &World<'_>, window: Rect, penumbra: f64, request: &Request) -> Option<FittedView> {
        let (mut casters, mut depth, mut largest) = (Vec::new(), DepthRange::EMPTY, 0.0_f64);
        for (index, print) in self.footprints.iter().enumerate().filter(|(_, print)| print.rect.overlaps(window)) {
            depth.far = depth.far.max(print.depth.far);
            if self.shadows[index].overlaps(window) {
                depth.near = depth.near.min(print.depth.near);
                largest = largest.max(world.solids[index].radius);
                casters.push(index as u32);
            }
        }
        if casters.is_empty() {
            return None;
        }
        // Room for the bias, and for a flat caster that faces the light.
        let slack = 0.01 * depth.length().max(largest);
        let far = request.far.unwrap_or(depth.far + slack);
        let near = request.near.unwrap_or(match self.frustum.lens {
            Lens::Perspective => (0.99 * depth.near).max(CLOSEST_NEAR * far),
            Lens::Orthographic => depth.near - slack,
        });
        let rounding_error = F32_ERROR * largest.max(far - near);
        let frustum = self.frustum.with_window(window);
        (near < far).then_some(FittedView {
            frustum,
            depth: DepthRange { near, far },
            casters,
            rounding_error,
            penumbra,
        })
    }
}

impl World<'_> {
    /// Whether a solid fills enough of the picture to be worth clipping exactly.
    pub(super) fn looms(&self, solid: &Solid) -> bool {
        let depth = self.camera.pose.depth_of(solid.cuboid.center);
        solid.radius > 0.1 * self.camera.q(depth) * self.camera.window.size().y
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

/// Grows `rect` to a grid of 4 to 8 cells across. The map then changes, and is redrawn, only
/// when the camera's view crosses into another cell.
fn coarsened(rect: Rect) -> Rect {
    if rect.is_empty() {
        return rect;
    }
    let cell = rect.size().map(|side| round_up(side.max(1e-9) / 8.0, 1.0, 1.0));
    Rect { min: (rect.min / cell).floor() * cell, max: (rect.max / cell).ceil() * cell }
}

/// The next of a ladder of sizes, `unit * 2^(k / steps_per_octave)`.
pub(super) fn round_up(size: f64, unit: f64, steps_per_octave: f64) -> f64 {
    // Round numbers in a scene land exactly on a rung, where rounding error would pick the side.
    let rung = ((size / unit).log2() * steps_per_octave - 1e-6).ceil();
    unit * (rung / steps_per_octave).exp2()
}

/// A window of `size` plus its border, moved by whole texels only. While the size holds, the
/// texel grid stays put in the world, and so do the edges of shadows.
pub(super) fn snapped(center: DVec2, size: DVec2, resolution: u32) -> Rect {
    let texels = f64::from(resolution);
    let texel = size / (texels - 2.0 * BORDER_TEXELS - 1.0);
    Rect::around((center / texel).round() * texel, texel * texels / 2.0)
}
