// The first definition of a link counts, so these replace the README's own.
//! [`BruteForce`]: closepairs_core::BruteForce
//! [`Scene`]: Scene
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]

// From the top: kept, engine, query, plan, collect, index, data, kernel, support, cost. Each uses
// only those below it, which `tests/layers.rs` checks.
mod collect;
mod cost;
mod data;
mod engine;
mod index;
#[doc(hidden)]
pub mod kept;
mod kernel;
mod plan;
mod query;
mod support;

pub use closepairs_core::{self, prelude};
pub use data::{
    LineOfSight, ListOptions, ListVisitor, NeighborList, PairCounts, PeriodicBox, Scene,
};
#[doc(hidden)]
pub use data::{Sight, Spare};
pub use engine::{AllImages, Engine, Physics, VerletList};
pub use support::{Interrupt, Progress};
