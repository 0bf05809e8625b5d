//! glTF in each of the forms that it comes in.

use crate::gltf_builder::*;
use crate::support::*;
use gobo::{Picture, Scene};
use serde_json::json;

/// The model, three times its size, lit evenly before black.
pub fn flat_scene(rig: &Rig, file: &str) -> Scene {
    rig.scene(&format!(
        "render = {{ shading = 'lambert', ambient = 1, background = 0, msaa = 1 }}
         camera = {{ position = [0, 0, 20], target = [0, 0, 0], orthographic = 10 }}
         object = [{{ model = '{file}', scale = 3 }}]"
    ))
}

fn draw(rig: &mut Rig, edit: impl FnOnce(&mut Gltf)) -> Picture {
    let mut model = Gltf::square();
    edit(&mut model);
    rig.write("model.gltf", model.text());
    rig.render(&flat_scene(rig, "model.gltf"))
}

pub fn corners(picture: &Picture) -> [[u8; 4]; 4] {
    [(-2.0, 2.0), (2.0, 2.0), (-2.0, -2.0), (2.0, -2.0)].map(|(x, y)| on_wall(picture, x, y))
}

#[track_caller]
pub fn assert_corners(picture: &Picture, expected: [[u8; 4]; 4]) {
    for (found, expected) in corners(picture).into_iter().zip(expected) {
        assert_near(found, expected);
    }
}

fn positions(model: &mut Gltf, accessor: usize) {
    model.primitive()["attributes"] = json!({ "POSITION": accessor });
}

pub fn meshopt_square(model: &mut Gltf) {
    let vertices = meshopt::encode_vertex_buffer(CORNERS.as_chunks::<3>().0).unwrap();
    let indices = meshopt::encode_index_buffer(&INDICES.map(u32::from), 4).unwrap();
    for (view, bytes, stride, count, mode) in [(0, vertices, 12, 4, "ATTRIBUTES"), (1, indices, 2, 6, "TRIANGLES")] {
        let packed = json!({ "buffer": 0, "byteOffset": model.bytes.len(), "byteLength": bytes.len(), "byteStride": stride, "count": count, "mode": mode });
        model.view(&bytes);
        model.json["bufferViews"][view]["extensions"] = json!({ "EXT_meshopt_compression": packed });
    }
    model.bytes[..60].fill(0);
}

pub fn draco_square(model: &mut Gltf) {
    use draco_core::*;
    let (mut mesh, mut attribute, mut packed) = (Mesh::new(), PointAttribute::new(), EncoderBuffer::new());
    attribute.init(GeometryAttributeType::Position, 3, DataType::Float32, false, 4);
    attribute.buffer_mut().write(0, bytemuck::cast_slice(&CORNERS));
    mesh.set_num_points(4);
    mesh.add_attribute(attribute);
    INDICES.as_chunks::<3>().0.iter().for_each(|face| mesh.add_face(face.map(|index| PointIndex(index.into()))));
    let mut encoder = MeshEncoder::new();
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut packed).unwrap();
    let view = model.view(packed.data());
    positions(model, 0);
    model.primitive()["extensions"] =
        json!({ "KHR_draco_mesh_compression": { "bufferView": view, "attributes": { "POSITION": 0 } } });
    model.bytes[..60].fill(0);
}

pub fn skinned_square(model: &mut Gltf) {
    // Bound at x = 2, with the joints now at x = 1 and x = 3: the mean leaves it where it is.
    let mut inverse_bind = gobo::glam::Mat4::IDENTITY;
    inverse_bind.w_axis.x = -2.0;
    let binds = model.accessor(&[inverse_bind.to_cols_array(); 2].concat(), FLOAT, "MAT4");
    model.primitive()["attributes"]["JOINTS_0"] = json!(model.accessor(&[0_u8, 1, 0, 0].repeat(4), BYTE, "VEC4"));
    model.primitive()["attributes"]["WEIGHTS_0"] =
        json!(model.accessor(&[0.5_f32, 0.5, 0.0, 0.0].repeat(4), FLOAT, "VEC4"));
    model.json["nodes"] = json!([{ "mesh": 0, "skin": 0, "scale": [9, 9, 9] }, { "translation": [1, 0, 0], "children": [2] }, { "translation": [2, 0, 0] }]);
    model.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": binds }]);
}

