//! The controls. Each edits the scene key of the same name.

use super::widgets::{MOST_ROWS, buttons, menu, on_off_or_default, optional, row, section, slider};
use crate::assets::import::ModelFormat;
use crate::assets::import::files::bare_name;
use crate::assets::material::Divide;
use crate::choice::Choice;
use crate::scene::Scene;
use crate::scene::choices::LightKind;
use crate::scene::description::{Bias, Light, RenderSettings, Switches};
use crate::scene::filter::ShadowFilter;
use crate::scene::light::ResolvedLight;
use crate::scene::staging::up::Up;
use crate::viewer::actions::Action;
use crate::viewer::album::Album;
use crate::viewer::session::Session;
use egui::{CollapsingHeader, ComboBox, DragValue, Grid, Slider, Ui};
use glam::DVec3;

pub fn show(ui: &mut Ui, session: &mut Session, album: &mut Album, actions: &mut Vec<Action>) {
    let scene = &session.scene.clone();
    let before = &scene.description;
    let (mut render, mut study, mut lights) = (before.render.clone(), before.study, before.lights.clone());
    let cards = before.objects.iter().enumerate().filter_map(|(index, object)| Some((index, object.divide?)));
    let divides_before: Vec<(usize, Divide)> = cards.take(MOST_ROWS).collect();
    let mut divides = divides_before.clone();

    section(ui, "scene", |ui| {
        row(ui, "scene", |ui| scene_menu(ui, scene, actions));
        up_buttons(ui, session);
        row(ui, "view", |ui| menu(ui, "view", &mut render.view));
        row(ui, "light", |ui| {
            let name = |index: usize| {
                lights.get(index).map_or("none".into(), |settings| format!("{index}: {}", settings.kind.name()))
            };
            ComboBox::from_id_salt("light").width(150.0).show_index(ui, &mut render.light, lights.len(), name);
        });
    });
    ui.horizontal_wrapped(|ui| {
        let pause = if session.is_paused { "Resume" } else { "Pause" };
        let buttons = [
            (pause, Action::Pause),
            ("Screenshot", Action::Screenshot),
            ("Save scene", Action::SaveScene),
            ("Capture", Action::Capture),
            ("Keys (F1)", Action::ToggleHelp),
        ];
        for (label, action) in buttons {
            if ui.button(label).clicked() {
                actions.push(action);
            }
        }
    });
    super::photographs::show(ui, album, session);
    super::objects::show(ui, session);
    CollapsingHeader::new("Switches")
        .default_open(true)
        .show_unindented(ui, |ui| switches(ui, &mut study, &mut divides));
    if let Some((settings, light)) = lights.get_mut(render.light).zip(scene.lights.get(render.light)) {
        CollapsingHeader::new("Shadow")
            .default_open(true)
            .show_unindented(ui, |ui| section(ui, "shadow", |ui| shadow(ui, settings, light)));
        CollapsingHeader::new("Light").show_unindented(ui, |ui| {
            section(ui, "beam", |ui| beam(ui, settings, light));
            if ui.button("Put it where the camera is").clicked() {
                actions.push(Action::LightToCamera);
            }
            ui.weak("Shift + click aims it. Ctrl + drag moves it.");
        });
    }
    CollapsingHeader::new("Picture").show_unindented(ui, |ui| section(ui, "picture", |ui| picture(ui, &mut render)));

    if (&render, &study, &lights, &divides) != (&before.render, &before.study, &before.lights, &divides_before) {
        session.edit(|description, _| {
            description.render = render;
            description.study = study;
            description.lights = lights;
            for (index, divide) in divides {
                description.objects[index].divide = Some(divide);
            }
        });
    }
}

/// For a model by itself, which is then staged again.
fn up_buttons(ui: &mut Ui, session: &mut Session) {
    let Some((source, _)) = session.original.as_ref().filter(|(source, _)| ModelFormat::of(&source.name).is_some())
    else {
        return;
    };
    let (source, mut up) = (source.clone(), source.up.unwrap_or(Up::Y));
    if source.cameras.is_none() {
        row(ui, "up", |ui| buttons(ui, &mut up));
    }
    if up != source.up.unwrap_or(Up::Y) {
        session.open(source.with_up(up));
    }
}

