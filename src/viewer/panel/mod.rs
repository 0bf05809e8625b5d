//! The egui panel: controls on the left, readouts on the right, and messages at the bottom.

mod objects;
mod photographs;
mod readouts;
mod settings;
mod widgets;

use super::actions::{Action, HELP};
use super::album::Album;
use super::display::Display;
use super::painter::Overlay;
use super::panel_textures::MAX_TEXTURE_SIDE;
use super::session::Session;
use crate::projection::frustum::DepthRange;
use crate::scene::View;
use crate::study::legend;
use egui::{Align2, Color32, Context, Frame, Modifiers, PointerButton, Ui, Vec2, Window};
use std::collections::VecDeque;
use std::time::Duration;
use widgets::PANEL_WIDTH;
use winit::event::WindowEvent;

#[derive(Default)]
pub struct Panel {
    context: Context,
    input: Option<egui_winit::State>,
    pub overlay: Overlay,
    pub is_hidden: bool,
    pub shows_help: bool,
    pub shows_atlas: bool,
    pub shows_probe: bool,
    /// `None` unless the mouse is over the scene, or is dragging it.
    pub mouse: Option<Mouse>,
    /// A line for each job that is under way.
    pub progress: Vec<String>,
    /// What the defaults are, as a sentence.
    pub quality: &'static str,
    frame_ms: VecDeque<f32>,
    backdrop: photographs::Backdrop,
}

#[derive(Clone, Copy)]
pub struct Mouse {
    /// From (0, 0) at the window's top left to (1, 1).
    pub place: Vec2,
    pub button: Option<PointerButton>,
    /// In window heights.
    pub drag: Vec2,
    pub notches: f32,
    pub modifiers: Modifiers,
}

impl Panel {
    fn input(&mut self, window: &winit::window::Window) -> &mut egui_winit::State {
        self.input.get_or_insert_with(|| {
            self.context.set_theme(egui::Theme::Dark);
            self.context.all_styles_mut(|style| {
                style.visuals.window_shadow = egui::Shadow::NONE;
                style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
                style.interaction.selectable_labels = false;
                style.text_styles.insert(egui::TextStyle::Monospace, egui::FontId::monospace(11.5));
                style.animation_time = 0.0;
            });
            let (scale, max_side) = (Some(window.scale_factor() as f32), Some(MAX_TEXTURE_SIDE as usize));
            egui_winit::State::new(self.context.clone(), egui::ViewportId::ROOT, window, scale, None, max_side)
        })
    }

    pub fn event(&mut self, window: &winit::window::Window, event: &WindowEvent) {
        // What is over the panel is told apart in `run`, by egui's own hit test.
        let _ = self.input(window).on_window_event(window, event);
    }

    /// While a number is being typed, or a menu is open, keys are the panel's.
    pub fn takes_keys(&self) -> bool {
        self.context.egui_wants_keyboard_input() || egui::Popup::is_any_open(&self.context)
    }

    /// Lays out one frame into `overlay`. Settings change the session, and buttons add to `actions`.
    pub fn run(
        &mut self,
        display: &Display,
        session: &mut Session,
        album: &mut Album,
        actions: &mut Vec<Action>,
        frame_time: Duration,
    ) {
        if self.frame_ms.len() == readouts::PLOTTED_FRAMES {
            self.frame_ms.pop_front();
        }
        self.frame_ms.push_back(frame_time.as_secs_f32() * 1e3);

        let input = self.input(&display.window).take_egui_input(&display.window);
        let output = self.context.clone().run_ui(input, |ui| {
            self.mouse = mouse_over_scene(ui);
            self.backdrop.show(ui, album, &session.scene);
            self.shows_atlas = false;
            self.shows_probe = false;
            self.overlay.size_in_points = glam::vec2(ui.viewport_rect().width(), ui.viewport_rect().height());
            if !self.is_hidden && session.original.is_some() {
                side_window("Controls", Align2::LEFT_TOP, ui, |ui| settings::show(ui, session, album, actions));
                side_window("Readouts", Align2::RIGHT_TOP, ui, |ui| {
                    readouts::show(ui, self, &display.renderer, session)
                });
            }
            Window::new("Keys")
                .open(&mut self.shows_help)
                .anchor(Align2::CENTER_CENTER, Vec2::ZERO)
                .auto_sized()
                .show(ui, help);
            messages(ui, session, &self.progress, display.renderer.stats.shown_range);
        });
        self.input(&display.window).handle_platform_output(&display.window, output.platform_output);
        self.overlay.primitives = self.context.tessellate(output.shapes, output.pixels_per_point);
        self.overlay.textures.append(output.textures_delta);
    }
}

