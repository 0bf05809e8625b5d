//! `gobo verify`

use crate::args::{Common, Moment, check_output};
use crate::{render, terminal};
use gobo::Result;
use gobo::verify::{self, Score};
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
    args.output.iter().try_for_each(|output| check_output(output, &["png"], &scene))?;
    scene.set("render.view", "visibility")?;
    let ((width, height), time) = (args.common.size(&scene), args.moment.time);
    let tint_view = verify::tint_view(&scene)?;
    let (plain, multisampled, tint) = render::draw(&args.common, |renderer| {
        let tint = tint_view.as_ref().map(|view| renderer.render(view, width, height, time)).transpose()?;
        Ok((
            renderer.render(&scene, width, height, time)?,
            renderer.render_multisampled(&scene, width, height, time)?,
            tint,
        ))
    })?;
    terminal::progress("tracing rays");
    let mut score = verify::score_with_msaa(&scene, &plain, &multisampled, time)?;
    score.tint = tint.map(|picture| verify::tint_error(&scene, &picture, time)).transpose()?;
    args.output.iter().try_for_each(|output| score.errors.save_png(output))?;
    if args.json { terminal::print_json(&score) } else { terminal::print(&report(&score)) }
}

fn report(score: &Score) -> String {
    let mut text = format!(
        "acne {:7.3}%  of {} lit pixels are drawn dark\n\
         leak {:7.3}%  of {} dark pixels are drawn lit\n\
         all  {:7.3}%  of scored pixels, edges included, are on the wrong side\n\
         thin {:7}   pixels are darkened and {} brightened, in corners too\n",
        score.acne, score.lit_pixels, score.leak, score.dark_pixels, score.all, score.thin_acne, score.thin_leaks,
    );
    if let Some(soft) = score.soft {
        text += &format!("soft {soft:7.3}%  of full light is the mean error in penumbras\n");
    }
    if let Some(tint) = score.tint {
        text += &format!("tint {tint:7.3}%  of the pixels behind glass have the wrong colour\n");
    }
    if let Some(Score { acne, leak, all, thin_acne, thin_leaks, .. }) = score.msaa.as_deref() {
        text +=
            &format!("with MSAA: acne {acne:.3}%, leak {leak:.3}%, all {all:.3}%, thin {thin_acne} and {thin_leaks}\n");
    }
    text
}
