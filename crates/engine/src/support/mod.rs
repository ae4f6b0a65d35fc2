//! Threads, memory, interruption, sampling and sorting. Nothing here knows what a search is.
//!
//! No result depends on the number of workers, and a worker's panic reaches the caller.

pub(crate) mod bit_set;
pub(crate) mod buckets;
pub(crate) mod column;
mod context;
pub(crate) mod fractions;
pub(crate) mod halving;
pub(crate) mod hash;
mod interrupt;
mod log;
pub(crate) mod mass;
pub(crate) mod matrix;
pub(crate) mod memory;
pub(crate) mod partition;
mod progress;
pub(crate) mod records;
pub(crate) mod runs;
mod sample;
pub(crate) mod simd;
pub(crate) mod sort;
pub(crate) mod union_find;
pub(crate) mod workers;

pub(crate) use context::Context;
#[cfg(feature = "_back-ends")]
pub(crate) use context::every_level;
pub use interrupt::Interrupt;
pub(crate) use log::Log;
pub use progress::Progress;
pub(crate) use sample::sample;
pub(crate) use workers::Workers;