fn scene_menu(ui: &mut Ui, scene: &Scene, actions: &mut Vec<Action>) {
    let shown = bare_name(&scene.name);
    ComboBox::from_id_salt("scenes").width(150.0).height(400.0).truncate().selected_text(shown).show_ui(ui, |ui| {
        for (name, about) in Scene::builtins() {
            if ui.selectable_label(name == scene.name, name).on_hover_text(about).clicked() {
                actions.push(Action::Open(name));
            }
        }
    });
}

fn switches(ui: &mut Ui, study: &mut Switches, divides: &mut [(usize, Divide)]) {
    Grid::new("flags").show(ui, |ui| {
        ui.checkbox(&mut study.flip_y, "flip Y");
        ui.checkbox(&mut study.half_texel, "half texel");
        ui.checkbox(&mut study.guard, "q > 0");
        ui.end_row();
        ui.checkbox(&mut study.frusta, "frusta");
        ui.checkbox(&mut study.texel_grid, "texel grid");
        ui.end_row();
    });
    section(ui, "switches", |ui| {
        row(ui, "lookup", |ui| buttons(ui, &mut study.lookup));
        row(ui, "compare", |ui| buttons(ui, &mut study.compare));
        row(ui, "coordinates", |ui| buttons(ui, &mut study.coordinates));
        row(ui, "depth", |ui| buttons(ui, &mut study.depth));
        row(ui, "format", |ui| buttons(ui, &mut study.format));
        for (index, divide) in divides.iter_mut() {
            row(ui, &format!("divide {index}"), |ui| buttons(ui, divide));
        }
    });
    if !divides.is_empty() {
        ui.checkbox(&mut study.perspective, "perspective-correct interpolation");
    }
}

fn shadow(ui: &mut Ui, settings: &mut Light, light: &ResolvedLight) {
    row(ui, "shadow", |ui| ui.checkbox(&mut settings.shadow, ""));
    row(ui, "filter", |ui| menu(ui, "filter", &mut settings.filter));
    if settings.filter == ShadowFilter::Area {
        row(ui, "samples", |ui| {
            ui.add(Slider::new(&mut settings.samples, 1..=256).logarithmic(true).clamping(egui::SliderClamping::Never))
        });
    }
    if settings.filter.is_soft() || settings.filter.casts_rays() {
        let (default, most) = if settings.kind == LightKind::Sun {
            (1.0, 10.0)
        } else {
            (2.0 * light.source_radius(), light.throw / 4.0)
        };
        let default = if settings.filter.casts_rays() { 0.0 } else { default };
        row(ui, "size", |ui| optional(&mut settings.size, default, |size| ui.add(slider(size, 0.0, most))));
    }
    row(ui, "resolution", |ui| {
        ComboBox::from_id_salt("resolution").selected_text(settings.resolution.to_string()).height(400.0).show_ui(
            ui,
            |ui| {
                for size in (5..=13).map(|power| 1_u32 << power) {
                    ui.selectable_value(&mut settings.resolution, size, size.to_string());
                }
            },
        )
    });
    row(ui, "fit", |ui| buttons(ui, &mut settings.fit));
    row(ui, "cascades", |ui| ui.add(Slider::new(&mut settings.cascades, 1..=4)));
    row(ui, "bias", |ui| {
        let presets = [
            ("auto", None),
            ("none", Some(Bias::default())),
            ("too much", Some(Bias { constant: 40.0, slope: 4.0, normal: 4.0 })),
        ];
        for (name, bias) in presets {
            ui.selectable_value(&mut settings.bias, bias, name);
        }
    });
    if let Some(bias) = &mut settings.bias {
        row(ui, "constant", |ui| ui.add(slider(&mut bias.constant, 0.0, 60.0)));
        row(ui, "slope", |ui| ui.add(slider(&mut bias.slope, 0.0, 8.0)));
        row(ui, "normal", |ui| ui.add(slider(&mut bias.normal, 0.0, 8.0)));
    }
}

