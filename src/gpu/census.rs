//! Counts the Vulkan objects that are alive. Unlike the memory of a process, the count is exact, so it shows any leak.

use super::Gpu;
use super::glue::locked;
use ash::vk;
use std::collections::BTreeMap;
use std::fmt;

/// Each allocation of a buffer or an image counts as one `DEVICE_MEMORY`, though many share a real one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Census(BTreeMap<vk::ObjectType, isize>);

impl Census {
    pub fn add(&mut self, kind: vk::ObjectType, count: isize) {
        *self.0.entry(kind).or_default() += count;
        self.0.retain(|_, count| *count != 0);
    }
}

impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts: Vec<String> = self.0.iter().map(|(kind, count)| format!("{count} {kind:?}")).collect();
        f.write_str(&counts.join(", "))
    }
}

impl Gpu {
    pub(super) fn count(&self, kind: vk::ObjectType, change: isize) {
        locked(&self.0.census).add(kind, change);
    }

    #[cfg(any(test, feature = "window"))]
    pub(crate) fn census(&self) -> Census {
        locked(&self.0.census).clone()
    }
}
