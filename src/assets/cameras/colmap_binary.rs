//! COLMAP's `cameras.bin` and `images.bin`, which are little-endian. Most of `images.bin` is keypoints, which are
//! skipped unread.

use super::Photo;
use super::colmap::{self, LensModel, Lenses, ModelFiles};
use crate::assets::import::files;
use crate::assets::limits;
use crate::error::{Context, Result, ensure};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

const LONGEST_NAME: usize = 4096;

pub fn read(model: &ModelFiles) -> Result<Vec<Photo>> {
    let lenses = read_cameras(&model.cameras).context(model.cameras.display())?;
    read_images(&model.images, &lenses).context(model.images.display())
}

fn read_cameras(path: &Path) -> Result<Lenses> {
    // An id, a model, a size, and at least three parameters.
    const LEAST_BYTES: u64 = 4 + 4 + 16 + 24;
    let (mut file, mut lenses) = (Reader::open(path)?, Lenses::new());
    let count = file.count("cameras", LEAST_BYTES)?;
    limits::PHOTOGRAPHS.check(count)?;
    for _ in 0..count {
        let id = file.u32()?;
        let model = LensModel::numbered(file.u32()?).context(format_args!("camera {id}"))?;
        let size = [file.u64()?, file.u64()?];
        let parameters: Vec<f64> = (0..model.parameter_count()).map(|_| file.f64()).collect::<Result<_>>()?;
        lenses.insert(id, model.photo(size, &parameters)?);
    }
    Ok(lenses)
}

fn read_images(path: &Path, lenses: &Lenses) -> Result<Vec<Photo>> {
    // An id, a pose, a camera, the end of a name, and a count.
    const LEAST_BYTES: u64 = 4 + 56 + 4 + 1 + 8;
    // x, y and the id of a point.
    const KEYPOINT_BYTES: u64 = 24;
    let (mut file, mut photos) = (Reader::open(path)?, Vec::new());
    let count = file.count("images", LEAST_BYTES)?;
    limits::PHOTOGRAPHS.check(count)?;
    for _ in 0..count {
        let (_id, mut pose) = (file.u32()?, [0.0; 7]);
        for number in &mut pose {
            *number = file.f64()?;
        }
        let (camera, name) = (file.u32()?, file.name()?);
        photos.push(colmap::posed(lenses, camera, name, pose)?);
        let keypoints = file.count("keypoints", KEYPOINT_BYTES)?;
        file.skip(keypoints * KEYPOINT_BYTES)?;
    }
    Ok(photos)
}

struct Reader {
    file: BufReader<File>,
    bytes_left: u64,
}

impl Reader {
    fn open(path: &Path) -> Result<Self> {
        let (file, bytes_left) = files::open(path)?;
        Ok(Self { file: BufReader::new(file), bytes_left })
    }

    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT]> {
        ensure!(self.bytes_left >= COUNT as u64, "the file is truncated");
        let mut bytes = [0; COUNT];
        self.file.read_exact(&mut bytes).context("reading it")?;
        self.bytes_left -= COUNT as u64;
        Ok(bytes)
    }

    fn u32(&mut self) -> Result<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Result<u64> {
        self.bytes().map(u64::from_le_bytes)
    }

    fn f64(&mut self) -> Result<f64> {
        self.bytes().map(f64::from_le_bytes)
    }

    /// A count of records that the rest of the file has room for.
    fn count(&mut self, what: &str, bytes_each: u64) -> Result<u64> {
        let count = self.u64()?;
        ensure!(
            count <= self.bytes_left / bytes_each,
            "the file is truncated or damaged: it has no room for {count} {what}"
        );
        Ok(count)
    }

    /// Skips `count` bytes. [`Self::count`] has made sure that the file has them.
    fn skip(&mut self, count: u64) -> Result<()> {
        self.bytes_left -= count;
        self.file.seek_relative(count as i64).context("reading it")
    }

    fn name(&mut self) -> Result<String> {
        let mut name = Vec::new();
        while let [byte @ 1..=u8::MAX] = self.bytes()? {
            ensure!(name.len() < LONGEST_NAME, "the file is damaged: a name has no end");
            name.push(byte);
        }
        Ok(files::text(&name))
    }
}
