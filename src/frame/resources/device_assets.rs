//! What is slow to put on the device: a scene's meshes, materials and slides, and its pipelines.

use super::materials::Materials;
use super::meshes::Meshes;
use super::textures::{upload, upload_environment};
use crate::assets::Picture;
use crate::assets::environment::Environment;
use crate::error::Result;
use crate::frame::pipelines::Pipelines;
use crate::frame::pipelines::key::PipelineKey;
use crate::frame::pipelines::layouts::Layouts;
use crate::gpu::{Gpu, Image, Uploader};
use crate::scene::Scene;
use std::sync::Arc;

/// Each thread that compiles keeps megabytes of heap, so a few pipelines are made in turn.
const PIPELINES_WORTH_A_THREAD: usize = 6;

/// Hears of each step, and can stop the work by failing.
pub type Checkpoint<'a> = &'a dyn Fn(&str) -> Result<()>;

/// A clone shares all of it, so another thread can load the next scene while this one is drawn.
#[derive(Clone)]
pub struct DeviceAssets {
    pub geometry: Option<Arc<(Meshes, Materials)>>,
    slides: Vec<(Arc<Picture>, Arc<Image>)>,
    pub environment: Option<(Arc<Environment>, Arc<Image>)>,
    pub pipelines: Pipelines,
    /// Last, so that it outlives what was made with it.
    pub layouts: Arc<Layouts>,
}

impl DeviceAssets {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let layouts = Arc::new(Layouts::new(gpu)?);
        Ok(Self { geometry: None, slides: Vec::new(), environment: None, pipelines: Pipelines::default(), layouts })
    }

    pub fn slide(&self, picture: &Arc<Picture>) -> Option<&Arc<Image>> {
        self.slides.iter().find(|(own, _)| Arc::ptr_eq(own, picture)).map(|(_, image)| image)
    }

    pub fn has_scene(&self, scene: &Scene) -> bool {
        self.has_geometry(scene) && self.has_slides(scene) && self.has_environment(scene)
    }

    /// Makes those that are missing.
    pub fn compile(&mut self, gpu: &Gpu, keys: &[&PipelineKey], checkpoint: Checkpoint<'_>) -> Result<()> {
        let missing = self.pipelines.missing(keys);
        if missing.is_empty() {
            return Ok(());
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = cores.min(missing.len().div_ceil(PIPELINES_WORTH_A_THREAD));
        for (round, keys) in missing.chunks(threads).enumerate() {
            checkpoint(&format!("compiling pipeline {} of {}", round * threads + 1, missing.len()))?;
            self.pipelines.make(gpu, &self.layouts, keys)?;
        }
        Ok(())
    }

    /// Uploads what is missing. Old parts go before new ones are made, to keep the peak of memory
    /// low, so no frame in flight may use them.
    pub fn upload(&mut self, gpu: &Gpu, scene: &Scene, warnings: &mut Vec<String>) -> Result<()> {
        let wanted = scene.slides();
        self.slides.retain(|(own, _)| wanted.iter().any(|picture| Arc::ptr_eq(own, picture)));
        let mut uploader = Uploader::new(gpu)?;
        let mut geometry = None;
        if !self.has_geometry(scene) {
            self.geometry = None;
            let materials = Materials::new(&mut uploader, &scene.geometry.materials, self.layouts.blank(), warnings)?;
            geometry = Some(Arc::new((Meshes::new(&mut uploader, &scene.geometry)?, materials)));
        }
        let mut slides = Vec::new();
        for picture in wanted.into_iter().filter(|picture| self.slide(picture).is_none()) {
            let image = upload(&mut uploader, "slide", &picture.times_alpha(), true, None, warnings)?;
            slides.push((picture, Arc::new(image)));
        }
        let mut environment = self.environment.clone().filter(|_| self.has_environment(scene));
        if let (None, Some(wanted)) = (&environment, &scene.environment) {
            environment = Some((wanted.clone(), Arc::new(upload_environment(&mut uploader, wanted)?)));
        }
        // Only now do they hold their data.
        uploader.finish()?;
        self.geometry = geometry.or(self.geometry.take());
        self.slides.extend(slides);
        self.environment = environment;
        Ok(())
    }

    fn has_geometry(&self, scene: &Scene) -> bool {
        self.geometry.as_deref().is_some_and(|(meshes, _)| Arc::ptr_eq(&meshes.geometry, &scene.geometry))
    }

    fn has_environment(&self, scene: &Scene) -> bool {
        self.environment.as_ref().map(|(own, _)| Arc::as_ptr(own)) == scene.environment.as_ref().map(Arc::as_ptr)
    }

    fn has_slides(&self, scene: &Scene) -> bool {
        scene.lights.iter().filter_map(|light| light.slide.as_ref()).all(|slide| self.slide(slide).is_some())
    }
}
