//! Shadow maps as pictures: the `shadow-map` view, and the panel's inset of the whole atlas.

use super::views::grey_range;
use crate::frame::context::Frame;
use crate::frame::pass::Pass;
use crate::frame::passes::forward;
use crate::frame::pipelines::declared::{PassPipelines, Purpose};
use crate::frame::pipelines::key::{GraphicsKey, shader};
use crate::frame::setup::Setup;
use crate::gpu::{Commands, ImageRef};
use crate::projection::bounds::Rect;
use crate::scene::Scene;
use crate::scene::choices::StoredDepth;
use crate::shared::{FRAME_SET, LIGHT_SET, constant_id};
use ash::vk;
use glam::{DVec2, Vec2, Vec3, dvec2};

/// The push constants of shaders/study/tile.frag.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct TileConstants {
    corner: Vec2,
    size: Vec2,
    grey_range: Vec2,
    view: u32,
}

fn tile_pipeline(scene: &Scene, format: vk::Format) -> GraphicsKey {
    let mut key = GraphicsKey::fullscreen("shadow map picture pipeline", shader!("study/tile.frag"));
    key.draw_into_picture(format);
    key.constants.set(constant_id::LINEAR_DEPTH, scene.description.study.depth == StoredDepth::Linear);
    key
}

/// The window adds this pass after the frame's own.
pub const PANEL_PASS: &str = "panel";

/// What that pass needs for `draw_inset`.
pub fn inset_pipelines(scene: &Scene, setup: &Setup) -> PassPipelines {
    if setup.options.has_inset {
        PassPipelines::only(tile_pipeline(scene, setup.options.format))
    } else {
        PassPipelines::none()
    }
}

/// In place of the forward pass: the chosen light's views side by side, each in the proportions of its window.
pub struct ShadowMapPass;

impl Pass for ShadowMapPass {
    fn name(&self) -> &'static str {
        forward::NAME
    }

    fn pipelines(&self, scene: &Scene, setup: &Setup) -> PassPipelines {
        let mut key = tile_pipeline(scene, setup.targets.format);
        key.draw_into(&setup.targets);
        PassPipelines::only(key)
    }

    fn has_work(&self, _frame: &Frame<'_>) -> bool {
        true
    }

    unsafe fn record(&self, commands: &Commands, frame: &Frame<'_>, picture: &ImageRef) {
        let light = frame.scene.description.render.light;
        let views = &frame.plan.lights[light].shadow_views;
        let columns = (views.len() as f64).sqrt().ceil() as usize;
        let cell = picture.size.as_dvec2() / dvec2(columns as f64, views.len().div_ceil(columns) as f64);
        // SAFETY: each place lies in the picture.
        unsafe {
            frame.targets.begin_cleared(commands, picture, Vec3::ZERO);
            for (index, view) in views.iter().enumerate() {
                let Some(fitted) = &view.fitted else { continue };
                let window = fitted.frustum.window.size();
                let shape = dvec2((window.x / window.y).clamp(0.25, 4.0), 1.0);
                let center = (dvec2((index % columns) as f64, (index / columns) as f64) + 0.5) * cell;
                let place = Rect::around(center, shape * (cell / shape).min_element() * 0.49);
                draw_tile(commands, frame, (light, index), place, picture.area());
            }
            commands.device().cmd_end_rendering(commands.raw());
        }
    }
}

/// Draws the whole atlas at `place`, and leaves its own pipeline and viewport bound.
///
/// # Safety
/// Rendering is in progress into a lone attachment of the picture's format, and `scissor` lies within it.
#[cfg(feature = "window")]
pub unsafe fn draw_inset(commands: &Commands, frame: &Frame<'_>, place: Rect, scissor: vk::Rect2D) {
    /// Every device takes a viewport of this size, with its corners this far from the origin.
    const LARGEST_SIDE: f64 = 4096.0;
    const FARTHEST_CORNER: f64 = 8000.0;
    let scale = place.size() / frame.atlas.layout.size.as_dvec2();
    for (light, planned) in frame.plan.lights.iter().enumerate() {
        for (index, view) in planned.shadow_views.iter().enumerate().filter(|(_, view)| view.fitted.is_some()) {
            let min = place.min + view.tile.corner.as_dvec2() * scale;
            let tile = Rect { min, max: min + view.tile.size.as_dvec2() * scale };
            // In a tiny window the panel can lay the inset out far past what any device takes for a viewport.
            let farthest = tile.min.abs().max(tile.max.abs()).max_element();
            if farthest > FARTHEST_CORNER || tile.size().max_element() > LARGEST_SIDE {
                continue;
            }
            // SAFETY: passed on to the caller.
            unsafe { draw_tile(commands, frame, (light, index), tile, scissor) };
        }
    }
}

/// # Safety
/// Rendering is in progress into attachments that suit the pass's pipeline, and `scissor` lies within them.
unsafe fn draw_tile(
    commands: &Commands,
    frame: &Frame<'_>,
    (light, view): (usize, usize),
    place: Rect,
    scissor: vk::Rect2D,
) {
    let (tile, atlas_size) = (frame.plan.lights[light].shadow_views[view].tile, frame.atlas.layout.size.as_vec2());
    let constants = TileConstants {
        corner: tile.corner.as_vec2() / atlas_size,
        size: tile.size.as_vec2() / atlas_size,
        grey_range: grey_range(frame, light),
        view: view as u32,
    };
    let size = place.size().max(DVec2::ONE).as_uvec2();
    let offset = vk::Offset2D { x: place.min.x as i32, y: place.min.y as i32 };
    // SAFETY: passed on to the caller.
    unsafe {
        frame.layout.bind(commands, FRAME_SET, frame.frame_set);
        frame.layout.bind(commands, LIGHT_SET, frame.light_sets[light]);
        frame.layout.push(commands, &constants);
        commands.set_viewport(vk::Rect2D { offset, extent: vk::Extent2D { width: size.x, height: size.y } });
        commands.device().cmd_set_scissor(commands.raw(), 0, &[scissor]);
        frame.fill_viewport(commands, Purpose::Only);
    }
}
