//! The depth-only pass: each view that has changed is drawn from its light into its tile.

use super::bindings::{Layouts, MATERIAL_SET};
use super::meshes::{Stream, VertexLayout};
use super::plan::Draw;
use super::resources::Ready;
use super::shadow_plan::ViewPlan;
use super::variants::{PipelineCache, SurfaceVariant};
use super::{Recording, shader};
use crate::error::{Result, ensure};
use crate::gpu::{Commands, Gpu, Image, ImageUse, Pipeline, PipelineDesc, rectangle};
use crate::projection::atlas::{AtlasLayout, MAX_TEXELS};
use crate::projection::frustum::Lens;
use crate::scene::Scene;
use crate::scene::choices::{Choice, DepthFormat, StoredDepth};
use crate::scene::lamp::Views;
use crate::scene::material::Alpha;
use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};
use std::rc::Rc;

/// How the atlas rests between depth passes.
const SAMPLED: ImageUse =
    ImageUse::new(Stage::FRAGMENT_SHADER, Access::SHADER_SAMPLED_READ, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);

#[derive(Default)]
pub struct ShadowPass {
    cache: PipelineCache<(SurfaceVariant, vk::Format, StoredDepth)>,
    /// For each of the scene's kinds of surface.
    pipelines: Vec<(Rc<Pipeline>, Stream)>,
}

impl ShadowPass {
    /// # Safety
    /// The pass was prepared for this frame, and no rendering is in progress.
    pub unsafe fn record(&self, commands: &Commands, recording: &Recording<'_>) {
        let (atlas, lights) = (recording.resources.atlas, &recording.frame.plan.lights);
        let redrawn = lights.iter().flat_map(|light| &light.views).filter(|view| view.redraw.is_some());
        let corners = redrawn.map(|view| (view.tile.corner, view.tile.corner + view.tile.size));
        let Some((min, max)) = corners.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else { return };
        let depth = vk::RenderingAttachmentInfo::default()
            .image_view(atlas.image.view)
            .image_layout(ImageUse::DEPTH_ATTACHMENT.layout)
            // Each view clears its own tile, so that the cached ones between keep their depths.
            .load_op(vk::AttachmentLoadOp::LOAD)
            .store_op(vk::AttachmentStoreOp::STORE);
        // There is no colour attachment.
        let rendering = vk::RenderingInfo::default().render_area(rectangle(min, max)).layer_count(1);

        // SAFETY: the atlas rests in the first of these layouts, and the tiles lie within it.
        unsafe {
            // Write after read: the last frame's forward pass may still be sampling the atlas.
            commands.image_barrier(&atlas.image, SAMPLED, ImageUse::DEPTH_ATTACHMENT);
            commands.device().cmd_begin_rendering(commands.raw(), &rendering.depth_attachment(&depth));
            self.draw_lights(commands, recording);
            commands.device().cmd_end_rendering(commands.raw());
            // Read after write: the forward pass samples what the depth tests wrote.
            commands.image_barrier(&atlas.image, ImageUse::DEPTH_ATTACHMENT, SAMPLED);
        }
    }

    /// # Safety
    /// Rendering to the atlas is in progress, over every tile that is to be redrawn.
    unsafe fn draw_lights(&self, commands: &Commands, recording: &Recording<'_>) {
        let lights = &recording.frame.plan.lights;
        for (index, (light, lamp)) in lights.iter().zip(&*recording.scene.lamps).enumerate() {
            let has_work = light.views.iter().any(|view| view.redraw.is_some());
            let _label = has_work.then(|| commands.label(&format!("light {index}: {}", lamp.light.kind.name())));
            for (number, view) in light.views.iter().enumerate() {
                let Some(draws) = &view.redraw else { continue };
                let _label = match lamp.views() {
                    Views::Cascades(_) => Some(commands.label(&format!("cascade {number}"))),
                    Views::Cube => {
                        Some(commands.label(&format!("face {}", ["+X", "-X", "+Y", "-Y", "+Z", "-Z"][number])))
                    }
                    _ => None,
                };
                // SAFETY: passed on to the caller.
                unsafe { self.draw_view(commands, recording, view, draws, light.caster_slope) };
            }
        }
    }

    /// # Safety
    /// As [`Self::draw_lights`].
    unsafe fn draw_view(
        &self,
        commands: &Commands,
        recording: &Recording<'_>,
        view: &ViewPlan,
        draws: &[Draw],
        slope: f32,
    ) {
        let (Ready { meshes, materials, atlas, .. }, layout) = (recording.resources, &recording.layouts.pipeline);
        let (device, raw) = (commands.device(), commands.raw());
        let is_linear = atlas.wish.depth == StoredDepth::Linear;
        let tile = rectangle(view.tile.corner, view.tile.corner + view.tile.size);
        let farthest = vk::ClearDepthStencilValue { depth: if is_linear { 1.0 } else { 0.0 }, stencil: 0 };
        let clear = vk::ClearAttachment::default()
            .aspect_mask(vk::ImageAspectFlags::DEPTH)
            .clear_value(vk::ClearValue { depth_stencil: farthest });

        // SAFETY: the tile lies in the atlas, and each draw has its pipeline, stream and material bound.
        unsafe {
            device.cmd_clear_attachments(raw, &[clear], &[vk::ClearRect::default().rect(tile).layer_count(1)]);
            commands.set_viewport(tile);
            // Negative is away from the light, since depth is reversed.
            device.cmd_set_depth_bias(raw, 0.0, 0.0, -slope);
            if let Some(fitted) = view.fitted.as_ref().filter(|_| is_linear) {
                let is_sun = fitted.frustum.lens == Lens::Orthographic;
                layout.push(commands, &(if is_sun { 1.0 } else { (fitted.depth.far / fitted.depth.near) as f32 }));
            }
            let mut bound: Option<&Rc<Pipeline>> = None;
            for draw in draws {
                let (pipeline, stream) = &self.pipelines[meshes.variant_of_batch[draw.batch]];
                if !bound.replace(pipeline).is_some_and(|before| Rc::ptr_eq(before, pipeline)) {
                    pipeline.bind(commands);
                    meshes.bind(commands, *stream, recording.buffers.instances.raw());
                }
                if *stream == Stream::Full {
                    layout.bind(commands, MATERIAL_SET, materials.sets[meshes.geometry.batches[draw.batch].material]);
                }
                recording.draw(commands, *stream, draw);
            }
        }
    }

