//! For the filters `variance` and `moments`: a second atlas, with a texel for each 2x2 of the first,
//! that holds the mean of depth and of its next three powers. Unlike depths, those can be blurred.

use crate::error::Result;
use crate::gpu::{Binding, DescriptorSet, Gpu, Image, ImageRef, ImageUse, Sampler, SetLayout};
use ash::vk::{self, ImageUsageFlags as Usage};

const FORMAT: vk::Format = vk::Format::R32G32B32A32_SFLOAT;

pub struct MomentAtlas {
    /// For shaders/moments.comp.
    pub set: DescriptorSet,
    _set_layout: SetLayout,
    pub image: Image,
    pub sampler: Sampler,
}

pub fn set_layout(gpu: &Gpu) -> Result<SetLayout> {
    // SAFETY: the bindings are constant and valid.
    unsafe { SetLayout::new(gpu, "moments set layout", &[Binding::ComputeTexture, Binding::StorageImage]) }
}

impl MomentAtlas {
    /// `depths` and `nearest` have to outlive it.
    pub fn new(gpu: &Gpu, depths: &ImageRef, nearest: &Sampler) -> Result<Self> {
        let image = Image::new(gpu, "moment atlas", (depths.size + 1) / 2, FORMAT, Usage::STORAGE | Usage::SAMPLED)?;
        // Blending 32-bit floats is optional. Without it, the edges of shadows show the texels.
        let can_blend = gpu.supports(FORMAT, vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        let info = Sampler::clamped(if can_blend { vk::Filter::LINEAR } else { vk::Filter::NEAREST });
        let set_layout = set_layout(gpu)?;
        // SAFETY: the create-info is valid, the image is new and outlives the wait, and the caller vouches for
        // the rest.
        unsafe {
            let sampler = Sampler::new(gpu, "moment sampler", &info)?;
            let set =
                set_layout.new_set("moments set", &[], &[depths.descriptor(nearest), image.storage_descriptor()])?;
            // No hazard: it only needs the layout that it rests in.
            gpu.submit_and_wait("prepare the moment atlas", |commands| {
                commands.image_barrier(&image, ImageUse::NONE, ImageUse::SAMPLED)
            })?;
            Ok(Self { set, _set_layout: set_layout, image, sampler })
        }
    }
}
