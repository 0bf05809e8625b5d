//! Copies from the device back to the CPU.

use super::memory::Place;
use super::upload::{is_rgba8, level_zero};
use super::{Buffer, Commands, Gpu, Image, ImageRef, ImageUse};
use crate::error::{Result, ensure};
use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};

impl Image {
    /// The pixels of an 8-bit RGBA image that was last drawn to, top row first. The image is left
    /// in `TRANSFER_SRC_OPTIMAL`.
    ///
    /// # Safety
    /// The image belongs to `gpu`, has `TRANSFER_SRC` usage, and is in `COLOR_ATTACHMENT_OPTIMAL`.
    pub unsafe fn read_pixels(&self, gpu: &Gpu) -> Result<Vec<u8>> {
        ensure!(is_rgba8(self.format), "cannot read {:?} pixels", self.format);
        let size = 4 * self.size.x as usize * self.size.y as usize;
        let mut pixels = Buffer::new(gpu, "readback", size, vk::BufferUsageFlags::TRANSFER_DST, Place::Host)?;
        // SAFETY: the buffer holds the image, and the caller vouches for the image.
        unsafe { gpu.submit_and_wait("read the picture back", |commands| commands.read_back(self, &pixels, 0)) }?;
        Ok(pixels.mapped().to_vec())
    }
}

impl Commands {
    /// Copies a colour attachment to `buffer`, for the CPU to read once the submission's fence signals.
    ///
    /// # Safety
    /// As [`Image::read_pixels`], and the image fits in the buffer at `offset`.
    pub(crate) unsafe fn read_back(&self, image: &ImageRef, buffer: &Buffer, offset: u64) {
        // SAFETY: passed on to the caller.
        unsafe {
            // Read after write: the copy reads what was drawn.
            self.image_barrier(image, ImageUse::COLOR_ATTACHMENT, ImageUse::COPIED_FROM);
            let region = [level_zero(image.size).buffer_offset(offset)];
            self.device().cmd_copy_image_to_buffer(
                self.raw(),
                image.image,
                ImageUse::COPIED_FROM.layout,
                buffer.raw(),
                &region,
            );
            // Read after write: a fence alone does not make the copy visible to the CPU.
            self.memory_barrier((Stage::COPY, Access::TRANSFER_WRITE), (Stage::HOST, Access::HOST_READ));
        }
    }
}
