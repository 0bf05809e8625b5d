//! The small images that haze is drawn in, and its view of the camera's depth.

use crate::error::Result;
use crate::frame::resources::frame_set::Samplers;
use crate::frame::resources::readable_target;
use crate::frame::resources::readable_target::{HDR_FORMAT, ReadableTarget};
use crate::gpu::{Binding, DepthImageView, DescriptorSet, Gpu, Image, SetLayout};
use ash::vk;
use std::sync::Arc;

pub struct HazeTargets {
    pub marched: ReadableTarget,
    pub blurred: ReadableTarget,
    /// Holds the camera's depth, for drawing the panes.
    pub depth_set: DescriptorSet,
    /// Holds the camera's depth and the image of the panes, for the steps that follow a ray.
    pub ray_set: DescriptorSet,
    _set_layouts: [SetLayout; 2],
    pub panes: Option<Image>,
    _depth_view: DepthImageView,
    pub depth: Arc<Image>,
}

pub fn ray_set_layout(gpu: &Gpu) -> Result<SetLayout> {
    // SAFETY: the bindings are constant and valid.
    unsafe { SetLayout::new(gpu, "haze ray set layout", &[Binding::Textures(1), Binding::Textures(1)]) }
}

impl HazeTargets {
    /// `samplers` have to outlive the targets.
    pub fn new(gpu: &Gpu, depth: &Arc<Image>, shrink: u32, has_panes: bool, samplers: &Samplers) -> Result<Self> {
        let size = depth.size.map(|side| side.div_ceil(shrink));
        let small = |name: &str| {
            ReadableTarget::new(gpu, name, size, HDR_FORMAT, vk::SampleCountFlags::TYPE_1, &samplers.linear)
        };
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let panes = has_panes.then(|| Image::new(gpu, "panes in haze", depth.size, HDR_FORMAT, usage)).transpose()?;
        let layouts = [readable_target::set_layout(gpu)?, ray_set_layout(gpu)?];
        // SAFETY: the sets go with their images, and the caller vouches for the rest.
        let (depth_set, ray_set, view) = unsafe {
            let view = DepthImageView::new(gpu, "camera depth, to be sampled", depth)?;
            let of_panes = panes.as_ref().map_or(samplers.blank(), |panes| panes.descriptor(&samplers.nearest));
            let both = [view.handles.descriptor(&samplers.nearest), of_panes];
            (
                layouts[0].new_set("camera depth set", &[], &both[..1])?,
                layouts[1].new_set("haze ray set", &[], &both)?,
                view,
            )
        };
        let (marched, blurred) = (small("marched haze")?, small("blurred haze")?);
        Ok(Self {
            marched,
            blurred,
            depth_set,
            ray_set,
            _set_layouts: layouts,
            panes,
            _depth_view: view,
            depth: depth.clone(),
        })
    }
}
