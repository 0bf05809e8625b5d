//! Scores a picture of the `visibility` view against rays traced on the CPU.
//!
//! It takes where things are from the scene, and shares no projection, fitting or bias code with
//! the renderer. Scored are the pixels whose triangle faces the camera, and the light with
//! N.L > 0.1.

mod calibrated;
mod optics;
mod truth;

use crate::assets::Picture;
use crate::assets::picture::to_srgb;
use crate::error::{Result, ensure};
use crate::scene::light::aspect_of;
use crate::scene::{Scene, View};
use glam::{DVec2, Vec3, dvec2};
use serde::Serialize;
use truth::{Oracle, Truth};

/// Acne and leaks are counted only this many pixels or more from a true edge.
const EDGE_MARGIN: usize = 2;
/// Where Vulkan puts a pixel's four samples.
const SAMPLES: [DVec2; 4] = [dvec2(0.375, 0.125), dvec2(0.875, 0.375), dvec2(0.125, 0.625), dvec2(0.625, 0.875)];
/// A thin fault is at least this wrong: half of what one sample in four can do.
const THIN_ERROR: f64 = 0.125;

/// How a picture differs from the truth. Shares are in percent.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The share of truly lit pixels, away from edges, that are drawn below 75% visibility.
    pub acne: f64,
    /// The share of truly dark pixels, away from edges, that are drawn above 25%.
    pub leak: f64,
    /// The share of all scored pixels, edges included, on the wrong side of 50%.
    pub all: f64,
    /// How many pixels `acne` is a share of.
    pub lit_pixels: usize,
    /// How many pixels `leak` is a share of.
    pub dark_pixels: usize,
    /// How many pixels are darkened though no shadow is near. These may lie in a corner, where
    /// `acne` does not look.
    pub thin_acne: usize,
    /// How many pixels are brightened though no light is near, in corners too.
    pub thin_leaks: usize,
    /// With a soft filter: the mean error, of full light, wherever either picture has a penumbra.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub soft: Option<f64>,
    /// With glass: the share of tinted pixels, away from edges, whose colour is off by more than 24 in 255.
    /// From [`tint_error`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tint: Option<f64>,
    /// The same figures with four samples to a pixel, from [`score_with_msaa`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub msaa: Option<Box<Score>>,
    /// The truth in grey, with acne in red, leaks in cyan, and other wrong pixels in yellow.
    #[serde(skip)]
    pub errors: Picture,
}

/// Scores `visibility`, which is that view of `scene` at `time`, for the scene's chosen light.
pub fn score(scene: &Scene, visibility: &Picture, time: f64) -> Result<Score> {
    Judge::new(scene, visibility, time)?.score(visibility)
}

/// Also scores the same view from [`Renderer::render_multisampled`](crate::Renderer::render_multisampled).
pub fn score_with_msaa(scene: &Scene, visibility: &Picture, multisampled: &Picture, time: f64) -> Result<Score> {
    ensure!(visibility.size == multisampled.size, "{}: the two pictures differ in size", scene.name);
    let judge = Judge::new(scene, visibility, time)?;
    Ok(Score { msaa: Some(Box::new(judge.score(multisampled)?)), ..judge.score(visibility)? })
}

/// What [`tint_error`] wants a picture of: the `slide` view, with the chosen light's slide left out.
/// `None` if the scene has no glass.
pub fn tint_view(scene: &Scene) -> Result<Option<Scene>> {
    let (mut plain, mut description) = (scene.clone(), scene.description.clone());
    let chosen = description.render.light;
    let Some(light) = scene.lights.get(chosen).filter(|_| scene.has_tint()) else { return Ok(None) };
    let settings = &mut description.lights[chosen];
    settings.slide = None;
    settings.aspect = Some(aspect_of(&light.settings, light.slide.as_ref()));
    description.render.view = View::Slide;
    plain.replace(description)?;
    Ok(Some(plain))
}

/// The figure for [`Score::tint`], from a picture of [`tint_view`] at `time`.
pub fn tint_error(scene: &Scene, picture: &Picture, time: f64) -> Result<f64> {
    let (judge, mut tally) = (Judge::new(scene, picture, time)?, Tally::default());
    for (index, (pixel, truth)) in picture.rgba().chunks(4).zip(&judge.truth).enumerate() {
        let Some(passed) = truth.passed.filter(|_| truth.is_scored) else { continue };
        let is_alike = |near: &Truth| near.is_scored && near.passed.is_some_and(|near| near.abs_diff_eq(passed, 0.05));
        if passed != Vec3::ZERO && passed != Vec3::ONE && judge.around(index).all(is_alike) {
            tally.count((0..3).any(|channel| pixel[channel].abs_diff(to_srgb(passed[channel])) > 24));
        }
    }
    Ok(tally.percent())
}

