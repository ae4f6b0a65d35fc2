// The first definition of a link counts, so these replace the README's own.
//! [`ByInsertion`]: ByInsertion
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod by_insertion;
mod set;
mod short_pairs;
mod sites;

pub use by_insertion::ByInsertion;
pub use closepairs_core::{self, prelude};
pub use closepairs_lenhof_smid::LenhofSmid;
pub use set::DynamicSet;
pub use sites::{Handle, Iter};

/// A cell has 3^D neighbours, so above this dimension a scan of all points is cheaper.
pub const MAX_DIMENSION: usize = 8;
