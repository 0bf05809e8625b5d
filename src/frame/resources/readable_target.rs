//! An image that one pass draws, and the descriptor set through which the next reads it.

use crate::error::Result;
use crate::gpu::{Binding, DescriptorSet, Gpu, Image, Sampler, SetLayout};
use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

/// Every device can blend it, filter it, and give it four samples.
pub const HDR_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

pub struct ReadableTarget {
    pub set: DescriptorSet,
    _set_layout: SetLayout,
    pub image: Image,
}

impl ReadableTarget {
    /// `sampler` has to outlive it.
    pub fn new(
        gpu: &Gpu,
        name: &str,
        size: UVec2,
        format: vk::Format,
        samples: vk::SampleCountFlags,
        sampler: &Sampler,
    ) -> Result<Self> {
        let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED;
        let image = Image::with_levels_and_samples(gpu, name, size, format, usage, 1, samples)?;
        let set_layout = set_layout(gpu)?;
        // SAFETY: the set goes with its image, and the caller vouches for the sampler.
        let set = unsafe { set_layout.new_set(&format!("{name} set"), &[], &[image.descriptor(sampler)]) }?;
        Ok(Self { set, _set_layout: set_layout, image })
    }
}

pub fn set_layout(gpu: &Gpu) -> Result<SetLayout> {
    // SAFETY: the binding is constant and valid.
    unsafe { SetLayout::new(gpu, "picture set layout", &[Binding::Textures(1)]) }
}
