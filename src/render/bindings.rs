//! The two descriptor sets, and the one pipeline layout that every pass shares.

use crate::error::Result;
use crate::gpu::{Binding, Gpu, Image, PipelineLayout, Sampler, SetLayout};
use crate::scene::limits;
use ash::vk;
use glam::UVec2;

pub const FRAME_SET: u32 = 0;
pub const MATERIAL_SET: u32 = 1;
pub const MAX_SLIDES: usize = limits::SLIDES.most as usize;

pub struct Layouts {
    pub pipeline: PipelineLayout,
    _sets: [SetLayout; 2],
    pub samplers: DepthSamplers,
    /// Stands in for a slide or texture that is absent, since every descriptor must be written.
    pub white: Image,
}

pub struct DepthSamplers {
    pub compare: Sampler,
    pub compare_linear_depth: Sampler,
    pub nearest: Sampler,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let samplers = DepthSamplers {
            // Depth is reversed: a point is lit if it is at least as near, so as great, as what is stored.
            compare: Sampler::compare(gpu, "shadow compare sampler", vk::CompareOp::GREATER_OR_EQUAL)?,
            compare_linear_depth: Sampler::compare(gpu, "linear depth compare sampler", vk::CompareOp::LESS_OR_EQUAL)?,
            nearest: Sampler::nearest(gpu, "nearest sampler")?,
        };
        let sets = [frame_set_layout(gpu, &samplers)?, material_set_layout(gpu)?];
        Ok(Self {
            // SAFETY: the sets hold 16 samplers and 3 uniform buffers, which every device allows.
            pipeline: unsafe { PipelineLayout::new(gpu, "scene pipeline layout", &[&sets[0], &sets[1]]) }?,
            _sets: sets,
            samplers,
            white: Image::with_pixels(gpu, "white", UVec2::ONE, vk::Format::R8G8B8A8_UNORM, &[u8::MAX; 4])?,
        })
    }
}

/// Set 0, bound once a frame. Layouts made alike are compatible, so each owner of sets makes its
/// own, and its sets go when it does. It must not outlive `samplers`.
pub fn frame_set_layout(gpu: &Gpu, samplers: &DepthSamplers) -> Result<SetLayout> {
    let bindings = [
        Binding::Uniforms,                                    // frame: camera and lights
        Binding::Uniforms,                                    // shadows: each view's texture matrix
        Binding::TextureWith(&samplers.compare),              // shadowAtlas
        Binding::Textures(1),                                 // depthAtlas
        Binding::Textures(MAX_SLIDES as u32),                 // slides
        Binding::TextureWith(&samplers.compare_linear_depth), // linearShadowAtlas
    ];
    // SAFETY: the renderer drops its `Layouts`, and so the samplers, after all that uses them.
    unsafe { SetLayout::new(gpu, "frame set layout", &bindings) }
}

/// Set 1, bound when the material changes.
pub fn material_set_layout(gpu: &Gpu) -> Result<SetLayout> {
    // SAFETY: the bindings are constant and valid.
    unsafe { SetLayout::new(gpu, "material set layout", &[Binding::Uniforms, Binding::Textures(5)]) }
}
