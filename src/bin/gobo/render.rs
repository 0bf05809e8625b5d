//! `gobo render`

use crate::args::{Common, Moment, check_output};
use crate::film::Shoot;
use crate::terminal;
use gobo::{Renderer, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct RenderArgs {
    /// Where to write the picture, or its numbers as .npy or .exr, or with --duration a .gif, .mp4 or .webm film
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// Write a film of this length, from --time on
    #[arg(long, value_name = "SECONDS", value_parser = parse_positive)]
    duration: Option<f64>,
    /// The film's frames a second
    #[arg(long, value_name = "N", default_value_t = 30.0, requires = "duration", value_parser = parse_positive)]
    fps: f64,
    #[command(flatten)]
    moment: Moment,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &RenderArgs) -> Result<()> {
    let scene = args.common.open()?;
    if let Some(seconds) = args.duration {
        check_output(&args.output, &["gif", "mp4", "webm"], &scene)?;
        let shoot =
            Shoot { size: args.common.size(&scene), start: args.moment.time, seconds, frames_per_second: args.fps };
        return draw(&args.common, |renderer| shoot.run(renderer, &scene, &args.output));
    }
    check_output(&args.output, &["png", "npy", "exr"], &scene)?;
    let (width, height) = args.common.size(&scene);
    if args.output.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("png")) {
        return draw(&args.common, |renderer| renderer.render_numbers(&scene, width, height, args.moment.time))?
            .save(&args.output);
    }
    draw(&args.common, |renderer| renderer.render(&scene, width, height, args.moment.time))?.save_png(&args.output)
}

/// Makes a renderer for `work`, and passes on its warnings.
pub fn draw<T>(common: &Common, work: impl FnOnce(&mut Renderer) -> Result<T>) -> Result<T> {
    common.on_gpu(|options| {
        let mut renderer = Renderer::new(options)?;
        terminal::progress("drawing");
        let result = work(&mut renderer);
        terminal::warn(&renderer.take_warnings());
        result
    })
}

fn parse_positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&number: &f64| number > 0.0 && number <= 1e6)
        .ok_or("expected a number above 0, up to a million")
}
