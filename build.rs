//! Compiles each `.vert` and `.frag` under `shaders/` and `examples/shaders/` to SPIR-V, at the
//! same path under `OUT_DIR` with `.spv` added.

use shaderc::{CompileOptions, Compiler, EnvVersion, IncludeType, ResolvedInclude, ShaderKind, TargetEnv};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    match compile_all() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // Each line of a compiler message already starts with its file and line.
            error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
            ExitCode::FAILURE
        }
    }
}

fn compile_all() -> Result<()> {
    let compiler = Compiler::new()?;
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    // Names and source stay in every build, for RenderDoc. Drivers do their own optimizing.
    options.set_generate_debug_info();
    options.set_include_callback(resolve_include);

    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    let mut folders = vec![PathBuf::from("shaders"), PathBuf::from("examples/shaders")];
    while let Some(folder) = folders.pop() {
        // Watching the folder also catches a file that is added.
        println!("cargo::rerun-if-changed={}", folder.display());
        fs::create_dir_all(out_dir.join(&folder))?;
        for entry in fs::read_dir(&folder)? {
            let path = entry?.path();
            let kind = match path.extension().and_then(|ending| ending.to_str()) {
                Some("vert") => ShaderKind::Vertex,
                Some("frag") => ShaderKind::Fragment,
                _ => {
                    folders.extend(path.is_dir().then_some(path));
                    continue;
                }
            };
            let name = path.to_string_lossy();
            let spirv =
                compiler.compile_into_spirv(&fs::read_to_string(&path)?, kind, &name, "main", Some(&options))?;
            fs::write(out_dir.join(format!("{name}.spv")), spirv.as_binary_u8())?;
        }
    }
    Ok(())
}

/// Every `#include` is relative to `shaders/`, so a file has one name wherever it is included.
fn resolve_include(name: &str, _: IncludeType, _includer: &str, depth: usize) -> shaderc::IncludeCallbackResult {
    let path = Path::new("shaders").join(name);
    println!("cargo::rerun-if-changed={}", path.display());
    if depth > 32 {
        return Err(format!("{name} includes itself"));
    }
    let content = fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(ResolvedInclude { resolved_name: path.to_string_lossy().into_owned(), content })
}
