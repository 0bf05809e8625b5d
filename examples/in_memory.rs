//! A scene with no file: a mesh and a slide made in code, and a row of frames in which things move.
//!
//! `cargo run --example in_memory` writes the last frame to `in_memory.png`.

use gobo::glam::{DQuat, DVec3, dvec3, vec3};
use gobo::{
    Camera, Description, GpuOptions, Light, Material, Mesh, MeshData, Object, Picture, Renderer, Result, Scene, Shape,
};

const FRAMES: u32 = 20;

fn main() -> Result<()> {
    let mut description = Description::default();
    description.camera = Camera::new(dvec3(3.5, 3.2, 5.0), dvec3(0.0, 0.3, 0.0));
    description.camera.fov = 35.0;
    description.lights = vec![Light::projector(dvec3(-3.0, 5.0, 3.0), DVec3::ZERO).with_fov(40.0).with_intensity(1.5)];
    description.objects = vec![
        Object::shape(Shape::Plane).with_scale(DVec3::splat(40.0)),
        Object::mesh(pyramid()?, Material::plain("sandstone", vec3(0.9, 0.75, 0.55))),
    ];
    let mut scene = Scene::new(description)?;

    let mut renderer = Renderer::new(&GpuOptions::default())?;
    let mut sequence = renderer.sequence(960, 540);
    for frame in 1..=FRAMES {
        // None of these uploads a mesh or makes a pipeline. The numbers are indices into the lists above.
        let share = f64::from(frame) / f64::from(FRAMES);
        scene.move_object(1, dvec3(0.0, 0.3 * share, 0.0), DQuat::from_rotation_y(0.3 * share))?;
        scene.move_light(0, dvec3(-3.0, 5.0, 3.0 - share), DVec3::ZERO)?;
        scene.set_slide(0, rings(share)?)?;
        // This hands back the frame before, which a program could now show or encode.
        sequence.draw(&scene, 0.0)?;
    }
    if let Some(last) = sequence.finish()? {
        last.save_png("in_memory.png")?;
        println!("wrote in_memory.png");
    }
    Ok(())
}

/// It has no normals, so each triangle is shaded flat.
fn pyramid() -> Result<Mesh> {
    let positions = [[-0.8, 0.0, 0.8], [0.8, 0.0, 0.8], [0.8, 0.0, -0.8], [-0.8, 0.0, -0.8], [0.0, 1.3, 0.0]];
    let indices = [0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4, 0, 2, 1, 0, 3, 2];
    MeshData::new(&positions, &indices).into_mesh("pyramid")
}

/// Amber and blue rings, which travel outward as `phase` grows.
fn rings(phase: f64) -> Result<Picture> {
    const SIDE: u32 = 512;
    let (amber, blue) = (dvec3(255.0, 190.0, 90.0), dvec3(40.0, 110.0, 230.0));
    let mut rgba = Vec::new();
    for y in 0..SIDE {
        for x in 0..SIDE {
            let radius = (f64::from(x) / f64::from(SIDE) - 0.5).hypot(f64::from(y) / f64::from(SIDE) - 0.5);
            let wave = (std::f64::consts::TAU * (10.0 * radius - phase)).sin();
            let color = blue.lerp(amber, (0.5 + 2.0 * wave).clamp(0.0, 1.0));
            // What is transparent blocks the light, so the beam is round.
            let alpha = 255.0 * (50.0 * (0.5 - radius)).clamp(0.0, 1.0);
            rgba.extend(color.extend(alpha).to_array().map(|channel| channel as u8));
        }
    }
    Picture::from_rgba(SIDE, SIDE, rgba)
}
