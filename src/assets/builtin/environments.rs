//! Environments, drawn in code. Each takes a direction and returns linear light.

use glam::{Vec3, vec3};

/// A grey room with pale walls, five white drapes, and three soft boxes.
pub fn studio(toward: Vec3) -> Vec3 {
    // They give flat metal, which mirrors only a few degrees of the room, something to show.
    let drapes = ramp(-0.7, 0.7, (5.0 * toward.x.atan2(toward.z)).sin());
    let room = 0.16 + 0.06 * toward.y + (0.2 + 0.55 * drapes) * ramp(0.75, 0.3, (toward.y + 0.05).abs());
    let soft_box = |place: Vec3, half_size: f32| {
        let forward = place.normalize();
        let right = forward.cross(Vec3::Y).normalize();
        let off_axis = toward.dot(right).abs().max(1.4 * toward.dot(right.cross(forward)).abs());
        ramp(1.15 * half_size, 0.85 * half_size, off_axis / toward.dot(forward).max(1e-3))
    };
    Vec3::splat(room)
        + vec3(3.2, 3.05, 2.8) * soft_box(vec3(-0.6, 0.7, 0.7), 0.36)
        + vec3(1.1, 1.2, 1.35) * soft_box(vec3(1.0, 0.2, 0.3), 0.36)
        + Vec3::splat(2.2) * soft_box(vec3(0.3, 0.6, -1.0), 0.3)
}

/// Clear, over bare ground. It has no sun: that is a light, with shadows.
pub fn sky(toward: Vec3) -> Vec3 {
    let horizon = vec3(0.78, 0.82, 0.86);
    let above = horizon.lerp(vec3(0.16, 0.32, 0.72), toward.y.max(0.0).sqrt());
    above.lerp(vec3(0.22, 0.2, 0.17), ramp(0.01, -0.06, toward.y))
}

/// Smoothly from 0 at `from` to 1 at `to`.
fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
