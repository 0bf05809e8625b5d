//! A stamp that tells one state of a scene from every other, so that a cache need not compare the data.

use std::sync::atomic::{AtomicU64, Ordering};

/// A later one is greater. One counter serves all scenes, so two clones that go different ways never share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(u64);

impl Revision {
    pub fn next() -> Self {
        static COUNTER: AtomicU64 = AtomicU64::new(0);
        Self(COUNTER.fetch_add(1, Ordering::Relaxed))
    }
}
