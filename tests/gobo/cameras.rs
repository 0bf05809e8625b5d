//! The camera files of COLMAP, nerfstudio and instant-ngp, good and bad.

use crate::bad_input::{damage, mutate};
use crate::studio::*;
use crate::support::*;
use gobo::glam::{DMat3, DQuat, dvec2, dvec3};
use gobo::{Cameras, Photo, SceneSource};
use serde_json::{Value, json};

fn colmap_binary(model: u32, photos: &[Photo]) -> [Vec<u8>; 2] {
    let floats = |numbers: Vec<f64>| numbers.into_iter().flat_map(f64::to_le_bytes);
    let [mut cameras, mut images] = [(); 2].map(|()| (photos.len() as u64).to_le_bytes().to_vec());
    for (id, photo) in (3_u32..).zip(photos) {
        cameras.extend([id, model, photo.pixels.x, 0, photo.pixels.y, 0].map(u32::to_le_bytes).concat());
        cameras.extend(floats(colmap_parameters(photo)));
        images.extend((id + 40).to_le_bytes().into_iter().chain(floats(colmap_pose(photo))).chain(id.to_le_bytes()));
        images.extend(photo.name.bytes().chain([0]).chain(1_u64.to_le_bytes()).chain([9; 24]));
    }
    [cameras, images]
}

/// The lens stands once for all frames. The matrices go from the camera to the world, with y up and z backward.
fn transforms(photos: &[Photo]) -> Value {
    let frame = |photo: &Photo| {
        let to_world = DMat3::from_quat(DQuat::from_scaled_axis(photo.rvec)).transpose();
        let columns = [to_world.x_axis, -to_world.y_axis, -to_world.z_axis, to_world * -photo.tvec];
        let rows = [0, 1, 2].map(|row| columns.map(|column| column[row]));
        json!({ "file_path": format!("./images/{}", photo.name), "transform_matrix": [rows[0], rows[1], rows[2], [0, 0, 0, 1]] })
    };
    let mut file = json!({ "w": 320, "h": 240, "frames": photos.iter().map(frame).collect::<Vec<_>>() });
    let coefficients = if photos[0].fisheye { ["k1", "k2", "k3", "k4"] } else { ["k1", "k2", "p1", "p2"] };
    for (key, value) in ["fl_x", "fl_y", "cx", "cy"].into_iter().chain(coefficients).zip(colmap_parameters(&photos[0]))
    {
        file[key] = json!(value);
    }
    file
}

fn with_lens(rig: &Rig, lens: usize) -> Vec<Photo> {
    arc(rig, 3).iter().map(|photo| lenses(photo)[lens].clone()).collect()
}

#[track_caller]
fn assert_same_rays(found: &Cameras, expected: &[Photo]) {
    assert_eq!(found.photos().len(), expected.len());
    for (found, expected) in found.photos().iter().zip(expected) {
        assert_eq!((found.pixels, found.path.file_name()), (expected.pixels, expected.path.file_name()));
        for point in places(0.0).map(|place| CARDS[0].point(place)) {
            assert!(found.project(point).unwrap().abs_diff_eq(pixel_of(expected, point), 1e-6), "{found:?}");
        }
    }
}

