//! gobo inside another program: this file makes the device and the image with ash, and gobo draws there.
//!
//! `cargo run --example embed` writes `embed.png`. A real program would sample the image, or present it.

use gobo::ash::{self, vk};
use gobo::glam::UVec2;
use gobo::gpu::{DeviceNeeds, ExistingDevice, Gpu, ImageRef, ImageUse};
use gobo::{Picture, RenderTarget, Renderer, Scene};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZE: UVec2 = UVec2::new(960, 540);
const FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;

fn main() -> Result<()> {
    // SAFETY: each handle is made before its use, and destroyed after gobo and the queue are done with it.
    unsafe {
        let entry = ash::Entry::load()?;
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let instance =
            entry.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;

        // 1. Ask gobo what it needs, and make a device that has it.
        let mut devices = instance.enumerate_physical_devices()?.into_iter();
        let usable = devices.find_map(|physical| Some((physical, DeviceNeeds::of(&instance, physical).ok()?)));
        let (physical, mut needs) = usable.ok_or("no device has what gobo needs")?;
        let family = needs.queue_family;
        let queues = [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        let info = needs.add_to(vk::DeviceCreateInfo::default().queue_create_infos(&queues));
        let device = instance.create_device(physical, &info, None)?;
        let queue = device.get_device_queue(family, 0);

        // 2. Lend it to gobo.
        let existing = ExistingDevice::new(&instance, physical, &device, family, queue);
        let mut renderer = Renderer::on(&Gpu::adopt(&existing.with_enabled(needs.features, &needs.extensions))?)?;

        // 3. Have it draw into our image, and leave that ready for the copy that we submit next.
        let own = Own { memory_types: instance.get_physical_device_memory_properties(physical), device, family, queue };
        let (image, memory) = own.image()?;
        renderer.render_into(&Scene::open("spotlight")?, &RenderTarget::new(image, ImageUse::COPIED_FROM), 0.0)?;
        Picture::from_rgba(SIZE.x, SIZE.y, own.read_back(image.image)?)?.save_png("embed.png")?;

        // 4. Dropping the renderer destroys all that gobo made. The rest is ours.
        drop(renderer);
        own.device.destroy_image_view(image.view, None);
        own.device.destroy_image(image.image, None);
        own.device.free_memory(memory, None);
        own.device.destroy_device(None);
        instance.destroy_instance(None);
    }
    println!("wrote embed.png");
    Ok(())
}

/// The program's own Vulkan. Nothing below is about gobo.
struct Own {
    device: ash::Device,
    family: u32,
    queue: vk::Queue,
    memory_types: vk::PhysicalDeviceMemoryProperties,
}

impl Own {
    fn allocate(&self, needs: vk::MemoryRequirements, flags: vk::MemoryPropertyFlags) -> Result<vk::DeviceMemory> {
        let suits = |index: &u32| {
            needs.memory_type_bits >> index & 1 == 1
                && self.memory_types.memory_types[*index as usize].property_flags.contains(flags)
        };
        let index = (0..self.memory_types.memory_type_count).find(suits).ok_or("no memory type suits")?;
        let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index);
        // SAFETY: the device has that type.
        Ok(unsafe { self.device.allocate_memory(&info, None) }?)
    }

    fn image(&self) -> Result<(ImageRef, vk::DeviceMemory)> {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(FORMAT)
            .extent(vk::Extent3D { width: SIZE.x, height: SIZE.y, depth: 1 })
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC);
        let all =
            vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR).level_count(1).layer_count(1);
        let view = vk::ImageViewCreateInfo::default()
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(FORMAT)
            .subresource_range(all);
        // SAFETY: every device can draw to this format, and the memory meets the image's requirements.
        unsafe {
            let image = self.device.create_image(&info, None)?;
            let memory =
                self.allocate(self.device.get_image_memory_requirements(image), vk::MemoryPropertyFlags::DEVICE_LOCAL)?;
            self.device.bind_image_memory(image, memory, 0)?;
            let view = self.device.create_image_view(&view.image(image), None)?;
            Ok((ImageRef::new(image, view, FORMAT, SIZE), memory))
        }
    }

    /// # Safety
    /// A barrier that has been submitted leaves `image` to be copied from.
    unsafe fn read_back(&self, image: vk::Image) -> Result<Vec<u8>> {
        let (device, bytes) = (&self.device, 4 * u64::from(SIZE.x * SIZE.y));
        let layer = vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
        let extent = vk::Extent3D { width: SIZE.x, height: SIZE.y, depth: 1 };
        let region = vk::BufferImageCopy::default().image_subresource(layer).image_extent(extent);
        // Read after write: the wait alone does not make the copy visible to the CPU.
        let to_host = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
            .dst_access_mask(vk::AccessFlags::HOST_READ);
        // SAFETY: the buffer holds the image, and nothing is read or destroyed before the wait.
        unsafe {
            let buffer = device.create_buffer(
                &vk::BufferCreateInfo::default().size(bytes).usage(vk::BufferUsageFlags::TRANSFER_DST),
                None,
            )?;
            let visible = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
            let memory = self.allocate(device.get_buffer_memory_requirements(buffer), visible)?;
            device.bind_buffer_memory(buffer, memory, 0)?;
            let pool = device
                .create_command_pool(&vk::CommandPoolCreateInfo::default().queue_family_index(self.family), None)?;
            let commands = device.allocate_command_buffers(
                &vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1),
            )?;

            device.begin_command_buffer(commands[0], &vk::CommandBufferBeginInfo::default())?;
            device.cmd_copy_image_to_buffer(commands[0], image, ImageUse::COPIED_FROM.layout(), buffer, &[region]);
            let (copy, host) = (vk::PipelineStageFlags::TRANSFER, vk::PipelineStageFlags::HOST);
            device.cmd_pipeline_barrier(commands[0], copy, host, Default::default(), &[to_host], &[], &[]);
            device.end_command_buffer(commands[0])?;
            device.queue_submit(
                self.queue,
                &[vk::SubmitInfo::default().command_buffers(&commands)],
                vk::Fence::null(),
            )?;
            device.queue_wait_idle(self.queue)?;

            let mapped = device.map_memory(memory, 0, bytes, Default::default())?;
            let pixels = std::slice::from_raw_parts(mapped.cast::<u8>(), bytes as usize).to_vec();
            device.destroy_command_pool(pool, None);
            device.destroy_buffer(buffer, None);
            device.free_memory(memory, None);
            Ok(pixels)
        }
    }
}
