//! `gobo render`

use crate::args::{Common, Moment, check_output};
use crate::film::Shoot;
use crate::interrupt::Interrupt;
use crate::terminal;
use gobo::turn::Turn;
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
    /// Write this many photographs from all around, with their cameras, into the folder that -o names
    #[arg(long, value_name = "N", conflicts_with = "duration", value_parser = clap::value_parser!(u32).range(1..))]
    turn: Option<u32>,
    /// The film's frames a second
    #[arg(long, value_name = "N", default_value_t = 30.0, requires = "duration", value_parser = parse_positive)]
    fps: f64,
    #[command(flatten)]
    moment: Moment,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &RenderArgs) -> Result<()> {
    if let Some(count) = args.turn {
        return photograph(args, count);
    }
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

fn photograph(args: &RenderArgs, count: u32) -> Result<()> {
    // A backdrop would stand in the way, and the cameras have to be in the model's own coordinates.
    let scene = crate::args::open(&args.common.source()?.unstaged())?;
    let (mut turn, interrupt) = (Turn::default(), Interrupt::catch()?);
    (turn.count, turn.size, turn.time) = (count, args.common.size(&scene), args.moment.time);
    let progress = |done: u32| {
        terminal::progress(&format!("photograph {} of {count}", done + 1));
        interrupt.check(&args.output)
    };
    draw(&args.common, |renderer| turn.write(renderer, &scene, &args.output, &progress))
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
