//! From what the user typed to a scene.

use super::choices::LightKind;
use super::description::{Camera, Description, Light};
use super::staging::up::Up;
use super::{Scene, builtin_scenes, file, staging};
use crate::assets::cameras::Cameras;
use crate::assets::import::{AssetCache, Loader, ModelFormat};
use crate::assets::{builtin, import, limits};
use crate::choice::suggestion;
use crate::error::{Context, Result, ensure, fail};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Where a scene comes from, and what to change in it: all that is needed to open it again.
#[derive(Clone, Debug)]
pub struct SceneSource {
    pub(crate) name: PathBuf,
    pub(crate) slide: Option<PathBuf>,
    pub(crate) overrides: Vec<(String, String)>,
    is_staged: bool,
    pub(crate) up: Option<Up>,
    pub(crate) cameras: Option<Arc<Cameras>>,
    /// The name of the photograph to look through.
    pub(crate) camera: Option<String>,
}

impl Default for SceneSource {
    /// The default built-in scene.
    fn default() -> Self {
        Self::new(builtin_scenes::SCENES[0].0)
    }
}

impl SceneSource {
    /// A built-in scene's name, a `.toml` scene, or a glTF, OBJ, STL or PLY model.
    pub fn new(name_or_path: impl Into<PathBuf>) -> Self {
        Self {
            name: name_or_path.into(),
            slide: None,
            overrides: Vec::new(),
            is_staged: true,
            up: None,
            cameras: None,
            camera: None,
        }
    }

    /// Puts this picture in the first projector, and adds a projector if there is none.
    #[must_use]
    pub fn with_slide(self, picture: impl Into<PathBuf>) -> Self {
        Self { slide: Some(picture.into()), ..self }
    }

    /// Stands a bare model up on this axis of its own. One that is unstaged stays as it is, and the camera is turned.
    #[must_use]
    pub fn with_up(self, up: Up) -> Self {
        Self { up: Some(up), ..self }
    }

    /// Leaves a bare model in its own coordinates, with no floor and no backdrop.
    #[must_use]
    pub fn unstaged(self) -> Self {
        Self { is_staged: false, ..self }
    }

    /// Adds the cameras of the model's photographs, and leaves it [unstaged](Self::unstaged).
    #[must_use]
    pub fn with_cameras(self, cameras: Cameras) -> Self {
        Self { cameras: Some(Arc::new(cameras)), ..self.unstaged() }
    }

    /// Looks through one of those cameras, which is named as for [`Cameras::find`].
    #[must_use]
    pub fn with_camera(self, name: &str) -> Self {
        Self { camera: Some(name.into()), ..self }
    }

    /// Changes a key, as [`Scene::set`] does. The changes are checked together, after the last.
    #[must_use]
    pub fn with(mut self, key: &str, value: &str) -> Self {
        self.overrides.push((key.into(), value.into()));
        self
    }

    /// Loads the scene, telling `progress` of each step.
    pub fn open(&self, progress: &dyn Fn(&str)) -> Result<Scene> {
        let name = self.name.display().to_string();
        let mut loader = Loader { assets: AssetCache::new(self.name.parent().unwrap_or(&self.name)), progress };
        let is_model = ModelFormat::of(&self.name).is_some();
        ensure!(
            is_model || self.up.is_none(),
            "{name}: only a model by itself has an up; in a scene, give the object a `rotation`"
        );
        let (text, mut description) = self.describe(&name, &mut loader)?;
        if let Some(wanted) = &self.camera {
            let Some(cameras) = &self.cameras else { fail!("{name}: there are no cameras to find `{wanted}` among") };
            description.camera = Camera { up: Some(cameras.up()), ..cameras.photos()[cameras.find(wanted)?].camera() };
        }
        if let Some(slide) = &self.slide {
            set_slide(&mut description, slide)?;
        }
        if !self.overrides.is_empty() {
            let changed = file::apply_overrides(&description, &self.overrides, &loader.assets.folder);
            description = changed.map_err(|problem| problem.located(&name, ""))?;
        }
        let loaded = Scene::load(&name, description, loader.assets, None, progress);
        loaded.map(|scene| Scene { cameras: self.cameras.clone(), ..scene }).map_err(|problem| {
            // The file's line would mislead where the value is not the file's.
            let is_overridden = self.overrides.iter().any(|(key, _)| problem.concerns(key))
                || (self.slide.is_some() && problem.concerns("slide"));
            problem.located(&name, if is_overridden { "" } else { &text })
        })
    }

    /// The description, and its text if it has one.
    fn describe(&self, name: &str, loader: &mut Loader<'_>) -> Result<(String, Description)> {
        let wanted = name.to_lowercase();
        let text = if let Some((_, text)) = builtin_scenes::SCENES.iter().find(|(name, _)| *name == wanted) {
            text.to_string()
        } else if wanted.ends_with(".toml") {
            let text = import::text(&loader.read(&self.name, &limits::SCENE_FILE_BYTES)?);
            ensure!(!text.trim().is_empty(), "{name}: the file is empty");
            text
        } else if ModelFormat::of(&self.name).is_some() {
            let file_name = self.name.file_name().unwrap_or_default().to_string_lossy();
            let description = if self.is_staged {
                staging::staged(&file_name, self.up.unwrap_or(Up::Y), self.slide.is_some(), loader)?
            } else {
                staging::scan::staged(&file_name, self.up, self.slide.is_some(), self.cameras.as_deref(), loader)?
            };
            return Ok((String::new(), description));
        } else if let Some(advice) = ModelFormat::advice(&self.name) {
            fail!("{name}: {advice}")
        } else if self.name.extension().is_none() && !self.name.exists() {
            fail!(
                "no built-in scene or file is called `{name}`; {}",
                suggestion(&wanted, &builtin_scenes::SCENES.iter().map(|(name, _)| *name).collect::<Vec<_>>())
            )
        } else {
            std::fs::metadata(&self.name).context(name)?;
            fail!(
                "{name}: not a scene (.toml) or a model (.gltf, .glb, .obj, .stl, .ply); to project a picture, use --slide"
            )
        };
        let description = file::parse(name, &text)?;
        Ok((text, description))
    }
}

pub(crate) fn set_slide(description: &mut Description, picture: &Path) -> Result<()> {
    let name = picture.to_string_lossy();
    let name = if builtin::strip_prefix(&name).is_some() {
        name.into_owned()
    } else {
        // The scene's own paths are relative to its file, but this one is relative to the user.
        std::path::absolute(picture).context("the slide's path")?.to_string_lossy().into_owned()
    };
    match description.lights.iter_mut().find(|light| light.kind == LightKind::Projector) {
        Some(projector) => projector.slide = Some(name.into()),
        None => description.lights.push(Light { slide: Some(name.into()), fov: 30.0, ..Light::default() }),
    }
    Ok(())
}
