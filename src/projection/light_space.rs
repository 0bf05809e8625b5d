//! The scene's boxes as one light sees them: where each lies, and where it can cast a shadow.

use super::bounds::{Cuboid, Plane, Rect, Side};
use super::clip::clipped_corners;
use super::fitted_view::{Coverage, F32_ERROR, FitOptions, FittedView};
use super::frustum::{DepthRange, Frustum, Projection};
use super::scene_bounds::{ObjectBounds, SceneBounds};
use glam::{DMat3, DVec2, DVec3, UVec2, Vec3Swizzles};

/// The closest that a perspective near plane comes to the light, as a share of the far plane.
const CLOSEST_NEAR: f64 = 1e-5;
/// Boxes are cut off this near the light, in the scene's unit, to keep the divide finite.
const CLOSEST_TO_LIGHT: f64 = 1e-8;
/// From this many of its own radii away, perspective changes a box's outline by a few percent at most, so
/// four corners of an upright box around it will do.
const RADII_FOR_FOUR_CORNERS: f64 = 16.0;
/// From this many, the box is well in front of the light, and its eight corners will do. A nearer box is clipped.
const RADII_FOR_EIGHT_CORNERS: f64 = 4.0;
/// Clipping an object to a window gains little depth unless the object is this many times as wide and as tall.
const WINDOWS_WORTH_CLIPPING: f64 = 2.0;
/// Light that skims a floor stretches its texels without bound. Below this N.L they are made no finer for it.
const GRAZING: f64 = 0.1;
/// The near and far planes stand off by this share of the view's depth or width. That leaves room for the
/// bias, and gives a flat caster that faces the light a range of depths.
const DEPTH_SLACK: f64 = 0.01;
/// They also stand off by this many rounding errors, so that no vertex of a large caster is clipped by chance.
const ROUNDING_SLACK: f64 = 10.0;

/// A box as a light sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    pub rect: Rect,
    pub depth: DepthRange,
}

impl Footprint {
    const EMPTY: Self = Self { rect: Rect::EMPTY, depth: DepthRange::EMPTY };

    /// `planes` are the frustum's, with unit normals.
    #[inline]
    fn of_object(frustum: &Frustum, planes: &[Plane], bounds: &ObjectBounds) -> Self {
        if planes.iter().any(|plane| plane.height(bounds.cuboid.center) < -bounds.radius) {
            return Self::EMPTY;
        }
        let half_edges = frustum.pose.axes().transpose() * bounds.cuboid.half_edges;
        let in_view_space = Cuboid { center: frustum.pose.to_view_space(bounds.cuboid.center), half_edges };
        let (near, far) = (in_view_space.aabb().min, in_view_space.aabb().max);
        // The nearer a box is to the light for its size, the more care it is worth.
        if frustum.projection == Projection::Orthographic {
            Self::of_points(frustum, [near, far])
        } else if near.z > RADII_FOR_FOUR_CORNERS * bounds.radius {
            Self::of_points(frustum, [near, near.with_z(far.z), far.with_z(near.z), far])
        } else if near.z > RADII_FOR_EIGHT_CORNERS * bounds.radius || bounds.side_of(planes) == Side::Inside {
            Self::of_points(frustum, in_view_space.corners())
        } else {
            Self::of_part(frustum, &bounds.cuboid, planes)
        }
    }

    /// Of points in the light's view space.
    #[inline]
    fn of_points(frustum: &Frustum, points: impl IntoIterator<Item = DVec3>) -> Self {
        let all = points.into_iter().fold(Self::EMPTY, |all, point| {
            let on_window = point.xy() / frustum.q(point.z);
            Self { rect: all.rect.including(on_window), depth: all.depth.union(DepthRange::around(point.z, 0.0)) }
        });
        Self { rect: all.rect.intersection(frustum.window), ..all }
    }

    fn of_part<'a>(frustum: &Frustum, cuboid: &Cuboid, planes: impl IntoIterator<Item = &'a Plane>) -> Self {
        Self::of_points(frustum, clipped_corners(cuboid, planes).into_iter().map(|p| frustum.pose.to_view_space(p)))
    }
}

/// An object that the light reaches.
pub(super) struct LitObject<'a> {
    index: usize,
    pub bounds: &'a ObjectBounds,
    pub footprint: Footprint,
    /// The part of the window in which it can cast a shadow.
    shadow: Rect,
}

