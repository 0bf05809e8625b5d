//! Animated GIF, PNG and WebP.

use super::{LARGEST_SIDE, Timeline};
use crate::assets::picture::{DAMAGED, guarded};
use crate::assets::{Picture, limits};
use crate::error::{Context, Result};
use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, Frame, ImageDecoder, ImageFormat, ImageResult};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

/// The first frame, and when each comes. `None` for a still.
pub fn scan(path: &Path, format: ImageFormat) -> Result<Option<(Picture, Timeline)>> {
    // A file whose very header is bad is left to the reader of stills, which says why.
    let Ok(frames) = frames(path, format) else { return Ok(None) };
    let (mut first, mut timeline, mut pixels) = (None, Timeline::default(), 0);
    for frame in frames {
        let (picture, seconds) = frame?;
        pixels += u64::from(picture.size.element_product());
        limits::ANIMATED_PICTURE_PIXELS.check(pixels)?;
        timeline.add(timeline.end, seconds)?;
        first.get_or_insert(picture);
    }
    Ok(first.filter(|_| timeline.starts.len() > 1).map(|first| (first, timeline)))
}

/// Each frame, and how long it shows.
pub fn frames(path: &Path, format: ImageFormat) -> Result<impl Iterator<Item = Result<(Picture, f64)>> + use<>> {
    let mut frames = guarded(|| open(path, format))?;
    Ok(std::iter::from_fn(move || {
        let next = guarded(|| frames.as_mut().and_then(Iterator::next).transpose().context(DAMAGED));
        Some(next.transpose()?.and_then(converted))
    }))
}

fn open(path: &Path, format: ImageFormat) -> Result<Option<image::Frames<'static>>> {
    fn admitted<D: ImageDecoder>(decoder: ImageResult<D>) -> Result<D> {
        let mut decoder = decoder.context(DAMAGED)?;
        let (width, height) = decoder.dimensions();
        limits::PICTURE_PIXELS.check(u64::from(width) * u64::from(height))?;
        let mut most = image::Limits::no_limits();
        most.max_alloc = Some(1 << 30);
        decoder.set_limits(most).context(DAMAGED)?;
        Ok(decoder)
    }
    let file = BufReader::new(File::open(path).context("it cannot be opened")?);
    Ok(match format {
        ImageFormat::Gif => Some(admitted(GifDecoder::new(file))?.into_frames()),
        ImageFormat::WebP => {
            Some(admitted(WebPDecoder::new(file))?).filter(WebPDecoder::has_animation).map(WebPDecoder::into_frames)
        }
        ImageFormat::Png => match admitted(PngDecoder::new(file))? {
            decoder if decoder.is_apng().context(DAMAGED)? => Some(decoder.apng().context(DAMAGED)?.into_frames()),
            _ => None,
        },
        _ => None,
    })
}

fn converted(frame: Frame) -> Result<(Picture, f64)> {
    let (numerator, denominator) = frame.delay().numer_denom_ms();
    let seconds = f64::from(numerator) / f64::from(denominator) / 1000.0;
    let pixels = frame.into_buffer();
    let picture = Picture::from_rgba(pixels.width(), pixels.height(), pixels.into_raw())?;
    // Browsers show a frame with no delay to speak of for a tenth of a second, and files rely on it.
    Ok((picture.fitted(LARGEST_SIDE, u64::MAX).into_owned(), if seconds <= 0.01 { 0.1 } else { seconds }))
}
