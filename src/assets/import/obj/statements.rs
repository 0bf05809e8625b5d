//! The lines of an OBJ or MTL file. One that cannot be read costs that line, with a warning.

use crate::assets::import::Loader;
use crate::error::{Error, Result};
use std::borrow::Cow;
use std::path::Path;

const MOST_WARNINGS: usize = 8;

/// Calls `read` with each statement's line number, its keyword in lower case, and the rest.
pub fn for_each(text: &str, mut read: impl FnMut(usize, &str, &str) -> Result<()>) -> Result<()> {
    let (mut lines, mut keyword) = (text.lines().zip(1..), String::new());
    while let Some((first, number)) = lines.next() {
        let mut line = Cow::Borrowed(first.trim());
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        while line.ends_with('\\') {
            let joined = line.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.next().map_or("", |(next, _)| next.trim()));
        }
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((&line, ""));
        word.clone_into(&mut keyword);
        keyword.make_ascii_lowercase();
        read(number, &keyword, rest.trim())?;
    }
    Ok(())
}

/// A name can hold a `#`, so it is tried whole first.
pub fn uncommented(rest: &str) -> &str {
    rest.split('#').next().unwrap_or(rest).trim()
}

/// Up to `N` numbers, and how many there were. Whatever C prints for NaN counts as one, and so does a decimal comma.
pub fn numbers<const N: usize>(rest: &str) -> ([f64; N], usize) {
    let (mut numbers, mut count) = ([0.0; N], 0);
    for (number, word) in numbers.iter_mut().zip(rest.split_ascii_whitespace()) {
        let (digits, comment) = word.split_once('#').unwrap_or((word, ""));
        let is_nan = || word.to_lowercase().contains("nan") || comment.starts_with("IN");
        *number = match digits.parse().or_else(|_| digits.replace(',', ".").parse()) {
            Ok(parsed) if comment.is_empty() || !is_nan() => parsed,
            _ if is_nan() => f64::NAN,
            _ => break,
        };
        count += 1;
        if word.contains('#') && !number.is_nan() {
            break;
        }
    }
    (numbers, count)
}

/// The first few lines that could not be read, and how many there were.
#[derive(Default)]
pub struct Skipped {
    pub first: Vec<String>,
    count: usize,
}

impl Skipped {
    pub fn note(&mut self, line: usize, outcome: Result<(), Error>) {
        let Err(why) = outcome else { return };
        self.count += 1;
        if self.count <= MOST_WARNINGS {
            self.first.push(format!("line {line} is skipped: {why}"));
        }
    }

    pub fn warn(&self, loader: &mut Loader<'_>, path: &Path) {
        let more =
            (self.count > MOST_WARNINGS).then(|| format!("{} more lines are skipped", self.count - MOST_WARNINGS));
        for warning in self.first.iter().chain(&more) {
            loader.warn(format!("{}: {warning}", path.display()));
        }
    }
}
