//! What files hold, and their readers: meshes, materials, animations, pictures and videos. It knows
//! nothing of scenes or of Vulkan.

pub mod animation;
pub mod builtin;
pub mod cameras;
pub mod environment;
pub mod export;
mod hull;
pub mod import;
mod levels;
pub mod limits;
pub mod material;
pub mod mesh;
pub mod mesh_data;
pub mod model;
pub mod movie;
pub mod numbers;
pub mod pairs;
pub mod picture;
pub mod rig;
pub mod shapes;

pub use picture::Picture;
