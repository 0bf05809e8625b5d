//! Device memory, shared out by gpu-allocator.

use super::Gpu;
use crate::error::{Context, Result};
use ash::vk;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc};
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation};

pub(super) fn allocator(instance: &ash::Instance, device: &ash::Device, raw: vk::PhysicalDevice) -> Result<Allocator> {
    const MIB: u64 = 1 << 20;
    Allocator::new(&AllocatorCreateDesc {
        instance: instance.clone(),
        device: device.clone(),
        physical_device: raw,
        debug_settings: Default::default(),
        buffer_device_address: false,
        // Blocks start small and double, so a small scene does not reserve 256 MiB.
        allocation_sizes: AllocationSizes::new(16 * MIB, 4 * MIB)
            .with_max_device_memblock_size(256 * MIB)
            .with_max_host_memblock_size(64 * MIB),
    })
    .context("starting the memory allocator")
}

pub(super) struct Memory {
    pub allocation: Allocation,
    gpu: Gpu,
}

impl Memory {
    /// `linear` tells buffers from optimally tiled images, which may not share a page.
    pub fn new(
        gpu: &Gpu,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let desc = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let allocation =
            gpu.call(&format!("allocating {} KiB for {name}", requirements.size.div_ceil(1024)), |_| {
                gpu.0.allocator.borrow_mut().allocate(&desc).map_err(|error| match error {
                    AllocationError::OutOfMemory => vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
                    AllocationError::FailedToMap(_) => vk::Result::ERROR_MEMORY_MAP_FAILED,
                    _ => vk::Result::ERROR_OUT_OF_HOST_MEMORY,
                })
            })?;
        Ok(Self { allocation, gpu: gpu.clone() })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // Fails only for an allocation that is not this allocator's.
        let _ = self.gpu.0.allocator.borrow_mut().free(std::mem::take(&mut self.allocation));
    }
}

impl Gpu {
    /// The bytes of device memory that buffers and images hold.
    pub(crate) fn allocated_bytes(&self) -> u64 {
        self.0.allocator.borrow().generate_report().total_allocated_bytes
    }
}
