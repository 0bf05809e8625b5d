//! GLSL to SPIR-V. `build.rs` includes this file, and with the feature `shader-reload` so does the library.

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

/// Every shader and include under `folder`.
pub fn files_under(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_type()?.is_dir() {
            files.extend(files_under(&path)?);
        } else if path.is_file() && (stage_of(&path).is_some() || path.extension().is_some_and(|it| it == "glsl")) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn stage_of(path: &Path) -> Option<ShaderKind> {
    match path.extension()?.to_str()? {
        "vert" => Some(ShaderKind::Vertex),
        "frag" => Some(ShaderKind::Fragment),
        "comp" => Some(ShaderKind::Compute),
        _ => None,
    }
}

/// A file, and its SPIR-V.
type Compiled<'a> = (&'a Path, Vec<u8>);

/// Each of `files` that is a shader, with its SPIR-V. Every `#include` is relative to `root`, so a
/// file has one name wherever it is included. Each line of an error starts with its file and line.
pub fn compile<'a>(files: &'a [PathBuf], root: &Path) -> Result<Vec<Compiled<'a>>, Box<dyn Error>> {
    let compiler = Compiler::new()?;
    let mut options = CompileOptions::new()?;
    options.set_warnings_as_errors();
    // Names and source stay in every build, for RenderDoc. Drivers do their own optimizing.
    options.set_generate_debug_info();
    options.set_include_callback(|name, _, _, depth| {
        if depth > 32 {
            return Err(format!("{name} includes itself"));
        }
        let path = root.join(name);
        Ok(ResolvedInclude { content: read(&path)?, resolved_name: path.to_string_lossy().into_owned() })
    });

    let mut compiled = Vec::new();
    for path in files {
        if let Some(stage) = stage_of(path) {
            let source = read(path)?;
            // Ray queries need GLSL 4.60, and a newer SPIR-V than the rest.
            let vulkan = if source.starts_with("#version 460") { EnvVersion::Vulkan1_2 } else { EnvVersion::Vulkan1_1 };
            options.set_target_env(TargetEnv::Vulkan, vulkan as u32);
            let spirv = compiler.compile_into_spirv(&source, stage, &path.to_string_lossy(), "main", Some(&options))?;
            compiled.push((path.as_path(), spirv.as_binary_u8().to_vec()));
        }
    }
    Ok(compiled)
}

fn read(path: &Path) -> Result<String, String> {
    let text = fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    // Some editors start a file with a byte-order mark, and shaderc takes C strings.
    Ok(text.trim_start_matches('\u{feff}').replace('\0', " "))
}
