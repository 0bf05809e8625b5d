//! Video, through ffmpeg.

use super::{DecodedPictures, LARGEST_SIDE, Timeline};
use crate::assets::Picture;
use crate::error::{Context, Result};
use crate::ffmpeg::Ffmpeg;
use glam::UVec2;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{ChildStdout, Stdio};

/// The containers that hold their own video. Playlists and the like name other files, and are left out.
const CONTAINERS: &str = "mov,matroska,avi,mpegts,mpeg,mpegvideo,flv,ogg,asf,nut,ivf,yuv4mpegpipe,h261,h263,h264,hevc,vvc,\
                          m4v,mxf,gxf,dv,rm,mjpeg,av1,obu,vc1,dirac,dnxhd,wtv,bink,smk,swf,flic,roq,nsv,nuv,cine,amv";
const UNREADABLE: &str = "not a picture or a video, or damaged";

fn start(path: &Path, from: Option<f64>, output: &[&str]) -> Result<(Ffmpeg, BufReader<ChildStdout>)> {
    let mut command = Ffmpeg::command();
    command.args(["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-max_pixels", "100000000"]);
    if let Some(seconds) = from {
        command.args(["-ss", &format!("{seconds:.6}")]);
    }
    // A capital V passes over cover art.
    command.arg("-i").arg(Ffmpeg::file(path)?).args(["-map", "0:V:0"]).args(output).arg("pipe:1");
    let mut ffmpeg = Ffmpeg::start(command.stdout(Stdio::piped()))?;
    let stdout = ffmpeg.child.stdout.take().expect("it is piped");
    Ok((ffmpeg, BufReader::new(stdout)))
}

/// When each frame comes, from a list of the packets. Nothing is decoded.
pub fn scan(path: &Path) -> Result<Timeline> {
    let (mut ffmpeg, output) = start(path, None, &["-c", "copy", "-f", "framecrc"])?;
    let (mut timeline, mut tick) = (Timeline::default(), 0.0);
    for line in output.lines() {
        let line = line.context("reading from ffmpeg")?;
        let numbers =
            |text: &str| -> Vec<f64> { text.split([',', '/']).map_while(|part| part.trim().parse().ok()).collect() };
        if let Some(&[numerator, denominator]) = line.strip_prefix("#tb 0:").map(numbers).as_deref() {
            tick = numerator / denominator;
        } else if let [_stream, decoded, shown, length, ..] = numbers(&line)[..] {
            // Some containers know only when a frame is decoded, and the barest not even that.
            let start =
                [shown, decoded].into_iter().find(|&ticks| ticks > -1e18).map_or(timeline.end, |ticks| ticks * tick);
            // What an edit has cut off comes before 0.
            if start >= 0.0 {
                timeline.add(start, length.max(1.0) * tick)?;
            }
        }
    }
    ffmpeg.finish().context(UNREADABLE)?;
    timeline.starts.sort_by(f64::total_cmp);
    Ok(timeline)
}

/// Upright, with square pixels. Its size is that of all the rest.
pub fn first_frame(path: &Path) -> Result<Picture> {
    let scale = format!(
        "scale=iw*sar:ih,scale='min(iw,{LARGEST_SIDE})':'min(ih,{LARGEST_SIDE})':force_original_aspect_ratio=decrease"
    );
    let options = ["-vf", &scale, "-frames:v", "1", "-pix_fmt", "rgba", "-c:v", "png", "-f", "image2pipe"];
    let ((mut ffmpeg, mut output), mut png) = (start(path, None, &options)?, Vec::new());
    output.read_to_end(&mut png).context("reading from ffmpeg")?;
    ffmpeg.finish().context(UNREADABLE)?;
    let pixels = image::load_from_memory(&png).context("it has no frames")?.into_rgba8();
    Picture::from_rgba(pixels.width(), pixels.height(), pixels.into_raw())
}

/// Every frame that starts after `from` seconds.
pub fn frames(path: &Path, from: Option<f64>, size: UVec2) -> Result<DecodedPictures> {
    // They are renumbered to one a second, and asked for at that rate, so that none is dropped or doubled.
    let scale = format!("scale={}:{},settb=1,setpts=N", size.x, size.y);
    let options = ["-vf", &scale, "-r", "1", "-pix_fmt", "rgba", "-f", "rawvideo"];
    let (mut ffmpeg, mut output) = start(path, from, &options)?;
    Ok(Box::new(std::iter::from_fn(move || {
        let mut rgba = vec![0; 4 * size.element_product() as usize];
        match output.read_exact(&mut rgba) {
            Ok(()) => Some(Picture::from_rgba(size.x, size.y, rgba)),
            Err(_) => ffmpeg.finish().context("the video is damaged").err().map(Err),
        }
    })))
}
