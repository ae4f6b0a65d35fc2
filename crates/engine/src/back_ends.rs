//! A door for the tests. As unit tests they would compile every kernel a second time.

use fearless_simd::Level;

use crate::Engine;

impl Engine {
    /// An engine for each instruction set of this machine. This is no part of the public API.
    #[doc(hidden)]
    pub fn with_each_back_end() -> Vec<Self> {
        let best = Level::new();
        let mut levels = vec![Level::fallback(), best];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            levels.extend(best.as_sse2().map(Level::Sse2));
            levels.extend(best.as_sse4_2().map(Level::Sse4_2));
            levels.extend(best.as_avx2().map(Level::Avx2));
        }
        levels.into_iter().map(|level| Self { level, ..Self::new() }).collect()
    }
}
