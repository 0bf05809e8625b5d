//! Pipeline layouts. All that draws the scene shares one, and a pass with other descriptor sets declares its own.

use crate::error::Result;
use crate::frame::resources::frame_set::{self, Samplers};
use crate::frame::resources::{light_sets, materials, readable_target};
use crate::gpu::{BOTH_STAGES, Gpu, PipelineLayout, SetLayout};
use crate::shared::{FRAME_SET, LIGHT_SET, MATERIAL_SET, PICTURE_SET};
use ash::vk;
use std::hash::{Hash, Hasher};

pub static SCENE_LAYOUT: LayoutDesc =
    LayoutDesc { name: "scene pipeline layout", stages: BOTH_STAGES, sets: scene_sets };

fn scene_sets(gpu: &Gpu, samplers: &Samplers) -> Result<NumberedSets> {
    Ok(vec![
        (FRAME_SET, frame_set::set_layout(gpu, samplers)?),
        (LIGHT_SET, light_sets::set_layout(gpu)?),
        (MATERIAL_SET, materials::set_layout(gpu)?),
        (PICTURE_SET, readable_target::set_layout(gpu)?),
    ])
}

/// Each set layout with its number in the shaders, in order from 0.
pub type NumberedSets = Vec<(u32, SetLayout)>;

/// A layout as plain data. Its name tells it from others.
pub struct LayoutDesc {
    pub name: &'static str,
    pub stages: vk::ShaderStageFlags,
    /// The sets stay within what every device allows: 4 sets, and for each stage 16 samplers, 12 uniform buffers,
    /// 4 storage buffers and 4 storage images. Only the rays' set has more, and it asks the device for its limits.
    pub sets: fn(&Gpu, &Samplers) -> Result<NumberedSets>,
}

impl PartialEq for LayoutDesc {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for LayoutDesc {}

impl Hash for LayoutDesc {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
}

pub struct Layout {
    pub pipeline: PipelineLayout,
    /// Layouts made alike are compatible, so each owner of sets makes its own, and its sets go when it does.
    #[cfg_attr(not(feature = "window"), expect(dead_code, reason = "they are only kept alive, and counted"))]
    pub sets: NumberedSets,
}

impl Layout {
    /// `samplers` have to outlive it.
    pub fn new(gpu: &Gpu, desc: &LayoutDesc, samplers: &Samplers) -> Result<Self> {
        let sets = (desc.sets)(gpu, samplers)?;
        assert!((0..).zip(&sets).all(|(place, (number, _))| place == *number), "{}: sets out of order", desc.name);
        let in_order: Vec<&SetLayout> = sets.iter().map(|(_, set)| set).collect();
        // SAFETY: a description keeps to the device's limits.
        let pipeline = unsafe { PipelineLayout::for_stages(gpu, desc.name, &in_order, desc.stages) }?;
        Ok(Self { pipeline, sets })
    }
}
