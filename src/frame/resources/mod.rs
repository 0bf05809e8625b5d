//! What a frame needs besides its assets. Each part is remade only when what it was made for changes.

pub mod atlas;
pub mod device_assets;
pub mod frame_set;
pub mod level_indices;
pub mod light_sets;
pub mod materials;
pub mod meshes;
pub mod moment_atlas;
pub mod readable_target;
pub mod targets;
pub mod textures;

use super::context::{Frame, FramePipelines};
use super::passes::deform::sets::DeformSets;
use super::pipelines::key::LayoutKind;
use crate::error::{Context, Result};
use crate::gpu::{FRAMES_IN_FLIGHT, Gpu, Image, Recorder, Sampler, StreamBuffer};
use crate::plan::FramePlan;
use crate::projection::atlas::AtlasLayout;
use crate::scene::Scene;
use crate::scene::choices::SlideFilter;
use ash::vk::BufferUsageFlags as Usage;
use atlas::Atlas;
use device_assets::DeviceAssets;
use frame_set::FrameSet;
use level_indices::LevelIndices;
use light_sets::LightSets;
use materials::Materials;
use meshes::Meshes;
use std::sync::Arc;
use targets::{TargetDesc, Targets};
use textures::slide_sampler;

const UPDATED: &str = "a frame is drawn only after an update that succeeded";

#[derive(Default)]
pub struct Resources {
    sets: Option<Sets>,
    atlas: Option<Atlas>,
    targets: Option<Targets>,
    /// With the meshes that they write to.
    deform_sets: Option<(DeformSets, Arc<(Meshes, Materials)>)>,
    level_indices: Option<LevelIndices>,
    pub warnings: Vec<String>,
}

struct Sets {
    per_frame: Vec<PerFrame>,
    /// For each light, what its sets name.
    slides: Vec<Option<Arc<Image>>>,
    environment: Option<Arc<Image>>,
    slide_filter: SlideFilter,
    _slide_sampler: Sampler,
}

/// What the CPU rewrites for each frame. There is a copy for each frame in flight.
struct PerFrame {
    frame_set: FrameSet,
    light_sets: LightSets,
    camera_instances: StreamBuffer,
    caster_instances: StreamBuffer,
}

impl Resources {
    /// Whether the atlas is the one that `scene` needs, and so keeps what it holds through an update.
    pub fn keeps_atlas(&self, scene: &Scene) -> bool {
        self.atlas.as_ref().is_some_and(|atlas| atlas.suits(scene))
    }

