//! What a frame is to show and on what, and all that follows from that before anything is planned.

use crate::frame::context::FramePipelines;
use crate::frame::pipelines::key::PipelineKey;
use crate::frame::resources::targets::TargetDesc;
use crate::gpu::Gpu;
use crate::plan::FramePlan;
use crate::plan::draw_lists::ListKind;
use crate::plan::lighting::Lighting;
use crate::scene::choices::SlideFilter;
use crate::scene::{Scene, View};
use crate::study;
use crate::study::StudyPipelines;
use ash::vk;
use glam::{DVec2, UVec2};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug)]
pub struct FrameOptions {
    pub size: UVec2,
    pub format: vk::Format,
    /// From [`Scene::moment`].
    pub time: f64,
    /// One of many frames, for which a software driver gets cheaper defaults.
    pub is_live: bool,
    pub reuses_shadows: bool,
    /// If not, the frame goes without levels of detail until they have been made.
    pub waits_for_levels: bool,
    /// Whether a light that is no sun may have cascades.
    pub may_cascade: bool,
    /// Whether the parts of a floor that no shadow reaches may be drawn without the lookup.
    pub may_cut_floors: bool,
    /// Gives the views that show numbers MSAA too.
    pub multisamples_numbers: bool,
    /// For RenderDoc: every shadow view is drawn, and every draw is labelled with its mesh.
    pub is_captured: bool,
    /// The frame is only there to have its pipelines compiled.
    pub is_warm_up: bool,
    /// A place whose numbers to read back, from (0, 0) at the picture's top left to (1, 1).
    pub probe: Option<DVec2>,
    /// Whether the panel will draw the atlas.
    pub has_inset: bool,
}

impl FrameOptions {
    pub fn still(scene: &Scene, size: UVec2, time: f64) -> Self {
        // Visibility is a number, which a round trip through the sRGB curve could move by one.
        let is_number = scene.description.render.view == View::Visibility;
        let format = if is_number { vk::Format::R8G8B8A8_UNORM } else { vk::Format::R8G8B8A8_SRGB };
        Self {
            size,
            format,
            time: scene.moment(time),
            is_live: false,
            reuses_shadows: true,
            waits_for_levels: true,
            may_cascade: true,
            may_cut_floors: true,
            multisamples_numbers: false,
            is_captured: false,
            is_warm_up: false,
            probe: None,
            has_inset: false,
        }
    }
}

pub struct Setup {
    pub options: FrameOptions,
    pub lighting: Lighting,
    pub targets: TargetDesc,
    pub slide_filter: SlideFilter,
    pub keys: FramePipelines,
    pub study_keys: StudyPipelines,
    pub probed_pixel: Option<UVec2>,
}

impl Setup {
    pub fn new(gpu: &Gpu, scene: &Scene, options: FrameOptions) -> Self {
        // On a software driver MSAA, anisotropic filtering and contact shadows together more than treble a
        // frame's time, so live frames there go without unless the scene asks.
        let (render, is_frugal) = (&scene.description.render, options.is_live && gpu.is_software());
        let has_msaa = render.msaa.map_or(!is_frugal, |samples| samples > 1) && render.view.is_shaded()
            || options.multisamples_numbers;
        let default_filter = if is_frugal { SlideFilter::Trilinear } else { SlideFilter::Anisotropic };

        let FrameOptions { may_cascade, may_cut_floors, .. } = options;
        let lighting = Lighting { may_cascade, may_cut_floors, ..study::lighting(scene) };
        let mut targets = TargetDesc::new(gpu, options.size, options.format, has_msaa, !lighting.added.is_empty());
        if scene.area_samples() > 1 && render.view != View::ShadowMap {
            targets = targets.averaged(gpu);
        }
        targets.has_contact = render.contact_shadows.unwrap_or(!is_frugal) && scene.may_have_contact_shadows();
        targets.is_kept = study::has_overlays(scene);
        if scene.shows_haze() {
            targets = targets.hazy(if is_frugal { 4 } else { 2 });
        }
        let mut keys = crate::frame::pipelines(scene, &lighting, &targets);
        study::swap_shaders(scene, &targets, &mut keys);

        let mut study_keys = StudyPipelines::new(scene, &targets);
        if options.has_inset {
            study_keys.inset = Some(study::tiles::inset_pipeline(scene, options.format));
        }
        let mut probed_pixel = None;
        if let Some(place) = options.probe.filter(|_| !scene.lights.is_empty()) {
            probed_pixel = Some((place * options.size.as_dvec2()).as_uvec2().min(options.size - 1));
            study_keys.probe = study::probe::pipelines(scene, targets.has_contact);
        }
        let slide_filter = render.slide_filter.unwrap_or(default_filter);
        Self { options, lighting, targets, slide_filter, keys, study_keys, probed_pixel }
    }

    /// Those that this plan draws with.
    pub fn keys_for(&self, plan: &FramePlan) -> Vec<&PipelineKey> {
        let kinds: BTreeSet<ListKind> = plan.lists.iter().map(|list| list.kind).collect();
        self.keys.used_by(|kind| kinds.contains(kind)).chain(self.study_keys.all()).collect()
    }

    /// Those that any plan might.
    #[cfg(any(test, feature = "window"))]
    pub fn all_keys(&self) -> Vec<&PipelineKey> {
        self.keys.used_by(|_| true).chain(self.study_keys.all()).collect()
    }
}
