//! Compiles each shader under `shaders/` and `examples/shaders/` to SPIR-V, at the
//! same path under `OUT_DIR` with `.spv` added. It also writes the numbers that Rust shares with
//! the shaders as Rust, for `src/shared.rs` to include.

#[path = "src/frame/pipelines/glsl.rs"]
mod glsl;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // Each line of a compiler message already starts with its file and line.
            error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<()> {
    // Watching a folder also catches a file that is added.
    println!("cargo::rerun-if-changed=shaders\ncargo::rerun-if-changed=examples/shaders");
    let (root, out_dir) = (Path::new("shaders"), PathBuf::from(env::var("OUT_DIR")?));
    let (shaders, lessons) = (glsl::files_under(root)?, glsl::files_under(Path::new("examples/shaders"))?);
    for (path, spirv) in glsl::compile(&[shaders.as_slice(), &lessons].concat(), root)? {
        let output = out_dir.join(path).with_added_extension("spv");
        fs::create_dir_all(output.parent().unwrap_or(&out_dir))?;
        fs::write(output, spirv)?;
    }
    write_shared_numbers(&shaders, &out_dir)
}

/// Each `const` of a file called `shared.glsl`, and the id of each specialization constant.
fn write_shared_numbers(files: &[PathBuf], out_dir: &Path) -> Result<()> {
    let (mut numbers, mut ids, mut names) = (String::new(), String::new(), String::new());
    for path in files {
        let is_shared = path.ends_with("shared.glsl");
        for line in fs::read_to_string(path)?.lines() {
            let words: Vec<&str> = line.split([' ', '(', ')', '=', ';']).filter(|word| !word.is_empty()).collect();
            match words[..] {
                ["const", "uint", name, value, ..] if is_shared => {
                    numbers += &format!("pub const {name}: u32 = {value};\n")
                }
                ["const", "float", name, value, ..] if is_shared => {
                    numbers += &format!("pub const {name}: f64 = {value};\n")
                }
                ["layout", "constant_id", id, "const", _, name, ..] => {
                    ids += &format!("pub const {name}: u32 = {id};\n");
                    names += &format!("({name}, {name:?}), ");
                }
                _ => {}
            }
        }
    }
    ids += &format!("pub const NAMES: &[(u32, &str)] = &[{names}];\n");
    fs::write(out_dir.join("shared_numbers.rs"), numbers)?;
    Ok(fs::write(out_dir.join("constant_ids.rs"), ids)?)
}
