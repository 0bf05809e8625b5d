//! `gobo render --duration`

use crate::interrupt::Interrupt;
use crate::terminal;
use gobo::{Film, Renderer, Result, Scene};
use std::path::Path;

pub struct Shoot {
    pub size: (u32, u32),
    pub start: f64,
    pub seconds: f64,
    pub frames_per_second: f64,
}

impl Shoot {
    pub fn run(&self, renderer: &mut Renderer, scene: &Scene, path: &Path) -> Result<()> {
        let interrupt = Interrupt::catch()?;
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
            // Ctrl-C is reported first, since it reaches ffmpeg too, and ffmpeg's complaint would mislead.
            interrupt.check(path)?;
            added?;
        }
        if let Some(last) = sequence.finish()? {
            film.add(&last)?;
        }
        film.finish()
    }
}
