//! The one depth image that holds every shadow view. Frames in flight share it, ordered by the
//! shadow pass's barriers.

use super::moment_atlas::MomentAtlas;
use crate::error::{Result, ensure};
use crate::gpu::{Gpu, Image, ImageUse, Sampler, rectangle};
use crate::plan::lights::ShadowView;
use crate::projection::atlas::{AtlasLayout, MAX_TEXELS, Tile};
use crate::scene::Scene;
use crate::scene::choices::{DepthFormat, StoredDepth};
use ash::vk;

pub const TINT_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
/// A tint atlas of this side takes half a GiB.
const LARGEST_TINT_SIDE: u32 = 8192;

pub struct Atlas {
    pub moments: Option<MomentAtlas>,
    /// In a scene with glass: the colour that gets through, and in alpha the depth of the pane nearest to the light.
    pub tint: Option<Image>,
    /// In a scene where few casters move: a copy of the still casters' depths, with the same tiles.
    pub kept: Option<Image>,
    pub image: Image,
    pub layout: AtlasLayout,
    desc: AtlasDesc,
}

/// What a scene asks of the atlas.
#[derive(PartialEq)]
struct AtlasDesc {
    tile_sizes: Vec<u32>,
    format: vk::Format,
    depth: StoredDepth,
    has_moments: bool,
    has_tint: bool,
    keeps_depths: bool,
}

impl AtlasDesc {
    fn of(scene: &Scene) -> Self {
        let mut tile_sizes = Vec::new();
        for light in scene.lights.iter() {
            tile_sizes.extend(std::iter::repeat_n(light.settings.resolution, light.shadow_split().count()));
        }
        Self {
            tile_sizes,
            format: Atlas::format(scene),
            depth: scene.description.study.depth,
            has_moments: scene.has_moments(),
            has_tint: scene.has_tint(),
            keeps_depths: (0..scene.lights.len()).any(|light| scene.keeps_depths_of(light)),
        }
    }
}

impl Atlas {
    pub fn format(scene: &Scene) -> vk::Format {
        match scene.description.study.format {
            DepthFormat::Float32 => vk::Format::D32_SFLOAT,
            DepthFormat::Unorm16 => vk::Format::D16_UNORM,
        }
    }

    /// `nearest` has to outlive it.
    pub fn new(gpu: &Gpu, scene: &Scene, nearest: &Sampler, warnings: &mut Vec<String>) -> Result<Self> {
        let (desc, max_side) = (AtlasDesc::of(scene), gpu.max_image_side());
        let largest = desc.tile_sizes.iter().copied().max().unwrap_or(0);
        ensure!(
            largest <= max_side,
            "{}: a resolution of {largest} is over this device's limit of {max_side}",
            scene.name
        );
        let max_side = if desc.has_tint { max_side.min(LARGEST_TINT_SIDE) } else { max_side };
        let layout = AtlasLayout::new(&desc.tile_sizes, max_side);
        if let Some(granted) = layout.tiles.iter().map(|tile| tile.size.x).max().filter(|&granted| granted < largest) {
            warnings.push(format!(
                "{} shadow views do not fit the atlas's limit of {max_side} texels a side and {MAX_TEXELS} in all, \
                 so their resolution is lowered to {granted}",
                layout.tiles.len(),
            ));
        }
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let copied = vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST;
        let usage = if desc.keeps_depths { usage | copied } else { usage };
        let depths = |name: &str| Image::new(gpu, name, layout.size, desc.format, usage);
        let (image, kept) = (depths("shadow atlas")?, desc.keeps_depths.then(|| depths("kept depths")).transpose()?);
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let tint =
            if desc.has_tint { Some(Image::new(gpu, "tint atlas", layout.size, TINT_FORMAT, usage)?) } else { None };
        // No hazard: the forward pass binds the atlas even when nothing casts, so it needs its layout.
        // SAFETY: the image is new, and outlives the wait.
        unsafe {
            gpu.submit_and_wait("prepare the shadow atlas", |commands| {
                for image in [&image].into_iter().chain(&tint).chain(&kept) {
                    commands.image_barrier(image, ImageUse::NONE, ImageUse::SAMPLED);
                }
            })
        }?;
        let moments = if desc.has_moments { Some(MomentAtlas::new(gpu, &image, nearest)?) } else { None };
        Ok(Self { moments, tint, kept, image, layout, desc })
    }

    pub fn suits(&self, scene: &Scene) -> bool {
        self.desc == AtlasDesc::of(scene)
    }
}

pub fn tile_area(tile: Tile) -> vk::Rect2D {
    rectangle(tile.corner, tile.corner + tile.size)
}

/// Around the tiles of `views`, if there are any. A pass draws them all in one rendering, since a tiling
/// GPU loads and stores its attachments for each.
pub fn area_around<'a>(views: impl Iterator<Item = &'a ShadowView>) -> Option<vk::Rect2D> {
    let corners = views.map(|view| (view.tile.corner, view.tile.corner + view.tile.size));
    let (min, max) = corners.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    Some(rectangle(min, max))
}
