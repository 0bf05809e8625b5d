//! The scene, its file, and the staging of a bare model. It knows nothing of Vulkan or of other file formats.

mod assembly;
mod builtin_scenes;
pub(crate) mod choices;
pub(crate) mod description;
mod file;
pub(crate) mod filter;
pub(crate) mod geometry;
pub(crate) mod light;
pub(crate) mod motion;
pub(crate) mod open;
mod staging;
pub(crate) mod surface;
pub(crate) mod trace;

pub use choices::View;
pub use open::SceneSource;

use crate::assets::environment::Environment;
use crate::assets::import::{AssetCache, Loader, Progress};
use crate::assets::movie::Movie;
use crate::assets::{Picture, limits};
use crate::error::{Result, ensure};
use crate::projection::frustum::Frustum;
use choices::{DepthFormat, Fit, LightKind, StoredDepth};
use description::{Description, Light, RenderSettings};
use file::Problem;
use geometry::Geometry;
use light::ResolvedLight;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A camera, lights and objects, with their models and pictures loaded.
///
/// A scene is changed by the keys of its file, through [`Scene::set`]. Clones share their data.
#[derive(Clone)]
pub struct Scene {
    pub(crate) name: String,
    pub(crate) description: Description,
    pub(crate) geometry: Arc<Geometry>,
    /// Made anew by every change.
    pub(crate) lights: Arc<[ResolvedLight]>,
    pub(crate) environment: Option<Arc<Environment>>,
    assets: AssetCache,
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Scene({})", self.name)
    }
}

impl Scene {
    /// Opens a built-in scene by name, a `.toml` scene, or a glTF, OBJ, STL or PLY model.
    pub fn open(name_or_path: impl AsRef<Path>) -> Result<Self> {
        SceneSource::new(name_or_path.as_ref()).open(&|_| {})
    }

