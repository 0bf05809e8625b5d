//! What a device has to have, and be made with, for ray queries.

use super::instance::lists;
use ash::{khr, vk};
use std::ffi::CStr;

pub(super) const RAY_EXTENSIONS: [&CStr; 3] =
    [khr::ray_query::NAME, khr::acceleration_structure::NAME, khr::deferred_host_operations::NAME];

#[derive(Debug, Default)]
pub(super) struct RayFeatures {
    queries: vk::PhysicalDeviceRayQueryFeaturesKHR<'static>,
    structures: vk::PhysicalDeviceAccelerationStructureFeaturesKHR<'static>,
    addresses: vk::PhysicalDeviceBufferDeviceAddressFeatures<'static>,
    /// A ray can meet any material, so the shader picks from an array of all their textures.
    indexing: vk::PhysicalDeviceDescriptorIndexingFeatures<'static>,
}

impl RayFeatures {
    /// # Safety
    /// `device` is one of the instance's, and `extensions` are its own.
    pub unsafe fn are_on(
        instance: &ash::Instance,
        device: vk::PhysicalDevice,
        extensions: &[vk::ExtensionProperties],
    ) -> bool {
        if !RAY_EXTENSIONS.iter().all(|name| lists(extensions, name)) {
            return false;
        }
        let Self { mut queries, mut structures, mut addresses, mut indexing } = Self::default();
        let mut all = vk::PhysicalDeviceFeatures2::default()
            .push_next(&mut queries)
            .push_next(&mut structures)
            .push_next(&mut addresses)
            .push_next(&mut indexing);
        // SAFETY: passed on to the caller. The device has the extension of each struct.
        unsafe { instance.get_physical_device_features2(device, &mut all) };
        let needed = [
            queries.ray_query,
            structures.acceleration_structure,
            addresses.buffer_device_address,
            indexing.runtime_descriptor_array,
            indexing.shader_sampled_image_array_non_uniform_indexing,
        ];
        !needed.contains(&vk::FALSE)
    }

    /// Turns each of those on, and chains its struct to `info`.
    pub fn add_to<'a>(&'a mut self, info: vk::DeviceCreateInfo<'a>) -> vk::DeviceCreateInfo<'a> {
        *self = Self::default();
        self.queries.ray_query = vk::TRUE;
        self.structures.acceleration_structure = vk::TRUE;
        self.addresses.buffer_device_address = vk::TRUE;
        self.indexing.runtime_descriptor_array = vk::TRUE;
        self.indexing.shader_sampled_image_array_non_uniform_indexing = vk::TRUE;
        info.push_next(&mut self.queries)
            .push_next(&mut self.structures)
            .push_next(&mut self.addresses)
            .push_next(&mut self.indexing)
    }
}
