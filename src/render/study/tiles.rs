//! Shadow maps as pictures: the `shadow-map` view, and the panel's inset of the whole atlas.

use crate::error::Result;
use crate::gpu::{Commands, Gpu, Pipeline, PipelineDesc};
use crate::projection::bounds::Rect;
use crate::render::bindings::{FRAME_SET, Layouts};
use crate::render::forward_pass::DEPTH_FORMAT;
use crate::render::variants::{FrameConstants, PipelineCache, SurfaceVariant, all_constants, frame_constants};
use crate::render::{Frame, Recording, shader};
use crate::scene::{Scene, View};
use ash::vk;
use glam::{DVec2, Vec2, dvec2};
use std::rc::Rc;

#[derive(Default)]
pub struct Tiles {
    /// The flag is whether the pass has a depth attachment.
    cache: PipelineCache<(FrameConstants, vk::Format, bool)>,
    in_forward_pass: Option<Rc<Pipeline>>,
    in_panel: Option<Rc<Pipeline>>,
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct TileConstants {
    corner: Vec2,
    size: Vec2,
    light: u32,
    view: u32,
}

impl Tiles {
    pub fn prepare(&mut self, gpu: &Gpu, layouts: &Layouts, scene: &Scene, frame: &Frame) -> Result<()> {
        let format = frame.shot.format;
        let mut pipeline = |has_depth: bool| {
            self.cache.get((frame_constants(scene, format), format, has_depth), |(constants, ..)| {
                let (formats, constants) = ([format], all_constants(SurfaceVariant::PLAIN, constants));
                let mut desc =
                    PipelineDesc::new(shader!("study/tile.vert")).fragment(shader!("study/tile.frag"), &formats);
                desc = if has_depth { desc.depth(DEPTH_FORMAT, vk::CompareOp::ALWAYS) } else { desc };
                desc.constants = &constants;
                // SAFETY: the shaders are ours, and written for this layout.
                unsafe { Pipeline::new(gpu, "shadow map picture pipeline", &layouts.pipeline, &desc) }
            })
        };
        self.in_forward_pass =
            (scene.description.render.view == View::ShadowMap).then(|| pipeline(true)).transpose()?;
        self.in_panel = frame.shot.has_inset.then(|| pipeline(false)).transpose()?;
        Ok(())
    }

    /// The chosen light's views side by side, each in the proportions of its window.
    ///
    /// # Safety
    /// The forward pass is rendering, and `area` is its render area.
    pub(in crate::render) unsafe fn draw_focus(
        &self,
        commands: &Commands,
        recording: &Recording<'_>,
        area: vk::Rect2D,
    ) {
        let (Some(pipeline), light) = (&self.in_forward_pass, recording.scene.description.render.light) else { return };
        let views = &recording.frame.plan.lights[light].views;
        let columns = (views.len() as f64).sqrt().ceil() as usize;
        let cell = dvec2(area.extent.width.into(), area.extent.height.into())
            / dvec2(columns as f64, views.len().div_ceil(columns) as f64);
        for (index, view) in views.iter().enumerate() {
            let Some(fitted) = &view.fitted else { continue };
            let shape = dvec2((fitted.frustum.window.size().x / fitted.frustum.window.size().y).clamp(0.25, 4.0), 1.0);
            let center = (dvec2((index % columns) as f64, (index / columns) as f64) + 0.5) * cell;
            let place = Rect::around(center, shape * (cell / shape).min_element() * 0.49);
            // SAFETY: the place lies in the render area.
            unsafe { draw_tile(commands, recording, pipeline, (light, index), place, area) };
        }
    }
}

#[cfg(feature = "window")]
impl crate::render::Renderer {
    /// Records a last pass over the frame. `draw` gets a function that draws the whole atlas into
    /// a rectangle, within a scissor, and leaves its own pipeline and viewport bound.
    ///
    /// # Safety
    /// `frame` has just been recorded from `scene`. That function is called only while rendering to
    /// a lone attachment of the shot's format, with a scissor inside it.
    pub(crate) unsafe fn record_overlay(
        &mut self,
        name: &'static str,
        scene: &Scene,
        frame: &Frame,
        draw: impl FnOnce(&Commands, &dyn Fn(Rect, vk::Rect2D)),
    ) {
        let (layouts, resources, buffers) = (&self.layouts, self.resources.ready(), &self.per_frame[frame.slot]);
        let recording = Recording { scene, frame, layouts, resources, buffers };
        let pipeline = self.study.tiles.in_panel.as_ref();
        self.frames.pass(name, |commands| {
            draw(commands, &|place, scissor| {
                let Some(pipeline) = pipeline else { return };
                let scale = place.size() / resources.atlas.layout.size.as_dvec2();
                for (light, planned) in frame.plan.lights.iter().enumerate() {
                    for (index, view) in planned.views.iter().enumerate().filter(|(_, view)| view.fitted.is_some()) {
                        let min = place.min + view.tile.corner.as_dvec2() * scale;
                        let tile = Rect { min, max: min + view.tile.size.as_dvec2() * scale };
                        // SAFETY: passed on to the caller.
                        unsafe { draw_tile(commands, &recording, pipeline, (light, index), tile, scissor) };
                    }
                }
            });
        });
    }
}

/// # Safety
/// Rendering is in progress into attachments that suit `pipeline`, and `scissor` lies within them.
unsafe fn draw_tile(
    commands: &Commands,
    recording: &Recording<'_>,
    pipeline: &Pipeline,
    (light, index): (usize, usize),
    place: Rect,
    scissor: vk::Rect2D,
) {
    let tile = recording.frame.plan.lights[light].views[index].tile;
    let atlas_size = recording.resources.atlas.layout.size.as_vec2();
    let earlier_views: usize = recording.scene.lamps[..light].iter().map(|lamp| lamp.views().records()).sum();
    let constants = TileConstants {
        corner: tile.corner.as_vec2() / atlas_size,
        size: tile.size.as_vec2() / atlas_size,
        light: light as u32,
        view: (earlier_views + index) as u32,
    };
    let size = place.size().max(DVec2::ONE).as_uvec2();
    let offset = vk::Offset2D { x: place.min.x as i32, y: place.min.y as i32 };
    let layout = &recording.layouts.pipeline;
    // SAFETY: passed on to the caller.
    unsafe {
        pipeline.bind(commands);
        layout.bind(commands, FRAME_SET, recording.resources.frame_sets[recording.frame.slot]);
        layout.push(commands, &constants);
        commands.set_viewport(vk::Rect2D { offset, extent: vk::Extent2D { width: size.x, height: size.y } });
        commands.device().cmd_set_scissor(commands.raw(), 0, &[scissor]);
        commands.device().cmd_draw(commands.raw(), 3, 1, 0, 0);
    }
}