/// The scene is the widget behind all others.
fn mouse_over_scene(ui: &mut Ui) -> Option<Mouse> {
    let scene = ui.interact(ui.max_rect(), egui::Id::new("scene"), egui::Sense::CLICK | egui::Sense::DRAG);
    let size = ui.viewport_rect().size().max(Vec2::splat(1.0));
    let buttons = [PointerButton::Primary, PointerButton::Secondary, PointerButton::Middle];
    Some(Mouse {
        place: scene.interact_pointer_pos().or(scene.hover_pos())?.to_vec2() / size,
        button: buttons.into_iter().find(|&button| scene.dragged_by(button) || scene.clicked_by(button)),
        drag: scene.drag_delta() / size.y,
        notches: ui.input(|input| input.events.iter().map(notches).sum()),
        modifiers: ui.input(|input| input.modifiers),
    })
}

fn notches(event: &egui::Event) -> f32 {
    match event {
        egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => delta.y / 40.0,
        egui::Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    }
}

fn side_window(title: &str, corner: Align2, context: &Context, contents: impl FnOnce(&mut Ui)) {
    let window = Window::new(title).anchor(corner, corner.to_sign() * -6.0).resizable(false).default_width(PANEL_WIDTH);
    window.show(context, |ui| {
        ui.set_width(PANEL_WIDTH);
        let height = (context.content_rect().height() - 60.0).max(40.0);
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, contents);
    });
}

fn help(ui: &mut Ui) {
    egui::Grid::new("keys").striped(true).show(ui, |ui| {
        for (keys, meaning) in HELP {
            ui.strong(keys);
            ui.label(meaning);
            ui.end_row();
        }
    });
}

fn messages(context: &Context, session: &mut Session, progress: &[String], shown_range: Option<DepthRange>) {
    session.notice.take_if(|(_, since)| since.elapsed() > Duration::from_secs(5));
    let view = session.scene.description.render.view;
    if view == View::Final && progress.is_empty() && session.notice.is_none() && session.error.is_none() {
        return;
    }
    egui::Area::new(egui::Id::new("messages")).anchor(Align2::CENTER_BOTTOM, [0.0, -10.0]).show(context, |ui| {
        Frame::popup(ui.style()).shadow(egui::Shadow::NONE).show(ui, |ui| {
            ui.set_max_width((context.content_rect().width() - 40.0).clamp(40.0, 680.0));
            if let Some(error) = &session.error {
                ui.colored_label(Color32::from_rgb(255, 130, 120), error);
                if ui.button("Dismiss").clicked() {
                    session.error = None;
                }
            }
            for line in progress {
                ui.horizontal(|ui| {
                    ui.spinner();
                    ui.label(line);
                });
            }
            if let Some((notice, _)) = &session.notice {
                ui.label(notice);
            }
            if view != View::Final {
                ui.strong(format!("{view}: {}", view.caption()));
            }
            if let Some(depths) = shown_range {
                ui.horizontal(|ui| {
                    for (share, label) in [0.0, 0.5, 1.0].into_iter().zip(legend::labels(depths)) {
                        let [red, green, blue] = legend::ramp(share);
                        egui::color_picker::show_color(ui, Color32::from_rgb(red, green, blue), Vec2::new(24.0, 12.0));
                        ui.label(label);
                    }
                });
            }
        });
    });
}
