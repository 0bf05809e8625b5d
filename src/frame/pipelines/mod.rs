//! Every pipeline and shader module made so far, so that none is made twice.

#[cfg(feature = "shader-reload")]
pub mod glsl;
pub mod key;
pub mod layouts;
pub mod vertex_input;

use crate::error::Result;
use crate::gpu::{Gpu, Pipeline, PipelineDesc, ShaderModule};
use key::{PipelineKey, Shader};
use layouts::Layouts;
use std::collections::HashMap;
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// SPIR-V by its path in `shaders/`.
pub type ReloadedShaders = HashMap<PathBuf, Vec<u8>>;

type Modules = HashMap<Shader, Arc<ShaderModule>>;

/// A clone shares them, and can be added to on another thread.
#[derive(Clone, Default)]
pub struct Pipelines {
    pipelines: HashMap<PipelineKey, Arc<Pipeline>>,
    modules: Modules,
    /// Takes the place of what `build.rs` made.
    pub reloaded: Arc<ReloadedShaders>,
}

impl Pipelines {
    /// With none made yet.
    #[cfg(feature = "window")]
    pub fn from_shaders(reloaded: Arc<ReloadedShaders>) -> Self {
        Self { reloaded, ..Self::default() }
    }

    /// `None` if it has not been made. A pass then leaves out the draws that need it.
    pub fn get(&self, key: &PipelineKey) -> Option<&Pipeline> {
        self.pipelines.get(key).map(Arc::as_ref)
    }

    /// Those of `keys` that have not been made, each once.
    pub fn missing<'a>(&self, keys: &[&'a PipelineKey]) -> Vec<&'a PipelineKey> {
        let mut missing = Vec::new();
        for &key in keys {
            if self.get(key).is_none() && !missing.contains(&key) {
                missing.push(key);
            }
        }
        missing
    }

    /// Makes them all at once. A driver compiles on the thread that asks, and any number may.
    pub fn make(&mut self, gpu: &Gpu, layouts: &Layouts, keys: &[&PipelineKey]) -> Result<()> {
        for shader in keys.iter().flat_map(|key| [Some(key.vertex), key.fragment]).flatten() {
            self.add_module(gpu, shader)?;
        }
        let Some((first, others)) = keys.split_first() else { return Ok(()) };
        let compile = |key: &PipelineKey| compile(gpu, layouts, &self.modules, key);
        let made: Vec<Result<Pipeline>> = std::thread::scope(|scope| {
            let threads: Vec<_> = others.iter().map(|key| scope.spawn(|| compile(key))).collect();
            let mut made = vec![compile(first)];
            made.extend(threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))));
            made
        });
        for (&key, pipeline) in keys.iter().zip(made) {
            self.pipelines.insert(key.clone(), Arc::new(pipeline?));
        }
        Ok(())
    }

    /// A clone that has no pipeline but that of `key`.
    #[cfg(feature = "window")]
    pub fn only(&self, key: &PipelineKey) -> Self {
        let mut only = self.clone();
        only.pipelines.retain(|other, _| other == key);
        only
    }

    fn add_module(&mut self, gpu: &Gpu, shader: Shader) -> Result<()> {
        if !self.modules.contains_key(&shader) {
            let spirv = self.reloaded.get(Path::new(shader.path)).map_or(shader.spirv, Vec::as_slice);
            // SAFETY: shaderc made the code.
            let module = unsafe { ShaderModule::new(gpu, shader.path, spirv) }?;
            self.modules.insert(shader, Arc::new(module));
        }
        Ok(())
    }
}

fn compile(gpu: &Gpu, layouts: &Layouts, modules: &Modules, key: &PipelineKey) -> Result<Pipeline> {
    let (first, layout) = (&modules[&key.vertex], layouts.of(key.layout));
    if key.layout.is_compute() {
        // SAFETY: the shader is ours, and written for this layout.
        return unsafe { Pipeline::compute(gpu, key.name, layout, first) };
    }
    let fragment = key.fragment.map(|shader| &*modules[&shader]);
    let (bindings, attributes) = key.vertices.describe();
    let constants: Vec<(u32, u32)> = key.constants.0.clone().into_iter().collect();
    let mut desc = PipelineDesc::new(key.vertex.spirv).vertices(&bindings, &attributes).constants(&constants);
    desc.colors = &key.colors;
    desc.state = key.state;
    let name = format!("{} {}", key.name, key.constants.describe());
    // SAFETY: the shaders are ours, and written for this layout and these vertices.
    unsafe { Pipeline::with_modules(gpu, name.trim(), layout, first, fragment, &desc) }
}
