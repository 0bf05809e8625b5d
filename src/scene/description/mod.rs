//! A scene as plain data: a field for each key of its file, and a file for each table.

mod camera;
mod light;
mod object;
mod render;
mod switches;
mod values;

pub use camera::Camera;
pub use light::{Bias, Light};
pub use object::Object;
pub use render::RenderSettings;
pub use switches::Switches;
pub use values::{Color, Source};

use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

/// What is in a scene, as plain data: all that a scene file can say, and meshes and pictures from memory.
/// Start from [`Default`], fill it in, and give it to [`Scene::new`](crate::Scene::new).
///
/// Space is right-handed with +Y up, in any unit, and angles are in degrees. `None` stands for a default,
/// which is often worked out from the rest of the scene.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Description {
    pub(crate) version: Option<u32>,
    /// How it is drawn.
    pub render: RenderSettings,
    pub(crate) study: Switches,
    /// Where it is seen from.
    pub camera: Camera,
    /// At most 255. A light is known by its index here.
    #[serde(rename = "light")]
    pub lights: Vec<Light>,
    /// An object is known by its index here.
    #[serde(rename = "object")]
    pub objects: Vec<Object>,
}

impl Description {
    /// For a description that has been through text, where what was in memory had no name.
    pub(crate) fn restore_memory_of(&mut self, before: &Self) {
        for (light, before) in self.lights.iter_mut().zip(&before.lights) {
            Source::restore(&mut light.slide, &before.slide);
        }
        for (object, before) in self.objects.iter_mut().zip(&before.objects) {
            Source::restore(&mut object.model, &before.model);
            Source::restore(&mut object.texture, &before.texture);
        }
    }
}
