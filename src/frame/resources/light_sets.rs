//! Each light has one descriptor set, which holds its slide and a uniform block with its texture matrices.
//! shaders/include/light.glsl declares the same set for the shaders.

use super::lens_uniforms::LensUniforms;
use crate::error::Result;
use crate::gpu::{Binding, Buffer, DescriptorSet, Gpu, Place, SetLayout};
use crate::plan::FramePlan;
use crate::plan::camera::CameraPlan;
use crate::plan::lights::{LightPlan, ShadowView};
use crate::projection::fitted_view::F32_ERROR;
use crate::projection::frustum::{DepthRange, Projection};
use crate::scene::Scene;
use crate::scene::light::ResolvedLight;
use crate::shared::MAX_VIEWS_PER_LIGHT;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4, dvec2, dvec3};

pub fn set_layout(gpu: &Gpu) -> Result<SetLayout> {
    let bindings = [
        Binding::Uniforms,    // light
        Binding::Textures(1), // slidePicture
        Binding::Uniforms,    // lightLens, which is read only for a projector with lens distortion
    ];
    // SAFETY: the bindings are constant and valid.
    unsafe { SetLayout::new(gpu, "light set layout", &bindings) }
}

/// The sets of all the lights, for one frame in flight. Their uniform blocks share one buffer.
pub struct LightSets {
    pub sets: Vec<DescriptorSet>,
    _layout: SetLayout,
    uniforms: Buffer,
    /// The bytes from one light's blocks to the next light's.
    stride: usize,
    /// The bytes from a light's first block to its second.
    lens_offset: usize,
}

impl LightSets {
    /// Makes a set for each of `slides`. The slides have to live for as long as the sets are in use.
    pub fn new(gpu: &Gpu, slot: usize, slides: &[vk::DescriptorImageInfo]) -> Result<Self> {
        let (size, usage) = (size_of::<LightUniforms>(), vk::BufferUsageFlags::UNIFORM_BUFFER);
        let lens_offset = gpu.uniform_stride(size);
        let stride = lens_offset + gpu.uniform_stride(size_of::<LensUniforms>());
        let uniforms = Buffer::new(gpu, &format!("frame {slot} lights"), stride * slides.len(), usage, Place::Stream)?;
        let layout = set_layout(gpu)?;
        let mut sets = Vec::new();
        for (index, &slide) in slides.iter().enumerate() {
            let block = uniforms.descriptor().offset((index * stride) as u64).range(size as u64);
            let lens = block.offset(block.offset + lens_offset as u64).range(size_of::<LensUniforms>() as u64);
            // SAFETY: the buffer is owned here, and the caller vouches for the slide.
            sets.push(unsafe { layout.new_set(&format!("frame {slot} light {index} set"), &[block, lens], &[slide]) }?);
        }
        Ok(Self { sets, _layout: layout, uniforms, stride, lens_offset })
    }

    /// Fills every light's uniform blocks for this frame.
    pub fn write(&mut self, scene: &Scene, plan: &FramePlan, atlas_size: UVec2) {
        let blocks = self.uniforms.mapped().chunks_mut(self.stride);
        for ((light, planned), block) in scene.lights.iter().zip(&plan.lights).zip(blocks) {
            let uniforms = LightUniforms::new(scene, light, planned, &plan.camera, atlas_size);
            block[..size_of::<LightUniforms>()].copy_from_slice(bytemuck::bytes_of(&uniforms));
            let lens = LensUniforms::new(&planned.lens);
            block[self.lens_offset..][..size_of::<LensUniforms>()].copy_from_slice(bytemuck::bytes_of(&lens));
        }
    }
}

/// The block `Light` of light.glsl, which explains the fields. A test checks its std140 layout against the SPIR-V.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct LightUniforms {
    pub beam_matrix: Mat4,
    pub position: Vec4,
    pub color: Vec3,
    pub throw_squared: f32,
    pub cone: Vec2,
    pub inverse_range: f32,
    pub source_radius: f32,
    pub manual_bias: Vec3,
    pub filter_reach: f32,
    pub cascade_count: u32,
    _padding: Vec3,
    pub views: [ViewUniforms; MAX_VIEWS_PER_LIGHT as usize],
}

