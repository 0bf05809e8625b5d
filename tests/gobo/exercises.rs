//! Every exercise of the tutorial gives the result that its answer states. Each `diff` is taken from the page itself,
//! applied to a copy of the examples, compiled and run.

use crate::docs::{blocks, pages};
use crate::lesson_floor::{Floor, Spot, depth_at, filtered, nearest};
use crate::support::*;
use crate::x_server::{Process, XServer, eventually};
use gobo::Picture;
use gobo::glam::{DVec2, DVec3, dvec2};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

#[path = "../../src/frame/pipelines/glsl.rs"]
mod glsl;

/// The exercises that end in a message, and words of it that do not change between drivers and layers.
const MESSAGES: [(&str, &[&str]); 13] = [
    ("1.1", &["ERROR_EXTENSION_NOT_PRESENT"]),
    ("1.2", &["Unable to load cmd_pipeline_barrier2"]),
    ("2.1", &["CPU: \""]),
    ("2.2", &["vkCmdPipelineBarrier2", "ynchronization2 feature"]),
    ("3.1", &["vkUpdateDescriptorSets", "VK_IMAGE_USAGE_SAMPLED_BIT"]),
    ("4.1", &["current layout is VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL"]),
    ("4.2", &["vkDestroyBuffer", "in use by"]),
    ("5.2", &["vkCmdDraw", "inding", "VkDescriptorSet"]),
    ("6.1", &["vkCmdDraw", "depthAttachmentFormat", "VK_FORMAT_D32_SFLOAT"]),
    ("7.1", &["VkFence", "is in use"]),
    ("9.3", &["_AFTER_WRITE", "azard"]),
    ("10.1", &["vkDestroyDevice", "VkSampler", "not been destroyed"]),
    ("10.2", &["vkDestroyImage", "in use by"]),
];

type Check = fn(&Picture) -> bool;

/// The exercises that change what the raw lesson's window shows.
const PICTURES: [(&str, Check); 13] = [
    ("3.2", |picture| Floor::in_beam(picture).follows(|spot| spot.pane_as_linear() * usual(spot))),
    ("5.1", |picture| is_lit_by(picture, |spot| 1.0 - usual(spot))),
    ("6.2", |picture| is_lit_by(picture, usual)),
    ("7.2", |picture| is_lit_by(picture, usual)),
    ("8.1", has_acne),
    ("8.2", |picture| is_lit_by(picture, |_| 1.0)),
    ("8.3", shows_the_map),
    ("9.1", |picture| is_lit_by(picture, |_| 1.0)),
    ("9.2", is_torn),
    ("9.4", |picture| is_lit_by(picture, |spot| nearest(spot.place, 64.0))),
    ("9.5", |picture| is_lit_by(picture, four_lookups)),
    ("11.1", is_upside_down),
    ("11.2", |picture| is_lit_by(picture, usual)),
];

/// The exercises on the short lessons, which write a PNG.
const SHORT_LESSONS: [&str; 5] = ["11.3", "11.4", "12.1", "12.2", "12.3"];

fn usual(spot: &Spot) -> f64 {
    filtered(spot.place, 1024.0)
}

fn four_lookups(spot: &Spot) -> f64 {
    let offsets = [dvec2(-0.5, -0.5), dvec2(0.5, -0.5), dvec2(-0.5, 0.5), dvec2(0.5, 0.5)];
    offsets.iter().map(|offset| filtered(spot.place + offset / 64.0, 64.0)).sum::<f64>() / 4.0
}

fn is_lit_by(picture: &Picture, share: fn(&Spot) -> f64) -> bool {
    Floor::in_beam(picture).follows(|spot| spot.pane() * share(spot))
}

/// A surface that shadows half of each texel's patch loses about half of its light.
fn has_acne(picture: &Picture) -> bool {
    (0.3..0.7).contains(&Floor::in_beam(picture).share_of(|spot| spot.pane() * usual(spot)))
}

fn shows_the_map(picture: &Picture) -> bool {
    let size = dvec2(picture.width().into(), picture.height().into());
    // The floor's far corner, the floor at the bottom edge, and the top of the cube.
    [dvec2(0.2, 0.3), dvec2(0.5, 0.95), dvec2(0.5, 0.3)].iter().all(|&place| {
        let pixel = (place * size).as_uvec2();
        distance(picture.pixel(pixel.x, pixel.y), [srgb(depth_at(place)); 4]) <= 1
    })
}

