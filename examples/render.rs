//! The library in a few lines: open a scene, change a key, draw it and save it.
//!
//! `cargo run --example render -- [OUT.png]`

use gobo::{GpuOptions, Renderer, Scene};

fn main() -> gobo::Result<()> {
    let path = std::env::args().nth(1).unwrap_or("render.png".into());
    let mut scene = Scene::open("spotlight")?;
    scene.set("light.0.filter", "pcss")?;
    let mut renderer = Renderer::new(&GpuOptions::default())?;
    renderer.render(&scene, 1280, 720, 0.0)?.save_png(&path)?;
    println!("wrote {path}");
    Ok(())
}
