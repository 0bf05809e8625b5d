//! Graphics pipelines for dynamic rendering, and their layouts.

use super::owned::Owned;
use super::{Commands, DescriptorSet, Gpu, SetLayout};
use crate::error::{Context, Result};
use ash::vk;

pub(super) const BOTH_STAGES: vk::ShaderStageFlags =
    vk::ShaderStageFlags::from_raw(vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw());

/// Descriptor set layouts, and the 128 bytes of push constants that every device has.
pub struct PipelineLayout(Owned<vk::PipelineLayout>);

impl PipelineLayout {
    /// # Safety
    /// The sets belong to `gpu`, and together stay within its descriptor limits.
    pub unsafe fn new(gpu: &Gpu, name: &str, sets: &[&SetLayout]) -> Result<Self> {
        let sets: Vec<vk::DescriptorSetLayout> = sets.iter().map(|set| set.raw()).collect();
        let push_constants = [vk::PushConstantRange { stage_flags: BOTH_STAGES, offset: 0, size: 128 }];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&push_constants);
        // SAFETY: passed on to the caller.
        Owned::new(gpu, name, |device| unsafe { device.create_pipeline_layout(&info, None) }).map(Self)
    }

    /// # Safety
    /// `set` has the layout of set number `index`.
    pub unsafe fn bind(&self, commands: &Commands, index: u32, set: DescriptorSet) {
        let point = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: passed on to the caller.
        unsafe {
            commands.device().cmd_bind_descriptor_sets(commands.raw(), point, self.0.raw, index, &[set.raw()], &[])
        }
    }

    /// # Safety
    /// `constants` is a multiple of 4 bytes and at most 128.
    pub unsafe fn push<T: bytemuck::Pod>(&self, commands: &Commands, constants: &T) {
        // SAFETY: passed on to the caller.
        unsafe {
            commands.device().cmd_push_constants(
                commands.raw(),
                self.0.raw,
                BOTH_STAGES,
                0,
                bytemuck::bytes_of(constants),
            )
        }
    }
}

/// What differs between pipelines. The viewport and scissor are always dynamic.
#[derive(Clone, Copy)]
#[must_use]
pub struct PipelineDesc<'a> {
    vertex: &'a [u8],
    fragment: Option<&'a [u8]>,
    pub(crate) constants: &'a [u32],
    bindings: &'a [vk::VertexInputBindingDescription],
    attributes: &'a [vk::VertexInputAttributeDescription],
    pub(crate) topology: vk::PrimitiveTopology,
    colors: &'a [vk::Format],
    depth: Option<(vk::Format, vk::CompareOp)>,
    pub(crate) writes_depth: bool,
    /// Blends premultiplied colour over the attachment.
    pub(crate) blends: bool,
    pub(crate) samples: vk::SampleCountFlags,
    pub(crate) dynamic: &'a [vk::DynamicState],
}

impl<'a> PipelineDesc<'a> {
    /// Unculled triangles through this SPIR-V vertex shader, with no attachment yet.
    pub fn new(vertex: &'a [u8]) -> Self {
        Self {
            vertex,
            fragment: None,
            constants: &[],
            bindings: &[],
            attributes: &[],
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            colors: &[],
            depth: None,
            writes_depth: true,
            blends: false,
            samples: vk::SampleCountFlags::TYPE_1,
            dynamic: &[],
        }
    }

    /// The layout of the vertex buffers.
    pub fn vertices(
        self,
        bindings: &'a [vk::VertexInputBindingDescription],
        attributes: &'a [vk::VertexInputAttributeDescription],
    ) -> Self {
        Self { bindings, attributes, ..self }
    }

    /// A SPIR-V fragment shader and the formats of its outputs. A depth-only pipeline needs neither.
    pub fn fragment(self, fragment: &'a [u8], colors: &'a [vk::Format]) -> Self {
        Self { fragment: Some(fragment), colors, ..self }
    }

    /// A depth attachment, and the test that a fragment passes to be drawn.
    pub fn depth(self, format: vk::Format, test: vk::CompareOp) -> Self {
        Self { depth: Some((format, test)), ..self }
    }
}

/// A graphics pipeline.
pub struct Pipeline(Owned<vk::Pipeline>);

impl Pipeline {
    /// # Safety
    /// The shaders are valid SPIR-V, and agree with `layout` and the rest of `desc`.
    pub unsafe fn new(gpu: &Gpu, name: &str, layout: &PipelineLayout, desc: &PipelineDesc<'_>) -> Result<Self> {
        // Specialization constant N is the Nth word. A shader ignores those it does not declare.
        let entry = |id: u32| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 };
        let entries: Vec<vk::SpecializationMapEntry> = (0..desc.constants.len() as u32).map(entry).collect();
        let constants =
            vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(desc.constants));

        let (mut modules, mut stages) = (Vec::new(), Vec::new());
        for (stage, code) in
            [(vk::ShaderStageFlags::VERTEX, Some(desc.vertex)), (vk::ShaderStageFlags::FRAGMENT, desc.fragment)]
        {
            let Some(code) = code else { continue };
            // Embedded bytes have no alignment, so they are copied into words.
            let words = ash::util::read_spv(&mut std::io::Cursor::new(code)).context(name)?;
            let info = vk::ShaderModuleCreateInfo::default().code(&words);
            let name = format!("{name}: {} shader", format!("{stage:?}").to_lowercase());
            // SAFETY: the caller vouches for the code.
            let module = Owned::new(gpu, &name, |device| unsafe { device.create_shader_module(&info, None) })?;
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module.raw).name(c"main");
            stages.push(stage.specialization_info(&constants));
            modules.push(module);
        }

        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(desc.bindings)
            .vertex_attribute_descriptions(desc.attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(desc.topology);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .depth_bias_enable(desc.dynamic.contains(&vk::DynamicState::DEPTH_BIAS))
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(desc.samples);
        let (depth_format, depth_test) = desc.depth.unwrap_or((vk::Format::UNDEFINED, vk::CompareOp::ALWAYS));
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(desc.depth.is_some())
            .depth_write_enable(desc.depth.is_some() && desc.writes_depth)
            .depth_compare_op(depth_test);
        let over = vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)
            .blend_enable(desc.blends)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .src_alpha_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA);
        let blends = vec![over; desc.colors.len()];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let dynamic_states = [&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR], desc.dynamic].concat();
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic_states);
        // With dynamic rendering, these formats stand in for a render pass.
        let mut formats = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(desc.colors)
            .depth_attachment_format(depth_format);

        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout.0.raw)
            .push_next(&mut formats);
        let pipeline = Owned::new(gpu, name, |device| {
            // SAFETY: passed on to the caller.
            let created = unsafe { device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
            created.map(|pipelines| pipelines[0]).map_err(|(_, result)| result)
        });
        pipeline.map(Self)
    }

    /// # Safety
    /// The pipeline and the commands belong to one device.
    pub unsafe fn bind(&self, commands: &Commands) {
        // SAFETY: passed on to the caller.
        unsafe { commands.device().cmd_bind_pipeline(commands.raw(), vk::PipelineBindPoint::GRAPHICS, self.0.raw) }
    }
}
