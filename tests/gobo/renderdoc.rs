//! A capture, replayed through RenderDoc itself.

use crate::support::*;
use serde_json::{Value, json};
use std::path::Path;

fn run_script(name: &str, capture: &Path, arguments: &[&str]) -> Value {
    // RenderDoc's module is built for the system's own Python, which may not be first on the PATH.
    let mut python = std::process::Command::new("/usr/bin/python3");
    python.arg("-B").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/gobo/data").join(name));
    serde_json::from_str(&finished(python.arg(capture).args(arguments), 0).0).unwrap()
}

pub fn replay(capture: &Path) -> Value {
    run_script("replay.py", capture, &[])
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

#[test]
fn the_pixel_that_the_docs_follow_has_the_numbers_that_they_give() {
    let (rig, page) = (Rig::new(), read("docs/renderdoc.md"));
    let command = "capture street --set render.msaa=1 -o street.rdc";
    finished(&mut rig.gobo(command), 0);
    let found = run_script("follow_pixel.py", &rig.path("street.rdc"), &["700", "230"]);
    assert_eq!(found["passed"], json!(["plane"]));

    let [s, t, r, q] = [0, 1, 2, 3].map(|index| found["coord"][index].as_f64().unwrap());
    let stored = found["stored"].as_f64().unwrap();
    let light = gobo::Scene::open("street").unwrap().description().lights[0].clone();
    let (near, far) = (light.near.unwrap(), light.far.unwrap());
    let distance_at = |depth: f64| near * far / (near + (far - near) * depth);
    assert!((distance_at(r / q) - q).abs() < 1e-3 && r / q < stored);
    let claims = [
        command.to_owned(),
        "The pixel is (700, 230)".to_owned(),
        format!("is ({s:.2}, {t:.3}, {r:.3}, {q:.2})"),
        format!("the point is {q:.2} from the light"),
        format!("gives ({:.4}, {:.4}, {:.4})", s / q, t / q, r / q),
        format!("{} texels wide", found["atlas_width"]),
        format!("texel ({}, {}), which holds {stored:.4}", found["texel"][0], found["texel"][1]),
        format!("{} / ({near} + {} z)", near * far, far - near),
        format!("therefore {:.2} from the light", distance_at(stored)),
    ];
    for claim in claims {
        assert!(page.contains(&claim), "the page should say: {claim}");
    }
}
