//! Which copies of a vector loop are compiled. They are most of the time of a build, and those for
//! the short vectors of old x86 processors cost the most and serve the fewest.

use fearless_simd::Level;
use fearless_simd::prelude::*;

/// Whether this is x86 without AVX2.
#[inline(always)]
pub(crate) fn is_old(level: Level) -> bool {
    #[cfg(target_arch = "x86_64")]
    return cfg!(disable_dispatch_avx2) || level.as_avx2().is_none();
    #[cfg(not(target_arch = "x86_64"))]
    return {
        _ = level;
        false
    };
}

/// Whether `S` serves only the levels that are [old](is_old). Under `const`, this spares compiling
/// what such a level never runs.
pub(crate) const fn is_old_copy<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && S::f64s::LEN == 2
}

/// As the library's `dispatch!`, but SSE4.2 runs the copy for SSE2. Loops that count bits or pack
/// lanes need its instructions for that, and use the library's own. The library's flags for leaving out
/// a level hold here too.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $body:expr) => {{
        let level: fearless_simd::Level = $level;
        match (level, level.as_avx2(), level.as_sse2()) {
            #[cfg(not(any(unoptimised, disable_dispatch_avx2, disable_dispatch_avx512)))]
            (fearless_simd::Level::Avx512(token), ..) => $crate::support::simd::dispatch!(@ token, $simd => $body),
            #[cfg(not(disable_dispatch_avx2))]
            (_, Some(token), _) => $crate::support::simd::dispatch!(@ token, $simd => $body),
            (.., Some(token)) => $crate::support::simd::dispatch!(@ token, $simd => $body),
            #[cfg(feature = "_back-ends")]
            (fearless_simd::Level::Fallback(token), ..) => $crate::support::simd::dispatch!(@ token, $simd => $body),
            _ => unreachable!("every x86-64 processor has SSE2"),
        }
    }};
    (@ $token:ident, $simd:pat => $body:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $body)
    }};
}

#[cfg(target_arch = "x86_64")]
pub(crate) use dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;
