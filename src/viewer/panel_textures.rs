//! egui's textures on the device: its font, and any photograph that the panel shows.

use crate::error::Result;
use crate::gpu::{Binding, DescriptorSet, Gpu, Image, Recorder, Sampler, SetLayout, Uploader};
use ash::vk;
use egui::epaint::{ImageData, ImageDelta};
use egui::{ColorImage, TextureId, TexturesDelta};
use glam::UVec2;
use std::collections::HashMap;

/// The longest side of a texture that egui may make. No window needs a larger preview of a photograph.
pub const MAX_TEXTURE_SIDE: u32 = 2048;

pub struct PanelTextures {
    textures: HashMap<TextureId, Texture>,
    sampler: Sampler,
}

struct Texture {
    set: DescriptorSet,
    _set_layout: SetLayout,
    _image: Image,
    pixels: ColorImage,
}

pub fn set_layout(gpu: &Gpu) -> Result<SetLayout> {
    // SAFETY: the binding is constant and valid.
    unsafe { SetLayout::new(gpu, "panel set layout", &[Binding::Textures(1)]) }
}

impl PanelTextures {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self { textures: HashMap::new(), sampler: Sampler::trilinear(gpu, "panel sampler")? })
    }

    pub fn set_of(&self, id: TextureId) -> Option<DescriptorSet> {
        self.textures.get(&id).map(|texture| texture.set)
    }

    /// egui adds each glyph to its font when it first needs it. That soon stops, so a texture that
    /// changes is simply uploaded again.
    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder, delta: &mut TexturesDelta) -> Result<()> {
        if delta.is_empty() {
            return Ok(());
        }
        let (changed, freed) = (std::mem::take(&mut delta.set), std::mem::take(&mut delta.free));
        recorder.finish()?;
        for (id, changes) in changed {
            let mut pixels = self.textures.remove(&id).map(|texture| texture.pixels).unwrap_or_default();
            changes.iter().for_each(|change| patch(&mut pixels, change));
            self.textures.insert(id, self.upload(gpu, id, pixels)?);
        }
        self.textures.retain(|id, _| !freed.contains(id));
        Ok(())
    }

    fn upload(&self, gpu: &Gpu, id: TextureId, pixels: ColorImage) -> Result<Texture> {
        let size = UVec2::from(pixels.size.map(|side| side as u32));
        let (name, levels) =
            if id == TextureId::default() { ("panel font", 1) } else { ("panel picture", Image::full_chain(size)) };
        let mut uploader = Uploader::new(gpu)?;
        let image = uploader.image(name, size, vk::Format::R8G8B8A8_UNORM, pixels.as_raw(), levels)?;
        uploader.finish()?;
        let set_layout = set_layout(gpu)?;
        // SAFETY: the texture owns its image, and is dropped before the sampler.
        let set = unsafe { set_layout.new_set(&format!("{name} set"), &[], &[image.descriptor(&self.sampler)]) }?;
        Ok(Texture { set, _set_layout: set_layout, _image: image, pixels })
    }
}

fn patch(pixels: &mut ColorImage, change: &ImageDelta) {
    let ImageData::Color(patch) = &change.image;
    let Some([x, y]) = change.pos else { return pixels.clone_from(patch) };
    let width = pixels.width();
    for (row, patched) in patch.pixels.chunks(patch.width().max(1)).enumerate() {
        pixels.pixels[(y + row) * width + x..][..patched.len()].copy_from_slice(patched);
    }
}
