// The first definition of a link counts, so these replace the README's own.
//! [`BruteForce`]: closepairs_core::BruteForce
//! [`Scene`]: Scene
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]

// From the top: engine, questions, spaces, sources, kernel, geometry, support. Each uses only those
// below it, which `tests/layers.rs` checks.
mod engine;
mod geometry;
mod kernel;
mod questions;
mod sources;
mod spaces;
mod support;

pub use closepairs_core::{self, prelude};
pub use engine::{AllImages, Engine};
pub use geometry::PeriodicBox;
pub use questions::images::{ListVisitor, NeighborList};
pub use spaces::Scene;
pub use support::{Interrupt, Progress};
