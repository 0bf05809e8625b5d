//! `gobo verify`

use crate::args::{Common, Moment, check_output};
use crate::{render, terminal};
use gobo::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// Write a picture of the errors: acne in red, leaks in cyan, other wrong pixels in yellow
    #[arg(short, long, value_name = "ERRORS.png")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    moment: Moment,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &VerifyArgs) -> Result<()> {
    let mut scene = args.common.open()?;
    args.output.iter().try_for_each(|output| check_output(output, "png", &scene))?;
    scene.set("render.view", "visibility")?;
    let visibility = render::picture(&args.common, &scene, args.moment.time)?;
    terminal::progress("tracing rays");
    let score = gobo::verify::score(&scene, &visibility, args.moment.time)?;
    args.output.iter().try_for_each(|output| score.errors.save_png(output))?;
    if args.json {
        return terminal::print_json(&score);
    }
    terminal::print(&format!(
        "acne {:7.3}%  of {} lit pixels are drawn dark\n\
         leak {:7.3}%  of {} dark pixels are drawn lit\n\
         all  {:7.3}%  of scored pixels, edges included, are on the wrong side\n",
        score.acne, score.lit_pixels, score.leak, score.dark_pixels, score.all,
    ))
}
