//! Frames with no window. They differ from a window's only in their target.

use super::{Renderer, Shot};
use crate::error::{Context, Result, ensure};
use crate::gpu::{Image, RenderDoc};
use crate::scene::{Picture, Scene, View};
use ash::vk;
use glam::UVec2;
use std::path::Path;

impl Renderer {
    /// Draws `scene` as it is `time` seconds into its animation. On one device, the same input
    /// gives the same bytes.
    pub fn render(&mut self, scene: &Scene, width: u32, height: u32, time: f64) -> Result<Picture> {
        self.draw_offscreen(scene, Shot::still(scene, UVec2::new(width, height), time))?;
        self.read_offscreen()
    }

    /// Draws one whole frame, shadow passes included, into a RenderDoc capture at `path`.
    ///
    /// RenderDoc's layer has to be in the process: start it from RenderDoc, or have
    /// `ENABLE_VULKAN_RENDERDOC_CAPTURE=1` in the environment when the renderer is made.
    pub fn capture(&mut self, scene: &Scene, width: u32, height: u32, time: f64, path: impl AsRef<Path>) -> Result<()> {
        let renderdoc = RenderDoc::attached()?;
        let shot = Shot { is_captured: true, ..Shot::still(scene, UVec2::new(width, height), time) };
        // A first frame does the uploads, which would only clutter the capture.
        self.draw_offscreen(scene, shot)?;
        self.frames.finish()?;
        renderdoc.capture(path.as_ref(), || self.draw_offscreen(scene, shot).and_then(|()| self.frames.finish()))
    }

    /// Submits a frame, and does not wait for it.
    pub(crate) fn draw_offscreen(&mut self, scene: &Scene, shot: Shot) -> Result<()> {
        ensure!(shot.time.abs() <= 1e9, "the time {} is not from -1e9 to 1e9 seconds", shot.time);
        let target =
            match self.offscreen.as_deref().filter(|image| (image.size, image.format) == (shot.size, shot.format)) {
                Some(target) => *target,
                None => {
                    self.frames.finish()?;
                    self.offscreen = None;
                    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
                    **self
                        .offscreen
                        .insert(Image::new(&self.gpu, "picture", shot.size, shot.format, usage).context("size")?)
                }
            };
        let frame = self.prepare(scene, shot)?;
        // SAFETY: the target has the shot's size and format, and is replaced only after a wait.
        unsafe {
            self.record(scene, &frame, &target);
            self.submit(frame, &[], &[])
        }
    }

    /// Call it once after a frame that was drawn.
    pub(super) fn read_offscreen(&mut self) -> Result<Picture> {
        let image = self.offscreen.as_ref().expect("a frame was drawn");
        // SAFETY: the frame left the image as a colour attachment.
        Picture::from_rgba(image.size.x, image.size.y, unsafe { image.read_pixels(&self.gpu) }?)
    }
}

impl Shot {
    pub(crate) fn still(scene: &Scene, size: UVec2, time: f64) -> Self {
        // Visibility is a number, which a round trip through the sRGB curve could move by one.
        let is_number = scene.description.render.view == View::Visibility;
        let format = if is_number { vk::Format::R8G8B8A8_UNORM } else { vk::Format::R8G8B8A8_SRGB };
        Self {
            size,
            format,
            time: scene.moment(time),
            is_live: false,
            reuses_shadows: true,
            is_captured: false,
            probe: None,
            has_inset: false,
        }
    }
}
