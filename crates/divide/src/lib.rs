// The first definition of a link counts, so these replace the README's own.
//! [`BentleyShamos`]: BentleyShamos
//! [`IndykDivide`]: IndykDivide
//! [`KleinbergTardos`]: KleinbergTardos
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod bentley_shamos;
mod combine;
mod indyk;
mod kleinberg_tardos;
mod presort;
mod strip;

pub use bentley_shamos::BentleyShamos;
pub use closepairs_core::{self, prelude};
pub use indyk::IndykDivide;
pub use kleinberg_tardos::KleinbergTardos;

/// Above this dimension the slabs hold nearly all the points, and a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;

/// So few points have all their pairs measured.
const BASE_CASE: usize = 3;
