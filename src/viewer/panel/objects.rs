//! The controls of time, and of the objects that animate or can be seen through.

use super::widgets::{MOST_ROWS, row, section, slider};
use crate::assets::model::Animation;
use crate::viewer::session::Session;
use egui::{CollapsingHeader, ComboBox, Ui};

pub fn show(ui: &mut Ui, session: &mut Session) {
    let scene = session.scene.clone();
    let objects = scene.description.objects.iter().enumerate();
    let animated = objects.map(|(index, object)| (index, object, scene.animations_of(object)));
    let animated: Vec<_> = animated.filter(|(.., clips)| !clips.is_empty()).take(MOST_ROWS).collect();
    if scene.is_animated() || !animated.is_empty() {
        section(ui, "motion", |ui| {
            time_slider(ui, session);
            for (index, object, clips) in animated {
                let mut chosen = object.animation.clone();
                row(ui, "animation", |ui| animation_menu(ui, index, &clips, &mut chosen));
                if chosen != object.animation {
                    session.edit(|description, _| description.objects[index].animation = chosen);
                }
            }
        });
    }

    // By the file, so that a slider stays when it reaches 0.
    let in_file =
        session.original.iter().flat_map(|(_, original)| &original.objects).take(scene.description.objects.len());
    let glass: Vec<usize> =
        (0..).zip(in_file).filter(|(_, object)| object.transmission > 0.0).map(|(index, _)| index).collect();
    if !glass.is_empty() {
        CollapsingHeader::new("Glass").show_unindented(ui, |ui| {
            section(ui, "glass", |ui| glass.iter().take(MOST_ROWS).for_each(|&index| transmission(ui, session, index)));
        });
    }
}

fn transmission(ui: &mut Ui, session: &mut Session, index: usize) {
    let mut share = session.scene.description.objects[index].transmission;
    row(ui, &format!("object {index}"), |ui| {
        if ui.add(slider(&mut share, 0.0, 1.0)).on_hover_text("transmission").changed() {
            session.edit(|description, _| description.objects[index].transmission = share);
        }
    });
}

/// It spans the longest loop, or half a minute if nothing loops.
fn time_slider(ui: &mut Ui, session: &mut Session) {
    let scene = &session.scene;
    let clips = scene.geometry.players.iter().map(|player| player.skeleton.clips[player.clip].duration);
    let movies = scene.lights.iter().filter_map(|light| Some(light.movie()?.duration()));
    let span = clips.chain(movies).filter(|&seconds| seconds > 0.0).reduce(f64::max).unwrap_or(30.0);
    let shown = session.time.rem_euclid(span);
    let mut chosen = shown;
    row(ui, "time", |ui| {
        if ui.add(slider(&mut chosen, 0.0, 0.9999 * span).fixed_decimals(2)).changed() && (chosen - shown).abs() > 0.005
        {
            session.time = chosen;
            session.is_paused = true;
        }
    });
}

fn animation_menu(ui: &mut Ui, id: usize, clips: &[(String, f64)], chosen: &mut Option<Animation>) {
    let name = match chosen {
        None => "none".into(),
        Some(Animation::Name(name)) => name.clone(),
        Some(Animation::Index(index)) => clips[*index].0.clone(),
    };
    ComboBox::from_id_salt(("animation", id)).width(150.0).truncate().selected_text(name).show_ui(ui, |ui| {
        ui.selectable_value(chosen, None, "none");
        for (index, (name, _)) in clips.iter().enumerate() {
            ui.selectable_value(chosen, Some(Animation::Index(index)), name);
        }
    });
}
