//! The `gobo` command. Exit status: 0 done, 1 failed, 2 usage.

mod args;
mod bench;
mod capture;
mod list;
mod render;
mod terminal;
mod verify;
mod window;

use args::{Args, Command};
use clap::{CommandFactory, Parser};
use std::process::ExitCode;

fn main() -> ExitCode {
    let args = Args::parse();
    let outcome = match &args.command {
        None => window::run(&args.window),
        Some(Command::Render(args)) => render::run(args),
        Some(Command::Verify(args)) => verify::run(args),
        Some(Command::Bench(args)) => bench::run(args),
        Some(Command::Capture(args)) => capture::run(args),
        Some(Command::List) => list::run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Args::command(), "gobo", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::clear_progress();
            eprintln!("gobo: {error}");
            ExitCode::FAILURE
        }
    }
}