#[test]
fn every_form_gives_the_same_rays() {
    let rig = Rig::new();
    for (lens, (model, number)) in
        [("PINHOLE", 1), ("OPENCV", 4), ("FULL_OPENCV", 6), ("OPENCV_FISHEYE", 5)].into_iter().enumerate()
    {
        let photos = with_lens(&rig, lens);
        let ([cameras, images], [cameras_bin, images_bin]) =
            (colmap_text(model, &photos), colmap_binary(number, &photos));
        rig.write("text/sparse/0/cameras.txt", cameras);
        rig.write("text/sparse/0/images.txt", images);
        rig.write("binary/cameras.bin", cameras_bin);
        rig.write("binary/images.bin", images_bin);
        let mut paths = vec!["text", "text/sparse", "text/sparse/0/images.txt", "binary"];
        if model != "FULL_OPENCV" {
            let (mut nerfstudio, mut ngp) = (transforms(&photos), transforms(&photos));
            (nerfstudio["camera_model"], ngp["is_fisheye"]) = (json!(model), json!(photos[0].fisheye));
            rig.write("nerfstudio/transforms.json", nerfstudio.to_string());
            rig.write("ngp.json", ngp.to_string());
            paths.extend(["nerfstudio", "ngp.json"]);
        }
        paths.into_iter().for_each(|path| assert_same_rays(&Cameras::open(rig.path(path), None).unwrap(), &photos));
    }
}

