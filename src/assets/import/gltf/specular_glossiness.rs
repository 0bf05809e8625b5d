//! KHR_materials_pbrSpecularGlossiness, turned into metallic-roughness.

use super::Document;
use super::textures::{Textures, reference};
use crate::assets::import::Loader;
use crate::assets::material::{Material, Texture, TextureSlot};
use crate::assets::picture::{to_linear, to_srgb};
use crate::error::Result;
use glam::{UVec2, Vec3, Vec4};
use gltf_json::texture::Info;
use serde::Deserialize;
use std::sync::Arc;

/// What everything but metal reflects, head on.
const DIELECTRIC: f32 = 0.04;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SpecularGlossiness {
    diffuse_factor: Option<[f32; 4]>,
    diffuse_texture: Option<Info>,
    specular_factor: Option<Vec3>,
    glossiness_factor: Option<f32>,
    specular_glossiness_texture: Option<Info>,
}

impl SpecularGlossiness {
    pub fn apply(
        &self,
        loader: &mut Loader<'_>,
        document: &Document<'_>,
        textures: &mut Textures,
        material: &mut Material,
    ) -> Result<()> {
        let mut texture =
            |info: &Option<Info>| reference(info).map_or(Ok(None), |own| textures.get(loader, document, own));
        let (diffuse_map, specular_map) =
            (texture(&self.diffuse_texture)?, texture(&self.specular_glossiness_texture)?);
        let diffuse = self.diffuse_factor.map_or(Vec4::ONE, Vec4::from).clamp(Vec4::ZERO, Vec4::ONE);
        let specular = self.specular_factor.unwrap_or(Vec3::ONE).clamp(Vec3::ZERO, Vec3::ONE);
        let glossiness = self.glossiness_factor.unwrap_or(1.0).clamp(0.0, 1.0);

        let Some(specular_map) = specular_map else {
            // With its texture lost, a factor of 1 would make a mirror.
            let specular = if self.specular_glossiness_texture.is_some() { Vec3::ZERO } else { specular };
            let (color, metallic) = converted(diffuse.truncate(), specular);
            material.base_color = color.extend(diffuse.w);
            material.metallic = metallic;
            material.roughness = 1.0 - glossiness;
            material.textures[TextureSlot::BaseColor as usize] = diffuse_map;
            material.textures[TextureSlot::MetallicRoughness as usize] = None;
            return Ok(());
        };

        let size = specular_map.picture.size.max(diffuse_map.as_ref().map_or(UVec2::ONE, |map| map.picture.size));
        let linear: Vec<f32> = (0..=u8::MAX).map(to_linear).collect();
        let texel = |map: Option<&Texture>, at: UVec2| {
            let [rgb @ .., alpha] = map.map_or([u8::MAX; 4], |map| map.picture.stretched_pixel(at, size));
            (Vec3::from(rgb.map(|channel| linear[usize::from(channel)])), alpha)
        };
        let both = |at: UVec2| {
            let ((own_diffuse, alpha), (own_specular, gloss)) =
                (texel(diffuse_map.as_ref(), at), texel(Some(&specular_map), at));
            (converted(own_diffuse * diffuse.truncate(), own_specular * specular), alpha, gloss)
        };
        let sources = [diffuse_map.as_ref(), Some(&specular_map)].map(|map| map.map(|map| Arc::as_ptr(&map.picture)));
        let (key, name) =
            (format!("{:?} {sources:?} {diffuse} {specular} {glossiness}", document.path), &specular_map.picture.name);
        let colors = loader.derived(&format!("colours of {key}"), name, size, |at| {
            let ((color, _), alpha, _) = both(at);
            [to_srgb(color.x), to_srgb(color.y), to_srgb(color.z), alpha]
        })?;
        let packed = loader.derived(&format!("metal of {key}"), name, size, |at| {
            let ((_, metallic), _, gloss) = both(at);
            [0, u8::MAX - (f32::from(gloss) * glossiness) as u8, (metallic * 255.0) as u8, u8::MAX]
        })?;
        material.base_color = Vec3::ONE.extend(diffuse.w);
        material.metallic = 1.0;
        material.roughness = 1.0;
        material.textures[TextureSlot::BaseColor as usize] =
            Some(Texture { picture: colors, ..diffuse_map.unwrap_or(specular_map.clone()) });
        material.textures[TextureSlot::MetallicRoughness as usize] = Some(Texture { picture: packed, ..specular_map });
        Ok(())
    }
}

/// The base colour and metallic share. What it reflects beyond a dielectric's share is taken for metal.
fn converted(diffuse: Vec3, specular: Vec3) -> (Vec3, f32) {
    let of_metal = (specular - DIELECTRIC).max(Vec3::ZERO) / (1.0 - DIELECTRIC);
    let color = diffuse * (1.0 - of_metal.max_element()) + of_metal;
    (color.min(Vec3::ONE), (of_metal.max_element() / color.max_element().max(1e-6)).min(1.0))
}