/// The struct `ShadowView` of light.glsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ViewUniforms {
    pub texture_matrix: Mat4,
    pub tile: Vec4,
    pub region: Vec4,
    pub texel_right: Vec3,
    pub texel_size: f32,
    pub texel_up: Vec3,
    pub rounding_error: f32,
    pub depth_range: Vec2,
    pub widest_penumbra: f32,
    pub depth_scale: f32,
    pub has_glass: u32,
    _padding: Vec3,
}

impl LightUniforms {
    fn new(scene: &Scene, light: &ResolvedLight, plan: &LightPlan, camera: &CameraPlan, atlas_size: UVec2) -> Self {
        let (settings, render, pose) = (&light.settings, &scene.description.render, plan.source);
        let position = match plan.beam.projection {
            Projection::Perspective => (pose.position - camera.frustum.pose.position).extend(1.0),
            Projection::Orthographic => -pose.forward.extend(0.0),
        };
        let mut views = [ViewUniforms::zeroed(); MAX_VIEWS_PER_LIGHT as usize];
        for (uniforms, view) in views.iter_mut().zip(&plan.shadow_views) {
            *uniforms = ViewUniforms::new(view, &plan.shadow_views[0], light.tile_inset() as f32, camera, atlas_size);
        }
        let bias = settings.bias.unwrap_or_default();
        Self {
            // `for_shaders` moves the origin to the camera in f64, and then rounds the matrix to f32.
            beam_matrix: camera.for_shaders(plan.beam_matrix),
            position: position.as_vec4(),
            color: (settings.color.0 * scene.intensity_of(light) * render.exposure).as_vec3(),
            throw_squared: if light.falls_off(render.shading) { light.throw.powi(2) as f32 } else { 0.0 },
            cone: light.soft_edge().as_vec2(),
            inverse_range: light.range().map_or(0.0, f64::recip) as f32,
            source_radius: light.source_radius() as f32,
            manual_bias: dvec3(bias.constant, bias.slope, bias.normal).as_vec3(),
            filter_reach: light.filter_reach(),
            cascade_count: plan.cascade_count() as u32,
            _padding: Vec3::ZERO,
            views,
        }
    }
}

impl ViewUniforms {
    fn new(view: &ShadowView, first: &ShadowView, inset: f32, camera: &CameraPlan, atlas_size: UVec2) -> Self {
        // Zeros describe a tile of no size. No point falls inside it, so the shader lights everything.
        let Some(fitted) = &view.fitted else { return Self::zeroed() };
        let (tile, pose) = (view.tile, fitted.frustum.pose);
        let DepthRange { near, far } = fitted.depth;
        let texel = fitted.frustum.window.size() / tile.size.as_dvec2();
        // Lookups stay `inset` texels inside the tile, so that no filter reads a neighbouring tile.
        let min = (tile.corner.as_vec2() + inset) / atlas_size.as_vec2();
        let max = ((tile.corner + tile.size).as_vec2() - inset) / atlas_size.as_vec2();
        // The shaders measure positions from the camera, so their rounding error grows with the light's distance from it.
        let rounding_error = fitted.rounding_error + F32_ERROR * pose.position.distance(camera.frustum.pose.position);
        let mut region = Vec4::ZERO;
        if let Some(on_window) = fitted.region {
            let [center, corner] = [on_window.center(), on_window.max]
                .map(|place| first.texture_matrix.project_point3(fitted.frustum.point_at(place, far)).truncate());
            region = Vec4::from((center.as_vec2(), (corner - center).abs().as_vec2()));
        }
        let depth_scale = match fitted.frustum.projection {
            Projection::Perspective => near * far / (far - near),
            Projection::Orthographic => 1.0 / (far - near),
        };
        Self {
            texture_matrix: camera.for_shaders(view.texture_matrix),
            tile: Vec4::from((min, max)),
            region,
            texel_right: (pose.right * texel.x).as_vec3(),
            texel_size: texel.max_element() as f32,
            texel_up: (pose.up * texel.y).as_vec3(),
            rounding_error: rounding_error as f32,
            depth_range: dvec2(near, far).as_vec2(),
            widest_penumbra: fitted.penumbra as f32,
            depth_scale: depth_scale as f32,
            has_glass: view.has_glass.into(),
            _padding: Vec3::ZERO,
        }
    }
}