pub fn sparse_square(model: &mut Gltf) {
    let (places, values) = (model.view(&[2_u8]), model.view(&CORNERS[6..9]));
    model.bytes[24..36].fill(0);
    model.json["accessors"][0]["sparse"] = json!({ "count": 1, "indices": { "bufferView": places, "componentType": BYTE }, "values": { "bufferView": values } });
}

#[test]
fn every_way_to_write_a_square_draws_the_same_square() {
    let mut rig = Rig::new();
    let expected = draw(&mut rig, |_| {});
    assert_eq!(pixels(&expected).filter(|&pixel| pixel == WHITE).count(), 108 * 108);
    type Edit = fn(&mut Gltf);
    let forms: [(&str, Edit); 15] = [
        ("meshopt", meshopt_square),
        ("Draco", draco_square),
        ("skinned", skinned_square),
        ("sparse", sparse_square),
        ("no material", |model| model.primitive()["material"] = json!(null)),
        ("fan, no indices", |model| *model.primitive() = json!({ "attributes": { "POSITION": 0 }, "mode": 6 })),
        ("strip", |model| {
            let indices = model.accessor(&[0_u8, 1, 3, 2], BYTE, "SCALAR");
            *model.primitive() = json!({ "attributes": { "POSITION": 0 }, "mode": 5, "indices": indices });
        }),
        ("interleaved", |model| {
            let view = model.view(
                &CORNERS.chunks(3).flat_map(|corner| [9.0, corner[0], corner[1], corner[2], 9.0]).collect::<Vec<f32>>(),
            );
            model.json["bufferViews"][view]["byteStride"] = json!(20);
            model.json["accessors"][0] =
                json!({ "bufferView": view, "byteOffset": 4, "componentType": FLOAT, "type": "VEC3", "count": 4 });
        }),
        ("quantized and normalized", |model| {
            let accessor = model.accessor(&CORNERS.map(|value| (value * 32767.0) as i16), 5122, "VEC3");
            model.json["accessors"][accessor]["normalized"] = json!(true);
            model.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
            positions(model, accessor);
        }),
        ("morphed", |model| {
            model.primitive()["targets"] = json!([{ "POSITION": 0 }]);
            model.json["meshes"][0]["weights"] = json!([3]);
            model.json["nodes"][0]["scale"] = json!([0.25, 0.25, 0.25]);
        }),
        ("mirrored in a hierarchy", |model| {
            model.json["nodes"] = json!([{ "children": [1], "scale": [-2, 2, 2] }, { "mesh": 0, "matrix": [0.5, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 1] }]);
        }),
        ("back of two sides", |model| {
            model.json["nodes"][0]["rotation"] = json!([0, 1, 0, 0]);
            model.json["materials"][0]["doubleSided"] = json!(true);
        }),
        ("instanced", |model| {
            let places = model.accessor(&[-0.5_f32, 0.0, 0.0, 0.5, 0.0, 0.0], FLOAT, "VEC3");
            let scales = model.accessor(&[0.5_f32, 1.0, 1.0].repeat(2), FLOAT, "VEC3");
            model.json["nodes"][0]["extensions"] =
                json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": places, "SCALE": scales } } });
        }),
        ("unknown optional extension", |model| {
            model.json["extensionsUsed"] = json!(["ACME_fur"]);
            model.json["materials"][0]["extensions"] = json!({ "ACME_fur": { "length": 3 } });
        }),
        ("no scene", |model| model.json["scenes"] = json!([])),
    ];
    for (name, edit) in forms {
        assert!(draw(&mut rig, edit) == expected, "{name}");
    }
    assert!(
        pixels(&draw(&mut rig, |model| model.json["nodes"][0]["rotation"] = json!([0, 1, 0, 0])))
            .all(|pixel| pixel == BLACK)
    );

    let model = Gltf::square();
    rig.write("SQUARE.GLB", model.glb());
    rig.write("dätä/a b.bin", &model.bytes);
    rig.write("outside.gltf", model.with_buffer_at(Some("d%C3%A4tä/a%20b.bin")));
    for file in ["square.glb", "outside.gltf"] {
        assert!(rig.render(&flat_scene(&rig, file)) == expected, "{file}");
    }
}

