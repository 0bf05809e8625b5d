//! Loading on another thread, and noticing when files change.

use crate::error::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant, SystemTime};

/// Work in progress. Dropping it abandons the result; the thread touches no Vulkan, so it may
/// outlive the window.
pub struct Job<T> {
    pub progress: String,
    pub started: Instant,
    messages: Receiver<Message<T>>,
}

enum Message<T> {
    Progress(String),
    Done(Result<T>),
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&dyn Fn(&str)) -> Result<T> + Send + 'static) -> Self {
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            let result = work(&|step| drop(sender.send(Message::Progress(step.into()))));
            drop(sender.send(Message::Done(result)));
        });
        Self { progress: String::new(), started: Instant::now(), messages }
    }

    /// The result, if it comes within `patience`.
    pub fn poll(&mut self, patience: Duration) -> Option<Result<T>> {
        let deadline = Instant::now() + patience;
        loop {
            match self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(Message::Progress(step)) => self.progress = step,
                Ok(Message::Done(result)) => return Some(result),
                Err(RecvTimeoutError::Timeout) => return None,
                Err(RecvTimeoutError::Disconnected) => return Some(Err(Error::new("loading stopped unexpectedly"))),
            }
        }
    }
}

type Stamp = Option<(SystemTime, u64)>;

/// Polls files for changes. That works on every file system, and with editors that save by renaming.
pub struct Watch {
    files: Vec<(PathBuf, Stamp)>,
    checked: Instant,
}

impl Watch {
    pub fn new(files: &[PathBuf]) -> Self {
        Self { files: files.iter().map(|file| (file.clone(), stamp(file))).collect(), checked: Instant::now() }
    }

    pub fn has_changed(&mut self) -> bool {
        if self.checked.elapsed() < Duration::from_millis(250) {
            return false;
        }
        self.checked = Instant::now();
        let changed = self.files.iter_mut().map(|(file, seen)| std::mem::replace(seen, stamp(file)) != *seen);
        changed.filter(|&has_changed| has_changed).count() > 0
    }
}

fn stamp(file: &Path) -> Stamp {
    let metadata = file.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
