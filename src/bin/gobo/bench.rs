//! `gobo bench`

use crate::args::Common;
use crate::terminal;
use gobo::Result;
use gobo::bench::{Benchmark, Report};

#[derive(clap::Args)]
pub struct BenchArgs {
    /// How many frames to time, after warming up
    #[arg(long, value_name = "N", default_value_t = Benchmark::default().frames)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    frames: u32,
    /// Present the frames in a window, with no vsync and no panel
    #[arg(long)]
    window: bool,
    /// Redraw every shadow view in every frame
    #[arg(long)]
    no_shadow_cache: bool,
    /// The defaults for MSAA and the like: full, medium or low [default: full, but low on a software driver]
    #[arg(long, value_name = "NAME")]
    quality: Option<gobo::Quality>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    common: Common,
}

pub fn run(args: &BenchArgs) -> Result<()> {
    let scene = args.common.open()?;
    let mut benchmark = Benchmark::default();
    benchmark.frames = args.frames;
    benchmark.size = args.common.size(&scene);
    benchmark.shadow_cache = !args.no_shadow_cache;
    benchmark.quality = args.quality;
    let progress = |done: u32| terminal::progress(&format!("frame {done} of {}", args.frames));
    let report = args.common.on_gpu(|options| match args.window {
        false => benchmark.run(&scene, options, &progress),
        #[cfg(feature = "window")]
        true => benchmark.run_in_window(&scene, options, &progress),
        #[cfg(not(feature = "window"))]
        true => Err(crate::window::left_out()),
    })?;
    terminal::warn(&report.warnings);
    if args.json { terminal::print_json(&report) } else { terminal::print(&table(&report)) }
}

fn table(report: &Report) -> String {
    let frame = report.frame_ms;
    let mut lines = vec![
        format!("{} frames on {}", report.frames, report.device),
        format!(
            "frame         {:8.2} ms   {:.1} fps, median {:.2} ms, p99 {:.2} ms",
            frame.mean,
            1e3 / frame.mean,
            frame.median,
            frame.p99
        ),
    ];
    for (pass, milliseconds) in &report.passes {
        let mut line = format!("{pass:14}{milliseconds:8.2} ms   GPU");
        if let Some(work) = report.statistics.get(pass) {
            line += &format!(
                "{:10} vertices{:10} primitives{:10} fragments",
                work.vertices, work.primitives, work.fragments
            );
        }
        lines.push(line);
    }
    lines.push(format!("plan, record  {:8.2} ms   CPU", report.cpu_ms));
    lines.push(format!(
        "{} draws, {} triangles, {} shadow views redrawn, {} MiB of device memory\n",
        report.draws,
        report.triangles,
        report.shadow_views_drawn,
        report.memory_bytes >> 20,
    ));
    lines.join("\n")
}
