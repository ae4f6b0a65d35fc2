//! Makes two sets, a periodic box and skipped duplicates into one plain [`RadiusQuery`], chooses
//! its sources, and runs them through the kernel.
//!
//! - The jobs of a [`Layout`] meet every pair of the query once, whichever sources it holds.
//! - A [`Sweep`] gives out a pair only when its key has decided it.

mod filters;
mod layout;
mod plan;
mod query;
mod scene;
mod sweep;

pub(crate) use filters::Filters;
pub(crate) use layout::{Job, Layout};
pub(crate) use plan::Plan;
pub(crate) use query::RadiusQuery;
pub use scene::Scene;
pub(crate) use scene::Searchable;
pub(crate) use sweep::{Measure, Sweep};
