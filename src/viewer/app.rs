//! The viewer's loop: input becomes actions and edits, then the panel is laid out and a frame drawn.

use super::Viewer;
use super::actions::Action;
use super::controls::Move;
use super::display::{Display, Tenant};
use super::panel::Panel;
use super::session::Session;
use crate::error::Result;
use crate::gpu::{FRAMES_IN_FLIGHT, RenderDoc};
use crate::render::Shot;
use crate::scene::{Scene, SceneSource, View};
use egui::PointerButton;
use glam::{UVec2, dvec2, uvec2};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use winit::event::WindowEvent;
use winit::keyboard::PhysicalKey;

const FIRST_FRAME_PATIENCE: Duration = Duration::from_millis(300);

pub struct App {
    session: Session,
    panel: Panel,
    actions: Vec<Action>,
    /// Looked for once the device is open.
    renderdoc: Option<Result<RenderDoc>>,
    wants_capture: bool,
    /// A probe takes a few frames to come back, so a click aims for that long.
    aiming_frames: usize,
    /// How long the next frame may wait for a load.
    patience: Duration,
    last_frame: Instant,
    frames_left: Option<u32>,
    title: String,
}

impl App {
    pub fn new(viewer: &Viewer) -> Result<Self> {
        let mut session = Session::new(viewer.source.clone())?;
        // A missing file or a slip in a scene shows at once, with no window.
        session.poll(Duration::from_millis(10))?;
        Ok(Self {
            session,
            panel: Panel::default(),
            actions: Vec::new(),
            renderdoc: None,
            wants_capture: false,
            aiming_frames: 0,
            patience: FIRST_FRAME_PATIENCE,
            last_frame: Instant::now(),
            frames_left: viewer.frames,
            title: String::new(),
        })
    }

    /// If the window could not open, a fault in the scene is still the more useful thing to say.
    pub fn scene_error(&mut self) -> Result<()> {
        self.session.poll(FIRST_FRAME_PATIENCE)
    }

    fn apply(&mut self, movement: Move) {
        let time = self.session.time;
        self.session.edit(|description, scene| movement.apply(description, scene, time));
    }

    /// Follows the mouse, and returns the pixel under it if that is worth probing.
    fn follow_mouse(&mut self, display: &Display) -> Option<UVec2> {
        let mouse = self.panel.mouse?;
        let height = f64::from(display.window.inner_size().height.max(1));
        let drag = dvec2(mouse.drag.x.into(), mouse.drag.y.into()) / height;
        match mouse.button {
            Some(PointerButton::Primary) if mouse.modifiers.shift => self.aiming_frames = FRAMES_IN_FLIGHT + 2,
            _ if drag == glam::DVec2::ZERO => {}
            Some(PointerButton::Primary) if mouse.modifiers.command => self.apply(Move::OrbitLight(drag)),
            Some(PointerButton::Primary) => self.apply(Move::Orbit(drag)),
            Some(_) => self.apply(Move::Pan(drag)),
            None => {}
        }
        if mouse.notches != 0.0 {
            self.apply(Move::Zoom(mouse.notches.into()));
        }
        let is_aiming = self.aiming_frames > 0;
        self.aiming_frames = self.aiming_frames.saturating_sub(1);
        if let Some(reading) = display.renderer.study.probe.reading.filter(|_| is_aiming) {
            self.apply(Move::AimLight(reading.position));
        }
        let is_wanted = is_aiming || mouse.modifiers.shift || self.panel.shows_probe;
        (is_wanted && !self.session.scene.lamps.is_empty()).then(|| uvec2(mouse.pixel.x as u32, mouse.pixel.y as u32))
    }