#[test]
fn the_short_forms_leave_the_rest_to_defaults() {
    let rig = Rig::new();
    let mut photos = with_lens(&rig, 0);
    photos.iter_mut().for_each(|photo| (photo.focal, photo.center) = (dvec2(300.0, 300.0), dvec2(159.5, 119.5)));
    write_project(&rig, &photos);
    // The first NeRF files have one angle, no size, and names with no ending.
    let frames = transforms(&photos)["frames"].to_string().replace(".png", "");
    let text = format!(r#"{{"camera_angle_x": {}, "frames": {frames}}}"#, 2.0 * (160.0_f64 / 300.0).atan());
    assert_same_rays(&Cameras::open(rig.write("old.json", text), None).unwrap(), &photos);

    for (model, coefficients) in [("SIMPLE_PINHOLE", ""), ("SIMPLE_RADIAL", "-0.1"), ("RADIAL", "-0.1 0.02")] {
        rig.write(
            "sparse/0/cameras.txt",
            (7..10).map(|id| format!("{id} {model} 320 240 300 160 120 {coefficients}\n")).collect::<String>(),
        );
        photos.iter_mut().for_each(|photo| {
            photo.distortion = coefficients.split_whitespace().map(|word| word.parse().unwrap()).collect()
        });
        let cameras = Cameras::open(rig.path("sparse/0"), None).unwrap();
        assert_same_rays(&cameras, &photos);
        assert_eq!(cameras.photos()[0].path, rig.path("images/0.png"));
    }
}

#[test]
fn a_bad_file_is_refused_with_its_name_and_cause() {
    let rig = Rig::new();
    let photos = with_lens(&rig, 0);
    let ([cameras, images], [cameras_bin, images_bin]) = (colmap_text("PINHOLE", &photos), colmap_binary(1, &photos));
    let error = |ending: &str, cameras: &[u8], images: &[u8]| {
        rig.write(&format!("{ending}/cameras.{ending}"), cameras);
        Cameras::open(rig.write(&format!("{ending}/images.{ending}"), images), None).unwrap_err().to_string()
    };
    let of_text = |from: &str, to: &str| error("txt", cameras.replacen(from, to, 1).as_bytes(), images.as_bytes());
    assert_mentions(&of_text("PINHOLE", "THIN_PRISM_FISHEYE"), &["cameras.txt, line 2", "THIN_PRISM_FISHEYE"]);
    assert_mentions(&of_text("PINHOLE", "OPENCV"), &["cameras.txt, line 2", "8 parameters, not 4"]);
    assert_mentions(&of_text("7 PIN", "70 PIN"), &["images.txt, line 2", "camera 7"]);
    assert_mentions(&of_text(" 300 ", " nan "), &["0.png", "focal length"]);
    assert_mentions(&error("bin", &colmap_binary(7, &photos)[0], &images_bin), &["cameras.bin", "FOV"]);

    let absurd = |bytes: &[u8], at: usize| [&bytes[..at], &(1_u64 << 60).to_le_bytes(), &bytes[at + 8..]].concat();
    assert_mentions(&error("bin", &absurd(&cameras_bin, 0), &images_bin), &["cameras.bin", "no room"]);
    assert_mentions(&error("bin", &cameras_bin, &absurd(&images_bin, 0)), &["images.bin", "no room"]);
    assert_mentions(
        &error("bin", &cameras_bin, &absurd(&images_bin, images_bin.len() - 32)),
        &["images.bin", "keypoints"],
    );

    let mut panorama = transforms(&photos);
    panorama["camera_model"] = json!("EQUIRECTANGULAR");
    let message = Cameras::open(rig.write("t.json", panorama.to_string()), None).unwrap_err().to_string();
    assert_mentions(&message, &["t.json", "EQUIRECTANGULAR"]);

    // With no size in the file, each photograph is asked for its own.
    let sizeless = json!({ "camera_angle_x": 1, "frames": [{ "file_path": "odd.png" }] });
    for (bytes, cause) in [(&b"some words"[..], "save it as a PNG"), (b"\x89PNG\r\n\x1a\n", "damaged")] {
        rig.write("odd.png", bytes);
        let message = Cameras::open(rig.write("t.json", sizeless.to_string()), None).unwrap_err().to_string();
        assert_mentions(&message, &["t.json", "odd.png", cause]);
    }
}

#[test]
fn a_photograph_is_found_by_its_path_or_its_last_part() {
    let names = ["left/a.png", "right/a.png", "right/b.png"];
    let cameras = Cameras::new(names.map(|name| photo_from(name, dvec3(0.0, 0.0, 3.0))).into()).unwrap();
    assert_eq!((cameras.find("right/a.png").unwrap(), cameras.find("b.png").unwrap()), (1, 2));
    assert_mentions(&cameras.find("a.png").unwrap_err().to_string(), &["left/a.png", "right/a.png"]);
    assert_mentions(&cameras.find("right/c.png").unwrap_err().to_string(), &["did you mean"]);
}

/// Each mutant gives an error that names its folder, or else cameras that can be looked through.
#[test]
fn mutated_cameras_never_panic_or_trouble_the_gpu() {
    let mut rig = Rig::new();
    let (photos, model) = (with_lens(&rig, 1), write_cards(&rig, |_, _| None));
    let count = std::env::var("GOBO_MUTANTS").map_or(200, |count| count.parse().unwrap());
    for form in ["txt", "bin", "json"] {
        let (mut opened, mut refused) = (0, 0);
        for seed in 0..count {
            let (mut random, folder) = (fastrand::Rng::with_seed(seed), format!("mutant-{form}"));
            if form == "json" {
                let mut file = transforms(&photos);
                mutate(&mut file, &mut random);
                rig.write(&format!("{folder}/transforms.json"), file.to_string());
            } else {
                let mut files = if form == "bin" {
                    colmap_binary(4, &photos)
                } else {
                    colmap_text("OPENCV", &photos).map(String::into_bytes)
                };
                damage(&mut files[random.usize(..2)], &mut random);
                rig.write(&format!("{folder}/cameras.{form}"), &files[0]);
                rig.write(&format!("{folder}/images.{form}"), &files[1]);
            }
            match Cameras::open(rig.path(&folder), None) {
                Ok(cameras) => {
                    let name = cameras.photos()[random.usize(..cameras.photos().len())].name.clone();
                    let source = SceneSource::new(&model).with_cameras(cameras).with_camera(&name);
                    match source.with("render.view", "depth").open(&|_| {}) {
                        Ok(scene) => drop(rig.renderer().render(&scene, 16, 12, 0.0).unwrap()),
                        Err(error) => assert_mentions(&error.to_string(), &["could be"]),
                    }
                    opened += 1;
                }
                Err(error) => {
                    assert_mentions(&error.to_string(), &[&folder]);
                    refused += 1;
                }
            }
        }
        assert!(opened > count / 20 && refused > count / 20, "{form}: {opened} opened and {refused} refused");
    }
}
