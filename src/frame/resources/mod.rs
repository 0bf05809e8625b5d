//! What a frame needs besides its assets. Each part is remade only when what it was made for changes.

pub mod atlas;
pub mod device_assets;
pub mod frame_set;
pub mod lens_uniforms;
pub mod level_indices;
pub mod light_sets;
pub mod materials;
pub mod meshes;
pub mod moment_atlas;
pub mod rays;
pub mod readable_target;
pub mod targets;
pub mod textures;

use super::setup::Setup;
use crate::error::{Context, Result};
use crate::gpu::{FRAMES_IN_FLIGHT, Gpu, Image, Recorder, Sampler, StreamBuffer};
use crate::plan::FramePlan;
use crate::scene::Scene;
use crate::scene::choices::SlideFilter;
use ash::vk::BufferUsageFlags as Usage;
use atlas::Atlas;
use device_assets::DeviceAssets;
use frame_set::FrameSet;
use level_indices::LevelIndices;
use light_sets::LightSets;
use rays::traced_scene::TracedScene;
use std::sync::Arc;
use targets::Targets;
use textures::slide_sampler;

const UPDATED: &str = "a frame is drawn only after an update that succeeded";

#[derive(Default)]
pub struct Resources {
    sets: Option<Sets>,
    atlas: Option<Atlas>,
    targets: Option<Targets>,
    pub level_indices: Option<LevelIndices>,
    pub rays: Option<TracedScene>,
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
pub struct PerFrame {
    pub frame_set: FrameSet,
    pub light_sets: LightSets,
    pub camera_instances: StreamBuffer,
    pub caster_instances: StreamBuffer,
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
        setup: &Setup,
    ) -> Result<()> {
        let (targets, slide_filter, nearest) = (setup.targets, setup.slide_filter, &assets.pipelines.samplers.nearest);
        if !self.keeps_atlas(scene) {
            recorder.finish()?;
            self.sets = None;
            self.atlas = None;
            self.atlas = Some(Atlas::new(gpu, scene, nearest, &mut self.warnings)?);
        }
        if self.targets.as_ref().is_none_or(|own| own.desc != targets) {
            recorder.finish()?;
            self.sets = None;
            self.targets = None;
            self.targets = Some(Targets::new(gpu, targets, nearest).context("size")?);
        }
        let slides: Vec<Option<Arc<Image>>> =
            assets.slides.iter().map(|slide| Some(slide.as_ref()?.image.clone())).collect();
        if !self.sets.as_ref().is_some_and(|sets| sets.suit(assets, &slides, slide_filter)) {
            recorder.finish()?;
            self.sets = None;
            self.sets = Some(Sets::new(gpu, assets, self.atlas(), self.targets(), slides, slide_filter)?);
        }
        Ok(())
    }

    /// The scene's levels of detail have been made, if they are wanted.
    pub fn update_levels(&mut self, gpu: &Gpu, recorder: &mut Recorder, scene: &Scene, are_wanted: bool) -> Result<()> {
        if self.level_indices.as_ref().is_some_and(|own| !own.are_of(&scene.geometry)) {
            recorder.finish()?;
            self.level_indices = None;
        }
        if are_wanted && self.level_indices.is_none() {
            self.level_indices = Some(LevelIndices::new(gpu, &scene.geometry)?);
        }
        Ok(())
    }

    pub fn atlas(&self) -> &Atlas {
        self.atlas.as_ref().expect(UPDATED)
    }

    pub fn targets(&self) -> &Targets {
        self.targets.as_ref().expect(UPDATED)
    }

    pub fn per_frame(&self, slot: usize) -> &PerFrame {
        &self.sets.as_ref().expect(UPDATED).per_frame[slot]
    }

    /// The frame that last used `slot` has finished.
    pub fn write(&mut self, slot: usize, scene: &Scene, plan: &FramePlan) -> Result<()> {
        let atlas_size = self.atlas().layout.size;
        let own = &mut self.sets.as_mut().expect(UPDATED).per_frame[slot];
        own.frame_set.write(&scene.description.render, &plan.camera, atlas_size);
        own.light_sets.write(scene, plan, atlas_size);
        own.camera_instances.write(&plan.camera_instances)?;
        own.caster_instances.write(&plan.caster_instances)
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
        let (sampler, samplers) = (slide_sampler(gpu, slide_filter)?, &assets.pipelines.samplers);
        // With no lights, the base pass still has to have a light's set bound.
        let mut descriptors = vec![samplers.blank(); slides.len().max(1)];
        for (descriptor, slide) in descriptors.iter_mut().zip(&slides) {
            if let Some(slide) = slide {
                *descriptor = slide.descriptor(&sampler);
            }
        }
        let environment = assets.environment.as_ref().map(|(_, image)| image.clone());
        let mut per_frame = Vec::new();
        for slot in 0..FRAMES_IN_FLIGHT {
            per_frame.push(PerFrame {
                frame_set: FrameSet::new(gpu, slot, samplers, atlas, targets, environment.as_deref())?,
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
