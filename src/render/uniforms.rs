//! The uniform blocks of shaders/include/frame.glsl and material.glsl, in std140 layout.

use super::plan::FramePlan;
use super::shadow_plan::{LightPlan, ViewPlan};
use crate::projection::fit::F32_ERROR;
use crate::projection::frustum::{DepthRange, Lens};
use crate::scene::choices::LightKind;
use crate::scene::description::Render;
use crate::scene::lamp::Lamp;
use crate::scene::material::{Material, Texture};
use crate::scene::{Scene, limits};
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Mat4, UVec2, Vec2, Vec3, Vec4, dvec2, dvec3};

pub const MAX_LIGHTS: usize = limits::LIGHTS.most as usize;
pub const MAX_VIEWS: usize = limits::SHADOW_VIEWS.most as usize;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct FrameUniforms {
    pub view_projection: Mat4,
    pub view: Mat4,
    pub eye: Vec4,
    pub forward: Vec3,
    pub exposure: f32,
    pub ambient: Vec3,
    _padding: f32,
    pub atlas_texel: Vec2,
    _more_padding: Vec2,
    pub lights: [LightUniforms; MAX_LIGHTS],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct LightUniforms {
    pub beam_matrix: Mat4,
    pub position: Vec4,
    pub color: Vec3,
    pub throw_squared: f32,
    pub cascade_ends: Vec4,
    pub bias: Vec3,
    pub inverse_range: f32,
    pub cone: Vec2,
    pub grey_range: Vec2,
    pub source_radius: f32,
    _padding: Vec3,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ViewUniforms {
    pub texture_matrix: Mat4,
    pub tile: Vec4,
    pub texel_right: Vec3,
    pub texel_size: f32,
    pub texel_up: Vec3,
    pub rounding_error: f32,
    pub depth_range: Vec2,
    pub widest_penumbra: f32,
    pub depth_scale: f32,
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
    pub mappings: [UvMapping; 5],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct UvMapping {
    pub u_row: Vec4,
    pub v_row: Vec4,
    pub offset: Vec2,
    _padding: Vec2,
}

impl FrameUniforms {
    pub fn new(scene: &Scene, plan: &FramePlan, atlas_size: UVec2) -> Self {
        let (render, camera) = (&scene.description.render, &plan.camera);
        let mut uniforms = Self {
            view_projection: (camera.view_projection(plan.camera_depth) * plan.to_world()).as_mat4(),
            view: (camera.pose.view() * plan.to_world()).as_mat4(),
            eye: if camera.lens == Lens::Perspective { Vec4::W } else { -camera.pose.forward.as_vec3().extend(0.0) },
            forward: camera.pose.forward.as_vec3(),
            exposure: render.exposure as f32,
            ambient: (render.ambient.0 * render.exposure).as_vec3(),
            atlas_texel: atlas_size.as_vec2().recip(),
            ..Self::zeroed()
        };
        for ((uniforms, lamp), light) in uniforms.lights.iter_mut().zip(&*scene.lamps).zip(&plan.lights) {
            *uniforms = LightUniforms::new(lamp, light, plan, render);
        }
        uniforms
    }
}

impl LightUniforms {
    fn new(lamp: &Lamp, planned: &LightPlan, plan: &FramePlan, render: &Render) -> Self {
        let (light, pose) = (&lamp.light, planned.beam.pose);
        let is_sun = light.kind == LightKind::Sun;
        let position =
            if is_sun { -pose.forward.extend(0.0) } else { (pose.position - plan.camera.pose.position).extend(1.0) };
        let inner_fov = light.inner_fov.unwrap_or(0.8 * light.fov).min(0.999 * light.fov);
        let cone = dvec2(inner_fov, light.fov).map(|fov| (fov.to_radians() / 4.0).tan())
            / (light.fov.to_radians() / 2.0).tan();
        let depths = planned.views.iter().filter_map(|view| Some(view.fitted.as_ref()?.depth));
        let depth = depths.reduce(DepthRange::union).unwrap_or(DepthRange { near: 0.0, far: 1.0 });
        Self {
            beam_matrix: (planned.beam_matrix * plan.to_world()).as_mat4(),
            position: position.as_vec4(),
            color: (light.color.0 * light.intensity * render.exposure).as_vec3(),
            throw_squared: if lamp.falls_off(render.shading) { lamp.throw.powi(2) as f32 } else { 0.0 },
            cascade_ends: Vec4::from(planned.cascade_ends.map(|end| end.min(1e30) as f32)),
            bias: light.bias.map_or(Vec3::ZERO, |bias| dvec3(bias.constant, bias.slope, bias.normal).as_vec3()),
            inverse_range: lamp.range().map_or(0.0, f64::recip) as f32,
            cone: cone.as_vec2(),
            // A floor that runs to the horizon would leave everything near the light black.
            grey_range: dvec2(depth.near, light.far.unwrap_or(depth.far.min(depth.near + 5.0 * lamp.throw))).as_vec2(),
            source_radius: lamp.source_radius() as f32,
            _padding: Vec3::ZERO,
        }
    }
}

impl ViewUniforms {
    pub fn all(scene: &Scene, plan: &FramePlan, atlas_size: UVec2) -> Vec<Self> {
        let of_light = |(lamp, light): (&Lamp, &LightPlan)| {
            let mut views: Vec<Self> = light.views.iter().map(|view| Self::new(view, plan, atlas_size)).collect();
            views.resize(lamp.views().records(), Self::zeroed());
            views
        };
        scene.lamps.iter().zip(&plan.lights).flat_map(of_light).collect()
    }

    fn new(view: &ViewPlan, plan: &FramePlan, atlas_size: UVec2) -> Self {
        // No point is inside a tile of no size, so everything is lit.
        let Some(fitted) = &view.fitted else { return Self::zeroed() };
        let (tile, pose) = (view.tile, fitted.frustum.pose);
        let DepthRange { near, far } = fitted.depth;
        let texel = fitted.frustum.window.size() / tile.size.as_dvec2();
        // Two texels in from the edge, no filter reaches a neighbouring tile.
        let [min, max] =
            [tile.corner + 2, tile.corner + tile.size - 2].map(|texels| texels.as_vec2() / atlas_size.as_vec2());
        // The shaders add their own error, since they count from the camera.
        let from_camera: DVec3 = pose.position - plan.camera.pose.position;
        let rounding_error = fitted.rounding_error + F32_ERROR * from_camera.length();
        Self {
            texture_matrix: (view.texture_matrix * plan.to_world()).as_mat4(),
            tile: Vec4::from((min, max)),
            texel_right: (pose.right * texel.x).as_vec3(),
            texel_size: texel.max_element() as f32,
            texel_up: (pose.up * texel.y).as_vec3(),
            rounding_error: rounding_error as f32,
            depth_range: dvec2(near, far).as_vec2(),
            widest_penumbra: fitted.penumbra as f32,
            depth_scale: (if fitted.frustum.lens == Lens::Perspective { near * far } else { 1.0 } / (far - near))
                as f32,
        }
    }
}

impl MaterialUniforms {
    pub fn new(material: &Material) -> Self {
        let mapping = |texture: &Texture| {
            let in_set =
                |row: Vec2| Vec4::from(if texture.uv_set == 0 { (row, Vec2::ZERO) } else { (Vec2::ZERO, row) });
            let (matrix, offset) = (texture.transform.matrix2, texture.transform.translation);
            UvMapping { u_row: in_set(matrix.row(0)), v_row: in_set(matrix.row(1)), offset, _padding: Vec2::ZERO }
        };
        Self {
            base_color: material.base_color,
            emissive: material.emissive,
            cutoff: material.cutoff,
            metallic: material.metallic,
            roughness: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            mappings: material.textures.each_ref().map(|texture| texture.as_ref().map_or(UvMapping::zeroed(), mapping)),
        }
    }
}