    /// Reads the text of a scene file, whose paths are relative to `folder`.
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        let description = file::parse("scene", text)?;
        Self::new("scene", description, AssetCache::new(folder.as_ref()), None, &|_| {})
            .map_err(|problem| problem.located("scene", text))
    }

    /// The name of each built-in scene, with a line about it. The first is the default.
    pub fn builtins() -> impl Iterator<Item = (&'static str, &'static str)> {
        builtin_scenes::SCENES
            .iter()
            .map(|(name, text)| (*name, text.lines().next().unwrap_or_default().trim_start_matches("# ")))
    }

    /// Changes one key, as in `set("light.0.filter", "hard")`. An empty value restores the
    /// default. On an error the scene is unchanged.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let changed = file::apply_overrides(&self.description, &[(key.into(), value.into())], &self.assets.folder);
        self.replace(changed.map_err(|problem| problem.located(&self.name, ""))?)
    }

    /// Writes a scene file that renders the same. If that fails, a file already there is left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let mut description = self.description.clone();
        let slides = description.lights.iter_mut().map(|settings| &mut settings.slide);
        let others = description.objects.iter_mut().flat_map(|object| [&mut object.model, &mut object.texture]);
        for name in slides.chain(others).chain([&mut description.render.environment]).flatten() {
            *name = self.assets.name_from(path.parent().unwrap_or(path), name);
        }
        crate::output::write(path, file::to_text(&description)?.as_bytes())
    }

    /// What was skipped or replaced while loading.
    pub fn warnings(&self) -> &[String] {
        &self.assets.warnings
    }

    /// Every file that the scene was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.assets.files
    }

    /// How far the animation has run, `time` seconds after the scene's own start.
    pub(crate) fn moment(&self, time: f64) -> f64 {
        self.description.render.time + time
    }

    pub(crate) fn camera(&self, aspect: f64) -> Frustum {
        self.description.camera.frustum(&self.geometry.bounds, aspect)
    }

    /// Takes a new description, loading only what it adds. On an error the scene is unchanged.
    pub(crate) fn replace(&mut self, description: Description) -> Result<()> {
        let geometry = (description.objects == self.description.objects).then(|| self.geometry.clone());
        let replaced = Self::new(&self.name, description, self.assets.clone(), geometry, &|_| {});
        *self = replaced.map_err(|problem| problem.located(&self.name, ""))?;
        Ok(())
    }

    fn new(
        name: &str,
        description: Description,
        assets: AssetCache,
        geometry: Option<Arc<Geometry>>,
        progress: Progress<'_>,
    ) -> Result<Self, Problem> {
        file::check(&description)?;
        let mut loader = Loader { assets, progress };
        let geometry = match geometry {
            Some(geometry) => geometry,
            None => Arc::new(assembly::assemble(&description.objects, &mut loader)?),
        };
        let mut lights = Vec::new();
        for (index, settings) in description.lights.iter().enumerate() {
            let (slide, movie) =
                slide_of(settings, &mut loader).map_err(|error| Problem::new(format!("light.{index}.slide"), error))?;
            let settings = as_shown(settings, index, &description.render);
            let mut light = ResolvedLight::new(&settings, slide, &description.camera, &geometry);
            light.movie = movie;
            lights.push(light);
        }
        let environment = description.render.environment.as_ref().map(|name| loader.environment(name)).transpose();
        let environment = environment.map_err(|error| Problem::new("render.environment", error))?;
        let scene = Self {
            name: name.into(),
            description,
            geometry,
            lights: lights.into(),
            environment,
            assets: loader.assets,
        };
        scene.check_lights().map_err(|error| Problem::new("light", error))?;
        Ok(scene)
    }

    fn check_lights(&self) -> Result<()> {
        let view = self.description.render.view;
        ensure!(!self.lights.is_empty() || !view.needs_a_light(), "the view `{view}` shows a light, and there is none");
        let shadow_views: usize = self.lights.iter().map(|light| light.shadow_split().count()).sum();
        limits::PLANNED_INSTANCES.check(self.geometry.instances.len() * (self.lights.len() + shadow_views))
    }

    /// Whether the two would draw alike because one is an unchanged clone of the other.
    #[cfg(feature = "window")]
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.lights, &other.lights)
    }

    /// How many frames one picture is the mean of: 1, unless a light has the `area` filter.
    pub(crate) fn area_samples(&self) -> u32 {
        self.lights.iter().filter(|light| light.is_area()).map(|light| light.settings.samples).max().unwrap_or(1)
    }

    /// Whether a light's maps keep the still casters' depths, and draw only what moves over a copy.
    pub(crate) fn keeps_depths_of(&self, light: usize) -> bool {
        let light = &self.lights[light];
        let is_fixed = light.settings.shadow && !light.moves() && !light.is_area();
        is_fixed && self.geometry.is_mostly_still && self.description.study.depth == StoredDepth::Projective
    }

    /// They mend what the automatic bias does. A switch that spoils the map, or changes its kind, is shown without them.
    pub(crate) fn may_have_contact_shadows(&self) -> bool {
        let study = &self.description.study;
        let is_usual_map =
            study.projects_truly() && study.depth == StoredDepth::Projective && study.format == DepthFormat::Float32;
        is_usual_map && self.lights.iter().any(|light| light.settings.shadow && light.settings.bias.is_none())
    }

    pub(crate) fn has_moments(&self) -> bool {
        self.lights.iter().any(|light| light.settings.shadow && light.settings.filter.reads_moments())
    }

    /// Whether the frame has a haze pass.
    pub(crate) fn shows_haze(&self) -> bool {
        let render = &self.description.render;
        render.view == View::Haze || (render.haze > 0.0 && render.view.is_shaded())
    }

    /// Whether anything tints a light. Glass is tested against the shadow map's depths, so those have to be its own kind.
    pub(crate) fn has_tint(&self) -> bool {
        self.geometry.surfaces.iter().any(|surface| surface.is_see_through())
            && self.lights.iter().any(|light| light.settings.shadow)
            && self.description.study.depth == StoredDepth::Projective
    }

    pub(crate) fn is_animated(&self) -> bool {
        self.geometry.is_animated() || self.lights.iter().any(|light| light.moves() || light.movie.is_some())
    }

    /// The animations of an object's model, by name, and how long each is.
    #[cfg(feature = "window")]
    pub(crate) fn animations_of(&self, object: &description::Object) -> Vec<(String, f64)> {
        let model = object.model.as_ref().and_then(|name| self.assets.loaded_model(name));
        let clips = model.iter().flat_map(|model| model.skeleton.clips.iter().enumerate());
        clips.map(|(index, clip)| (clip.name.clone().unwrap_or(format!("animation {index}")), clip.duration)).collect()
    }
}

/// A light as the chosen view needs it.
fn as_shown(settings: &Light, index: usize, render: &RenderSettings) -> Light {
    let shows_depth = index == render.light && render.view.shows_depth();
    Light {
        shadow: shows_depth || (settings.shadow && render.view != View::Unshadowed),
        // Depth views and lessons in bias are about the receivers, so those must be in the map too.
        fit: if shows_depth || settings.bias.is_some() { settings.fit.max(Fit::Scene) } else { settings.fit },
        ..settings.clone()
    }
}

type Slide = (Option<Arc<Picture>>, Option<Arc<Movie>>);

fn slide_of(settings: &Light, loader: &mut Loader<'_>) -> Result<Slide> {
    match (&settings.slide, settings.kind) {
        (Some(name), LightKind::Projector | LightKind::Spot) => match loader.movie(name)? {
            Some(movie) => Ok((Some(movie.first.clone()), Some(movie))),
            None => Ok((Some(loader.picture(name)?), None)),
        },
        (Some(name), _) => {
            loader.warn(format!("the slide {name} is not shown: only projectors and spots take one"));
            Ok((None, None))
        }
        (None, _) => Ok((None, None)),
    }
}
