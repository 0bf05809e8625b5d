//! The scene files that are inside the binary.

macro_rules! scenes {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../scenes/", $name, ".toml")))),*]
    };
}

/// Names and texts. The first is the default.
pub const SCENES: &[(&str, &str)] = &scenes![
    "hall",
    "projector",
    "reverse-projection",
    "q-coordinate",
    "headlights",
    "spotlight",
    "bias",
    "filtering",
    "bleeding",
    "street",
    "courtyard",
    "haze",
    "glass",
    "still-life",
    "facade"
];