fn point(ui: &mut Ui, point: &mut DVec3, speed: f64) {
    for coordinate in [&mut point.x, &mut point.y, &mut point.z] {
        ui.add(DragValue::new(coordinate).speed(speed).max_decimals(3));
    }
}

fn beam(ui: &mut Ui, settings: &mut Light, light: &ResolvedLight) {
    row(ui, "kind", |ui| menu(ui, "kind", &mut settings.kind));
    if settings.kind == LightKind::Sun {
        row(ui, "direction", |ui| {
            optional(&mut settings.direction, (light.target - light.position).normalize(), |way| point(ui, way, 0.01))
        });
    } else {
        row(ui, "position", |ui| {
            optional(&mut settings.position, light.position, |at| point(ui, at, light.throw / 200.0))
        });
    }
    if light.has_beam() {
        row(ui, "target", |ui| optional(&mut settings.target, light.target, |at| point(ui, at, light.throw / 200.0)));
        match settings.throw_ratio.as_mut().filter(|_| light.is_projector()) {
            Some(ratio) => row(ui, "throw ratio", |ui| ui.add(slider(ratio, 0.2, 6.0))),
            None => row(ui, "fov", |ui| ui.add(slider(&mut settings.fov, 1.0, 179.0))),
        }
        row(ui, "roll", |ui| ui.add(slider(&mut settings.roll, -180.0, 180.0)));
    }
    if settings.kind == LightKind::Projector {
        row(ui, "shift x", |ui| ui.add(slider(&mut settings.shift.x, -1.0, 1.0)));
        row(ui, "shift y", |ui| ui.add(slider(&mut settings.shift.y, -1.0, 1.0)));
        row(ui, "lumens", |ui| optional(&mut settings.lumens, 5000.0, |lumens| ui.add(slider(lumens, 100.0, 40000.0))));
    }
    row(ui, "intensity", |ui| ui.add(slider(&mut settings.intensity, 0.0, 5.0)));
    row(ui, "color", |ui| {
        let mut rgb = settings.color.0.as_vec3().to_array();
        if ui.color_edit_button_rgb(&mut rgb).changed() {
            settings.color.0 = rgb.map(f64::from).into();
        }
    });
}

fn picture(ui: &mut Ui, render: &mut RenderSettings) {
    row(ui, "slide filter", |ui| {
        ComboBox::from_id_salt("slide filter")
            .selected_text(render.slide_filter.map_or("default", Choice::name))
            .show_ui(ui, |ui| {
                ui.selectable_value(&mut render.slide_filter, None, "default");
                for &filter in Choice::ALL {
                    ui.selectable_value(&mut render.slide_filter, Some(filter), filter.name());
                }
            })
    });
    row(ui, "anisotropic", |ui| on_off_or_default(ui, &mut render.anisotropic_textures));
    row(ui, "shading", |ui| buttons(ui, &mut render.shading));
    row(ui, "msaa", |ui| {
        [(None, "default"), (Some(1), "1"), (Some(4), "4")]
            .map(|(msaa, name)| ui.selectable_value(&mut render.msaa, msaa, name))
    });
    row(ui, "lod", |ui| on_off_or_default(ui, &mut render.lod));
    row(ui, "contact", |ui| on_off_or_default(ui, &mut render.contact_shadows));
    row(ui, "environment", |ui| {
        for (name, environment) in [("none", None), ("studio", Some("builtin:studio")), ("sky", Some("builtin:sky"))] {
            ui.selectable_value(&mut render.environment, environment.map(str::to_owned), name);
        }
    });
    if render.environment.is_some() {
        row(ui, "its intensity", |ui| ui.add(slider(&mut render.environment_intensity, 0.0, 3.0)));
    }
    row(ui, "haze", |ui| ui.add(slider(&mut render.haze, 0.0, 0.5).logarithmic(true).smallest_positive(1e-4)));
    row(ui, "haze forward", |ui| ui.add(slider(&mut render.haze_forward, -0.9, 0.9)));
    row(ui, "exposure", |ui| ui.add(slider(&mut render.exposure, 0.0, 4.0)));
}
