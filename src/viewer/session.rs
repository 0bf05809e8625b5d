//! The scene that the window shows, and all that can replace or change it. A change that fails
//! shows its error, and leaves the last good scene.

use super::job::Job;
use super::watch::Watch;
use crate::assets::import::ModelFormat;
use crate::error::{Error, Result};
use crate::scene::description::Description;
use crate::scene::open::set_slide;
use crate::scene::{Scene, SceneSource};
use std::path::Path;
use std::time::{Duration, Instant};

pub struct Session {
    pub scene: Scene,
    /// The scene as its file has it, with no edits. `None` until the first has loaded.
    pub original: Option<(SceneSource, Description)>,
    pub job: Option<Job<Loaded>>,
    watch: Watch,
    /// What to go back to if the device cannot draw `scene`.
    last_drawn: Option<Scene>,
    pub time: f64,
    pub is_paused: bool,
    pub error: Option<String>,
    pub notice: Option<(String, Instant)>,
}

pub struct Loaded {
    scene: Scene,
    original: (SceneSource, Description),
    restarts: bool,
}

impl Session {
    pub fn new(source: SceneSource) -> Result<Self> {
        let mut session = Self {
            scene: Scene::from_toml("", "")?,
            original: None,
            job: None,
            watch: Watch::new(&[]),
            last_drawn: None,
            time: 0.0,
            is_paused: false,
            error: None,
            notice: None,
        };
        session.open(source);
        Ok(session)
    }

    pub fn open(&mut self, source: SceneSource) {
        self.load(move |progress| {
            let scene = source.open(progress)?;
            Ok(Loaded { original: (source, scene.description.clone()), scene, restarts: true })
        });
    }

    /// Reading files cannot be stopped half-way, so it is left to run if it is no longer wanted.
    fn load(&mut self, work: impl FnOnce(&dyn Fn(&str)) -> Result<Loaded> + Send + 'static) {
        self.job = Some(Job::start(move |progress| work(&|step| drop(progress(step)))).detached());
    }

    /// A scene or model replaces the scene. Anything else is tried as a slide.
    pub fn drop_file(&mut self, path: &Path) {
        let is_model = ModelFormat::of(path).is_some() || ModelFormat::advice(path).is_some();
        if is_model || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) {
            return self.open(SceneSource::new(path));
        }
        let Some(original) = self.original.clone() else { return };
        let (mut scene, path) = (self.scene.clone(), path.to_owned());
        self.load(move |_| {
            let mut description = scene.description.clone();
            set_slide(&mut description, &path)?;
            scene.replace(description)?;
            Ok(Loaded { scene, original, restarts: false })
        });
    }

    /// Reads every file again. What was changed in the window stays, unless the file changed that too.
    fn reload(&mut self) {
        let Some((source, before)) = self.original.clone() else { return };
        let edited = self.scene.description.clone();
        self.load(move |progress| {
            let mut scene = source.open(progress)?;
            let after = scene.description.clone();
            fn kept<T: Clone + PartialEq>(before: &T, after: &T, edited: T) -> T {
                if before == after { edited } else { after.clone() }
            }
            let merged = Description {
                version: after.version,
                render: kept(&before.render, &after.render, edited.render),
                study: kept(&before.study, &after.study, edited.study),
                camera: kept(&before.camera, &after.camera, edited.camera),
                lights: kept(&before.lights, &after.lights, edited.lights),
                objects: kept(&before.objects, &after.objects, edited.objects),
            };
            // Edits that no longer suit the file give way to it.
            scene.replace(merged).or_else(|error| if before == after { Err(error) } else { Ok(()) })?;
            Ok(Loaded { scene, original: (source, after), restarts: false })
        });
    }

    /// Takes up a finished load, or starts one. Fails only if the very first scene does not load.
    pub fn poll(&mut self, patience: Duration) -> Result<()> {
        if self.job.is_none() && self.watch.has_changed() {
            self.reload();
        }
        let Some(result) = self.job.as_mut().and_then(|job| job.poll(patience)) else { return Ok(()) };
        self.job = None;
        match result {
            Ok(Loaded { scene, original, restarts }) => {
                scene.warnings().iter().for_each(|warning| self.warn(warning));
                self.watch = Watch::new(scene.files());
                self.time = if restarts { 0.0 } else { self.time };
                self.scene = scene;
                self.original = Some(original);
                self.error = None;
            }
            Err(error) if self.original.is_none() => return Err(error),
            Err(error) => self.report(&error),
        }
        Ok(())
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut Description, &Scene)) {
        let mut description = self.scene.description.clone();
        change(&mut description, &self.scene);
        if let Err(error) = self.scene.replace(description) {
            self.tell(error.to_string());
        }
    }

    pub fn was_drawn(&mut self) {
        if self.original.is_some() && !self.is_as_last_drawn() {
            self.last_drawn = Some(self.scene.clone());
        }
    }

    /// Goes back to the last scene that drew, if that is another. Otherwise the error is final.
    pub fn failed_to_draw(&mut self, error: Error) -> Result<()> {
        let Some(scene) = self.last_drawn.clone().filter(|_| !self.is_as_last_drawn()) else { return Err(error) };
        self.scene = scene;
        self.report(&error);
        Ok(())
    }

    fn is_as_last_drawn(&self) -> bool {
        self.last_drawn.as_ref().is_some_and(|drawn| drawn.is_same_as(&self.scene))
    }

    pub fn report(&mut self, error: &Error) {
        eprintln!("gobo: {error}");
        self.error = Some(error.to_string());
    }

    pub fn warn(&mut self, warning: &str) {
        eprintln!("gobo: warning: {warning}");
        self.tell(warning.into());
    }

    pub fn tell(&mut self, notice: String) {
        self.notice = Some((notice, Instant::now()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assets::Picture;

    fn settled(session: &mut Session) {
        std::thread::sleep(Duration::from_millis(260));
        session.poll(Duration::from_secs(60)).unwrap();
    }

    #[test]
    fn dropped_files_load_and_reload_and_a_broken_one_keeps_the_scene() {
        let folder = tempfile::tempdir().unwrap();
        let (scene, slide) = (folder.path().join("a.TOML"), folder.path().join("slide.dat"));
        let save_slide =
            |width| Picture::from_rgba(width, 1, vec![255; 4 * width as usize]).unwrap().save_png(&slide).unwrap();
        let slide_width = |session: &Session| session.scene.lights[0].slide.as_ref().unwrap().picture.width();
        std::fs::write(&scene, "[[object]]\nshape = 'box'").unwrap();
        let mut session = Session::new(SceneSource::new("bias")).unwrap();
        settled(&mut session);

        session.drop_file(&scene);
        settled(&mut session);
        assert_eq!((session.scene.description.objects.len(), session.scene.lights.len()), (1, 0));
        save_slide(2);
        session.drop_file(&slide);
        settled(&mut session);
        assert_eq!(slide_width(&session), 2);

        session.edit(|description, _| description.camera.fov = 20.0);
        save_slide(300);
        settled(&mut session);
        assert_eq!((slide_width(&session), session.scene.description.camera.fov), (300, 20.0));

        std::fs::write(&scene, "[[object]]\nshape = 'bocks'").unwrap();
        settled(&mut session);
        assert!(session.error.as_ref().unwrap().contains("line 2"));
        assert_eq!(session.scene.description.objects.len(), 1);
        std::fs::write(&scene, "[[object]]\nshape = 'box'\n[[object]]\nshape = 'torus'").unwrap();
        settled(&mut session);
        assert_eq!((session.error, session.scene.description.objects.len()), (None, 2));
    }
}