pub(super) struct LightSpace<'a> {
    scene: &'a SceneBounds<'a>,
    pub frustum: Frustum,
    planes: Vec<Plane>,
    pub objects: Vec<LitObject<'a>>,
}

impl<'a> LightSpace<'a> {
    pub fn new(scene: &'a SceneBounds<'a>, frustum: Frustum, options: &FitOptions) -> Self {
        let planes = match frustum.projection {
            Projection::Perspective => frustum.planes(CLOSEST_TO_LIGHT * scene.unit).to_vec(),
            Projection::Orthographic => Vec::new(),
        };
        let (mut objects, mut backdrops) = (Vec::with_capacity(scene.objects.len()), Vec::new());
        for (index, bounds) in scene.objects.iter().enumerate() {
            if options.range.is_some_and(|range| bounds.cuboid.aabb().distance_to(frustum.pose.position) > range) {
                continue;
            }
            let footprint = Footprint::of_object(&frustum, &planes, bounds);
            if !footprint.rect.is_empty() {
                if bounds.is_backdrop && bounds.casts && options.coverage == Coverage::Shadows && !scene.has_haze {
                    backdrops.push(objects.len());
                }
                let shadow = if bounds.casts { footprint.rect } else { Rect::EMPTY };
                objects.push(LitObject { index, bounds, footprint, shadow });
            }
        }
        for place in backdrops {
            objects[place].shadow = shadow_of_backdrop(&frustum, &objects[place], &objects);
        }
        Self { scene, frustum, planes, objects }
    }

    pub fn nearest_caster_within(&self, window: Rect) -> f64 {
        let casters = self.objects.iter().filter(|object| object.shadow.overlaps(window));
        casters.fold(f64::INFINITY, |nearest, object| nearest.min(self.part_within(object, window).depth.near))
    }

    pub fn depths(&self) -> DepthRange {
        self.objects.iter().fold(DepthRange::EMPTY, |all, object| all.union(object.footprint.depth))
    }

    /// Under a sun, most of the depth of a floor, or of a town, lies outside a window.
    #[inline]
    fn part_within(&self, object: &LitObject<'_>, window: Rect) -> Footprint {
        let is_large = object.bounds.is_backdrop
            || object.footprint.rect.size().cmpgt(WINDOWS_WORTH_CLIPPING * window.size()).all();
        if !is_large || self.frustum.projection == Projection::Perspective {
            return object.footprint;
        }
        let frustum = self.frustum.with_window(window);
        Footprint::of_part(&frustum, &object.bounds.cuboid, &frustum.sides())
    }

    pub fn shadows_within(&self, limit: Rect) -> Rect {
        self.objects.iter().fold(Rect::EMPTY, |all, object| all.union(object.shadow.intersection(limit)))
    }