#[test]
fn textures_follow_their_uv_set_transform_and_sampler() {
    let mut rig = Rig::new();
    rig.write_quadrants("q.png", 16, 16);
    let mut textured = |edit: &dyn Fn(&mut Gltf)| {
        corners(&draw(&mut rig, |model| {
            model.texture("q.png");
            edit(model);
        }))
    };
    let transformed = |transform: serde_json::Value, wrap: u32| {
        move |model: &mut Gltf| {
            model.base_color()["extensions"] = json!({ "KHR_texture_transform": transform });
            model.json["samplers"] = json!([{ "wrapS": wrap }]);
            model.json["textures"][0]["sampler"] = json!(0);
        }
    };
    assert_eq!(textured(&|_| {}), [RED, GREEN, BLUE, YELLOW]);
    assert_eq!(textured(&transformed(json!({ "offset": [1, 0] }), 10497)), [RED, GREEN, BLUE, YELLOW]);
    assert_eq!(textured(&transformed(json!({ "offset": [1, 0] }), 33648)), [GREEN, RED, YELLOW, BLUE]);
    assert_eq!(textured(&transformed(json!({ "offset": [1, 0] }), 33071)), [GREEN, GREEN, YELLOW, YELLOW]);
    // A quarter turn takes (u, v) to (v, -u).
    assert_eq!(
        textured(&transformed(json!({ "rotation": std::f64::consts::FRAC_PI_2 }), 10497)),
        [BLUE, RED, YELLOW, GREEN]
    );
    let second_set = |model: &mut Gltf| {
        model.primitive()["attributes"]["TEXCOORD_1"] =
            json!(model.accessor(&[0.75_f32, 0.25].repeat(4), FLOAT, "VEC2"));
        model.base_color()["texCoord"] = json!(1);
    };
    assert_eq!(textured(&second_set), [GREEN; 4]);
}

#[test]
fn colours_and_alpha_modes_follow_the_specification() {
    let mut rig = Rig::new();
    let mut center = |material: serde_json::Value| {
        let picture = draw(&mut rig, |model| {
            let colors = model.accessor(&[255_u8, 128, 0, 128].repeat(4), BYTE, "VEC4");
            model.json["accessors"][colors]["normalized"] = json!(true);
            model.primitive()["attributes"]["COLOR_0"] = json!(colors);
            model.json["materials"][0] = material;
        });
        on_wall(&picture, 0.0, 0.0)
    };
    let orange = [255, srgb(0.5), 0, 255];
    assert_near(center(json!({})), orange);
    assert_near(center(json!({ "alphaMode": "MASK", "alphaCutoff": 0.4 })), orange);
    assert_near(center(json!({ "alphaMode": "MASK", "alphaCutoff": 0.6 })), BLACK);
    assert_near(center(json!({ "alphaMode": "BLEND" })), [srgb(0.5), srgb(0.25), 0, 255]);
    let glowing = json!({ "emissiveFactor": [0, 0, 0.1], "extensions": { "KHR_materials_emissive_strength": { "emissiveStrength": 5 } } });
    assert_near(center(glowing), [255, srgb(0.5), srgb(0.5), 255]);

    draw(&mut rig, |model| model.json["materials"][0]["extensions"] = json!({ "KHR_materials_unlit": {} }));
    assert_eq!(
        on_wall(&rig.render_with(&flat_scene(&rig, "model.gltf"), "render.ambient=0 render.shading=pbr"), 0.0, 0.0),
        WHITE
    );
}

