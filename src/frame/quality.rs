//! Sets of defaults for live frames, from the best to the cheapest.

use crate::choice::{Choice, choices};
use crate::error::Error;
use crate::gpu::Gpu;

choices! {
    /// The defaults of the window and of a benchmark. A key that the scene sets always holds.
    #[non_exhaustive]
    Quality {
        /// MSAA, contact shadows and anisotropic slides, as in a still.
        Full = "full",
        /// The same without MSAA.
        Medium = "medium",
        /// No MSAA, no contact shadows, trilinear slides and coarser haze.
        Low = "low",
    }
}

impl Quality {
    /// Where to start, before any frame has been timed. A software driver would only have to step down
    /// from the others, and compile every pipeline again at each step.
    pub(crate) fn first_guess(gpu: &Gpu) -> Self {
        if gpu.is_software() { Self::Low } else { Self::Full }
    }
}

impl std::str::FromStr for Quality {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::parse(name)
    }
}
