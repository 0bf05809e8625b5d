//! Ctrl-C, as an error that unwinds, so that unfinished files are removed. A second one ends the program at once.

use gobo::{Error, Result};
use signal_hook::consts::TERM_SIGNALS;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn catch() -> Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        for &signal in TERM_SIGNALS {
            signal_hook::flag::register_conditional_default(signal, flag.clone())
                .and_then(|_| signal_hook::flag::register(signal, flag.clone()))
                .map_err(|error| Error::new(format!("cannot catch Ctrl-C: {error}")))?;
        }
        Ok(Self(flag))
    }

    /// Fails once Ctrl-C has been pressed.
    pub fn check(&self, output: &Path) -> Result<()> {
        if self.0.load(Ordering::Relaxed) {
            return Err(Error::new(format!("interrupted; {} was not written", output.display())));
        }
        Ok(())
    }
}