struct Judge<'a> {
    oracle: Oracle<'a>,
    truth: Vec<Truth>,
    width: usize,
    height: usize,
}

impl<'a> Judge<'a> {
    fn new(scene: &'a Scene, picture: &Picture, time: f64) -> Result<Self> {
        let (width, height) = (picture.width() as usize, picture.height() as usize);
        let oracle = Oracle::new(scene, width, height, scene.moment(time))?;
        Ok(Self { truth: oracle.picture(width, height), oracle, width, height })
    }

    fn score(&self, visibility: &Picture) -> Result<Score> {
        let [mut acne, mut leak, mut all, mut thin_acne, mut thin_leaks] = [Tally::default(); 5];
        let mut penumbra_errors = Vec::new();
        let mut errors = Vec::with_capacity(visibility.rgba().len());
        for (index, (pixel, truth)) in visibility.rgba().chunks(4).zip(&self.truth).enumerate() {
            let Some(share) = truth.visibility().filter(|_| truth.is_scored) else {
                errors.extend([64, 64, 64, 255]);
                continue;
            };
            let drawn = f64::from(pixel[0]) / 255.0;
            let error = (drawn - share).abs();
            if [drawn, share].iter().any(|value| (0.02..0.98).contains(value)) || error > 0.5 {
                penumbra_errors.push(error);
            }
            // Near the middle of a penumbra, the least error would change sides.
            let is_wrong = all.count((drawn > 0.5) != (share > 0.5) && error > 0.25);
            let is_interior = self.around(index).all(|near| near == truth);
            let is_thin = error > THIN_ERROR && self.is_even_around(index);
            let is_acne = share == 1.0 && (thin_acne.count(is_thin) | (is_interior && acne.count(error > 0.25)));
            let is_leak = share == 0.0 && (thin_leaks.count(is_thin) | (is_interior && leak.count(error > 0.25)));
            let grey = (140.0 * share) as u8;
            errors.extend(match (is_acne, is_leak, is_wrong) {
                (true, ..) => [255, 0, 0, 255],
                (_, true, _) => [0, 255, 255, 255],
                (.., true) => [255, 210, 0, 255],
                _ => [grey, grey, grey, 255],
            });
        }
        let soft = 100.0 * penumbra_errors.iter().sum::<f64>() / penumbra_errors.len().max(1) as f64;
        Ok(Score {
            acne: acne.percent(),
            leak: leak.percent(),
            all: all.percent(),
            lit_pixels: acne.among,
            dark_pixels: leak.among,
            thin_acne: thin_acne.wrong,
            thin_leaks: thin_leaks.wrong,
            soft: self.oracle.is_soft().then_some(soft),
            tint: None,
            msaa: None,
            errors: Picture::from_rgba(visibility.width(), visibility.height(), errors)?,
        })
    }

    fn around(&self, index: usize) -> impl Iterator<Item = &Truth> {
        let near = |at: usize, size: usize| at.saturating_sub(EDGE_MARGIN)..(at + EDGE_MARGIN + 1).min(size);
        let columns = near(index % self.width, self.width);
        near(index / self.width, self.height).flat_map(move |row| &self.truth[row * self.width..][columns.clone()])
    }

    /// Whether the same light reaches all around a pixel, on any surface, and each of its samples.
    fn is_even_around(&self, index: usize) -> bool {
        let (corner, own) = (dvec2((index % self.width) as f64, (index / self.width) as f64), self.truth[index]);
        self.around(index).all(|near| near.visibility() == own.visibility())
            && SAMPLES.iter().all(|&sample| self.oracle.at(corner + sample).visibility() == own.visibility())
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    wrong: usize,
    among: usize,
}

impl Tally {
    fn count(&mut self, is_wrong: bool) -> bool {
        self.among += 1;
        self.wrong += usize::from(is_wrong);
        is_wrong
    }

    fn percent(self) -> f64 {
        100.0 * self.wrong as f64 / self.among.max(1) as f64
    }
}
