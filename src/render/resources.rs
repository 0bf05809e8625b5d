//! What a scene needs on the device. Each part is remade only when what it was made from changes.

use super::bindings::{Layouts, MAX_SLIDES, frame_set_layout};
use super::materials::{Materials, upload};
use super::meshes::Meshes;
use super::plan::FramePlan;
use super::shadow_pass::Atlas;
use super::uniforms::{FrameUniforms, MAX_VIEWS, ViewUniforms};
use crate::error::Result;
use crate::gpu::{Buffer, DescriptorSet, Frames, Gpu, Image, Sampler, SetLayout, StreamBuffer};
use crate::scene::choices::SlideFilter;
use crate::scene::{Picture, Scene};
use ash::vk::{self, BufferUsageFlags as Usage};
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use std::sync::Arc;

#[derive(Default)]
pub struct Resources {
    geometry: Option<(Meshes, Materials)>,
    atlas: Option<Atlas>,
    slides: Vec<(Arc<Picture>, Image)>,
    frame_sets: Option<FrameSets>,
    pub warnings: Vec<String>,
}

/// The resources after an update that succeeded.
#[derive(Clone, Copy)]
pub struct Ready<'a> {
    pub meshes: &'a Meshes,
    pub materials: &'a Materials,
    pub atlas: &'a Atlas,
    /// One for each frame in flight.
    pub frame_sets: &'a [DescriptorSet],
}

struct FrameSets {
    sets: Vec<DescriptorSet>,
    _layout: SetLayout,
    _slide_sampler: Sampler,
    slide_filter: SlideFilter,
}

impl Resources {
    /// Returns whether anything was remade. Old parts go before new ones are made, to
    /// keep the peak of memory low, and after a failure the next update takes up the rest.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        layouts: &Layouts,
        frames: &mut Frames,
        per_frame: &[PerFrame],
        scene: &Scene,
        slide_filter: SlideFilter,
    ) -> Result<bool> {
        let slides = scene.slides();
        let has_geometry =
            self.geometry.as_ref().is_some_and(|(meshes, _)| Arc::ptr_eq(&meshes.geometry, &scene.geometry));
        let has_atlas = self.atlas.as_ref().is_some_and(|atlas| atlas.suits(scene));
        let has_slides = self.slides.iter().map(|(picture, _)| Arc::as_ptr(picture)).eq(slides.iter().map(Arc::as_ptr));
        if has_geometry
            && has_atlas
            && has_slides
            && self.frame_sets.as_ref().is_some_and(|sets| sets.slide_filter == slide_filter)
        {
            return Ok(false);
        }

        frames.finish()?;
        self.frame_sets = None;
        if !has_geometry {
            self.geometry = None;
            let materials = Materials::new(gpu, layouts, &scene.geometry.materials, &mut self.warnings)?;
            self.geometry = Some((Meshes::new(gpu, &scene.geometry)?, materials));
        }
        if !has_slides {
            self.slides.clear();
            for picture in slides {
                let image = upload(gpu, "slide", &picture.times_alpha(), true, &mut self.warnings)?;
                self.slides.push((picture, image));
            }
        }
        let atlas = match self.atlas.take().filter(|_| has_atlas) {
            Some(atlas) => self.atlas.insert(atlas),
            None => self.atlas.insert(Atlas::new(gpu, scene, &mut self.warnings)?),
        };
        self.frame_sets = Some(FrameSets::new(gpu, layouts, per_frame, &atlas.image, &self.slides, slide_filter)?);
        Ok(true)
    }

    pub fn ready(&self) -> Ready<'_> {
        let (Some((meshes, materials)), Some(atlas), Some(frame_sets)) =
            (&self.geometry, &self.atlas, &self.frame_sets)
        else {
            unreachable!("a frame is drawn only after an update that succeeded")
        };
        Ready { meshes, materials, atlas, frame_sets: &frame_sets.sets }
    }
}

impl FrameSets {
    fn new(
        gpu: &Gpu,
        layouts: &Layouts,
        per_frame: &[PerFrame],
        atlas: &Image,
        slides: &[(Arc<Picture>, Image)],
        slide_filter: SlideFilter,
    ) -> Result<Self> {
        let linear = Sampler::clamped(vk::Filter::LINEAR);
        let info = match slide_filter {
            SlideFilter::Nearest => Sampler::clamped(vk::Filter::NEAREST),
            SlideFilter::Bilinear => linear,
            SlideFilter::Trilinear => Sampler::mipmapped(linear),
            SlideFilter::Anisotropic => Sampler::anisotropic(gpu, Sampler::mipmapped(linear)),
        };
        // SAFETY: each of these create-infos is valid.
        let slide_sampler = unsafe { Sampler::new(gpu, "slide sampler", &info) }?;

        let samplers = &layouts.samplers;
        let mut images = vec![atlas.descriptor(&samplers.compare), atlas.descriptor(&samplers.nearest)];
        let slide =
            |slot: usize| slides.get(slot).map_or(&layouts.white, |(_, image)| image).descriptor(&slide_sampler);
        images.extend((0..MAX_SLIDES).map(slide));
        images.push(atlas.descriptor(&samplers.compare_linear_depth));

        let layout = frame_set_layout(gpu, samplers)?;
        let set = |(slot, buffers): (usize, &PerFrame)| {
            let uniforms = [buffers.frame.descriptor(), buffers.views.descriptor()];
            // SAFETY: `Resources` drops these sets before it replaces anything that they name.
            unsafe { layout.new_set(&format!("frame {slot} set"), &uniforms, &images) }
        };
        let sets = per_frame.iter().enumerate().map(set).collect::<Result<_>>()?;
        Ok(Self { sets, _layout: layout, _slide_sampler: slide_sampler, slide_filter })
    }
}

/// What the CPU rewrites for each frame. There is a copy for each frame in flight.
pub struct PerFrame {
    frame: Buffer,
    views: Buffer,
    pub instances: StreamBuffer,
}

impl PerFrame {
    pub fn new(gpu: &Gpu, slot: usize) -> Result<Self> {
        let uniforms = |name: &str, size: usize| {
            Buffer::new(gpu, &format!("frame {slot} {name}"), size, Usage::UNIFORM_BUFFER, MemoryLocation::CpuToGpu)
        };
        Ok(Self {
            frame: uniforms("camera and lights", size_of::<FrameUniforms>())?,
            views: uniforms("shadow views", size_of::<[ViewUniforms; MAX_VIEWS]>())?,
            instances: StreamBuffer::new(gpu, format!("frame {slot} instances"), Usage::VERTEX_BUFFER)?,
        })
    }

    pub fn write(&mut self, scene: &Scene, plan: &FramePlan, atlas_size: UVec2) -> Result<()> {
        self.frame.write(&[FrameUniforms::new(scene, plan, atlas_size)]);
        self.views.write(&ViewUniforms::all(scene, plan, atlas_size));
        self.instances.write(&plan.instances)
    }
}
