//! `gobo bake`

use crate::args::{Common, check_output};
use crate::interrupt::Interrupt;
use crate::terminal;
use gobo::bake::Baker;
use gobo::gpu::Gpu;
use gobo::{Cameras, Error, Result, Scene};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("scene", |arg| arg.required(true).value_name("MODEL")))]
#[command(mut_arg("cameras", |arg| arg.required(true)))]
#[command(mut_arg("size", |arg| arg.help("The texture's size [default: 2048x2048]")))]
#[command(mut_arg("camera", |arg| arg.help("The photograph for --capture [default: the first]")))]
#[command(mut_arg("up", |arg| arg.hide(true)), mut_arg("warped", |arg| arg.hide(true)))]
#[command(mut_arg("slide", |arg| arg.hide(true)), mut_arg("view", |arg| arg.hide(true)))]
#[command(mut_arg("light", |arg| arg.hide(true)))]
pub struct BakeArgs {
    /// Where to write the texture as .png, or the model with it as .glb or .obj
    #[arg(short, long, value_name = "OUT", required_unless_present = "capture")]
    output: Option<PathBuf>,
    /// Also write how many photographs went into each texel: black for none
    #[arg(long, value_name = "OUT.png")]
    coverage: Option<PathBuf>,
    /// Write one photograph's passes as a RenderDoc capture, in place of baking
    #[arg(long, value_name = "PHOTO.rdc", conflicts_with_all = ["output", "coverage"])]
    capture: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &BakeArgs) -> Result<()> {
    if args.capture.is_some() {
        // SAFETY: no other thread has been started yet.
        unsafe { crate::capture::load_renderdoc() };
    }
    let (scene, mut baker) = (args.common.open()?, Baker::default());
    let cameras = scene.cameras().expect("--cameras is required");
    baker.size = args.common.size.unwrap_or(baker.size);
    if let Some(path) = &args.capture {
        check_output(path, &["rdc"], &scene)?;
        let photo = &cameras.photos()[args.common.camera.as_ref().map_or(Ok(0), |name| cameras.find(name))?];
        return args.common.on_gpu(|options| baker.capture(&Gpu::new(options)?, &scene, photo, path));
    }
    bake(args, baker, &scene, cameras, args.output.as_deref().expect("it is required without --capture"))
}

fn bake(args: &BakeArgs, mut baker: Baker, scene: &Scene, cameras: &Cameras, output: &Path) -> Result<()> {
    // A bake can take an hour, so what can be known now is checked now.
    check_place(output, &["png", "glb", "obj"], scene)?;
    args.coverage.iter().try_for_each(|coverage| check_place(coverage, &["png"], scene))?;
    baker.may_unwrap = !output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"));

    let interrupt = Interrupt::catch()?;
    let progress = |step: &str| {
        terminal::progress(step);
        interrupt.check(output)
    };
    let baked = args.common.on_gpu(|options| baker.run(&Gpu::new(options)?, scene, cameras, &progress))?;
    terminal::warn(&baked.warnings);
    progress("writing")?;
    let written = baked.save(output, args.coverage.as_deref())?;
    terminal::clear_progress();
    let (used, all, seen) = (baked.photographs_used, cameras.photos().len(), 100.0 * baked.seen);
    terminal::print(&format!("{used} of {all} photographs show {seen:.0}% of the texture's charts\n"))?;
    if baked.textures.len() > 1 && !baker.may_unwrap {
        for (path, texture) in written.iter().zip(&baked.textures) {
            terminal::print(&format!("{} is for the material `{}`\n", path.display(), texture.material))?;
        }
    }
    Ok(())
}

fn check_place(path: &Path, endings: &[&str], scene: &Scene) -> Result<()> {
    let refuse = |why: &str| Err(Error::new(format!("cannot write {}: {why}", path.display())));
    if path.extension().is_none() {
        return refuse(&format!("the name has to end in .{}", endings.join(" or .")));
    }
    if !Path::new(".").join(path).parent().is_some_and(Path::is_dir) {
        return refuse("there is no such folder");
    }
    check_output(path, endings, scene)
}
