//! Staged copies between the CPU and device-local memory. Each waits for its copy, so they are
//! for loading and saving, not for a steady frame.

use super::{Buffer, Commands, Gpu, Image, ImageRef, ImageUse};
use crate::error::{Result, ensure};
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use glam::UVec2;
use gpu_allocator::MemoryLocation;

impl Buffer {
    /// A device-local buffer that holds `data`.
    pub fn with_data<T: bytemuck::Pod>(gpu: &Gpu, name: &str, usage: vk::BufferUsageFlags, data: &[T]) -> Result<Self> {
        Self::with_parts(gpu, name, usage, &[data])
    }

    /// The same, for data that lies in pieces.
    pub(crate) fn with_parts<T: bytemuck::Pod>(
        gpu: &Gpu,
        name: &str,
        usage: vk::BufferUsageFlags,
        parts: &[&[T]],
    ) -> Result<Self> {
        let size = parts.iter().map(|part| size_of_val(*part)).sum();
        let buffer = Self::new(gpu, name, size, usage | vk::BufferUsageFlags::TRANSFER_DST, MemoryLocation::GpuOnly)?;
        if size == 0 {
            return Ok(buffer);
        }
        let staging = staged(gpu, name, parts)?;
        // SAFETY: both buffers hold `size` bytes, and outlive the wait.
        unsafe {
            gpu.submit_and_wait(&format!("upload {name}"), |commands| {
                let region = vk::BufferCopy::default().size(size as u64);
                gpu.device().cmd_copy_buffer(commands.raw(), staging.raw(), buffer.raw(), &[region]);
                // Read after write: a fence alone does not make the copy visible to later commands.
                commands
                    .memory_barrier((Stage::COPY, Access::TRANSFER_WRITE), (Stage::ALL_COMMANDS, Access::MEMORY_READ));
            })?;
        }
        Ok(buffer)
    }
}

impl Image {
    /// A texture with a full mip chain, left in `SHADER_READ_ONLY_OPTIMAL` for fragment shaders.
    /// The format is `R8G8B8A8_SRGB` or `R8G8B8A8_UNORM`, which every device can blit and filter.
    pub fn with_pixels(gpu: &Gpu, name: &str, size: UVec2, format: vk::Format, rgba: &[u8]) -> Result<Self> {
        Self::with_levels_of(gpu, name, size, format, rgba, size.max_element().max(1).ilog2() + 1)
    }

    /// The same, with from one level up to a full chain.
    pub(crate) fn with_levels_of(
        gpu: &Gpu,
        name: &str,
        size: UVec2,
        format: vk::Format,
        rgba: &[u8],
        levels: u32,
    ) -> Result<Self> {
        ensure!(is_rgba8(format), "{name}: a texture cannot be {format:?}");
        ensure!(
            rgba.len() as u128 == 4 * u128::from(size.x) * u128::from(size.y),
            "{name}: the pixels do not fill {size}"
        );
        let usage =
            vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST | vk::ImageUsageFlags::TRANSFER_SRC;
        let image =
            Self::with_levels_and_samples(gpu, name, size, format, usage, levels, vk::SampleCountFlags::TYPE_1)?;
        let staging = staged(gpu, name, &[rgba])?;
        // SAFETY: the staging buffer fills level 0, and both outlive the wait.
        unsafe {
            gpu.submit_and_wait(&format!("upload {name}"), |commands| {
                // No hazard: the new image only needs a layout.
                commands.image_barrier(&image, ImageUse::NONE, WRITTEN);
                let region = [level_zero(size)];
                gpu.device().cmd_copy_buffer_to_image(
                    commands.raw(),
                    staging.raw(),
                    image.image,
                    WRITTEN.layout,
                    &region,
                );
                fill_mip_chain(commands, &image, levels);
                // Read after write: shaders sample what the blits wrote.
                let sampled = ImageUse::new(
                    Stage::FRAGMENT_SHADER,
                    Access::SHADER_SAMPLED_READ,
                    Layout::SHADER_READ_ONLY_OPTIMAL,
                );
                commands.image_barrier(&image, READ, sampled);
            })?;
        }
        Ok(image)
    }

