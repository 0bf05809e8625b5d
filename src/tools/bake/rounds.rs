//! Takes the photographs past the GPU, in one round for each batch of strips, and notes which were of no use.

use super::gatherer::Gatherer;
use super::samples::{Samples, Strip};
use super::stream;
use crate::assets::cameras::Photo;
use crate::error::{Context, Result, ensure, fail};
use std::collections::BTreeMap;

pub struct Rounds<'a> {
    gatherer: Gatherer<'a>,
    photos: &'a [Photo],
    /// A larger photograph is scaled down to this.
    longest_side: u32,
    begun: usize,
    count: usize,
    /// By the photograph's index, why it could not be read.
    unreadable: BTreeMap<usize, String>,
    has_seen_the_model: Vec<bool>,
}

impl<'a> Rounds<'a> {
    /// `count` is the number of rounds that there will be.
    pub fn new(gatherer: Gatherer<'a>, photos: &'a [Photo], longest_side: u32, count: usize) -> Self {
        let has_seen_the_model = vec![false; photos.len()];
        Self { gatherer, photos, longest_side, begun: 0, count, unreadable: BTreeMap::new(), has_seen_the_model }
    }

    /// One round: reads every photograph once, and keeps what it shows of these strips.
    pub fn gather(&mut self, strips: Vec<Strip>, progress: &dyn Fn(&str) -> Result<()>) -> Result<Vec<Samples>> {
        self.begun += 1;
        let (photos, round, count) = (self.photos, self.begun, self.count);
        let of_rounds = if count > 1 { format!(", in round {round} of {count}") } else { String::new() };
        let mut gathered: Vec<Samples> = strips.into_iter().map(Samples::new).collect();
        stream::for_each(photos, self.longest_side, |index, picture| {
            progress(&format!("photograph {} of {}{of_rounds}", index + 1, photos.len()))?;
            match picture {
                Ok(picture) => {
                    self.gatherer.look_through(&photos[index].lens(), &picture).context(&photos[index].name)?;
                    for samples in &mut gathered {
                        let (colors, weights) = self.gatherer.gather(&samples.strip)?;
                        self.has_seen_the_model[index] |= samples.add(index, colors, weights);
                    }
                }
                Err(error) => drop(self.unreadable.insert(index, error.to_string())),
            }
            Ok(())
        })?;
        Ok(gathered)
    }

    pub fn photographs_used(&self) -> usize {
        self.has_seen_the_model.iter().filter(|&&has_seen| has_seen).count()
    }

    /// A warning for each photograph that was of no use. If none was of any, that is an error.
    pub fn warnings(&self) -> Result<Vec<String>> {
        let photos = self.photos;
        let Some(first_read) = (0..photos.len()).find(|index| !self.unreadable.contains_key(index)) else {
            fail!("none of the {} photographs can be read, starting with {}", photos.len(), self.unreadable[&0])
        };
        ensure!(
            self.photographs_used() > 0,
            "{}, and nor does any other; are the cameras in the model's coordinates?",
            sees_nothing(&photos[first_read])
        );
        let warning = |index: usize| match self.unreadable.get(&index) {
            Some(cause) => format!("{cause}; that photograph is left out"),
            None => sees_nothing(&photos[index]),
        };
        Ok((0..photos.len()).filter(|&index| !self.has_seen_the_model[index]).map(warning).collect())
    }
}

fn sees_nothing(photo: &Photo) -> String {
    match &photo.mask {
        Some(mask) => {
            format!("{} sees nothing of the model that its mask {} does not hide", photo.name, mask.display())
        }
        None => format!("the camera of {} sees nothing of the model", photo.name),
    }
}
