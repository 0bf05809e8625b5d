//! The small images that haze is drawn in, and its view of the camera's depth.

use crate::error::Result;
use crate::frame::resources::frame_set::Samplers;
use crate::frame::resources::readable_target;
use crate::frame::resources::readable_target::{HDR_FORMAT, ReadableTarget};
use crate::gpu::{DepthImageView, DescriptorSet, Gpu, Image, SetLayout};
use ash::vk;
use std::sync::Arc;

pub struct HazeTargets {
    pub marched: ReadableTarget,
    pub blurred: ReadableTarget,
    pub depth_set: DescriptorSet,
    _set_layout: SetLayout,
    _depth_view: DepthImageView,
    pub depth: Arc<Image>,
}

impl HazeTargets {
    /// `samplers` have to outlive them.
    pub fn new(gpu: &Gpu, depth: &Arc<Image>, shrink: u32, samplers: &Samplers) -> Result<Self> {
        let size = depth.size.map(|side| side.div_ceil(shrink));
        let small = |name: &str| {
            ReadableTarget::new(gpu, name, size, HDR_FORMAT, vk::SampleCountFlags::TYPE_1, &samplers.linear)
        };
        let set_layout = readable_target::set_layout(gpu)?;
        // SAFETY: the set goes with its view, and the caller vouches for the rest.
        let (depth_set, depth_view) = unsafe {
            let view = DepthImageView::new(gpu, "camera depth, to be sampled", depth)?;
            (set_layout.new_set("camera depth set", &[], &[view.handles.descriptor(&samplers.nearest)])?, view)
        };
        let (marched, blurred) = (small("marched haze")?, small("blurred haze")?);
        Ok(Self { marched, blurred, depth_set, _set_layout: set_layout, _depth_view: depth_view, depth: depth.clone() })
    }
}