    /// The pixels of an 8-bit RGBA image that was last drawn to, top row first. The image is left
    /// in `TRANSFER_SRC_OPTIMAL`.
    ///
    /// # Safety
    /// The image belongs to `gpu`, has `TRANSFER_SRC` usage, and is in `COLOR_ATTACHMENT_OPTIMAL`.
    pub unsafe fn read_pixels(&self, gpu: &Gpu) -> Result<Vec<u8>> {
        ensure!(is_rgba8(self.format), "cannot read {:?} pixels", self.format);
        let size = 4 * self.size.x as usize * self.size.y as usize;
        let mut pixels =
            Buffer::new(gpu, "readback", size, vk::BufferUsageFlags::TRANSFER_DST, MemoryLocation::GpuToCpu)?;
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
            self.image_barrier(image, ImageUse::COLOR_ATTACHMENT, READ);
            let region = [level_zero(image.size).buffer_offset(offset)];
            self.device().cmd_copy_image_to_buffer(self.raw(), image.image, READ.layout, buffer.raw(), &region);
            // Read after write: a fence alone does not make the copy visible to the CPU.
            self.memory_barrier((Stage::COPY, Access::TRANSFER_WRITE), (Stage::HOST, Access::HOST_READ));
        }
    }
}

const WRITTEN: ImageUse = ImageUse::new(Stage::ALL_TRANSFER, Access::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL);
const READ: ImageUse = ImageUse::new(Stage::ALL_TRANSFER, Access::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL);

/// Blits each level from the one above. An sRGB format is filtered in linear light.
///
/// # Safety
/// All `levels` are in `WRITTEN`'s layout. They end in `READ`'s.
unsafe fn fill_mip_chain(commands: &Commands, image: &ImageRef, levels: u32) {
    let corners = |level: u32| {
        let size = (image.size >> level).max(UVec2::ONE);
        [vk::Offset3D::default(), vk::Offset3D { x: size.x as i32, y: size.y as i32, z: 1 }]
    };
    for level in 0..levels {
        // SAFETY: passed on to the caller.
        unsafe {
            // Read after write: this level is complete, and becomes the source of the next.
            commands.levels_barrier(image, level, 1, WRITTEN, READ);
            if level + 1 < levels {
                let blit = vk::ImageBlit::default()
                    .src_subresource(color_level(level))
                    .src_offsets(corners(level))
                    .dst_subresource(color_level(level + 1))
                    .dst_offsets(corners(level + 1));
                let (raw, image) = (commands.raw(), image.image);
                commands.device().cmd_blit_image(
                    raw,
                    image,
                    READ.layout,
                    image,
                    WRITTEN.layout,
                    &[blit],
                    vk::Filter::LINEAR,
                );
            }
        }
    }
}

fn staged<T: bytemuck::Pod>(gpu: &Gpu, name: &str, parts: &[&[T]]) -> Result<Buffer> {
    let size = parts.iter().map(|part| size_of_val(*part)).sum();
    let usage = vk::BufferUsageFlags::TRANSFER_SRC;
    let mut staging = Buffer::new(gpu, &format!("{name} staging"), size, usage, MemoryLocation::CpuToGpu)?;
    let mut rest = staging.mapped();
    for part in parts {
        let (now, later) = rest.split_at_mut(size_of_val(*part));
        now.copy_from_slice(bytemuck::cast_slice(part));
        rest = later;
    }
    Ok(staging)
}

fn is_rgba8(format: vk::Format) -> bool {
    matches!(format, vk::Format::R8G8B8A8_SRGB | vk::Format::R8G8B8A8_UNORM)
}

fn color_level(level: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).mip_level(level).layer_count(1)
}

fn level_zero(size: UVec2) -> vk::BufferImageCopy {
    let extent = vk::Extent3D { width: size.x, height: size.y, depth: 1 };
    vk::BufferImageCopy::default().image_subresource(color_level(0)).image_extent(extent)
}