    fn act(&mut self, action: Action, display: &mut Display) -> Result<()> {
        let session = &mut self.session;
        match action {
            Action::Show(view) => {
                // The other views keep their caption on screen.
                session.notice = (view == View::Final).then(|| (format!("{view}: {}", view.caption()), Instant::now()));
                session.edit(|description, _| description.render.view = view);
            }
            Action::NextView => session.edit(|description, _| {
                description.render.view = View::all()[(description.render.view as usize + 1) % View::all().len()];
            }),
            Action::NextLight => session.edit(|description, _| {
                description.render.light = (description.render.light + 1) % description.lights.len().max(1);
            }),
            Action::NextScene => {
                let names: Vec<&str> = Scene::builtins().map(|(name, _)| name).collect();
                let next = names.iter().position(|name| *name == session.scene.name).map_or(0, |index| index + 1);
                session.open(SceneSource::new(names[next % names.len()]));
            }
            Action::Open(name) => session.open(SceneSource::new(name)),
            Action::Pause => session.is_paused ^= true,
            Action::ResetCamera => {
                let camera = session.original.as_ref().map(|(_, original)| original.camera.clone()).unwrap_or_default();
                session.edit(|description, _| description.camera = camera);
            }
            Action::LightToCamera => self.apply(Move::LightToCamera),
            Action::ToggleFrusta => session.edit(|description, _| description.study.frusta ^= true),
            Action::TogglePanel => self.panel.is_hidden ^= true,
            Action::ToggleHelp => self.panel.shows_help ^= true,
            Action::Screenshot => {
                let (path, size) = (unused_name("png"), display.window.inner_size());
                display.renderer.render(&session.scene, size.width, size.height, session.time)?.save_png(&path)?;
                session.tell(format!("Saved {}", path.display()));
            }
            Action::SaveScene => {
                let (path, mut scene) = (unused_name("toml"), session.scene.clone());
                scene.description.render.time = scene.moment(session.time);
                scene.save(&path)?;
                session.tell(format!("Saved {}", path.display()));
            }
            Action::Capture => self.wants_capture = true,
            Action::Quit => self.frames_left = Some(0),
        }
        Ok(())
    }

    /// Draws a frame, into a capture if one is wanted. Returns whether the window took it.
    fn draw(&mut self, display: &mut Display, probe: Option<UVec2>) -> Result<bool> {
        let renderdoc = self.renderdoc.get_or_insert_with(RenderDoc::attached);
        let scene = &self.session.scene;
        let shot = Shot {
            is_live: true,
            // RenderDoc can also be told to capture from outside, so under it every frame is whole.
            is_captured: renderdoc.is_ok(),
            probe,
            has_inset: self.panel.shows_atlas,
            ..Shot::still(scene, UVec2::ONE, self.session.time)
        };
        let mut draw = || display.draw(scene, shot, Some(&mut self.panel.overlay));
        if !std::mem::take(&mut self.wants_capture) {
            return draw();
        }
        let (path, mut drawn) = (unused_name("rdc"), Ok(false));
        let captured = renderdoc.as_ref().map_err(Clone::clone).and_then(|renderdoc| {
            renderdoc.capture(&path, || {
                drawn = draw();
                drawn.clone().map(drop)
            })
        });
        match captured {
            Ok(()) => self.session.tell(format!("Captured {}", path.display())),
            Err(error) => self.session.report(&error),
        }
        drawn
    }
}

impl Tenant for App {
    fn event(&mut self, display: &Display, event: &WindowEvent) {
        self.panel.event(&display.window, event);
        match event {
            WindowEvent::DroppedFile(path) => self.session.drop_file(path),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() && !event.repeat =>
            {
                if let (PhysicalKey::Code(key), false) = (event.physical_key, self.panel.takes_keys()) {
                    self.actions.extend(Action::of(key));
                }
            }
            _ => {}
        }
    }

    fn frame(&mut self, display: &mut Display) -> Result<()> {
        // The first scene has been loading while the window opened, and is usually worth a short wait.
        self.session.poll(std::mem::take(&mut self.patience))?;
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        if !self.session.is_paused {
            // A stall, such as a shader being compiled, should not make the animation jump.
            self.session.time += elapsed.as_secs_f64().min(0.25);
        }
        self.panel.run(display, &mut self.session, &mut self.actions, elapsed);
        let probe = self.follow_mouse(display);
        for action in std::mem::take(&mut self.actions) {
            self.act(action, display).unwrap_or_else(|error| self.session.report(&error));
        }
        if self.title != self.session.scene.name && self.session.original.is_some() {
            self.title.clone_from(&self.session.scene.name);
            display.window.set_title(&format!("gobo: {}", self.title));
        }

        match self.draw(display, probe) {
            Ok(true) if self.session.original.is_some() => {
                self.session.was_drawn();
                self.frames_left = self.frames_left.map(|left| left.saturating_sub(1));
            }
            Ok(_) => {}
            Err(error) if display.holds_image => return Err(error),
            Err(error) => self.session.failed_to_draw(error)?,
        }
        display.renderer.take_warnings().iter().for_each(|warning| self.session.warn(warning));
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.frames_left == Some(0)
    }
}

/// `gobo-1.png`, or the first later number that overwrites nothing, in the working directory.
fn unused_name(ending: &str) -> PathBuf {
    let mut names = (1..u32::MAX).map(|number| PathBuf::from(format!("gobo-{number}.{ending}")));
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
