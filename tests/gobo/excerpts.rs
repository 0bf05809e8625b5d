//! The tutorial and the walk-through quote code that is there, and the tutorial quotes all of the raw lesson.

use crate::docs::{blocks, links, pages};
use crate::support::read;
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

const RAW_LESSON: [&str; 4] =
    ["examples/raw.rs", "examples/shaders/raw_depth.vert", "examples/shaders/raw.vert", "examples/shaders/raw.frag"];

const LANGUAGES: [(&str, &[&str]); 2] = [("rust\n", &[".rs"]), ("glsl\n", &[".glsl", ".vert", ".frag"])];

/// The lines of `source` that `excerpt` shows, if it has them all in that order. A line of `...` skips any number.
fn lines_shown(excerpt: &str, source: &str) -> Option<Vec<Range<usize>>> {
    let [excerpt, source] = [excerpt, source].map(|text| text.lines().map(str::trim).collect::<Vec<_>>());
    let mut shown: Vec<Range<usize>> = Vec::new();
    for run in excerpt.split(|line| *line == "...") {
        let from = shown.last().map_or(0, |last| last.end);
        let start = (from..source.len()).find(|&start| source[start..].starts_with(run))?;
        shown.push(start..start + run.len());
    }
    Some(shown)
}

/// Each excerpt of a page, with the file in its language that the page has linked last.
fn excerpts(page: &Path) -> Vec<(String, Option<PathBuf>)> {
    let (text, mut excerpts) = (read(page), Vec::new());
    for (language, endings) in LANGUAGES {
        let mut file = None;
        for (before, excerpt) in blocks(&text, language) {
            file = links(before).filter(|link| endings.iter().any(|ending| link.ends_with(ending))).last().or(file);
            excerpts.push((excerpt.to_owned(), file.map(|file| page.with_file_name(file))));
        }
    }
    excerpts
}

#[test]
fn the_walkthrough_quotes_the_file_that_it_has_just_named() {
    let excerpts = excerpts(Path::new("docs/walkthrough.md"));
    assert!(excerpts.len() > 15);
    for (excerpt, file) in excerpts {
        assert!(lines_shown(&excerpt, &read(file.as_ref().unwrap())).is_some(), "{file:?} does not have\n{excerpt}");
    }
}

#[test]
fn the_walkthrough_takes_at_most_twelve_files() {
    let text = read("docs/walkthrough.md");
    let files: BTreeSet<&str> = links(&text).filter(|link| link.starts_with("../")).collect();
    assert!((1..=12).contains(&files.len()), "{files:#?}");
}

#[test]
fn the_tutorial_quotes_every_line_of_the_raw_lesson_and_nothing_that_is_not_there() {
    let sources = RAW_LESSON.map(read);
    let mut quoted = BTreeSet::new();
    for page in pages("docs/tutorial") {
        for (excerpt, linked) in excerpts(&page) {
            let in_lesson = (0..sources.len()).find_map(|file| Some((file, lines_shown(&excerpt, &sources[file])?)));
            if let Some((file, shown)) = in_lesson {
                quoted.extend(shown.into_iter().flatten().map(|line| (file, line)));
            } else {
                let is_there = linked.is_some_and(|file| lines_shown(&excerpt, &read(file)).is_some());
                assert!(is_there, "{page:?}: neither the lesson nor the file just linked has\n{excerpt}");
            }
        }
    }
    for (file, source) in sources.iter().enumerate() {
        for (index, line) in source.lines().map(str::trim).enumerate() {
            // A banner is the title of a chapter.
            let is_shown = line.is_empty() || line.starts_with("// ====") || quoted.contains(&(file, index));
            assert!(is_shown, "no chapter shows {}:{}: {line}", RAW_LESSON[file], index + 1);
        }
    }
}
