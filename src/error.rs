//! The one error type, and the helpers that put a cause into words.

use std::fmt;

/// What went wrong, as a sentence for a person: the file or key first, then the cause.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
}

/// The result of anything in gobo that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An error that displays as `message`.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Prefixes an error with what it concerns.
pub(crate) trait Context<T> {
    fn context(self, subject: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Context<T> for Result<T, E> {
    fn context(self, subject: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| prefixed(&subject, &cause))
    }
}

/// It is kept apart, so that the formatting is compiled once and not at every call of `context`.
#[cold]
#[inline(never)]
fn prefixed(subject: &dyn fmt::Display, cause: &dyn fmt::Display) -> Error {
    Error::new(format!("{subject}: {cause}"))
}

macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::Error::new(format!($($message)*)))
    };
}

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => $crate::error::fail!($($message)*),
        }
    };
}

pub(crate) use {ensure, fail};
