//! Bad input gets an error that names the file and the cause, and never a panic.

use crate::gltf::{draco_square, meshopt_square, skinned_square, sparse_square};
use crate::gltf_builder::*;
use crate::pictures::ktx2_quadrants;
use crate::scene_file::EVERY_KEY;
use crate::support::*;
use gobo::{Scene, SceneSource};
use serde_json::{Value, json};

#[test]
fn a_bad_scene_is_refused_with_its_line_key_and_cause() {
    let rig = Rig::new();
    let cases: [(&str, &[&str]); 17] = [
        ("[[light]]\nkind = 'spot'\npostion = [0, 1, 0]", &["line 3", "light.0.postion", "did you mean `position`"]),
        ("[camrea]\nfov = 3", &["line 1", "did you mean `camera`"]),
        ("[[light]]\nkind = 'spto'", &["line 2", "did you mean `spot`"]),
        ("[[light]]\nfov = 30", &["line 1", "`kind`"]),
        ("[light]\nkind = 'sun'", &["line 1", "[["]),
        ("version = 2\nholograms = true", &["version 2", "newer gobo"]),
        ("[camera]\nfov = nan", &["line 2", "camera.fov", "finite"]),
        ("[camera]\nposition = [1, inf, 0]", &["camera.position", "finite"]),
        ("[camera]\nposition = [1, 2]", &["line 2", "camera.position"]),
        ("[camera]\nposition = [1, 2, 3]\ntarget = [1, 2, 3]", &["line 3", "camera.target", "equals"]),
        ("[[light]]\nkind = 'spot'\nfov = 180", &["light.0.fov", "179"]),
        ("[[light]]\nkind = 'sun'\ndirection = [0, 0, 0]", &["light.0.direction", "zero"]),
        ("[[light]]\nkind = 'sun'\nresolution = 0", &["light.0.resolution", "16"]),
        ("[[object]]\nscale = 2", &["object.0", "`shape` or a `model`"]),
        ("[[object]]\nmodel = 'gone.glb'", &["line 2", "gone.glb", "no such file"]),
        ("[[object]]\nshape = 'sphere'\nsegments = 1000\ncopies = 1000", &["triangles", "limit"]),
        ("[[object]\nshape = 'box'", &["line 1"]),
    ];
    for (text, words) in cases {
        let message = open_error(rig.write("bad.toml", text));
        assert_mentions(&message, words);
        assert_mentions(&message, &["bad.toml"]);
    }
    assert_mentions(&open_error("stret"), &["did you mean `street`"]);
}

#[test]
fn a_bad_model_is_refused_with_its_cause() {
    let rig = Rig::new();
    type Edit = fn(&mut Gltf);
    let cases: [(Edit, &str); 13] = [
        (|model| model.bytes[48] = 9, "index 9 is out of range"),
        (|model| model.bytes[..4].copy_from_slice(&f32::NAN.to_le_bytes()), "NaN"),
        (|model| model.json["nodes"][0]["children"] = json!([0]), "cycle"),
        (|model| model.json["nodes"][0]["mesh"] = json!(4), "mesh 4 is out of range"),
        (|model| model.json["nodes"][0]["scale"] = json!([1e39, 1, 1]), "infinite"),
        (|model| model.json["accessors"][0]["count"] = json!(5), "past the end"),
        (
            |model| model.json["accessors"][0] = json!({ "componentType": FLOAT, "type": "VEC3", "count": 4e9 as u64 }),
            "limit",
        ),
        (|model| model.json["bufferViews"][0]["byteOffset"] = json!(u64::MAX), "past the end"),
        (|model| model.json["extensionsRequired"] = json!(["ACME_fur"]), "ACME_fur"),
        (|model| model.primitive()["mode"] = json!(0), "only points"),
        (|model| model.json["asset"]["minVersion"] = json!("2.1"), "glTF 2.1"),
        (|model| model.json = json!({ "asset": { "version": "1.0" }, "nodes": {} }), "glTF 1.0"),
        (
            |model| {
                model.json["nodes"] = (1..5000).map(|next| json!({ "children": [next] })).chain([json!({})]).collect()
            },
            "levels of nodes",
        ),
    ];
    for (edit, cause) in cases {
        let mut model = Gltf::square();
        edit(&mut model);
        assert_mentions(&open_error(rig.write("bad.gltf", model.text())), &["bad.gltf", cause]);
    }

    let model = Gltf::square();
    assert_mentions(&open_error(rig.write("cut.glb", &model.glb()[..200])), &["cut.glb", "truncated"]);
    rig.write("short.bin", &model.bytes[..20]);
    finished(std::process::Command::new("mkfifo").arg(rig.path("pipe.bin")), 0);
    for (buffer, cause) in
        [("gone.bin", "no such file"), ("short.bin", "truncated"), ("pipe.bin", "not a regular file")]
    {
        assert_mentions(&open_error(rig.write("bad.gltf", model.with_buffer_at(Some(buffer)))), &[buffer, cause]);
    }
    for (text, cause) in [
        ("v 0 0 0\nf 1 2 3", "out of bounds"),
        ("v nan 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3", "NaN"),
        ("hello", "no triangles"),
    ] {
        assert_mentions(&open_error(rig.write("bad.obj", text)), &["bad.obj", cause]);
    }
}

