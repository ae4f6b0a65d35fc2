// The first definition of a link counts, so these replace the README's own.
//! [`IncrementalGrid`]: IncrementalGrid
//! [`IndykSieve`]: IndykSieve
//! [`IndykSieve::closest_with_help`]: IndykSieve::closest_with_help
//! [`IndykSieve::fine_cells`]: IndykSieve::fine_cells
//! [`closepairs_core::grid`]: closepairs_core::grid
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod helped;
mod incremental;
mod sieve;

pub use closepairs_core::{self, prelude};
pub use helped::closest_with_help;
pub use incremental::IncrementalGrid;
pub use sieve::IndykSieve;

/// A cell has 3^d neighbours, so above this dimension a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;
