//! Decodes photographs on other threads, a few ahead of the one that the GPU has.

use super::samples::DARKEST;
use crate::assets::Picture;
use crate::assets::cameras::Photo;
use crate::error::{Error, Result, ensure};
use crate::parallel;
use std::sync::mpsc::{Receiver, sync_channel};

/// Each holds a whole photograph while it waits.
const MOST_THREADS: usize = 4;
/// With its mip chain, a larger photograph would take over two thirds of a GiB.
const MOST_PIXELS: u64 = 16384 * 8192;

/// Calls `each` with the index and the picture of every photograph, in order, scaled down to `longest_side` if need be.
pub fn for_each(
    photos: &[Photo],
    longest_side: u32,
    mut each: impl FnMut(usize, Result<Picture>) -> Result<()>,
) -> Result<()> {
    let threads = (parallel::cores() / 2).clamp(1, MOST_THREADS);
    let load = |photo: &Photo| -> Result<Picture> {
        let picture = photo.load()?;
        // Nothing could tell its gain, and it would paint black wherever it is the best view.
        let is_black = picture.pixels().all(|pixel| pixel[..3].iter().all(|&channel| channel <= DARKEST));
        ensure!(!is_black, "{}: it is all black", photo.path.display());
        Ok(match picture.fitted(longest_side, MOST_PIXELS) {
            std::borrow::Cow::Owned(smaller) => smaller,
            std::borrow::Cow::Borrowed(_) => picture,
        })
    };
    std::thread::scope(|scope| {
        let start = |first: usize| {
            let (sender, receiver) = sync_channel(0);
            // It stops when nobody is left to receive.
            scope.spawn(move || {
                photos.iter().skip(first).step_by(threads).try_for_each(|photo| sender.send(load(photo))).is_ok()
            });
            receiver
        };
        let receivers: Vec<Receiver<Result<Picture>>> = (0..threads).map(start).collect();
        for index in 0..photos.len() {
            each(index, receivers[index % threads].recv().map_err(|_| Error::new("a decoder has stopped"))?)?;
        }
        Ok(())
    })
}
