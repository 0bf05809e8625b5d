//! `gobo render`

use crate::args::{Common, Moment, check_output};
use crate::terminal;
use gobo::{Picture, Renderer, Result, Scene};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct RenderArgs {
    /// Where to write the picture
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    moment: Moment,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &RenderArgs) -> Result<()> {
    let scene = args.common.open()?;
    check_output(&args.output, "png", &scene)?;
    picture(&args.common, &scene, args.moment.time)?.save_png(&args.output)
}

pub fn picture(common: &Common, scene: &Scene, time: f64) -> Result<Picture> {
    let (width, height) = common.size();
    common.on_gpu(|options| {
        let mut renderer = Renderer::new(options)?;
        terminal::progress("drawing");
        let picture = renderer.render(scene, width, height, time);
        terminal::warn(&renderer.take_warnings());
        picture
    })
}
