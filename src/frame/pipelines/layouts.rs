//! What never changes: the pipeline layouts, and what their sets fall back on.

use super::key::LayoutKind;
use crate::error::Result;
use crate::frame::passes::deform::sets;
use crate::frame::resources::frame_set::Samplers;
use crate::frame::resources::{frame_set, light_sets, materials, moment_atlas, readable_target};
use crate::gpu::{Gpu, Image, PipelineLayout, SetLayout};
use crate::shared::{FRAME_SET, LIGHT_SET, MATERIAL_SET, PICTURE_SET};
use ash::vk;
use glam::UVec2;

pub struct Layouts {
    scene: PipelineLayout,
    haze: PipelineLayout,
    moments: ComputeLayout,
    deform: ComputeLayout,
    /// Layouts made alike are compatible, so each owner of sets makes its own, and its sets go when it does.
    _sets: [(u32, SetLayout); 4],
    pub samplers: Samplers,
    white: Image,
}

struct ComputeLayout {
    pipeline: PipelineLayout,
    _set: SetLayout,
}

impl ComputeLayout {
    fn new(gpu: &Gpu, name: &str, set: SetLayout) -> Result<Self> {
        // SAFETY: each compute pass has one set, with no more than the four storage bindings that every device allows.
        let pipeline = unsafe { PipelineLayout::for_stages(gpu, name, &[&set], vk::ShaderStageFlags::COMPUTE) }?;
        Ok(Self { pipeline, _set: set })
    }
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let samplers = Samplers::new(gpu)?;
        let mut sets = [
            (FRAME_SET, frame_set::set_layout(gpu, &samplers)?),
            (LIGHT_SET, light_sets::set_layout(gpu)?),
            (MATERIAL_SET, materials::set_layout(gpu)?),
            (PICTURE_SET, readable_target::set_layout(gpu)?),
        ];
        sets.sort_by_key(|(number, _)| *number);
        let [frame, light, _, picture] = sets.each_ref().map(|(_, set)| set);
        Ok(Self {
            // SAFETY: every device allows 4 sets, with 16 samplers and 12 uniform buffers, which is more than these hold.
            scene: unsafe { PipelineLayout::new(gpu, "scene pipeline layout", &sets.each_ref().map(|(_, set)| set)) }?,
            // SAFETY: as above.
            haze: unsafe { PipelineLayout::new(gpu, "haze pipeline layout", &[frame, light, picture, picture]) }?,
            deform: ComputeLayout::new(gpu, "deform pipeline layout", sets::set_layout(gpu)?)?,
            moments: ComputeLayout::new(gpu, "moments pipeline layout", moment_atlas::set_layout(gpu)?)?,
            _sets: sets,
            samplers,
            white: Image::with_pixels(gpu, "white", UVec2::ONE, vk::Format::R8G8B8A8_UNORM, &[u8::MAX; 4])?,
        })
    }

    pub fn of(&self, kind: LayoutKind) -> &PipelineLayout {
        match kind {
            LayoutKind::Scene => &self.scene,
            LayoutKind::Haze => &self.haze,
            LayoutKind::Deform => &self.deform.pipeline,
            LayoutKind::Moments => &self.moments.pipeline,
        }
    }

    /// Stands in for a slide or texture that is absent, since every descriptor must be written.
    pub fn blank(&self) -> vk::DescriptorImageInfo {
        self.white.descriptor(&self.samplers.nearest)
    }
}
