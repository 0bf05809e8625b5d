//! The specialization constants of shaders/include/constants.glsl and shaders/study/, and a
//! cache of the pipelines made with them.

use crate::error::Result;
use crate::gpu::{ImageRef, Pipeline};
use crate::scene::Scene;
use crate::scene::choices::*;
use crate::scene::geometry::{Batch, Geometry};
use crate::scene::lamp::{Lamp, Views};
use crate::scene::material::Alpha;
use ash::vk;
use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;

/// What a pipeline needs to know of a mesh and its material: constants 0 to 9.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SurfaceVariant {
    pub textures: u32,
    pub is_colored: bool,
    pub has_vertex_colors: bool,
    pub is_curved: bool,
    pub alpha: Alpha,
    pub is_unlit: bool,
    pub glows: bool,
    /// False for the parts of a backdrop that no shadow map covers.
    pub is_mapped: bool,
    pub divide: Option<Divide>,
    /// Whether the mesh has the second vertex stream.
    pub has_details: bool,
}

impl SurfaceVariant {
    pub const PLAIN: Self = Self {
        textures: 0,
        is_colored: false,
        has_vertex_colors: false,
        is_curved: false,
        alpha: Alpha::Opaque,
        is_unlit: false,
        glows: false,
        is_mapped: true,
        divide: None,
        has_details: false,
    };

    pub fn of(geometry: &Geometry, batch: &Batch) -> Self {
        let (mesh, material) = (&geometry.meshes[batch.mesh], &geometry.materials[batch.material]);
        // A mesh without texture coordinates has nowhere to put a texture.
        let textures = if mesh.details.is_empty() { 0 } else { mask(&material.textures, Option::is_some) };
        Self {
            textures,
            is_colored: batch.is_tinted || mesh.has_colors,
            has_vertex_colors: mesh.has_colors,
            is_curved: mesh.is_curved,
            alpha: material.alpha,
            is_unlit: material.unlit,
            glows: material.emissive != glam::Vec3::ZERO,
            is_mapped: true,
            divide: material.divide,
            has_details: textures != 0 || mesh.has_colors,
        }
    }

    /// For a pass that wants only the shape: all that is left is the alpha test.
    pub fn silhouette(self) -> Self {
        match self.alpha {
            Alpha::Opaque => Self::PLAIN,
            _ => Self {
                textures: self.textures & 1,
                is_curved: false,
                alpha: Alpha::Mask,
                is_unlit: false,
                glows: false,
                ..self
            },
        }
    }

    /// The same for a pass that looks at shadows, which also needs the normals.
    pub fn receiver(self) -> Self {
        Self { is_curved: self.is_curved, ..self.silhouette() }
    }

    pub fn constants(self) -> [u32; 10] {
        let is_masked = self.alpha == Alpha::Mask;
        let is_blended = self.alpha == Alpha::Blend;
        let per_vertex = self.divide == Some(Divide::Vertex);
        let flags = [
            self.is_colored,
            self.has_vertex_colors,
            self.is_curved,
            is_masked,
            is_blended,
            self.is_unlit,
            self.glows,
            self.is_mapped,
            per_vertex,
        ];
        std::array::from_fn(|id| if id == 0 { self.textures } else { flags[id - 1].into() })
    }

    /// For a pipeline's debug name.
    pub fn describe(self) -> String {
        let traits = [
            (self.is_curved, "curved"),
            (!self.is_curved, "flat"),
            (self.textures != 0, "textured"),
            (self.is_colored, "coloured"),
            (self.alpha == Alpha::Mask, "masked"),
            (self.alpha == Alpha::Blend, "blended"),
            (self.is_unlit, "unlit"),
            (self.glows, "emissive"),
            (!self.is_mapped, "outside the maps"),
        ];
        traits.iter().filter(|(has, _)| *has).map(|(_, name)| *name).collect::<Vec<_>>().join(", ")
    }
}

/// What a pipeline needs to know of the lights, the view and the switches: constants 10 and up.
pub type FrameConstants = [u32; 27];

pub fn frame_constants(scene: &Scene, format: vk::Format) -> FrameConstants {
    let (render, study, slides) = (&scene.description.render, &scene.description.study, scene.slides());
    let lights = |test: &dyn Fn(&Lamp) -> bool| mask(&scene.lamps, test);
    let of_kind = |kind: LightKind| lights(&|lamp| lamp.light.kind == kind);
    let filtered = |filter: ShadowFilter| lights(&|lamp| lamp.light.filter == filter);
    let slot =
        |lamp: &Lamp| slides.iter().position(|slide| lamp.slide.as_ref().is_some_and(|own| Arc::ptr_eq(own, slide)));
    let slide_bit = |bit: u32| lights(&|lamp| slot(lamp).is_some_and(|slot| slot >> bit & 1 == 1));
    [
        (render.shading == Shading::Pbr).into(),
        ImageRef::is_srgb(format).into(),
        scene.lamps.len() as u32,
        render.light as u32,
        of_kind(LightKind::Projector),
        of_kind(LightKind::Spot),
        of_kind(LightKind::Sun),
        lights(&|lamp| lamp.falls_off(render.shading) || lamp.range().is_some()),
        lights(&|lamp| lamp.views() != Views::None),
        lights(&|lamp| lamp.views() == Views::Cube),
        filtered(ShadowFilter::Hard),
        filtered(ShadowFilter::Bilinear),
        filtered(ShadowFilter::Pcss),
        lights(&|lamp| lamp.slide.is_some()),
        slide_bit(0),
        slide_bit(1),
        slide_bit(2),
        // From here on, shaders/study/.
        render.view as u32,
        study.coordinates as u32,
        (study.lookup == Lookup::Divided).into(),
        (study.compare == Compare::Shader).into(),
        (study.depth == StoredDepth::Linear).into(),
        (study.format == DepthFormat::Unorm16).into(),
        (!study.guard).into(),
        study.texel_grid.into(),
        study.perspective.into(),
        lights(&|lamp| lamp.light.bias.is_some()),
    ]
}

pub fn all_constants(surface: SurfaceVariant, frame: &FrameConstants) -> Vec<u32> {
    [&surface.constants()[..], frame].concat()
}

fn mask<T>(items: &[T], test: impl Fn(&T) -> bool) -> u32 {
    items.iter().enumerate().map(|(bit, item)| u32::from(test(item)) << bit).sum()
}

/// Pipelines by what they were made from. Switching back to an earlier state costs nothing.
pub struct PipelineCache<K>(HashMap<K, Rc<Pipeline>>);

impl<K> Default for PipelineCache<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Hash + Eq> PipelineCache<K> {
    pub fn get(&mut self, key: K, create: impl FnOnce(&K) -> Result<Pipeline>) -> Result<Rc<Pipeline>> {
        if let Some(pipeline) = self.0.get(&key) {
            return Ok(pipeline.clone());
        }
        let pipeline = Rc::new(create(&key)?);
        Ok(self.0.entry(key).or_insert(pipeline).clone())
    }
}
