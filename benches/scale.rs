//! How time and memory grow with ten times the triangles, objects or lights: `cargo bench --bench scale`.
//! Every shadow view is planned and redrawn in every frame.

use gobo::bench::Benchmark;
use gobo::{GpuOptions, Scene};
use std::process::Command;

/// Each axis, with its smaller and larger count.
const AXES: [(&str, [u32; 2]); 3] =
    [("triangles", [100_000, 1_000_000]), ("objects", [1_000, 10_000]), ("lights", [1, 10])];

fn scene(axis: &str, count: u32) -> String {
    let mut text =
        String::from("[camera]\nposition = [0, 9, 14]\ntarget = [0, 0, 0]\n[[object]]\nshape = 'plane'\nscale = 30\n");
    let lights = if axis == "lights" { count } else { 1 };
    for light in 0..lights {
        let (x, z) = (f64::from(light) * 0.63).sin_cos();
        let position = format!("[{}, 12, {}]", 8.0 * x - 3.0, 8.0 * z);
        text += &format!(
            "[[light]]\nkind = 'spot'\nposition = {position}\ntarget = [0, 0, 0]\nfov = 70\nintensity = {}\n",
            1.0 / f64::from(lights)
        );
    }
    // A grid of separate objects, each with a colour of its own.
    let (objects, shape) = match axis {
        "objects" => (count, "shape = 'box'".to_owned()),
        // A sphere has segments squared triangles. Their counts differ, so that no two share a mesh.
        "triangles" => (4, "shape = 'sphere'".to_owned()),
        _ => (25, "shape = 'torus'\nsegments = 24".to_owned()),
    };
    let side = f64::from(objects).sqrt().ceil();
    for index in (0..objects).map(f64::from) {
        let [x, z] = [index % side, (index / side).floor()].map(|place| (place + 0.5) / side * 10.0 - 5.0);
        let (size, red) = (6.0 / side, index / f64::from(objects));
        text += &format!(
            "[[object]]\n{shape}\nscale = {size}\nposition = [{x}, {}, {z}]\ncolor = [{red}, 0.5, 0.5]\n",
            size / 2.0
        );
        if axis == "triangles" {
            text += &format!("segments = {}\n", (f64::from(count) / 4.0).sqrt().round() + 2.0 * index - 2.0);
        }
    }
    text
}

/// Frame ms, CPU ms, device MiB and peak process MiB.
fn measure(axis: &str, count: u32) -> gobo::Result<[f64; 4]> {
    let mut benchmark = Benchmark::default();
    benchmark.frames = 20;
    benchmark.shadow_cache = false;
    let report = benchmark.run(&Scene::from_toml(&scene(axis, count), ".")?, &GpuOptions::default(), &|_| {})?;
    // Only Linux has this file; elsewhere the column shows NaN.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak_kib =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok());
    Ok([
        report.frame_ms.mean,
        report.cpu_ms,
        report.memory_bytes as f64 / 1048576.0,
        peak_kib.unwrap_or(f64::NAN) / 1024.0,
    ])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Each case runs in a process of its own, so that its peak memory is its own.
    if let [_, flag, axis, count] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--case"
    {
        println!("{}", serde_json::to_string(&measure(axis, count.parse()?)?)?);
        return Ok(());
    }
    println!("{:20}{:>12}{:>12}{:>12}{:>12}", "", "frame ms", "CPU ms", "device MiB", "peak MiB");
    let row = |name: String, figures: [f64; 4]| {
        println!("{name:20}{}", figures.map(|figure| format!("{figure:12.2}")).concat())
    };
    for (axis, counts) in AXES {
        let mut figures = [[0.0; 4]; 2];
        for (figures, count) in figures.iter_mut().zip(counts) {
            let case = Command::new(std::env::current_exe()?)
                .args(["--case", axis, &count.to_string()])
                .stderr(std::process::Stdio::inherit())
                .output()?;
            *figures =
                serde_json::from_slice::<[Option<f64>; 4]>(&case.stdout)?.map(|figure| figure.unwrap_or(f64::NAN));
            row(format!("{count} {axis}"), *figures);
        }
        row("  ratio".into(), std::array::from_fn(|column| figures[1][column] / figures[0][column]));
    }
    Ok(())
}