#[test]
fn a_normal_map_needs_no_tangents() {
    let mut rig = Rig::new();
    // Tilted 45 degrees toward the picture's right in its left half, and toward its top in its right half.
    rig.write_png("n.png", 16, 16, |x, _| if x < 8 { [218, 128, 218, 255] } else { [128, 218, 218, 255] });
    draw(&mut rig, |model| {
        model.texture("n.png");
        model.json["materials"][0] = json!({ "normalTexture": { "index": 0 } });
    });
    for (direction, left, right) in [("-1,0,-1", 1.0, 0.5), ("0,-1,-1", 0.5, 1.0)] {
        let picture = rig.render_with(
            &flat_scene(&rig, "model.gltf"),
            &format!("render.ambient=0 light.0.kind=sun light.0.direction={direction}"),
        );
        assert_near(on_wall(&picture, -1.5, 0.0), [srgb(left); 4]);
        assert_near(on_wall(&picture, 1.5, 0.0), [srgb(right); 4]);
    }
}

#[test]
fn points_and_lines_are_skipped_with_one_warning() {
    let rig = Rig::new();
    let mut model = Gltf::square();
    let primitives = model.json["meshes"][0]["primitives"].as_array_mut().unwrap();
    primitives.extend((0..4).map(|mode| json!({ "attributes": { "POSITION": 0 }, "mode": mode })));
    let scene = Scene::open(rig.write("model.gltf", model.text())).unwrap();
    assert!(matches!(scene.warnings(), [warning] if warning.contains("points and lines")));
}

#[test]
fn a_model_opened_alone_uses_its_own_camera_and_lights_at_any_intensity() {
    let mut rig = Rig::new();
    for candela in [0.01, 54_000.0] {
        let mut model = Gltf::square();
        model.json["cameras"] =
            json!([{ "type": "perspective", "perspective": { "yfov": 2.0 * 0.5_f64.atan(), "znear": 0.1 } }]);
        model.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [{ "type": "point", "color": [0, 1, 0], "intensity": candela }] } });
        let node = model.push(
            "nodes",
            json!({ "camera": 0, "translation": [3, 0, 10], "extensions": { "KHR_lights_punctual": { "light": 0 } } }),
        );
        model.json["scenes"][0]["nodes"] = json!([0, node]);
        let picture = rig.render(&Scene::open(rig.write("model.gltf", model.text())).unwrap());
        let [red, green, ..] = on_wall(&picture, -3.0, 0.0);
        assert!(red < 150 && (220..254).contains(&green) && on_wall(&picture, -1.8, 0.0)[1] < 50, "{red} {green}");

        // Inside a scene file they are not used.
        assert_eq!(on_wall(&rig.render_with(&flat_scene(&rig, "model.gltf"), "render.ambient=0"), 0.0, 0.0), BLACK);
    }
}

#[test]
fn a_bare_model_is_framed_and_lit_wherever_it_is_and_whichever_way_it_faces() {
    let mut rig = Rig::new();
    for node in
        [json!({ "scale": [1e-3, 1e-3, 1e-3] }), json!({ "translation": [1e5, 50, -1e5], "rotation": [0, 1, 0, 0] })]
    {
        let mut model = Gltf::red_square();
        model.json["nodes"][0] = node;
        model.json["nodes"][0]["mesh"] = json!(0);
        let picture = rig.render(&Scene::open(rig.write("model.gltf", model.text())).unwrap());
        let is_model = |[red, green, ..]: [u8; 4]| red > 200 && green < 130;
        assert!(pixels(&picture).filter(|&pixel| is_model(pixel)).count() > 5000);
        assert!((0..WIDTH).all(|x| !is_model(picture.pixel(x, 0)) && !is_model(picture.pixel(x, HEIGHT - 1))));
    }
}

