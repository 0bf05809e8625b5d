//! `gobo`, with no command

use crate::args::Common;
use gobo::Result;

#[derive(clap::Args)]
pub struct WindowArgs {
    /// Close the window after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// The defaults to start from: full, medium or low [default: full, but low on a software driver]
    #[arg(long, value_name = "NAME")]
    quality: Option<gobo::Quality>,
    /// Load RenderDoc, so that F4 captures a frame
    #[arg(long)]
    renderdoc: bool,
    /// Compile the shaders again when one is saved (needs the cargo feature shader-reload)
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = concat!(env!("CARGO_MANIFEST_DIR"), "/shaders"))]
    reload_shaders: Option<std::path::PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[cfg(feature = "window")]
pub fn run(args: &WindowArgs) -> Result<()> {
    if args.renderdoc {
        // SAFETY: no other thread has been started yet.
        unsafe { crate::capture::load_renderdoc() };
    }
    args.common.on_gpu(|options| {
        let mut viewer = gobo::Viewer::new(args.common.source()?);
        viewer.gpu = options.clone();
        viewer.size = args.common.size;
        viewer.frames = args.frames;
        viewer.quality = args.quality;
        viewer.shader_folder = args.reload_shaders.clone();
        viewer.run()
    })
}

#[cfg(not(feature = "window"))]
pub fn run(_: &WindowArgs) -> Result<()> {
    Err(left_out())
}

#[cfg(not(feature = "window"))]
pub fn left_out() -> gobo::Error {
    gobo::Error::new("this gobo was built without the `window` feature; use `gobo render -o out.png`")
}