/// The top of the cube is still lit, and most of the floor is wrong.
fn is_torn(picture: &Picture) -> bool {
    let is_drawn = pixels(picture).any(|[red, green, ..]| red.max(green) > 150);
    is_drawn && Floor::in_beam(picture).agreement(|spot| spot.pane() * usual(spot)) < 0.5
}

/// Each point reads the slide and the map at the mirrored place, and compares that depth with its own.
fn is_upside_down(picture: &Picture) -> bool {
    Floor::in_beam(picture).follows(|spot| {
        let mirrored = Spot { place: dvec2(spot.place.x, 1.0 - spot.place.y), ..*spot };
        if spot.depth <= depth_at(mirrored.place) { mirrored.pane() } else { DVec3::ZERO }
    })
}

/// Each exercise's text, by its number.
static EXERCISES: LazyLock<BTreeMap<String, String>> = LazyLock::new(|| {
    let mut exercises = BTreeMap::new();
    for page in pages("docs/tutorial") {
        for exercise in read(page).split("### Exercise ").skip(1) {
            let (number, text) = exercise.split_once('\n').unwrap();
            assert!(exercises.insert(number.to_owned(), text.to_owned()).is_none(), "there are two of {number}");
        }
    }
    exercises
});

/// The arguments with which rustc finds the libraries that cargo has built for the examples.
static LIBRARIES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--message-format=json", "--features=shader-reload", "--example", "raw"]);
    let (messages, _) = finished(cargo.current_dir(env!("CARGO_MANIFEST_DIR")), 0);
    let used = ["ash", "ash_window", "glam", "gobo", "gpu_allocator", "libloading", "raw_window_handle", "winit"];
    let mut arguments = Vec::new();
    for message in messages.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()) {
        if let Some(name) = message["target"]["name"].as_str().filter(|name| used.contains(name)) {
            let library = Path::new(message["filenames"][0].as_str().unwrap());
            arguments.push(format!("--extern={name}={}", library.display()));
            arguments.push(format!("-Ldependency={}", library.parent().unwrap().display()));
        }
        for folder in message["linked_paths"].as_array().into_iter().flatten() {
            arguments.push(format!("-L{}", folder.as_str().unwrap()));
        }
    }
    arguments
});

/// Applies one hunk of a diff. Its old lines have to be in the file exactly once.
fn apply(hunk: &str, file: &Path) {
    let without = |sign: char| hunk.lines().filter(move |line| !line.starts_with(sign)).map(|line| line[1..].trim());
    let (old, text): (Vec<&str>, String) = (without('+').collect(), read(file));
    let mut lines: Vec<&str> = text.lines().map(str::trim).collect();
    let starts: Vec<usize> = (0..lines.len()).filter(|&start| lines[start..].starts_with(&old)).collect();
    assert_eq!(starts.len(), 1, "{file:?} should have these lines once: {old:?}");
    lines.splice(starts[0]..starts[0] + old.len(), without('-'));
    fs::write(file, lines.join("\n")).unwrap();
}

/// Builds `lesson` with the exercise's edits, and returns a command that runs it under validation.
fn edited(rig: &Rig, number: &str, lesson: &str) -> Command {
    finished(Command::new("cp").arg("-r").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).arg(rig.path("")), 0);
    let (_, diff) = blocks(&EXERCISES[number], "diff\n").next().unwrap();
    for hunk in diff.strip_prefix("@@ ").unwrap().split("\n@@ ") {
        let (file, hunk) = hunk.split_once(" @@\n").unwrap();
        apply(hunk, &rig.path(file));
    }
    let folder = rig.path("examples/shaders");
    for (path, spirv) in glsl::compile(&glsl::files_under(&folder).unwrap(), &folder).unwrap() {
        fs::write(path.with_added_extension("spv"), spirv).unwrap();
    }
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "-Cstrip=symbols", "-o"]).arg(rig.path(lesson)).args(&*LIBRARIES);
    finished(rustc.arg(rig.path(&format!("examples/{lesson}.rs"))).env("OUT_DIR", rig.path("")), 0);
    let mut command = Command::new(rig.path(lesson));
    command.arg("--validate").current_dir(rig.path("")).env_remove("WAYLAND_DISPLAY");
    command
}

