//! Small glTF files, made in code.

use base64::Engine;
use serde_json::{Value, json};

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub bytes: Vec<u8>,
}

pub const CORNERS: [f32; 12] = [-1.0, -1.0, 0.0, 1.0, -1.0, 0.0, 1.0, 1.0, 0.0, -1.0, 1.0, 0.0];
pub const INDICES: [u16; 6] = [0, 1, 2, 0, 2, 3];
pub const FLOAT: u32 = 5126;
pub const SHORT: u32 = 5123;
pub const BYTE: u32 = 5121;

impl Gltf {
    /// A white square from (-1, -1) to (1, 1), facing +Z. Accessors 0, 1 and 2 are its positions,
    /// indices and upright UVs.
    pub fn square() -> Self {
        let json = json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 2 }, "indices": 1, "material": 0 }] }],
            "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0 } }],
            "accessors": [], "bufferViews": [],
        });
        let mut model = Self { json, bytes: Vec::new() };
        model.accessor(&CORNERS, FLOAT, "VEC3");
        model.accessor(&INDICES, SHORT, "SCALAR");
        model.accessor(&[0.0_f32, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0], FLOAT, "VEC2");
        model
    }

    pub fn red_square() -> Self {
        let mut model = Self::square();
        model.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0, 0, 1]);
        model
    }

    pub fn push(&mut self, list: &str, entry: Value) -> usize {
        let list = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(entry);
        list.len() - 1
    }

    pub fn view<T: bytemuck::Pod>(&mut self, data: &[T]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": size_of_val(data) });
        self.bytes.extend(bytemuck::cast_slice::<T, u8>(data));
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn accessor<T: bytemuck::Pod>(&mut self, data: &[T], component: u32, kind: &str) -> usize {
        let width =
            if kind == "MAT4" { 16 } else { kind.strip_prefix("VEC").map_or(1, |digit| digit.parse().unwrap()) };
        let view = self.view(data);
        self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "type": kind, "count": data.len() / width }),
        )
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn base_color(&mut self) -> &mut Value {
        &mut self.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]
    }

    pub fn texture(&mut self, uri: &str) {
        self.json["images"] = json!([{ "uri": uri }]);
        self.json["textures"] = json!([{ "source": 0 }]);
        *self.base_color() = json!({ "index": 0 });
    }

    pub fn with_buffer_at(&self, uri: Option<&str>) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.bytes.len(), "uri": uri }]);
        json.to_string()
    }

    pub fn text(&self) -> String {
        self.with_buffer_at(Some(&format!(
            "data:application/octet-stream;base64,{}",
            base64::prelude::BASE64_STANDARD.encode(&self.bytes)
        )))
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.with_buffer_at(None).into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let header = [*b"glTF", word(2), word(28 + json.len() + self.bytes.len()), word(json.len()), *b"JSON"].concat();
        [&header[..], &json, &word(self.bytes.len()), b"BIN\0", &self.bytes].concat()
    }
}
