//! What the last frame did: the atlas, the texture matrix, the pixel under the cursor, and timers.

use super::Panel;
use super::widgets::PANEL_WIDTH;
use crate::renderer::Renderer;
use crate::scene::choices::StoredDepth;
use crate::study::probe::Reading;
use crate::viewer::session::Session;
use egui::{CollapsingHeader, Color32, Sense, Ui, pos2, vec2};
use glam::{DMat4, UVec2};
use std::collections::VecDeque;
use std::sync::Arc;

pub const PLOTTED_FRAMES: usize = 120;

pub fn show(ui: &mut Ui, panel: &mut Panel, renderer: &Renderer, session: &Session) {
    let reading = renderer.passes.probe().reading;
    let section = |title: &str| CollapsingHeader::new(title).default_open(true);
    if let Some((beam_matrix, view_matrices)) = renderer.stats.texture_matrices.split_first() {
        panel.shows_atlas = section("Shadow atlas")
            .show_unindented(ui, |ui| atlas(ui, renderer.stats.atlas_size))
            .body_returned
            .is_some();
        section("Texture matrix").show_unindented(ui, |ui| {
            let view = reading.and_then(|reading| reading.stored).map_or(0, |(view, _)| view);
            match view_matrices.get(view).filter(|matrix| **matrix != DMat4::ZERO) {
                Some(of_view) => matrix(ui, &format!("world to the atlas, view {view}"), of_view),
                None => matrix(ui, "world to the slide", beam_matrix),
            }
        });
        let probe = section("Under the cursor")
            .show_unindented(ui, |ui| probe(ui, reading, session.scene.description.study.depth));
        panel.shows_probe = probe.body_returned.is_some();
    }
    section("Timers").show_unindented(ui, |ui| {
        timers(ui, renderer, &panel.frame_ms);
        ui.weak(panel.quality);
    });
}

fn atlas(ui: &mut Ui, size: UVec2) {
    if size == UVec2::ONE {
        ui.weak("No light has a shadow map.");
        return;
    }
    let shape = vec2(size.x as f32, size.y as f32);
    let (rect, _) = ui.allocate_exact_size(shape * (vec2(PANEL_WIDTH, 170.0) / shape).min_elem(), Sense::hover());
    ui.painter().rect_filled(rect, 0.0, Color32::from_rgb(22, 30, 48));
    ui.painter().add(egui::PaintCallback { rect, callback: Arc::new(()) });
    ui.weak(format!("{} x {} texels", size.x, size.y));
}

fn matrix(ui: &mut Ui, meaning: &str, matrix: &DMat4) {
    let number = |value: f64| if value.abs() < 999.0 { format!("{value:8.3}") } else { format!("{value:8.0e}") };
    let rows = ["s", "t", "r", "q"]
        .iter()
        .enumerate()
        .map(|(row, name)| name.to_string() + &matrix.row(row).to_array().map(number).concat());
    ui.monospace(rows.collect::<Vec<_>>().join("\n"));
    ui.weak(meaning);
}

fn probe(ui: &mut Ui, reading: Option<Reading>, depth: StoredDepth) {
    // Always six lines, so that what is below holds still.
    let Some(Reading { coord, stored, visibility, coverage, .. }) = reading else {
        ui.monospace("Point at the scene.\n\n\n\n\n");
        return;
    };
    if let Some([lux, pixel, count]) = coverage.map(|coverage| coverage.to_array()) {
        ui.monospace(format!(
            "illuminance {lux:9.1} lux\npixel size  {:9.2} mm\nprojectors  {count:9.0}\n\n\n",
            1e3 * pixel
        ));
        return;
    }
    let stored = match (stored, depth) {
        (Some((_, 0.0)), _) => "far: no caster here".into(),
        (Some((_, stored)), StoredDepth::Projective) => format!("{stored:.6} (1 is near)"),
        (Some((_, stored)), StoredDepth::Linear) => format!("{stored:.6} (linear)"),
        (None, _) => "no map here".into(),
    };
    let result = match visibility {
        _ if coord.is_some_and(|coord| coord.w < 0.0) && visibility == 0.0 => "behind the light".into(),
        0.0 => "dark".into(),
        1.0 => "lit".into(),
        share => format!("{:.0}% lit", 100.0 * share),
    };
    let coordinates = match coord.map(|coord| coord.to_array()) {
        Some([s, t, r, q]) => format!(
            "s {s:10.4}   s/q {:9.6}\nt {t:10.4}   t/q {:9.6}\nr {r:10.4}   r/q {:9.6}\nq {q:10.4}",
            s / q,
            t / q,
            r / q
        ),
        None => "No beam or map here, so\nno texture coordinates.\n\n".into(),
    };
    ui.monospace(format!("{coordinates}\nstored  {stored}\nresult  {result}"));
}

fn timers(ui: &mut Ui, renderer: &Renderer, frame_ms: &VecDeque<f32>) {
    let recent = frame_ms.iter().rev().take(20);
    let mean = recent.clone().sum::<f32>() / recent.count() as f32;
    let (rect, _) = ui.allocate_exact_size(vec2(PANEL_WIDTH, 36.0), Sense::hover());
    let point = |(index, milliseconds): (usize, &f32)| {
        let height = (milliseconds / (2.0 * mean)).min(1.0);
        pos2(rect.left() + rect.width() * index as f32 / PLOTTED_FRAMES as f32, rect.bottom() - rect.height() * height)
    };
    ui.painter().rect_filled(rect, 2.0, Color32::from_gray(14));
    ui.painter().line(frame_ms.iter().enumerate().map(point).collect(), (1.0, Color32::from_rgb(110, 200, 255)));

    let (cpu, work) = (renderer.stats.cpu, renderer.stats.workload);
    let mut lines = vec![format!("frame        {mean:7.2} ms {:4.0} fps", 1e3 / mean)];
    for pass in &renderer.recorder.passes {
        let milliseconds = pass.milliseconds.map_or(String::new(), |time| format!("{time:7.2} ms"));
        lines.push(format!("{:13}{milliseconds}", pass.name));
        if let Some(work) = pass.statistics {
            let [vertices, primitives, fragments] = [work.vertices, work.primitives, work.fragments].map(abbreviated);
            lines.push(format!(" {vertices:>5} vert {primitives:>5} prim {fragments:>5} frag"));
        }
    }
    lines.push(format!("plan, record {:7.2} ms", cpu.as_secs_f64() * 1e3));
    lines.push(format!("{} draws, {} triangles", work.draws, work.triangles));
    lines.push(format!("{} views redrawn, {} MiB", work.shadow_views, renderer.gpu.allocated_bytes() >> 20));
    ui.monospace(lines.join("\n"));
}

fn abbreviated(count: u64) -> String {
    match count {
        0..10_000 => count.to_string(),
        10_000..10_000_000 => format!("{}k", count / 1000),
        _ => format!("{}M", count / 1_000_000),
    }
}
