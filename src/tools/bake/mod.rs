//! Baking photographs into a model's texture.
//!
//! It is projective texturing with the light going the other way. The model is drawn in its UV layout, each photograph
//! is a slide, and the depth compare asks whether that camera saw the point.
//!
//! ```no_run
//! use gobo::bake::Baker;
//! use gobo::gpu::Gpu;
//! use gobo::{Cameras, SceneSource};
//!
//! let scene = SceneSource::new("scan.ply").unstaged().open(&|_| {})?;
//! let cameras = Cameras::open("sparse/0", None)?;
//! let baked = Baker::default().run(&Gpu::new(&Default::default())?, &scene, &cameras, &|_| Ok(()))?;
//! baked.save("textured.glb", None)?;
//! # Ok::<(), gobo::Error>(())
//! ```

mod baked;
mod blend;
mod exposure;
mod fill;
mod flatten;
mod gatherer;
mod layout;
mod raster;
mod rounds;
mod samples;
mod stream;
mod strips;
pub(crate) mod uniforms;

pub use baked::{Baked, BakedTexture};

use crate::assets::cameras::{Cameras, Photo};
use crate::assets::export::PlainModel;
use crate::assets::limits;
use crate::error::{Context, Result, ensure};
use crate::gpu::{Gpu, RenderDoc};
use crate::projection::bounds::Aabb;
use crate::scene::Scene;
use blend::Blended;
use gatherer::Gatherer;
use glam::UVec2;
use rounds::Rounds;
use samples::Strip;
use std::path::Path;

/// How to bake.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Baker {
    /// The width and height of each texture. The default is 2048x2048.
    pub size: (u32, u32),
    /// Whether a model whose UVs are missing or overlap gets new ones, as it does by default. Turn this
    /// off if only the texture will be kept.
    pub may_unwrap: bool,
    /// The most texels whose samples are held at once, at 64 bytes each. The default is 4096x4096. A larger bake
    /// is made in strips, and reads the photographs again for each.
    pub texels_at_once: usize,
}

impl Default for Baker {
    fn default() -> Self {
        Self { size: (2048, 2048), may_unwrap: true, texels_at_once: 4096 * 4096 }
    }
}

impl Baker {
    /// Bakes the photographs on to every object of `scene`. `progress` hears of each step, and can stop the
    /// work by failing.
    ///
    /// A photograph that is missing, is of the wrong shape, or sees nothing of the model is left out with a
    /// warning. If that leaves none, it is an error.
    pub fn run(
        &self,
        gpu: &Gpu,
        scene: &Scene,
        cameras: &Cameras,
        progress: &dyn Fn(&str) -> Result<()>,
    ) -> Result<Baked> {
        progress("laying out the model")?;
        let (size, photos, mut warnings) = (UVec2::from(self.size), cameras.photos(), Vec::new());
        let (model, materials) = self.lay_out(gpu, scene, &mut warnings)?;
        let bounds = bounds_of(&model);
        let batches = strips::batches(materials.len(), size, self.texels_at_once);
        let survey = (batches.len() > 1).then(|| strips::survey(materials.len(), size, self.texels_at_once));
        let largest = batches.iter().chain(&survey).flatten().map(Strip::size).fold(UVec2::ONE, UVec2::max);
        let gatherer = Gatherer::new(gpu, &model, bounds, largest)?;
        let round_count = batches.len() + usize::from(survey.is_some());
        let mut rounds = Rounds::new(gatherer, photos, gpu.max_image_side(), round_count);

        // The gains have to be the same for every strip, so with several they come from a small copy of the whole.
        let mut gains = None;
        if let Some(survey) = survey {
            gains = Some(exposure::gains(&rounds.gather(survey, progress)?, photos.len()));
        }
        let mut textures = vec![vec![Blended::default(); size.element_product() as usize]; materials.len()];
        for batch in batches {
            let gathered = rounds.gather(batch, progress)?;
            progress("blending")?;
            let gains = gains.get_or_insert_with(|| exposure::gains(&gathered, photos.len()));
            for samples in gathered {
                let Strip { texture, rows, .. } = &samples.strip;
                let part = &mut textures[*texture][(rows.start * size.x) as usize..][..samples.texels.len()];
                blend::blend(&samples, gains, part);
            }
        }
        warnings.extend(rounds.warnings().context(&scene.name)?);
        let photographs_used = rounds.photographs_used();
        drop(rounds);

        progress("filling what was not seen")?;
        textures.iter_mut().for_each(|texture| blend::add_broad_shading(texture, size));
        let seen = fill::fill(&mut textures, size, &model, &bounds);
        let textures = textures.into_iter().zip(materials).map(|(texels, name)| BakedTexture::new(&texels, size, name));
        let inputs = scene.files().iter().cloned().chain(cameras.files().into_iter().map(Path::to_owned)).collect();
        Ok(Baked { textures: textures.collect::<Result<_>>()?, warnings, photographs_used, seen, model, inputs })
    }

    /// Writes one photograph's passes as a RenderDoc capture. RenderDoc has to be in the process, as for
    /// [`Renderer::capture`](crate::Renderer::capture).
    pub fn capture(&self, gpu: &Gpu, scene: &Scene, photo: &Photo, path: impl AsRef<Path>) -> Result<()> {
        let (renderdoc, photos) = (RenderDoc::attached()?, Cameras::new(vec![photo.clone()])?);
        let (model, _) = self.lay_out(gpu, scene, &mut Vec::new())?;
        let strip = strips::batches(1, self.size.into(), self.texels_at_once).remove(0).remove(0);
        let mut gatherer = Gatherer::new(gpu, &model, bounds_of(&model), strip.size())?;
        stream::for_each(photos.photos(), gpu.max_image_side(), |_, picture| {
            let picture = picture?;
            renderdoc.capture(path.as_ref(), || {
                gatherer.look_through(&photo.lens(), &picture).and_then(|()| gatherer.gather(&strip).map(drop))
            })
        })
    }

    /// The model with the UVs to bake in, and a name for each of its textures.
    fn lay_out(&self, gpu: &Gpu, scene: &Scene, warnings: &mut Vec<String>) -> Result<(PlainModel, Vec<String>)> {
        let (size, longest) = (UVec2::from(self.size), gpu.max_image_side().min(16384));
        ensure!(
            size.min_element() > 0 && size.max_element() <= longest,
            "a texture is from 1 to {longest} texels a side, not {}x{}",
            size.x,
            size.y
        );
        let (mut model, materials) = flatten::flatten(&scene.geometry, scene.moment(0.0)).context(&scene.name)?;
        let mut faults = Vec::new();
        let materials =
            layout::arrange(&mut model, materials, size, self.may_unwrap, &mut faults).context(&scene.name)?;
        warnings.extend(faults.into_iter().map(|fault| format!("{}: {fault}", scene.name)));
        limits::SCENE_PIXELS.check(materials.len() as u64 * u64::from(size.element_product())).context(&scene.name)?;
        Ok((model, materials))
    }
}

fn bounds_of(model: &PlainModel) -> Aabb {
    Aabb::of(model.meshes.iter().flat_map(|mesh| &mesh.positions).map(|position| position.as_dvec3()))
}
