//! What it costs to move one object among 10,000 from a program, against the scene's own `orbit`:
//! `cargo bench --bench moving`. The two take turns, and follow the same path.

use gobo::glam::{DQuat, DVec3, dvec3};
use gobo::{Camera, Description, GpuOptions, Light, Object, Renderer, Result, Scene, Shape};
use std::time::Instant;

const ROUNDS: usize = 7;
const FRAMES: u32 = 30;
const DEGREES_A_SECOND: f64 = 30.0;
const START: DVec3 = dvec3(3.0, 1.0, 0.0);

/// The first object is the one that moves.
fn scene(orbit: f64) -> Result<Scene> {
    let mut description = Description::default();
    description.render.msaa = Some(1);
    description.render.contact_shadows = Some(false);
    description.camera = Camera::new(dvec3(0.0, 9.0, 14.0), DVec3::ZERO);
    description.lights = vec![Light::spot(dvec3(-3.0, 12.0, 8.0), DVec3::ZERO).with_fov(70.0)];
    description.objects = vec![
        Object::shape(Shape::Box).with_position(START),
        Object::shape(Shape::Plane).with_scale(DVec3::splat(30.0)),
    ];
    description.objects[0].orbit = orbit;
    for index in 0..10_000 {
        let position = dvec3(f64::from(index % 100) / 10.0 - 5.0, 0.03, f64::from(index / 100) / 10.0 - 5.0);
        description.objects.push(Object::shape(Shape::Box).with_position(position).with_scale(DVec3::splat(0.06)));
    }
    Scene::new(description)
}

/// Milliseconds for a frame, and for its call of `move_object`.
fn measure(renderer: &mut Renderer, is_moved_by_program: bool) -> Result<[f64; 2]> {
    let mut scene = scene(if is_moved_by_program { 0.0 } else { DEGREES_A_SECOND })?;
    let mut sequence = renderer.sequence(1280, 720);
    let (mut started, mut moving) = (Instant::now(), 0.0);
    // The first three frames load the scene, and are not timed.
    for frame in 0..FRAMES + 3 {
        if frame == 3 {
            (started, moving) = (Instant::now(), 0.0);
        }
        let (time, before) = (f64::from(frame) / 60.0, Instant::now());
        if is_moved_by_program {
            let turn = DQuat::from_rotation_y((DEGREES_A_SECOND * time).to_radians());
            scene.move_object(0, turn * START, turn)?;
            moving += before.elapsed().as_secs_f64();
        }
        sequence.draw(&scene, time)?;
    }
    Ok([started.elapsed().as_secs_f64(), moving].map(|seconds| 1e3 * seconds / f64::from(FRAMES)))
}

fn main() -> Result<()> {
    let mut renderer = Renderer::new(&GpuOptions::default())?;
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let ([orbit, _], [moved, call]) = (measure(&mut renderer, false)?, measure(&mut renderer, true)?);
        rounds.push([orbit, moved, moved / orbit, call]);
    }
    for (column, name) in ["orbit, ms", "move_object, ms", "ratio", "the call itself, ms"].into_iter().enumerate() {
        rounds.sort_by(|a, b| a[column].total_cmp(&b[column]));
        println!(
            "{name:20}{:10.3}   ({:.3} to {:.3})",
            rounds[ROUNDS / 2][column],
            rounds[0][column],
            rounds[ROUNDS - 1][column]
        );
    }
    Ok(())
}
