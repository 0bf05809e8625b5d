//! Videos as cameras, recorders and phones write them.

use crate::movies::{ffmpeg, projecting};
use crate::support::*;

/// Six seconds at 25 frames a second. The left half is (200, 60, 40), and the right half has the frame's number as eight stripes.
fn make(rig: &Rig, name: &str, options: &str) {
    let pixel =
        |frame: u32, x: u32| if x < 64 { [200, 60, 40] } else { [30 + 190 * (frame >> ((x - 64) / 8) & 1) as u8; 3] };
    rig.write("raw", (0..150 * 128 * 64).flat_map(|index| pixel(index / (128 * 64), index % 128)).collect::<Vec<u8>>());
    ffmpeg(rig, &format!("-f rawvideo -pix_fmt rgb24 -s 128x64 -r 25 -i raw {options} {name}"));
}

/// The number of the frame on show at each time, and the colour of the last.
fn shown<const N: usize>(rig: &mut Rig, name: &str, times: [f64; N]) -> ([u32; N], [u8; 4]) {
    // The slide is 16 units wide on the wall.
    let scene = changed(&projecting(rig, name), "render.view=slide light.0.aspect=2 light.0.fov=22.62");
    let mut color = BLACK;
    let numbers = times.map(|time| {
        let picture = rig.renderer().render(&scene, WIDTH, HEIGHT, time).unwrap();
        color = on_wall(&picture, -4.0, 0.0);
        (0..8).map(|bit| u32::from(on_wall(&picture, f64::from(bit) + 0.5, 0.0)[1] > 110) << bit).sum()
    });
    (numbers, color)
}

#[test]
fn a_seek_finds_its_frame_in_every_kind_of_stream() {
    let mut rig = Rig::new();
    let (h264, mpeg2) = ("-c:v libx264 -pix_fmt yuv420p -g 30", "-c:v mpeg2video -q:v 2 -g 15 -bf 2");
    // Sound that starts before the picture moves the file's own start.
    let with_sound = format!("-f lavfi -t 6 -i anullsrc -c:a mp2 {h264}");
    for (name, options) in [
        ("a.ts", h264),
        ("b.ts", &with_sound),
        ("a.h264", h264),
        ("a.avi", h264),
        ("a.mkv", h264),
        ("a.vob", mpeg2),
        ("a.m2v", mpeg2),
    ] {
        make(&rig, name, options);
        assert_eq!(
            shown(&mut rig, name, [4.5, 0.01, 0.05, 5.97, 2.42, 3.61, 6.01]).0,
            [112, 0, 1, 149, 60, 90, 0],
            "{name}"
        );
    }
}

#[test]
fn a_variable_rate_is_followed() {
    let mut rig = Rig::new();
    // Of each second, the first six frames are kept.
    make(&rig, "a.mp4", "-vf select=lt(mod(n\\,25)\\,6) -vsync vfr -c:v libx264 -pix_fmt yuv420p -bf 2 -g 8");
    assert_eq!(shown(&mut rig, "a.mp4", [4.9, 0.5, 4.09, 1.01, 3.3]).0, [105, 5, 102, 25, 80]);
}

#[test]
fn a_recording_that_is_cut_or_joined_plays_from_its_first_whole_frame() {
    let mut rig = Rig::new();
    make(&rig, "a.ts", "-c:v libx264 -pix_fmt yuv420p -g 25 -sc_threshold 0");
    let whole = std::fs::read(rig.path("a.ts")).unwrap();
    rig.write("cut.ts", &whole[whole.len() / 12 / 188 * 188..]);
    assert_eq!(shown(&mut rig, "cut.ts", [0.01, 3.5]).0, [25, 112]);
    rig.write("joined.ts", whole.repeat(2));
    let [early, late] = shown(&mut rig, "joined.ts", [2.02, 10.02]).0;
    assert!(early == 50 && late.abs_diff(100) <= 2, "{early} and {late}");
}

#[test]
fn colours_come_back_from_each_encoding() {
    let mut rig = Rig::new();
    let converted = |transfer: &str, primaries: &str| {
        format!(
            "-vf format=gbrp,zscale=tin=iec61966-2-1:pin=bt709:min=gbr:rin=full:t={transfer}:p={primaries}:m=bt709:r=limited:npl=203,\
             format=yuv420p10le -colorspace bt709 -color_primaries {primaries} -color_trc {transfer}"
        )
    };
    let cases = [
        ("hlg.mov", converted("arib-std-b67", "bt2020")),
        ("pq.mov", converted("smpte2084", "bt2020")),
        ("p3.mov", converted("iec61966-2-1", "smpte432")),
        ("hd.mp4", "-vf scale=1280:720:out_color_matrix=bt709,format=yuv420p,setparams=colorspace=unknown".into()),
        ("sd.mp4", "-pix_fmt yuv420p".into()),
    ];
    for (name, options) in cases {
        make(&rig, name, &format!("{options} -frames:v 3 -preset ultrafast"));
        let (_, color) = shown(&mut rig, name, [0.0]);
        assert!(distance(color, [200, 60, 40, 255]) <= 5, "{name}: {color:?}");
    }
    make(&rig, "a.webm", "-frames:v 3 -vf format=rgba,colorchannelmixer=aa=0.5,format=yuva420p -c:v libvpx-vp9");
    assert_near([shown(&mut rig, "a.webm", [0.0]).1[0]; 4], [srgb(linear(200) / 2.0); 4]);
}
