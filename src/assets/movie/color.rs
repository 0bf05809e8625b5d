//! From a video's colours to sRGB. ffmpeg undoes the YUV matrix, but only some builds of it can convert HDR or a
//! wide gamut.

use crate::assets::picture::{share_to_linear, to_srgb_quickly};
use glam::{Mat3, UVec2, Vec3};

/// In nits: what HDR takes for a sheet of white paper, and the display that HLG is graded for. Both are from
/// ITU-R BT.2408.
const PAPER_WHITE: f32 = 203.0;
const HLG_PEAK: f32 = 1000.0;
/// The matrices that take these primaries to sRGB's, row by row.
const FROM_BT2020: [[f32; 3]; 3] = [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]];
const FROM_P3: [[f32; 3]; 3] = [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0983]];
/// Entries in the table of the transfer curve.
const STEPS: usize = 4096;

#[derive(Clone, Default)]
pub struct Encoding {
    /// Players take a video of 720 lines or more for BT.709 when it does not say.
    is_untagged_hd: bool,
    transfer: Transfer,
    to_srgb_primaries: Option<Mat3>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Transfer {
    /// As in a player on a desktop, BT.709's values are shown as they are.
    #[default]
    Standard,
    Hlg,
    Pq,
}

impl Encoding {
    /// From what the filter `showinfo` says of a frame.
    pub fn from_log(log: &[String], size: UVec2) -> Self {
        let tag = |name: &str| {
            log.iter()
                .filter(|line| line.starts_with("color_range:"))
                .find_map(|line| line.split_once(name)?.1.split(' ').next())
        };
        let rows = match tag("color_primaries:") {
            Some("bt2020") => Some(FROM_BT2020),
            Some("smpte431" | "smpte432") => Some(FROM_P3),
            _ => None,
        };
        Self {
            is_untagged_hd: tag("color_space:") == Some("unknown")
                && (size.max_element() >= 1280 || size.min_element() >= 720),
            transfer: match tag("color_trc:") {
                Some("arib-std-b67") => Transfer::Hlg,
                Some("smpte2084") => Transfer::Pq,
                _ => Transfer::Standard,
            },
            to_srgb_primaries: rows.map(|rows| Mat3::from_cols_array_2d(&rows).transpose()),
        }
    }

    pub fn scaler_options(&self) -> &'static str {
        if self.is_untagged_hd { "in_color_matrix=bt709" } else { "in_color_matrix=auto" }
    }

    fn is_srgb(&self) -> bool {
        self.transfer == Transfer::Standard && self.to_srgb_primaries.is_none()
    }

    pub fn pixel_format(&self) -> &'static str {
        if self.is_srgb() { "rgba" } else { "rgba64le" }
    }

    pub fn bytes_a_pixel(&self) -> usize {
        if self.is_srgb() { 4 } else { 8 }
    }

    /// `stored` is in [`Self::pixel_format`].
    pub fn to_srgb(&self, stored: Vec<u8>) -> Vec<u8> {
        if self.is_srgb() {
            return stored;
        }
        let linear: Vec<f32> =
            (0..STEPS).map(|step| self.transfer.to_linear(step as f32 / (STEPS - 1) as f32)).collect();

        let pixel = |bytes: &[u8; 8]| {
            let step = |at: usize| usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1]])) * STEPS / 65536;
            let mut light = Vec3::from([0, 2, 4].map(|at| linear[step(at)]));
            light = self.to_srgb_primaries.map_or(light, |matrix| matrix * light);
            if self.transfer != Transfer::Standard {
                light = rolled_off(light);
            }
            let [red, green, blue] = to_srgb_quickly(light);
            [red, green, blue, bytes[7]]
        };
        stored.as_chunks().0.iter().map(pixel).collect::<Vec<[u8; 4]>>().into_flattened()
    }
}

impl Transfer {
    /// The curves of ITU-R BT.2100, with 1 for paper white.
    fn to_linear(self, signal: f32) -> f32 {
        match self {
            Self::Standard => share_to_linear(signal),
            Self::Hlg => {
                let logarithmic = (((signal - 0.559_910_7) / 0.178_832_77).exp() + 0.284_668_92) / 12.0;
                let scene = if signal <= 0.5 { signal * signal / 3.0 } else { logarithmic };
                // The display's gamma belongs on the luminance. Like ffmpeg's zscale, this puts it on each channel.
                HLG_PEAK / PAPER_WHITE * scene.powf(1.2)
            }
            Self::Pq => {
                let root = signal.powf(32.0 / 2523.0);
                let ratio = (root - 107.0 / 128.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * root);
                10_000.0 / PAPER_WHITE * ratio.powf(8192.0 / 1305.0)
            }
        }
    }
}

/// Brings highlights under white and keeps their hue, with the knee of the renderer's own tone map.
fn rolled_off(light: Vec3) -> Vec3 {
    const KNEE: f32 = 0.75;
    let (peak, over) = (light.max_element(), light.max_element() - KNEE);
    if over <= 0.0 { light } else { light * ((KNEE + (1.0 - KNEE) * over / (over + 1.0 - KNEE)) / peak) }
}
