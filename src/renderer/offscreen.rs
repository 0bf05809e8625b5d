//! Frames with no window. They differ from a window's only in their target.

use super::Renderer;
use crate::assets::Picture;
use crate::error::{Context, Result};
use crate::frame::options::FrameOptions;
use crate::gpu::{Image, ImageRef, RenderDoc};
use crate::scene::Scene;
use ash::vk;
use glam::UVec2;
use std::path::Path;

impl Renderer {
    /// Draws `scene` as it is `time` seconds into its animation. On one device, the same input
    /// gives the same bytes.
    pub fn render(&mut self, scene: &Scene, width: u32, height: u32, time: f64) -> Result<Picture> {
        self.render_with(scene, FrameOptions::still(scene, UVec2::new(width, height), time))
    }

    /// The same with four samples to a pixel, whatever the view and the scene's `msaa`.
    pub fn render_multisampled(&mut self, scene: &Scene, width: u32, height: u32, time: f64) -> Result<Picture> {
        let still = FrameOptions::still(scene, UVec2::new(width, height), time);
        self.render_with(scene, FrameOptions { multisamples_numbers: true, ..still })
    }

    fn render_with(&mut self, scene: &Scene, options: FrameOptions) -> Result<Picture> {
        self.draw_all_samples_but_the_last(scene, options)?;
        self.draw_offscreen(scene, options)?;
        self.read_offscreen()
    }

    /// With an area light, a picture is the mean of many frames. The next frame completes it.
    pub(super) fn draw_all_samples_but_the_last(&mut self, scene: &Scene, options: FrameOptions) -> Result<()> {
        self.refinement = Default::default();
        (1..scene.area_samples()).try_for_each(|_| self.draw_offscreen(scene, options))
    }

    /// Draws one whole frame, shadow passes included, into a RenderDoc capture at `path`.
    ///
    /// RenderDoc's layer has to be in the process: start it from RenderDoc, or have
    /// `ENABLE_VULKAN_RENDERDOC_CAPTURE=1` in the environment when the renderer is made.
    pub fn capture(&mut self, scene: &Scene, width: u32, height: u32, time: f64, path: impl AsRef<Path>) -> Result<()> {
        let renderdoc = RenderDoc::attached()?;
        let options = FrameOptions { is_captured: true, ..FrameOptions::still(scene, UVec2::new(width, height), time) };
        // The uploads would only clutter the capture, so they come first.
        self.offscreen_picture(options)?;
        self.prepare(scene, options)?;
        self.recorder.finish()?;
        renderdoc.capture(path.as_ref(), || self.draw_offscreen(scene, options).and_then(|()| self.recorder.finish()))
    }

    /// Submits a frame, and does not wait for it.
    pub(crate) fn draw_offscreen(&mut self, scene: &Scene, options: FrameOptions) -> Result<()> {
        let picture = self.offscreen_picture(options)?;
        let prepared = self.prepare(scene, options)?;
        // SAFETY: the picture has the frame's size and format, and is replaced only after a wait.
        unsafe {
            self.record(scene, &prepared, &picture);
            self.submit(prepared, &[], &[])
        }
    }

    pub(super) fn offscreen_picture(&mut self, FrameOptions { size, format, .. }: FrameOptions) -> Result<ImageRef> {
        if let Some(image) = self.offscreen.as_deref().filter(|image| image.size == size && image.format == format) {
            return Ok(*image);
        }
        self.recorder.finish()?;
        self.offscreen = None;
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let image = Image::new(&self.gpu, "picture", size, format, usage).context("size")?;
        Ok(**self.offscreen.insert(image))
    }

    /// Call it once after a frame that was drawn.
    pub(super) fn read_offscreen(&mut self) -> Result<Picture> {
        let image = self.offscreen.as_ref().expect("a frame was drawn");
        // SAFETY: the frame left the image as a colour attachment.
        Picture::from_rgba(image.size.x, image.size.y, unsafe { image.read_pixels(&self.gpu) }?)
    }
}