    pub fn prepare(&mut self, gpu: &Gpu, layouts: &Layouts, resources: &Ready<'_>) -> Result<()> {
        let (format, depth) = (resources.atlas.image.format, resources.atlas.wish.depth);
        self.pipelines.clear();
        for surface in resources.meshes.variants.iter().map(|surface| surface.silhouette()) {
            let (name, stream, vertex, fragment) = match (depth, surface.alpha) {
                (StoredDepth::Linear, _) => (
                    "linear depth",
                    Stream::Full,
                    shader!("shadow_cutout.vert"),
                    Some(shader!("study/linear_depth.frag")),
                ),
                (_, Alpha::Opaque) => ("depth only", Stream::Welded, shader!("shadow.vert"), None),
                _ => ("cut-out", Stream::Full, shader!("shadow_cutout.vert"), Some(shader!("shadow_cutout.frag"))),
            };
            let pipeline = self.cache.get((surface, format, depth), |_| {
                let (vertices, constants) = (VertexLayout::new(stream, surface).without(1), surface.constants());
                let nearer = if depth == StoredDepth::Linear { vk::CompareOp::LESS } else { vk::CompareOp::GREATER };
                // Nothing is culled: both sides of a triangle cast.
                let mut desc =
                    PipelineDesc::new(vertex).vertices(&vertices.bindings, &vertices.attributes).depth(format, nearer);
                desc = fragment.map_or(desc, |fragment| desc.fragment(fragment, &[]));
                (desc.constants, desc.dynamic) = (&constants, &[vk::DynamicState::DEPTH_BIAS]);
                // SAFETY: the shaders are ours, and written for this layout and these vertices.
                unsafe { Pipeline::new(gpu, &format!("shadow pipeline: {name}"), &layouts.pipeline, &desc) }
            })?;
            self.pipelines.push((pipeline, stream));
        }
        Ok(())
    }
}

/// The one depth image that holds every view. Frames in flight share it, ordered by its barriers.
pub struct Atlas {
    pub image: Image,
    pub layout: AtlasLayout,
    wish: AtlasWish,
}

#[derive(PartialEq)]
struct AtlasWish {
    tile_sizes: Vec<u32>,
    format: DepthFormat,
    depth: StoredDepth,
}

impl AtlasWish {
    fn of(scene: &Scene) -> Self {
        let tile_sizes =
            scene.lamps.iter().flat_map(|lamp| std::iter::repeat_n(lamp.light.resolution, lamp.views().count()));
        Self {
            tile_sizes: tile_sizes.collect(),
            format: scene.description.study.format,
            depth: scene.description.study.depth,
        }
    }
}

impl Atlas {
    pub fn new(gpu: &Gpu, scene: &Scene, warnings: &mut Vec<String>) -> Result<Self> {
        let (wish, max_side) = (AtlasWish::of(scene), gpu.max_image_side());
        let largest = wish.tile_sizes.iter().copied().max().unwrap_or(0);
        ensure!(
            largest <= max_side,
            "{}: a resolution of {largest} is over this device's limit of {max_side}",
            scene.name
        );
        let layout = AtlasLayout::new(&wish.tile_sizes, max_side);
        if let Some(granted) = layout.tiles.iter().map(|tile| tile.size.x).max().filter(|&granted| granted < largest) {
            warnings.push(format!(
                "{} shadow views do not fit the atlas's limit of {max_side} texels a side and {MAX_TEXELS} in all, \
                 so their resolution is lowered to {granted}",
                layout.tiles.len(),
            ));
        }
        let format = if wish.format == DepthFormat::Float32 { vk::Format::D32_SFLOAT } else { vk::Format::D16_UNORM };
        let usage = vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let image = Image::new(gpu, "shadow atlas", layout.size, format, usage)?;
        // No hazard: the forward pass binds the atlas even when nothing casts, so it needs its layout.
        // SAFETY: the image is new, and outlives the wait.
        unsafe {
            gpu.submit_and_wait("prepare the shadow atlas", |commands| {
                commands.image_barrier(&image, ImageUse::NONE, SAMPLED)
            })
        }?;
        Ok(Self { image, layout, wish })
    }

    pub fn suits(&self, scene: &Scene) -> bool {
        self.wish == AtlasWish::of(scene)
    }
}