#[test]
fn what_the_specification_allows_draws_the_same_square() {
    let mut rig = Rig::new();
    let plain = draw(&mut rig, |_| {});
    let edits: [fn(&mut Gltf); 7] = [
        |model| model.json["nodes"][0]["extras"] = json!("text"),
        |model| model.json["accessors"][0]["count"] = json!(4.0),
        |model| model.json["extensionsRequired"] = json!(["KHR_materials_sheen"]),
        |model| model.primitive()["attributes"]["NORMAL"] = json!(model.accessor(&[f32::NAN; 12], FLOAT, "VEC3")),
        |model| {
            meshopt_square(model);
            model.json = serde_json::from_str(&model.json.to_string().replace("EXT_meshopt", "KHR_meshopt")).unwrap();
        },
        |model| {
            model.json["scenes"][0]["nodes"] = json!([0, 1]);
            model.push(
                "nodes",
                json!({ "children": [2], "extensions": { "KHR_node_visibility": { "visible": false } } }),
            );
            model.push("nodes", json!({ "mesh": 0, "translation": [1, 0, 0] }));
        },
        |model| {
            let older = json!({ "diffuseFactor": [1, 1, 1, 1], "specularFactor": [0, 0, 0] });
            model.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0, 0, 1]);
            model.json["materials"][0]["extensions"] = json!({ "KHR_materials_pbrSpecularGlossiness": older });
        },
    ];
    for (index, edit) in edits.into_iter().enumerate() {
        assert!(draw(&mut rig, edit) == plain, "edit {index}");
    }
}

#[test]
fn a_texture_that_cannot_be_had_is_a_warning_and_nothing_glows() {
    let mut rig = Rig::new();
    for (uri, cause) in [
        ("http://localhost/a.png", "not a local path"),
        ("/dev/zero", "not a regular file"),
        ("data:;base64,AAAA", "not a PNG"),
    ] {
        let picture = draw(&mut rig, |model| {
            model.texture(uri);
            let black = json!({ "baseColorFactor": [0, 0, 0, 1] });
            model.json["materials"][0] = json!({ "pbrMetallicRoughness": black, "emissiveFactor": [1, 1, 1], "emissiveTexture": { "index": 0 } });
        });
        assert_eq!(on_wall(&picture, 0.0, 0.0), BLACK);
        assert_mentions(&flat_scene(&rig, "model.gltf").warnings().concat(), &["model.gltf", cause]);
    }
}

#[test]
fn a_normal_map_follows_the_files_own_tangents() {
    let mut rig = Rig::new();
    rig.write_png("n.png", 16, 16, |x, _| if x < 8 { [218, 128, 218, 255] } else { [128, 218, 218, 255] });
    // They point up, whatever the UVs do, so the bitangent points left, or with a w of -1 right.
    for (w, toward_bitangent) in [(1.0_f32, "1,0,-1"), (-1.0, "-1,0,-1")] {
        draw(&mut rig, |model| {
            model.texture("n.png");
            model.json["materials"][0] = json!({ "normalTexture": { "index": 0 } });
            model.primitive()["attributes"]["NORMAL"] =
                json!(model.accessor(&[0.0_f32, 0.0, 1.0].repeat(4), FLOAT, "VEC3"));
            model.primitive()["attributes"]["TANGENT"] =
                json!(model.accessor(&[0.0, 1.0, 0.0, w].repeat(4), FLOAT, "VEC4"));
        });
        for (direction, x) in [("0,-1,-1", -1.5), (toward_bitangent, 1.5)] {
            let sun = format!("render.ambient=0 light.0.kind=sun light.0.direction={direction}");
            assert_near(on_wall(&rig.render_with(&flat_scene(&rig, "model.gltf"), &sun), x, 0.0), WHITE);
        }
    }
}

#[test]
fn a_blended_material_with_no_transparency_hides_its_own_back() {
    let picture = draw(&mut Rig::new(), |model| {
        // A second, black square, behind the first and later in the same mesh.
        let behind = CORNERS.chunks(3).flat_map(|corner| [corner[0], corner[1], -1.0]);
        let positions = model.accessor(&CORNERS.into_iter().chain(behind).collect::<Vec<f32>>(), FLOAT, "VEC3");
        let colors = model.accessor(&[[1.0_f32; 12], [0.0; 12]].concat(), FLOAT, "VEC3");
        model.primitive()["attributes"] = json!({ "POSITION": positions, "COLOR_0": colors });
        model.primitive()["indices"] =
            json!(model.accessor(&[INDICES, INDICES.map(|index| index + 4)].concat(), SHORT, "SCALAR"));
        model.json["materials"][0]["alphaMode"] = json!("BLEND");
    });
    assert_eq!(corners(&picture), [WHITE; 4]);
}
