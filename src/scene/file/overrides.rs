//! `--set KEY=VALUE`: changes to a scene, by the same names and rules as its file.

use super::{Problem, from_value, normal_key};
use crate::scene::description::Description;
use std::path::Path;
use toml::{Table, Value};

/// A value is TOML, or else a bare string; an empty one returns the key to its default.
/// A path that names a file from the working directory, but none from `folder`, is taken so.
pub fn apply_overrides(
    description: &Description,
    overrides: &[(String, String)],
    folder: &Path,
) -> Result<Description, Problem> {
    let mut root = Value::try_from(description).map_err(|error| Problem::new("scene", error))?;
    for (key, text) in overrides {
        let (key, text) = (normal_key(key), text.trim());
        let value = match key.rsplit('.').next() {
            _ if text.is_empty() => None,
            Some("slide" | "model" | "texture" | "environment") => {
                Some(Value::String(as_path(text.trim_matches(['"', '\'']), folder)))
            }
            _ => Some(as_value(text)),
        };
        let parts: Vec<&str> = key.splitn(8, '.').collect();
        set(&mut root, &parts, value).map_err(|message| Problem::new(&key, message))?;
    }
    let mut changed = from_value(root)?;
    changed.restore_memory_of(description);
    Ok(changed)
}

fn as_value(text: &str) -> Value {
    // Brackets need quoting in most shells, so 1,2,3 is a list too. Nor does TOML allow .5.
    let numbers: Result<Vec<f64>, _> =
        text.trim_matches(['[', ']']).split(',').map(|number| number.trim().parse()).collect();
    match (text.parse(), numbers.as_deref()) {
        (Ok(value), _) => value,
        (_, Ok(&[number])) => number.into(),
        (_, Ok(list)) => list.to_vec().into(),
        _ => text.into(),
    }
}

fn as_path(text: &str, folder: &Path) -> String {
    let from_here = std::path::absolute(text).ok().filter(|path| path.is_file() && !folder.join(text).exists());
    from_here.map_or_else(|| text.into(), |path| path.to_string_lossy().into_owned())
}

fn set(parent: &mut Value, path: &[&str], value: Option<Value>) -> Result<(), String> {
    let Some((&part, rest)) = path.split_first() else {
        *parent = value.ok_or("has no default to return to")?;
        return Ok(());
    };
    let child = match parent {
        Value::Table(table) => {
            let part = if part == "colour" { "color" } else { part };
            if rest.is_empty() && value.is_none() {
                table.remove(part);
                return Ok(());
            }
            table.entry(part).or_insert(Value::Table(Table::new()))
        }
        Value::Array(items) => {
            let count = items.len();
            let index = part.parse().ok().filter(|&index: &usize| index <= count);
            let index = index.ok_or(format!("`{part}` is no index: there are {count}, counted from 0"))?;
            // One past the end adds an entry.
            if index == count {
                items.push(Value::Table(Table::new()));
            }
            &mut items[index]
        }
        _ => return Err(format!("a {} has no `{part}`", parent.type_str())),
    };
    set(child, rest, value)
}
