//! A capture, replayed through RenderDoc itself.

use crate::support::*;
use serde_json::{Value, json};
use std::path::Path;

pub fn replay(capture: &Path) -> Value {
    // RenderDoc's module is built for the system's own Python, which may not be first on the PATH.
    let mut python = std::process::Command::new("/usr/bin/python3");
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/gobo/data/replay.py")).arg(capture);
    serde_json::from_str(&finished(&mut python, 0).0).unwrap()
}

/// The labels above each draw, such as `shadow pass/light 0: sun/cascade 1/box`.
pub fn paths(capture: &Value) -> Vec<String> {
    let path = |draw: &Value| {
        draw["path"].as_array().unwrap().iter().map(|label| label.as_str().unwrap()).collect::<Vec<_>>().join("/")
    };
    capture["draws"].as_array().unwrap().iter().map(path).collect()
}

#[test]
fn a_capture_reads_like_the_algorithm() {
    let rig = Rig::new();
    let scene = "
        camera = { position = [0, 2, 6], target = [0, 0, 0] }
        light = [
            { kind = 'projector', slide = 'builtin:test-card', resolution = 64 },
            { kind = 'sun', resolution = 64 },
            { kind = 'point', position = [0, 4, 0], resolution = 64 },
        ]
        object = [{ shape = 'plane', scale = 200 }, { shape = 'box', position = [0, 0.5, 0], copies = 2, step = [0, 0, -80] }]";
    rig.write("scene.toml", scene);
    finished(&mut rig.gobo("capture scene.toml -o frame.rdc --size 160x90 --validate"), 0);
    assert_eq!(std::fs::read_dir(rig.path("")).unwrap().count(), 2, "the capture is at exactly that path");
    let capture = replay(&rig.path("frame.rdc"));
    assert_eq!(capture["unnamed"], json!([]));

    let mut paths = paths(&capture);
    paths.dedup();
    // Which of the later cascades holds the far box depends on the splits.
    paths.retain(|path| !path.contains("cascade") || path.contains("cascade 0"));
    let expected = [
        "shadow pass/light 0: projector/box",
        "shadow pass/light 1: sun/cascade 0/box",
        "shadow pass/light 2: point/face -Y/box",
        "shadow pass/light 2: point/face -Z/box",
        "contact pass/box",
        "contact pass/plane",
        "forward pass/base/box",
        "forward pass/base/plane",
        "forward pass/light 0: projector/box",
        "forward pass/light 0: projector/plane",
        "forward pass/light 1: sun/box",
        "forward pass/light 1: sun/plane",
        "forward pass/light 2: point/box",
        "forward pass/light 2: point/plane",
        "tone map",
    ];
    assert_eq!(paths, expected);

    for draw in capture["draws"].as_array().unwrap() {
        if draw["path"][0] == "shadow pass" {
            let found = ["pipeline", "colors", "depth", "sources"].map(|key| draw[key].clone());
            assert_eq!(found, [json!("shadow pipeline: depth only"), json!([]), json!("shadow atlas"), json!(null)]);
        } else if draw["path"][0] == "forward pass" {
            assert_eq!(draw["comparing"][0], json!(["shadow atlas", "shadow compare sampler", true, "Linear"]));
            assert_mentions(&draw["sources"].to_string(), &["textureProj(shadowAtlas, "]);
            assert_mentions(&draw["uniforms"].to_string(), &["textureMatrix", "beamMatrix", "baseColor"]);
        }
    }
}
