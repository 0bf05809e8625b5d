//! `gobo render --duration`

use crate::terminal;
use gobo::{Error, Film, Renderer, Result, Scene};
use signal_hook::consts::TERM_SIGNALS;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Shoot {
    pub size: (u32, u32),
    pub start: f64,
    pub seconds: f64,
    pub frames_per_second: f64,
}

impl Shoot {
    pub fn run(&self, renderer: &mut Renderer, scene: &Scene, path: &Path) -> Result<()> {
        let is_interrupted = catch_interrupts()?;
        let (width, height) = self.size;
        let count = (self.seconds * self.frames_per_second).round().max(1.0) as u64;
        let mut film = Film::new(path, width, height, self.frames_per_second)?;
        let mut sequence = renderer.sequence(width, height);
        for index in 0..count {
            let done = (30 * index / count) as usize;
            terminal::progress(&format!("[{:<30}] frame {} of {count}", "#".repeat(done), index + 1));
            let time = self.start + index as f64 / self.frames_per_second;
            // Each frame is encoded while the next is drawn.
            let added = sequence.draw(scene, time).and_then(|before| before.map_or(Ok(()), |frame| film.add(&frame)));
            // First, since Ctrl-C reaches ffmpeg too, and its complaint would mislead.
            if is_interrupted.load(Ordering::Relaxed) {
                return Err(Error::new(format!("interrupted; {} was not written", path.display())));
            }
            added?;
        }
        if let Some(last) = sequence.finish()? {
            film.add(&last)?;
        }
        film.finish()
    }
}

/// So that the unfinished file is removed. A second interrupt ends the program at once.
fn catch_interrupts() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for &signal in TERM_SIGNALS {
        signal_hook::flag::register_conditional_default(signal, flag.clone())
            .and_then(|_| signal_hook::flag::register(signal, flag.clone()))
            .map_err(|error| Error::new(format!("cannot catch Ctrl-C: {error}")))?;
    }
    Ok(flag)
}
