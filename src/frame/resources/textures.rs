//! Pictures on the device, and the samplers that read them.

use crate::assets::Picture;
use crate::assets::environment::Environment;
use crate::assets::material::{Filter, Sampling, Wrap};
use crate::error::Result;
use crate::gpu::{Gpu, Image, Sampler, Uploader};
use crate::scene::Scene;
use crate::scene::choices::SlideFilter;
use ash::vk;

/// With its mip chain, a picture of this many pixels takes two thirds of a GiB.
const MAX_TEXTURE_PIXELS: u64 = 16384 * 8192;

/// A picture as a mipmapped image, scaled down if the device needs that. With a `cutoff`, the
/// alpha of each level but the first is the share that passes it, as shaders/include/mask.glsl expects.
pub fn upload(
    uploader: &mut Uploader,
    role: &str,
    picture: &Picture,
    is_srgb: bool,
    cutoff: Option<f32>,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    let fitted = picture.fitted(uploader.gpu.max_image_side(), MAX_TEXTURE_PIXELS);
    if fitted.size != picture.size {
        warnings.push(format!(
            "{picture:?} is too large for this device, and was scaled down to {}x{}",
            fitted.size.x, fitted.size.y
        ));
    }
    let format = if is_srgb { vk::Format::R8G8B8A8_SRGB } else { vk::Format::R8G8B8A8_UNORM };
    let (name, levels) = (format!("{role}: {}", picture.name), Image::full_chain(fitted.size));
    let Some(cutoff) = cutoff else { return uploader.image(&name, fitted.size, format, &fitted.rgba, levels) };
    let image = uploader.image(&name, fitted.size, format, &fitted.cut_out(cutoff).rgba, levels)?;
    // SAFETY: it was just made, at this size.
    unsafe { uploader.replace_level_zero(&image, &fitted.rgba) }?;
    Ok(image)
}

pub fn upload_environment(uploader: &mut Uploader, environment: &Environment) -> Result<Image> {
    let bits = |texel: &glam::Vec3| texel.extend(1.0).to_array().map(|value| half::f16::from_f32(value).to_bits());
    let levels: Vec<Vec<[u16; 4]>> =
        environment.levels.iter().map(|level| level.texels.iter().map(bits).collect()).collect();
    uploader.float_image("environment", environment.levels[0].size, &levels)
}

pub fn slide_sampler(gpu: &Gpu, filter: SlideFilter) -> Result<Sampler> {
    let linear = Sampler::clamped(vk::Filter::LINEAR);
    let info = match filter {
        SlideFilter::Nearest => Sampler::clamped(vk::Filter::NEAREST),
        SlideFilter::Bilinear => linear,
        SlideFilter::Trilinear => Sampler::mipmapped(linear),
        SlideFilter::Anisotropic => Sampler::anisotropic(gpu, Sampler::mipmapped(linear)),
    };
    // SAFETY: each of these create-infos is valid.
    unsafe { Sampler::new(gpu, "slide sampler", &info) }
}

/// Off by default on a software driver, where anisotropic filtering is slow and a material has several textures.
pub fn has_anisotropic_textures(gpu: &Gpu, scene: &Scene) -> bool {
    scene.description.render.anisotropic_textures.unwrap_or(!gpu.is_software())
}

/// A sampler's `maxLod`. It is above 0 even without mip levels, or the sampler would always take its magnifying filter.
pub fn last_level(sampling: Sampling) -> f32 {
    if sampling.mip.is_some() { vk::LOD_CLAMP_NONE } else { 0.25 }
}

pub fn material_sampler(gpu: &Gpu, sampling: Sampling, is_anisotropic: bool) -> Result<Sampler> {
    let filter = |filter: Filter| if filter == Filter::Linear { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
    let [u, v] = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    });
    let info = Sampler::clamped(filter(sampling.minify))
        .mag_filter(filter(sampling.magnify))
        .address_mode_u(u)
        .address_mode_v(v);
    let is_smooth = Sampling { wrap: sampling.wrap, ..Sampling::SMOOTH } == sampling;
    let info = match sampling.mip {
        _ if is_smooth && is_anisotropic => Sampler::anisotropic(gpu, Sampler::mipmapped(info)),
        Some(Filter::Linear) => Sampler::mipmapped(info),
        Some(Filter::Nearest) | None => info.max_lod(last_level(sampling)),
    };
    let name = format!("texture sampler: {:?}, {:?}", sampling.minify, sampling.wrap).to_lowercase();
    // SAFETY: every field is a plain enumerant, and anisotropy keeps to the device's.
    unsafe { Sampler::new(gpu, &name, &info) }
}
