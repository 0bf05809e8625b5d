//! `gobo list`

use crate::terminal;
use gobo::{Result, Scene, View};

pub fn run() -> Result<()> {
    let mut lines = vec!["Scenes".to_owned()];
    lines.extend(Scene::builtins().map(|(name, about)| format!("  {name:20}{about}")));
    lines.push("\nViews".into());
    lines.extend(View::all().iter().map(|view| format!("  {view:20}{}", view.caption())));
    lines.push("\nDevices".into());
    terminal::print(&(lines.join("\n") + "\n"))?;
    terminal::print(&gobo::gpu::list_devices()?.iter().map(|device| format!("  {device}\n")).collect::<String>())
}