    /// Each old part goes before its new one is made, to keep the peak of memory low. After a
    /// failure, the next update takes up the rest.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        assets: &DeviceAssets,
        scene: &Scene,
        targets: TargetDesc,
        slide_filter: SlideFilter,
    ) -> Result<()> {
        if !self.keeps_atlas(scene) {
            recorder.finish()?;
            self.sets = None;
            self.atlas = None;
            self.atlas = Some(Atlas::new(gpu, scene, &assets.layouts.samplers.nearest, &mut self.warnings)?);
        }
        if self.targets.as_ref().is_none_or(|own| own.desc != targets) {
            recorder.finish()?;
            self.sets = None;
            self.targets = None;
            self.targets = Some(Targets::new(gpu, targets, &assets.layouts.samplers).context("size")?);
        }
        let slides: Vec<Option<Arc<Image>>> =
            scene.lights.iter().map(|light| assets.slide(light.slide.as_ref()?).cloned()).collect();
        if !self.sets.as_ref().is_some_and(|sets| sets.suit(assets, &slides, slide_filter)) {
            recorder.finish()?;
            self.sets = None;
            let (atlas, targets) = (self.atlas.as_ref().expect(UPDATED), self.targets.as_ref().expect(UPDATED));
            self.sets = Some(Sets::new(gpu, assets, atlas, targets, slides, slide_filter)?);
        }
        let bending = assets.geometry.as_ref().filter(|_| !scene.geometry.deformed.is_empty());
        if self.deform_sets.as_ref().map(|(_, own)| Arc::as_ptr(own)) != bending.map(Arc::as_ptr) {
            recorder.finish()?;
            self.deform_sets = None;
            if let Some(geometry) = bending {
                self.deform_sets = Some((DeformSets::new(gpu, &geometry.0).context(&scene.name)?, geometry.clone()));
            }
        }
        Ok(())
    }

    /// The scene's levels of detail have been made, if they are wanted.
    pub fn update_levels(&mut self, gpu: &Gpu, recorder: &mut Recorder, scene: &Scene, are_wanted: bool) -> Result<()> {
        if self.level_indices.as_ref().is_some_and(|own| !Arc::ptr_eq(&own.geometry, &scene.geometry)) {
            recorder.finish()?;
            self.level_indices = None;
        }
        if are_wanted && self.level_indices.is_none() {
            self.level_indices = Some(LevelIndices::new(gpu, &scene.geometry)?);
        }
        Ok(())
    }

    pub fn atlas_layout(&self) -> &AtlasLayout {
        &self.atlas.as_ref().expect(UPDATED).layout
    }

    /// The frame that last used `slot` has finished.
    pub fn write(&mut self, slot: usize, scene: &Scene, plan: &FramePlan) -> Result<()> {
        let atlas_size = self.atlas_layout().size;
        self.deform_sets.iter_mut().for_each(|(sets, _)| sets.write(slot, &plan.bends));
        let own = &mut self.sets.as_mut().expect(UPDATED).per_frame[slot];
        own.frame_set.write(&scene.description.render, &plan.camera, atlas_size);
        own.light_sets.write(scene, plan, atlas_size);
        own.camera_instances.write(&plan.camera_instances)?;
        own.caster_instances.write(&plan.caster_instances)
    }

    pub fn frame<'a>(
        &'a self,
        slot: usize,
        assets: &'a DeviceAssets,
        scene: &'a Scene,
        plan: &'a FramePlan,
        keys: &'a FramePipelines,
    ) -> Frame<'a> {
        let own = &self.sets.as_ref().expect(UPDATED).per_frame[slot];
        let (meshes, materials) = assets.geometry.as_deref().expect(UPDATED);
        Frame {
            scene,
            plan,
            background: scene.description.render.background.0.as_vec3(),
            labels_draws: false,
            is_warm_up: false,
            frames_before: 0,
            keys,
            pipelines: &assets.pipelines,
            layouts: &assets.layouts,
            layout: assets.layouts.of(LayoutKind::Scene),
            frame_set: own.frame_set.set,
            light_sets: &own.light_sets.sets,
            materials,
            meshes,
            level_indices: self.level_indices.as_ref(),
            deform_sets: self.deform_sets.as_ref().map(|(sets, _)| sets),
            camera_instances: own.camera_instances.raw(),
            caster_instances: own.caster_instances.raw(),
            atlas: self.atlas.as_ref().expect(UPDATED),
            targets: self.targets.as_ref().expect(UPDATED),
        }
    }
}

impl Sets {
    fn new(
        gpu: &Gpu,
        assets: &DeviceAssets,
        atlas: &Atlas,
        targets: &Targets,
        slides: Vec<Option<Arc<Image>>>,
        slide_filter: SlideFilter,
    ) -> Result<Self> {
        let sampler = slide_sampler(gpu, slide_filter)?;
        // With no lights, the base pass still has to have a light's set bound.
        let mut descriptors = vec![assets.layouts.blank(); slides.len().max(1)];
        for (descriptor, slide) in descriptors.iter_mut().zip(&slides) {
            if let Some(slide) = slide {
                *descriptor = slide.descriptor(&sampler);
            }
        }
        let environment = assets.environment.as_ref().map(|(_, image)| image.clone());
        let mut per_frame = Vec::new();
        for slot in 0..FRAMES_IN_FLIGHT {
            per_frame.push(PerFrame {
                frame_set: FrameSet::new(
                    gpu,
                    slot,
                    &assets.layouts.samplers,
                    atlas,
                    environment.as_deref(),
                    targets.contact_depth.as_ref(),
                    assets.layouts.blank(),
                )?,
                light_sets: LightSets::new(gpu, slot, &descriptors)?,
                camera_instances: StreamBuffer::new(gpu, format!("frame {slot} instances"), Usage::VERTEX_BUFFER)?,
                caster_instances: StreamBuffer::new(gpu, format!("frame {slot} casters"), Usage::VERTEX_BUFFER)?,
            });
        }
        Ok(Self { per_frame, slides, environment, slide_filter, _slide_sampler: sampler })
    }

    fn suit(&self, assets: &DeviceAssets, slides: &[Option<Arc<Image>>], slide_filter: SlideFilter) -> bool {
        let address = |slide: &Option<Arc<Image>>| slide.as_ref().map(Arc::as_ptr);
        let environment = assets.environment.as_ref().map(|(_, image)| Arc::as_ptr(image));
        self.slide_filter == slide_filter
            && address(&self.environment) == environment
            && self.slides.iter().map(address).eq(slides.iter().map(address))
    }
}