    /// The objects that the camera may see, and the light may reach through `window`.
    pub fn visible_within(&self, window: Rect) -> impl Iterator<Item = &LitObject<'a>> {
        let visible = self.objects.iter().filter(|object| self.scene.on_screen[object.index] != Side::Outside);
        visible.filter(move |object| object.footprint.rect.overlaps(window))
    }

    /// The part of the window whose light lands where the camera looks.
    pub fn seen(&self) -> Rect {
        let scene = self.scene;
        if scene.has_haze {
            return self.frustum.window;
        }
        let seen_part = |object: &LitObject<'_>| {
            if scene.on_screen[object.index] == Side::Inside || !scene.is_large_on_screen(object.bounds) {
                return object.footprint.rect;
            }
            Footprint::of_part(&self.frustum, &object.bounds.cuboid, scene.camera_planes.iter().chain(&self.planes))
                .rect
        };
        self.visible_within(Rect::EVERYTHING).map(seen_part).fold(Rect::EMPTY, Rect::union)
    }

    /// The largest texel, in the window's units, that is no larger than a pixel wherever it lands
    /// within `window`. Only for a perspective light.
    pub fn finest_detail(&self, window: Rect) -> DVec2 {
        let (scene, camera, light) = (self.scene, &self.scene.camera, self.frustum.pose);
        let planes = self.frustum.with_window(window).planes(CLOSEST_TO_LIGHT * scene.unit);
        let mut finest = DVec2::INFINITY;
        for LitObject { bounds, footprint, .. } in self.visible_within(window) {
            if !scene.is_large_on_screen(bounds) {
                let nearest = camera.pose.depth_of(bounds.cuboid.center) - bounds.radius;
                finest = finest.min(DVec2::splat(camera.q(nearest.max(0.0)) / footprint.depth.far));
                continue;
            }
            let face = largest_lit_face(&bounds.cuboid, &self.frustum).filter(|_| bounds.is_backdrop);
            for corner in clipped_corners(&bounds.cuboid, scene.camera_planes.iter().chain(&planes)) {
                // Light that skims a floor stretches its texels.
                let stretch = face.map_or(DVec2::ONE, |Plane { normal, .. }| {
                    let facing = normal.dot((light.position - corner).normalize()).max(GRAZING);
                    (light.axes().transpose_mul_vec3(normal).xy() / facing).map(|slope| slope.hypot(1.0))
                });
                finest = finest.min(camera.q(camera.pose.depth_of(corner)) / (light.depth_of(corner) * stretch));
            }
        }
        // Never zero, since sizes are divided by it.
        finest.max(DVec2::splat(1e-30)) * scene.pixel
    }

    /// The view through `window`: its casters, and depths from the first of them to the last receiver.
    pub fn shadow_view(&self, window: Rect, texels: UVec2, penumbra: f64, options: &FitOptions) -> Option<FittedView> {
        let frustum = self.frustum.with_window(window);
        let (mut casters, mut depth, mut largest) = (Vec::new(), DepthRange::EMPTY, 0.0_f64);
        let mut has_shadow = false;
        for object in self.objects.iter().filter(|object| object.footprint.rect.overlaps(window)) {
            let part = self.part_within(object, window);
            depth.far = depth.far.max(part.depth.far);
            let casts_here = object.shadow.overlaps(window);
            has_shadow |= casts_here;
            if (casts_here || options.draws_receivers && object.bounds.casts) && part.depth.length() >= 0.0 {
                depth.near = depth.near.min(part.depth.near);
                largest = largest.max(object.bounds.radius);
                casters.push(object.index as u32);
            }
        }
        if !has_shadow || casters.is_empty() {
            return None;
        }
        let width = window.size().max_element() * frustum.q(depth.far);
        let slack = DEPTH_SLACK * depth.length().max(width) + ROUNDING_SLACK * F32_ERROR * largest;
        let far = options.far.unwrap_or(depth.far + slack);
        let near = options.near.unwrap_or(match frustum.projection {
            Projection::Perspective => ((1.0 - DEPTH_SLACK) * depth.near).max(CLOSEST_NEAR * far),
            Projection::Orthographic => depth.near - slack,
        });
        let (depth, rounding_error) = (DepthRange { near, far }, F32_ERROR * largest.max(far - near));
        (near < far).then_some(FittedView {
            frustum,
            depth,
            texels,
            casters,
            rounding_error,
            penumbra,
            border: options.border,
            region: None,
        })
    }
}

/// A convex solid cannot shadow its own lit side, nor anything wholly in front of a face that
/// the light is in front of too. So a floor with nothing under it stays out of the map.
fn shadow_of_backdrop(light: &Frustum, backdrop: &LitObject<'_>, all: &[LitObject<'_>]) -> Rect {
    let own = backdrop.footprint.rect;
    let Some(face) = largest_lit_face(&backdrop.bounds.cuboid, light) else { return own };
    let is_behind = |other: &ObjectBounds| {
        face.height(other.cuboid.center) - other.cuboid.reach(face.normal) < -F32_ERROR * other.radius
    };
    let hidden = all.iter().filter(|other| other.index != backdrop.index && is_behind(other.bounds));
    hidden.fold(Rect::EMPTY, |shadow, other| shadow.union(other.footprint.rect.intersection(own)))
}

fn largest_lit_face(cuboid: &Cuboid, light: &Frustum) -> Option<Plane> {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = cuboid.half_edges;
    let faces = [y.cross(z), z.cross(x), x.cross(y)].into_iter().flat_map(|area| [area, -area]);
    let lit = faces.filter_map(|area| {
        let normal = area.try_normalize()?;
        let face = Plane::through(cuboid.center + normal * cuboid.reach(normal), normal);
        let faces_light = match light.projection {
            Projection::Perspective => face.height(light.pose.position) > 0.0,
            Projection::Orthographic => normal.dot(light.pose.forward) < 0.0,
        };
        faces_light.then_some((area.length(), face))
    });
    lit.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, face)| face)
}
