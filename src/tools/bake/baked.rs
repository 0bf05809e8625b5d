//! The result of a bake, and the files that it is written as.

use super::blend::Blended;
use super::samples::KEPT;
use crate::assets::Picture;
use crate::assets::export::{PlainModel, glb, obj};
use crate::error::{Context, Result, ensure, fail};
use crate::output;
use glam::UVec2;
use image::codecs::png::CompressionType;
use std::path::{Path, PathBuf};

/// Textures made from photographs, with the model that they fit.
pub struct Baked {
    /// Most models have one. Where each material has a UV layout of its own, each gets one.
    pub textures: Vec<BakedTexture>,
    /// What was skipped, and what was wrong with the UVs.
    pub warnings: Vec<String>,
    /// How many of the photographs showed any of the model.
    pub photographs_used: usize,
    /// The share of the charts' texels, from 0 to 1, that a photograph showed. The rest were filled in.
    pub seen: f64,
    pub(super) model: PlainModel,
    /// These are never written over.
    pub(super) inputs: Vec<PathBuf>,
}

/// One texture of a [`Baked`] model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BakedTexture {
    /// The name of the first material that it is for.
    pub material: String,
    /// Every texel has a colour, whether a photograph showed it or not.
    pub colors: Picture,
    /// In the same layout: black where no photograph was used, and brighter with more, up to eight.
    pub coverage: Picture,
}

impl BakedTexture {
    pub(super) fn new(texels: &[Blended], size: UVec2, material: String) -> Result<Self> {
        let colors = opaque_picture(size, texels.iter().map(|texel| texel.color))?;
        let coverage = opaque_picture(size, texels.iter().map(|texel| [coverage_grey(texel.photos); 3]))?;
        Ok(Self { material, colors, coverage })
    }
}

fn opaque_picture(size: UVec2, colors: impl Iterator<Item = [u8; 3]>) -> Result<Picture> {
    let pixels: Vec<[u8; 4]> = colors.map(|[red, green, blue]| [red, green, blue, u8::MAX]).collect();
    Picture::from_rgba(size.x, size.y, pixels.into_flattened())
}

/// One photograph is already a quarter of the way to white, so that it stands out from none.
fn coverage_grey(photos: u8) -> u8 {
    if photos == 0 { 0 } else { (64 + 191 * (usize::from(photos) - 1) / (KEPT - 1)) as u8 }
}

impl Baked {
    /// Writes the textures alone as `.png`, or the model with them as `.glb` or `.obj`, by the ending of `path`. It
    /// returns every file that it wrote: a second texture is `NAME-2.png`, and an `.obj` has `NAME-baked.mtl` and
    /// `NAME-baked.png` beside it. If anything fails, all old files are left whole.
    pub fn save(&self, path: impl AsRef<Path>, coverage: Option<&Path>) -> Result<Vec<PathBuf>> {
        let path = path.as_ref();
        let mut files = self.files(path).context(format_args!("cannot write {}", path.display()))?;
        if let Some(coverage) = coverage {
            files.extend(numbered(coverage).zip(self.encoded(|texture| &texture.coverage)?));
        }
        let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.into());
        let (inputs, outputs): (Vec<PathBuf>, Vec<PathBuf>) =
            (self.inputs.iter().map(|path| real(path)).collect(), files.iter().map(|(path, _)| real(path)).collect());
        for (index, (output, (path, _))) in outputs.iter().zip(&files).enumerate() {
            ensure!(!inputs.contains(output), "cannot write {}: the bake reads that file", path.display());
            ensure!(
                !outputs[..index].contains(output),
                "cannot write {}: two of the outputs have that name",
                path.display()
            );
        }
        output::write_all(&files)?;
        Ok(files.into_iter().map(|(path, _)| path).collect())
    }

    fn files(&self, path: &Path) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        let pngs = self.encoded(|texture| &texture.colors)?;
        match output::ending(path).as_str() {
            "png" => Ok(numbered(path).zip(pngs).collect()),
            "glb" => Ok(vec![(path.into(), glb::to_bytes(&self.model, &pngs)?)]),
            "obj" => Ok(self.obj_files(path, pngs)),
            _ => fail!("the name has to end in .png, .glb or .obj"),
        }
    }

    /// The model, its material library, and its textures.
    fn obj_files(&self, path: &Path, pngs: Vec<Vec<u8>>) -> Vec<(PathBuf, Vec<u8>)> {
        let mut stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        // Many readers end a name at its first space. The checksum keeps `a b` apart from `a_b`.
        if stem.contains(char::is_whitespace) {
            stem = format!("{}-{:08x}", stem.replace(char::is_whitespace, "_"), crc32fast::hash(stem.as_bytes()));
        }
        let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let library = path.with_file_name(format!("{stem}-baked.mtl"));
        let textures: Vec<(PathBuf, Vec<u8>)> = numbered(&library.with_extension("png")).zip(pngs).collect();
        let names: Vec<String> = textures.iter().map(|(path, _)| name_of(path)).collect();
        let model = obj::to_text(&self.model, &name_of(&library)).into_bytes();
        let mut files = vec![(path.to_owned(), model), (library, obj::library_text(&names).into_bytes())];
        files.extend(textures);
        files
    }

    /// A photograph hardly shrinks for the slower kinds of compression.
    fn encoded(&self, picture_of: impl Fn(&BakedTexture) -> &Picture) -> Result<Vec<Vec<u8>>> {
        self.textures.iter().map(|texture| picture_of(texture).to_png(CompressionType::Fast)).collect()
    }
}

/// `NAME.png`, `NAME-2.png`, `NAME-3.png` and so on.
fn numbered(first: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let first = first.to_owned();
    (1..).map(move |number| {
        let mut name = first.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}.png"));
        if number == 1 { first.clone() } else { first.with_file_name(name) }
    })
}
