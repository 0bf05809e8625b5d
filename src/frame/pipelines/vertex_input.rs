//! How each kind of vertex shader reads its buffers. Binding 0 is per vertex, 1 per instance, and 2
//! has the UVs and colours of the meshes that have any.

use crate::assets::mesh::{Detail, Vertex};
use crate::frame::resources::meshes::Stream;
use crate::plan::draws::{CameraInstance, CasterInstance};
use ash::vk::{self, Format, VertexInputRate as Rate};
use glam::{Vec3, Vec4};
use std::mem::offset_of;

type Binding = vk::VertexInputBindingDescription;
type Attribute = vk::VertexInputAttributeDescription;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VertexInput {
    None,
    /// shaders/shadow.vert
    Caster,
    /// shaders/shadow_cutout.vert
    CutOutCaster {
        has_details: bool,
    },
    /// shaders/include/vertex.glsl
    Surface {
        has_details: bool,
    },
    /// A position and a colour.
    ColoredPoints,
}

impl VertexInput {
    pub fn stream(self) -> Stream {
        if self == Self::Caster { Stream::Welded } else { Stream::Full }
    }

    pub fn describe(self) -> (Vec<Binding>, Vec<Attribute>) {
        let mut layout = Layout::default();
        match self {
            Self::None => {}
            Self::Caster => {
                layout.binding::<Vec3>(0, Rate::VERTEX);
                layout.attribute(0, 0, 0, Format::R32G32B32_SFLOAT);
                layout.caster_instance();
            }
            Self::CutOutCaster { has_details } => {
                layout.vertex(has_details);
                layout.caster_instance();
            }
            Self::Surface { has_details } => {
                layout.vertex(has_details);
                layout.attribute(1, 0, offset_of!(Vertex, normal), Format::R16G16B16A16_SNORM);
                layout.binding::<CameraInstance>(1, Rate::INSTANCE);
                layout.instance_matrix(offset_of!(CameraInstance, model_rows), 3);
                layout.attribute(7, 1, offset_of!(CameraInstance, tint), Format::R32G32B32_SFLOAT);
                layout.attribute(8, 1, offset_of!(CameraInstance, handedness), Format::R32_SFLOAT);
                let (binding, offset) = if has_details { (2, offset_of!(Detail, tangent)) } else { (0, 0) };
                layout.attribute(9, binding, offset, Format::R8G8B8A8_SNORM);
            }
            Self::ColoredPoints => {
                layout.binding::<[Vec3; 2]>(0, Rate::VERTEX);
                layout.attribute(0, 0, 0, Format::R32G32B32_SFLOAT);
                layout.attribute(1, 0, size_of::<Vec3>(), Format::R32G32B32_SFLOAT);
            }
        }
        (layout.bindings, layout.attributes)
    }
}

#[derive(Default)]
struct Layout {
    bindings: Vec<Binding>,
    attributes: Vec<Attribute>,
}

impl Layout {
    fn binding<Element>(&mut self, binding: u32, input_rate: Rate) {
        self.bindings.push(Binding { binding, stride: size_of::<Element>() as u32, input_rate });
    }

    fn attribute(&mut self, location: u32, binding: u32, offset: usize, format: Format) {
        self.attributes.push(Attribute { location, binding, format, offset: offset as u32 });
    }

    fn vertex(&mut self, has_details: bool) {
        self.binding::<Vertex>(0, Rate::VERTEX);
        self.attribute(0, 0, offset_of!(Vertex, position), Format::R32G32B32A32_SFLOAT);
        // A shader's inputs all need a source, even those that its constants leave unread.
        let mut details = 0;
        if has_details {
            details = 2;
            self.binding::<Detail>(details, Rate::VERTEX);
        }
        self.attribute(2, details, offset_of!(Detail, uvs), Format::R32G32B32A32_SFLOAT);
        self.attribute(3, details, offset_of!(Detail, color), Format::R16G16B16A16_UNORM);
    }

    fn caster_instance(&mut self) {
        self.binding::<CasterInstance>(1, Rate::INSTANCE);
        self.instance_matrix(offset_of!(CasterInstance, model_to_clip), 4);
    }

    /// A matrix takes a location for each of its vectors.
    fn instance_matrix(&mut self, offset: usize, vectors: usize) {
        for index in 0..vectors {
            self.attribute(4 + index as u32, 1, offset + index * size_of::<Vec4>(), Format::R32G32B32A32_SFLOAT);
        }
    }
}
