//! Materials on the device: a descriptor set each, as shaders/include/material.glsl reads it.

use super::textures::{last_level, material_sampler, upload};
use crate::assets::material::{AlphaMode, Material, Sampling, Texture, TextureSlot};
use crate::error::Result;
use crate::gpu::{Binding, Buffer, DescriptorSet, Gpu, Image, Sampler, SetLayout, Uploader};
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

pub fn set_layout(gpu: &Gpu) -> Result<SetLayout> {
    let bindings = [Binding::Uniforms, Binding::Textures(TextureSlot::ALL.len() as u32)];
    // SAFETY: the bindings are constant and valid.
    unsafe { SetLayout::new(gpu, "material set layout", &bindings) }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct MaterialUniforms {
    pub base_color: Vec4,
    pub emissive: Vec3,
    pub cutoff: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub transmission: f32,
    pub last_mask_level: f32,
    _padding: Vec2,
    pub mappings: [UvMapping; TextureSlot::ALL.len()],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct UvMapping {
    pub u_row: Vec4,
    pub v_row: Vec4,
    pub offset: Vec2,
    _padding: Vec2,
}

impl MaterialUniforms {
    fn new(material: &Material) -> Self {
        Self {
            base_color: material.base_color,
            emissive: material.emissive,
            cutoff: material.cutoff,
            metallic: material.metallic,
            roughness: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            transmission: material.transmission,
            last_mask_level: material
                .texture(TextureSlot::BaseColor)
                .map_or(0.0, |texture| last_level(texture.sampling)),
            _padding: Vec2::ZERO,
            mappings: TextureSlot::ALL.map(|slot| material.texture(slot).map_or(UvMapping::zeroed(), UvMapping::new)),
        }
    }
}

impl UvMapping {
    pub fn new(texture: &Texture) -> Self {
        let in_set = |row: Vec2| Vec4::from(if texture.uv_set == 0 { (row, Vec2::ZERO) } else { (Vec2::ZERO, row) });
        let (matrix, offset) = (texture.transform.matrix2, texture.transform.translation);
        Self { u_row: in_set(matrix.row(0)), v_row: in_set(matrix.row(1)), offset, _padding: Vec2::ZERO }
    }
}

pub struct Materials {
    pub sets: Vec<DescriptorSet>,
    /// For each material, what its set names.
    pub textures: Vec<[vk::DescriptorImageInfo; TextureSlot::ALL.len()]>,
    layout: SetLayout,
    uniforms: Buffer,
    /// By the picture's address, whether it is read as sRGB, and the bits of its cutoff.
    images: HashMap<(usize, bool, Option<u32>), Image>,
    samplers: HashMap<Sampling, Sampler>,
    /// What they were made from.
    pub sources: Vec<Arc<Material>>,
    pub is_anisotropic: bool,
}

impl Materials {
    /// `blank` stands in for each absent texture, and has to outlive the sets' use.
    pub fn new(
        uploader: &mut Uploader,
        materials: &[Arc<Material>],
        is_anisotropic: bool,
        blank: vk::DescriptorImageInfo,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let gpu = &uploader.gpu.clone();
        let size = size_of::<MaterialUniforms>();
        let stride = gpu.uniform_stride(size);
        let mut bytes = vec![0_u8; stride * materials.len()];
        for (place, material) in bytes.chunks_mut(stride).zip(materials) {
            place[..size].copy_from_slice(bytemuck::bytes_of(&MaterialUniforms::new(material)));
        }
        let mut uploaded = Self {
            sets: Vec::new(),
            textures: Vec::new(),
            layout: set_layout(gpu)?,
            uniforms: uploader.buffer("material uniforms", vk::BufferUsageFlags::UNIFORM_BUFFER, &[&bytes])?,
            images: HashMap::new(),
            samplers: HashMap::new(),
            sources: materials.to_vec(),
            is_anisotropic,
        };
        for (index, material) in materials.iter().enumerate() {
            let mut textures = [blank; TextureSlot::ALL.len()];
            for (descriptor, slot) in textures.iter_mut().zip(TextureSlot::ALL) {
                if let Some(texture) = material.texture(slot) {
                    let is_mask = slot == TextureSlot::BaseColor && material.alpha == AlphaMode::Mask;
                    let cutoff = if is_mask { Some(material.cutoff / material.base_color.w) } else { None };
                    *descriptor = uploaded.texture(uploader, texture, slot.is_color(), cutoff, warnings)?;
                }
            }
            let uniforms = uploaded.uniforms.descriptor().offset((index * stride) as u64).range(size as u64);
            // SAFETY: all that the set names is owned here, or is `blank`.
            let set = unsafe {
                uploaded.layout.new_set(&format!("material set: {}", material.name), &[uniforms], &textures)
            }?;
            uploaded.sets.push(set);
            uploaded.textures.push(textures);
        }
        Ok(uploaded)
    }

    fn texture(
        &mut self,
        uploader: &mut Uploader,
        texture: &Texture,
        is_srgb: bool,
        cutoff: Option<f32>,
        warnings: &mut Vec<String>,
    ) -> Result<vk::DescriptorImageInfo> {
        let image = match self.images.entry((Arc::as_ptr(&texture.picture).addr(), is_srgb, cutoff.map(f32::to_bits))) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(upload(uploader, "texture", &texture.picture, is_srgb, cutoff, warnings)?)
            }
        };
        let sampler = match self.samplers.entry(texture.sampling) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(material_sampler(&uploader.gpu, texture.sampling, self.is_anisotropic)?)
            }
        };
        Ok(image.descriptor(sampler))
    }
}
