//! How projectors share a point that several of them reach.
//!
//! Each one's weight is the point's distance from the nearest edge of its light: that of its image, or that of a
//! shadow. So a projector has faded out by the time its light stops, and a small nudge shows no line.

use super::grid::Grid;
use super::throw::Throw;
use glam::{DVec3, IVec2, ivec2};

/// A projector fades out as its light comes within this cosine of skimming a surface.
const GRAZING: f64 = 0.2;
/// A projector keeps this much of a claim on its own pixels, so that the weights never add up to 0.
const LEAST_OWN_FACING: f32 = 1e-4;
/// In pixels. Across an overlap this wide, a nudge of three pixels changes a share by a twentieth.
const WIDE_OVERLAP: f32 = 60.0;
/// The distance at an edge itself, in pixels. It is not 0, since no other projector may be there.
const AT_AN_EDGE: f32 = 0.25;

/// For each projector, its share of the light at each of its pixels.
pub fn shares(throws: &[Throw]) -> Vec<Grid<f32>> {
    let distances: Vec<Grid<f32>> = throws.iter().map(distances_from_edges).collect();
    let mut shares = Vec::new();
    for (own, throw) in throws.iter().enumerate() {
        shares.push(Grid::new(throw.points.size, |pixel| share_at(throws, &distances, own, pixel)));
    }
    shares
}

/// The share of the projector at index `own`, where one of its pixels lands.
fn share_at(throws: &[Throw], distances: &[Grid<f32>], own: usize, pixel: IVec2) -> f32 {
    let Some(point) = throws[own].point(pixel) else { return 0.0 };
    let [across, down] = throws[own].sides(pixel);
    let normal = down.cross(across).normalize_or_zero();
    let normal = normal * normal.dot(throws[own].lens.image.pose.position - point).signum();

    let mut claims = vec![Claim::new(&throws[own], point, normal, distances[own].at(pixel))];
    claims[0].facing = claims[0].facing.max(LEAST_OWN_FACING);
    for other in (0..throws.len()).filter(|&other| other != own) {
        let (throw, distances) = (&throws[other], &distances[other]);
        let Some(place) = throw.lens.in_image(point) else { continue };
        if throw.lands_on(point, distances.around(place).map(|(pixel, _)| pixel)) {
            claims.push(Claim::new(throw, point, normal, distances.blended(place)));
        }
    }
    share_of_first(&claims)
}

/// How one projector reaches a point.
struct Claim {
    /// From the nearest edge of its light.
    distance: f32,
    /// 1, unless its light skims the surface.
    facing: f32,
    pixel_width: f32,
}

impl Claim {
    fn new(throw: &Throw, point: DVec3, normal: DVec3, distance: f32) -> Self {
        let pose = throw.lens.image.pose;
        let facing = (normal.dot((pose.position - point).normalize()) / GRAZING).clamp(0.0, 1.0) as f32;
        Self { distance, facing, pixel_width: throw.width_at(pose.depth_of(point) as f32) }
    }
}

/// Across a wide overlap the shares are straight ramps. Across a narrow one, such a ramp would be so steep that a nudge
/// lit or darkened the whole strip. So there it is flatter in the middle, and steeper just inside the two edges.
fn share_of_first(claims: &[Claim]) -> f32 {
    let width: f32 = claims.iter().map(|claim| claim.distance).sum();
    let coarsest = claims.iter().map(|claim| claim.pixel_width).fold(0.0, f32::max);
    let power = (width / (WIDE_OVERLAP * coarsest)).clamp(0.5, 1.0);
    let weight = |claim: &Claim| (claim.distance / width).powf(power) * claim.facing;
    weight(&claims[0]) / claims.iter().map(weight).sum::<f32>()
}

/// Measured along the surface, so that two projectors' ramps match however large their pixels are. It is a chamfer
/// distance transform: one sweep carries distances down and to the right, and a second carries them back.
fn distances_from_edges(throw: &Throw) -> Grid<f32> {
    const BEHIND: [IVec2; 8] = [
        ivec2(-1, 0),
        ivec2(-1, -1),
        ivec2(0, -1),
        ivec2(1, -1),
        ivec2(-2, -1),
        ivec2(2, -1),
        ivec2(-1, -2),
        ivec2(1, -2),
    ];
    let points = &throw.points;
    let mut grid = Grid::new(points.size, |pixel| {
        if throw.is_edge(pixel) { AT_AN_EDGE * throw.width_at(points.at(pixel).z) } else { f32::MAX }
    });
    let (count, width) = (grid.values.len(), points.size.x as usize);
    for way in [1, -1] {
        for turn in 0..count {
            let index = if way == 1 { turn } else { count - 1 - turn };
            let pixel = ivec2((index % width) as i32, (index / width) as i32);
            for neighbour in BEHIND.map(|step| pixel + way * step) {
                let through = grid.at(neighbour) + points.at(neighbour).distance(points.values[index]);
                grid.values[index] = grid.values[index].min(through);
            }
        }
    }
    grid
}