#[test]
fn a_bad_slide_is_refused_with_its_cause() {
    let rig = Rig::new();
    let [png, jpeg, mut huge] = [image::ImageFormat::Png, image::ImageFormat::Jpeg, image::ImageFormat::Bmp]
        .map(|format| encoded(quadrants(64, 64).to_rgb8(), format));
    huge[18..26].copy_from_slice(&[60_000_u32.to_le_bytes(); 2].concat());
    for (bytes, cause) in [
        (&png[..png.len() / 2], "truncated"),
        (&jpeg[..jpeg.len() - 20], "truncated"),
        (&huge[..], "limit"),
        (b"text", "not a PNG"),
    ] {
        let source = SceneSource::new("projector").with_slide(rig.write("bad.png", bytes));
        assert_mentions(&source.open(&|_| {}).unwrap_err().to_string(), &["bad.png", cause]);
    }
}

/// Replaces or removes one value somewhere in a document.
pub fn mutate(value: &mut Value, random: &mut fastrand::Rng) {
    let child = match value {
        Value::Array(items) if !items.is_empty() => random.choice(items),
        Value::Object(entries) if !entries.is_empty() => {
            let key = entries.keys().nth(random.usize(..entries.len())).unwrap().clone();
            if random.u8(..12) == 0 {
                entries.remove(&key);
                return;
            }
            entries.get_mut(&key)
        }
        _ => {
            let numbers = [0.0, 1.0, 2.0, 3.0, -1.0, 0.5, 1e-11, 17.0, 178.9, 5121.0, 1e11, -1e9, 4294967295.0, 1e300];
            let number: f64 = numbers[random.usize(..numbers.len())];
            *value = match (&*value, random.u8(..12)) {
                (Value::Bool(flag), _) => json!(!flag),
                (_, 0) => json!([]),
                (Value::String(_), _) => {
                    json!(["sun", "point", "VEC4", "SCALAR", "pcss", "box", ""][random.usize(..7)])
                }
                _ if number.fract() == 0.0 && number.abs() < 1e15 => json!(number as i64),
                _ => json!(number),
            };
            return;
        }
    };
    mutate(child.unwrap(), random);
}

pub fn damage(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let at = random.usize(..bytes.len());
    match random.u8(..8) {
        0 => bytes.truncate(at + 1),
        1 => bytes[at] = 255,
        _ => bytes[at] = random.u8(..),
    }
}

/// Opens many mutants. Each must give an error with the file's name, or else draw cleanly.
fn survive(rig: &mut Rig, name: &str, mutant: impl Fn(&mut fastrand::Rng) -> Vec<u8>) {
    let count = std::env::var("GOBO_MUTANTS").map_or(200, |count| count.parse().unwrap());
    let (mut opened, mut refused) = (0, 0);
    for seed in 0..count {
        let path = rig.write(name, mutant(&mut fastrand::Rng::with_seed(seed)));
        let source = if name == "mutant.picture" {
            SceneSource::new(rig.write("s.toml", WALL)).with_slide(path)
        } else {
            SceneSource::new(path)
        };
        match source.open(&|_| {}) {
            Ok(scene) => {
                rig.renderer().render(&changed(&scene, "render.msaa=1"), 16, 9, 1.0).unwrap();
                opened += 1;
            }
            Err(error) => {
                assert_mentions(&error.to_string(), &[name]);
                refused += 1;
            }
        }
    }
    assert!(opened > count / 20 && refused > count / 20, "{opened} opened and {refused} refused");
}

