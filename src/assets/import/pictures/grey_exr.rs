//! An EXR with luminance in place of red, green and blue, which the crate `image` does not read.

use super::unread;
use crate::assets::picture::DAMAGED;
use crate::error::{Context, Result};
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel, Vec2};
use image::{DynamicImage, Rgba, Rgba32FImage};
use std::io::Cursor;

/// `None` if it has red, or cannot be opened.
pub fn read(bytes: &[u8], admit: &mut dyn FnMut(u64) -> Result<()>) -> Option<Result<DynamicImage>> {
    let headers = exr::meta::MetaData::read_from_buffered(Cursor::new(bytes), false).ok()?.headers;
    let names_in = |header: &exr::meta::header::Header| -> Vec<String> {
        header.channels.list.iter().map(|channel| channel.name.to_string()).collect()
    };
    if headers.iter().flat_map(names_in).any(|name| name == "R") {
        return None;
    }
    // The only colour channel counts, whatever its name.
    let (header, mut names) = (headers.first()?, names_in(headers.first()?));
    names.retain(|name| name != "A");
    let [name] = &names[..] else {
        return Some(Err(unread::refusal("an EXR with neither R, G and B nor one grey channel")));
    };
    let pixels = header.layer_size.width() as u64 * header.layer_size.height() as u64;
    Some(admit(pixels).and_then(|()| decode(bytes, name)))
}

fn decode(bytes: &[u8], channel: &str) -> Result<DynamicImage> {
    let channels = exr::prelude::read().no_deep_data().largest_resolution_level().specific_channels();
    let reader = channels.required(channel).optional("A", 1.0_f32).collect_pixels(
        |size: Vec2<usize>, _| Rgba32FImage::new(size.width() as u32, size.height() as u32),
        |image: &mut Rgba32FImage, at: Vec2<usize>, (grey, alpha): (f32, f32)| {
            image.put_pixel(at.x() as u32, at.y() as u32, Rgba([grey, grey, grey, alpha]));
        },
    );
    let file = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes)).context(DAMAGED)?;
    Ok(file.layer_data.channel_data.pixels.into())
}