/// Where an exercise's picture is kept, for a person to look at and for scripts/pictures.sh.
fn kept_picture(number: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("exercise-{number}.png"))
}

#[test]
fn every_exercise_is_run_and_has_a_folded_answer() {
    let mut run = [&MESSAGES.map(|it| it.0)[..], &PICTURES.map(|it| it.0), &SHORT_LESSONS].concat();
    run.sort_unstable();
    assert!(EXERCISES.keys().eq(run), "{:?}", EXERCISES.keys());
    for (number, text) in EXERCISES.iter() {
        assert!(text.contains("<details><summary>Answer</summary>") && text.contains("</details>"), "{number}");
    }
}

#[test]
fn the_messages_are_those_that_the_answers_quote() {
    let (rig, server) = (Rig::new(), XServer::start());
    for (number, words) in MESSAGES {
        assert_mentions(EXERCISES[number].split("<details>").nth(1).unwrap(), words);
        let (mut raw, log) = (edited(&rig, number, "raw"), rig.path("stderr.txt"));
        raw.args(["--frames", "8"]).env("DISPLAY", &server.display).stderr(fs::File::create(&log).unwrap());
        // After a mistake the driver may crash or hang, so the test waits only for the message.
        let mut raw = Process(raw.spawn().unwrap());
        let is_said = |said: &str| said.split("\n\n").any(|message| words.iter().all(|word| message.contains(word)));
        eventually(number, || (is_said(&read(&log)) || raw.0.try_wait().unwrap().is_some()).then_some(()));
        assert!(is_said(&read(&log)), "exercise {number} should say {words:?}:\n{}", read(&log));
    }
}

#[test]
fn the_window_shows_what_the_answers_describe() {
    let (rig, server) = (Rig::new(), XServer::start());
    for (number, check) in PICTURES {
        let mut raw = edited(&rig, number, "raw");
        raw.args(["--time", "0"]);
        let window = server.open(&rig, raw);
        let picture = window.shows("a first frame", |picture| pixels(picture).all(|pixel| pixel[..3] != [0; 3]));
        picture.save_png(kept_picture(number)).unwrap();
        assert!(check(&picture), "exercise {number}: see {:?}", kept_picture(number));
        assert_eq!(window.stderr(), "", "exercise {number}");
        window.close_with("Escape");
    }
}

#[test]
fn the_short_lessons_draw_what_the_answers_describe() {
    let rig = Rig::new();
    let [no_bias, slope_bias, no_lift, moved, masked] = SHORT_LESSONS.map(|number| {
        let lesson = if number.starts_with("12.") { "rays" } else { "shadow" };
        finished(edited(&rig, number, lesson).arg(kept_picture(number)), 0);
        load_png(&kept_picture(number))
    });
    // The slide's red is the same everywhere, so red tells light from shadow.
    let camera = ([4.0, 4.0, 6.0], [0.0, 0.4, 0.0], 35.0);
    let lit_share = |picture: &Picture, center: DVec2| {
        let points =
            (0..400).map(|index| center + dvec2(f64::from(index % 20) - 9.5, f64::from(index / 20) - 9.5) / 60.0);
        let is_lit = |point: &DVec2| seen_at(picture, camera, [point.x, 0.0, point.y])[0] + 2 >= srgb(0.94);
        points.filter(is_lit).count() as f64 / 400.0
    };
    // The cube hides the first from the projector, and would hide the second instead if it moved by 1 along x.
    let (hidden, beside, open) = (dvec2(0.55, -0.4), dvec2(2.8, -1.0), dvec2(0.6, 1.1));
    let shares = |picture: &Picture| [hidden, beside, open].map(|center| lit_share(picture, center));
    assert!(lit_share(&no_bias, open) < 0.5, "{:?}", shares(&no_bias));
    assert_eq!(shares(&slope_bias), [0.0, 1.0, 1.0]);
    if rig.gpu().acceleration_structures().is_some() {
        assert!(shares(&no_lift).iter().any(|share| (0.05..0.95).contains(share)), "{:?}", shares(&no_lift));
        assert_eq!(shares(&moved), [1.0, 0.0, 1.0]);
        assert_eq!(shares(&masked), [1.0, 1.0, 1.0]);
    } else {
        assert_eq!([&no_lift, &moved, &masked].map(shares), [[0.0, 1.0, 1.0]; 3], "the shadow map stands in");
    }
}
