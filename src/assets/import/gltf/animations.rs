//! Animations. One that cannot be read holds still, with a warning, so that the others keep their indices.

use super::{Document, entry_at};
use crate::assets::animation::keys::{Channel, Interpolation, Property};
use crate::assets::animation::skeleton::Clip;
use crate::assets::import::Loader;
use crate::assets::limits;
use crate::error::{Context, Result, ensure, fail};
use gltf_json::Index;
use serde::Deserialize;
use serde_json::Value;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Deserialize)]
struct Animation {
    channels: Vec<SourceChannel>,
    samplers: Vec<Sampler>,
}

#[derive(Deserialize)]
struct SourceChannel {
    sampler: usize,
    target: Target,
}

#[derive(Deserialize)]
struct Target {
    node: Option<usize>,
    path: String,
}

#[derive(Deserialize)]
struct Sampler {
    input: u32,
    output: u32,
    interpolation: Option<String>,
}

/// Accessors are often shared, so each is read once.
#[derive(Default)]
struct Numbers {
    read: HashMap<u32, Arc<[f64]>>,
    total: usize,
}

impl Numbers {
    fn of(&mut self, document: &Document<'_>, accessor: u32) -> Result<Arc<[f64]>> {
        if !self.read.contains_key(&accessor) {
            let count = entry_at(&document.root.accessors, accessor as usize, "accessor")?.count.0;
            limits::ANIMATION_NUMBERS.check(count.saturating_mul(4).saturating_add(self.total as u64))?;
            let numbers = document.read(Index::new(accessor))?.numbers;
            ensure!(numbers.iter().all(|number| number.is_finite()), "a key is NaN or infinite");
            self.total += numbers.len();
            self.read.insert(accessor, numbers.into());
        }
        Ok(self.read[&accessor].clone())
    }
}

pub fn clips(loader: &mut Loader<'_>, document: &Document<'_>, animations: Option<Value>) -> Vec<Clip> {
    let (mut clips, mut numbers) = (Vec::new(), Numbers::default());
    for (index, source) in animations.iter().filter_map(Value::as_array).flatten().enumerate() {
        let channels = channels(document, source, &mut numbers).unwrap_or_else(|error| {
            loader.warn(format!("{}: animation {index} is not played: {error}", document.path.display()));
            Vec::new()
        });
        let duration = channels.iter().filter_map(|channel| channel.times.last().copied()).fold(0.0, f64::max);
        clips.push(Clip { name: source["name"].as_str().map(str::to_owned), channels, duration });
    }
    clips
}

fn channels(document: &Document<'_>, source: &Value, numbers: &mut Numbers) -> Result<Vec<Channel>> {
    let animation = Animation::deserialize(source).context("not valid glTF")?;
    let mut channels = Vec::new();
    for SourceChannel { sampler, target } in animation.channels {
        let (node, property, width) = match (target.node, target.path.as_str()) {
            (Some(node), "translation") => (node, Property::Translation, Some(3)),
            (Some(node), "rotation") => (node, Property::Rotation, Some(4)),
            (Some(node), "scale") => (node, Property::Scale, Some(3)),
            (Some(node), "weights") => (node, Property::Weights, None),
            // Whatever an extension animates holds still.
            _ => continue,
        };
        entry_at(&document.root.nodes, node, "node")?;
        let sampler = entry_at(&animation.samplers, sampler, "sampler")?;
        let (interpolation, rows_per_key) = match sampler.interpolation.as_deref() {
            None | Some("LINEAR") => (Interpolation::Linear, 1),
            Some("STEP") => (Interpolation::Step, 1),
            Some("CUBICSPLINE") => (Interpolation::Cubic, 3),
            Some(other) => fail!("glTF has no interpolation {other}"),
        };
        let (times, values) = (numbers.of(document, sampler.input)?, numbers.of(document, sampler.output)?);
        ensure!(!times.is_empty() && times.is_sorted(), "the times of its keys are missing or out of order");
        let rows = times.len() * rows_per_key;
        let width = width.unwrap_or(values.len() / rows);
        ensure!(values.len() == rows * width, "it has {} numbers for {} keys", values.len(), times.len());
        channels.push(Channel { node, property, interpolation, times, values, width });
    }
    Ok(channels)
}
