//! Materials on the device: their textures, samplers, and a descriptor set each.

use super::bindings::{Layouts, material_set_layout};
use super::uniforms::MaterialUniforms;
use crate::error::Result;
use crate::gpu::{Buffer, DescriptorSet, Gpu, Image, Sampler, SetLayout};
use crate::scene::Picture;
use crate::scene::material::{Filter, Material, Sampling, Slot, Texture, Wrap};
use ash::vk;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// With its mip chain, a picture of this many pixels takes two thirds of a GiB.
const MAX_TEXTURE_PIXELS: u64 = 16384 * 8192;

pub struct Materials {
    pub sets: Vec<DescriptorSet>,
    layout: SetLayout,
    uniforms: Buffer,
    /// By picture, and by whether it is read as sRGB.
    images: HashMap<(*const Picture, bool), Image>,
    samplers: HashMap<Sampling, Sampler>,
}

impl Materials {
    pub fn new(gpu: &Gpu, layouts: &Layouts, materials: &[Arc<Material>], warnings: &mut Vec<String>) -> Result<Self> {
        let size = size_of::<MaterialUniforms>();
        let stride = size.next_multiple_of(gpu.limits().min_uniform_buffer_offset_alignment as usize);
        let mut bytes = vec![0_u8; stride * materials.len()];
        for (place, material) in bytes.chunks_mut(stride).zip(materials) {
            place[..size].copy_from_slice(bytemuck::bytes_of(&MaterialUniforms::new(material)));
        }
        let mut uploaded = Self {
            sets: Vec::new(),
            layout: material_set_layout(gpu)?,
            uniforms: Buffer::with_data(gpu, "material uniforms", vk::BufferUsageFlags::UNIFORM_BUFFER, &bytes)?,
            images: HashMap::new(),
            samplers: HashMap::new(),
        };
        for (index, material) in materials.iter().enumerate() {
            let mut textures = [layouts.white.descriptor(&layouts.samplers.nearest); 5];
            for (descriptor, slot) in textures.iter_mut().zip(Slot::ALL) {
                if let Some(texture) = material.texture(slot) {
                    *descriptor = uploaded.texture(gpu, texture, slot.is_color(), warnings)?;
                }
            }
            let uniforms = uploaded.uniforms.descriptor().offset((index * stride) as u64).range(size as u64);
            // SAFETY: all that the set names is owned here, or by the renderer's `Layouts`.
            let set = unsafe {
                uploaded.layout.new_set(&format!("material set: {}", material.name), &[uniforms], &textures)
            }?;
            uploaded.sets.push(set);
        }
        Ok(uploaded)
    }

    fn texture(
        &mut self,
        gpu: &Gpu,
        texture: &Texture,
        is_srgb: bool,
        warnings: &mut Vec<String>,
    ) -> Result<vk::DescriptorImageInfo> {
        let image = match self.images.entry((Arc::as_ptr(&texture.picture), is_srgb)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(upload(gpu, "texture", &texture.picture, is_srgb, warnings)?),
        };
        let sampler = match self.samplers.entry(texture.sampling) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(sampler(gpu, texture.sampling)?),
        };
        Ok(image.descriptor(sampler))
    }
}

/// A picture as a mipmapped image, scaled down if the device needs that.
pub fn upload(gpu: &Gpu, role: &str, picture: &Picture, is_srgb: bool, warnings: &mut Vec<String>) -> Result<Image> {
    let fitted = picture.fitted(gpu.max_image_side(), MAX_TEXTURE_PIXELS);
    if fitted.size != picture.size {
        warnings.push(format!(
            "{picture:?} is too large for this device, and was scaled down to {}x{}",
            fitted.size.x, fitted.size.y
        ));
    }
    let format = if is_srgb { vk::Format::R8G8B8A8_SRGB } else { vk::Format::R8G8B8A8_UNORM };
    Image::with_pixels(gpu, &format!("{role}: {}", picture.name), fitted.size, format, &fitted.rgba)
}

fn sampler(gpu: &Gpu, sampling: Sampling) -> Result<Sampler> {
    let filter = |filter: Filter| if filter == Filter::Linear { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
    let [u, v] = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    });
    let info = Sampler::clamped(filter(sampling.minify))
        .mag_filter(filter(sampling.magnify))
        .address_mode_u(u)
        .address_mode_v(v);
    let is_smooth = Sampling { wrap: sampling.wrap, ..Sampling::SMOOTH } == sampling;
    let info = match sampling.mip {
        // On a software driver it is slow, and there are five textures to a material.
        _ if is_smooth && gpu.info().kind != vk::PhysicalDeviceType::CPU => {
            Sampler::anisotropic(gpu, Sampler::mipmapped(info))
        }
        Some(Filter::Linear) => Sampler::mipmapped(info),
        Some(Filter::Nearest) => info.max_lod(vk::LOD_CLAMP_NONE),
        // Above 0, or the sampler could not tell minifying from magnifying.
        None => info.max_lod(0.25),
    };
    let name = format!("texture sampler: {:?}, {:?}", sampling.minify, sampling.wrap).to_lowercase();
    // SAFETY: every field is a plain enumerant, and anisotropy keeps to the device's.
    unsafe { Sampler::new(gpu, &name, &info) }
}