#[test]
pub fn mutated_scenes_never_panic_or_trouble_the_gpu() {
    let mut valid: Value = toml::from_str(EVERY_KEY).unwrap();
    valid["render"]["view"] = json!("final");
    valid["light"].as_array_mut().unwrap().iter_mut().for_each(|light| light["resolution"] = json!(32));
    valid["light"][0]["slide"] = json!("builtin:test-card");
    valid["object"].as_array_mut().unwrap().truncate(2);
    Scene::from_toml(&toml::to_string(&valid).unwrap(), ".").unwrap();
    survive(&mut Rig::new(), "mutant.toml", |random| {
        let mut scene = valid.clone();
        (0..random.usize(1..4)).for_each(|_| mutate(&mut scene, random));
        let mut bytes = toml::to_string(&scene).unwrap().into_bytes();
        (0..random.usize(..8) / 7).for_each(|_| damage(&mut bytes, random));
        bytes
    });
}

#[test]
pub fn mutated_models_never_panic_or_trouble_the_gpu() {
    let mut rig = Rig::new();
    rig.write_quadrants("q.png", 4, 4);
    survive(&mut rig, "mutant.glb", |random| {
        let mut model = Gltf::square();
        model.texture("q.png");
        [draco_square, meshopt_square, skinned_square, sparse_square, crate::animation::morphed_square]
            [random.usize(..5)](&mut model);
        if random.bool() {
            crate::animation::animate(&mut model, 0, "rotation", "CUBICSPLINE", &[0.0, 2.0], &[0.5; 24]);
        }
        for _ in 0..random.usize(1..4) {
            if random.bool() { mutate(&mut model.json, random) } else { damage(&mut model.bytes, random) }
        }
        let mut bytes = model.glb();
        (0..random.usize(..8) / 7).for_each(|_| damage(&mut bytes, random));
        bytes
    });
    survive(&mut rig, "mutant.obj", |random| {
        let mut bytes =
            b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0.6 0.2 0\nvt 0 0\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1 -1/1/1\nl 1 2\nf 1 2 3\n"
                .to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = b"0129-/ e.\nfv"[random.usize(..12)];
        }
        bytes
    });
}

#[test]
fn damaged_scans_and_materials_never_panic() {
    let mut rig = Rig::new();
    let scrambled = |bytes: &[u8], random: &mut fastrand::Rng| {
        let mut bytes = bytes.to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = if random.bool() { random.u8(..) } else { b"0129- e.\n#\\"[random.usize(..11)] };
        }
        bytes
    };
    let (stl, ply) = (crate::scans::stl_forms(), crate::scans::ply_forms());
    survive(&mut rig, "mutant.stl", |random| scrambled(&stl[random.usize(..2)], random));
    survive(&mut rig, "mutant.ply", |random| scrambled(&ply[random.usize(..3)], random));

    rig.write_quadrants("q.png", 4, 4);
    let library = rig.path("a.mtl");
    survive(&mut rig, "painted.obj", |random| {
        let text = b"newmtl a\nKd 1 0.5\nd -halo 0.5\nNs 9\nmap_Kd -s 2 2 -clamp on q.png\nmap_d q.png\nbump q.png -bm 2\nPr 0.1\n";
        std::fs::write(&library, scrambled(text, random)).unwrap();
        let face = if random.usize(..4) > 0 { "f 1/1 2/1 3/1" } else { "" };
        format!("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n{face}").into_bytes()
    });
}

#[test]
fn damaged_slides_never_panic() {
    use image::ImageFormat::{Gif, Hdr, Jpeg, OpenExr, Png, Tiff, WebP};
    let mut valid = [Png, Jpeg, WebP, Tiff].map(|format| encoded(quadrants(16, 16).to_rgb8(), format)).to_vec();
    valid.extend([Hdr, OpenExr].map(|format| encoded(quadrants(16, 16).to_rgb32f(), format)));
    let rig = Rig::new();
    crate::movies::write_film(&rig, "a.gif");
    valid.extend([ktx2_quadrants(), encoded(quadrants(16, 16), Gif), std::fs::read(rig.path("a.gif")).unwrap()]);
    survive(&mut Rig::new(), "mutant.picture", |random| {
        let mut bytes = valid[random.usize(..valid.len())].clone();
        damage(&mut bytes, random);
        bytes
    });
}
