//! Makes any data, with two sets, a periodic box or skipped duplicates, into one plain [`Join`]:
//! chooses its source, and runs it.
//!
//! - The batches of a join hold every pair within its radius once, whichever source it has.
//! - A pair is given out only when its key has decided it.

mod boxes;
mod filters;
mod ground;
mod join;
mod layout;
mod listing;
mod plan;
mod query;
mod scene;
mod searchable;
mod sweep;

pub(crate) use boxes::Boxes;
pub(crate) use filters::Filters;
pub(crate) use ground::{Ground, Items, Route};
pub(crate) use join::{Batches, Deal, Flow, Join, Measure};
pub(crate) use layout::{Job, Layout};
pub(crate) use listing::Listing;
pub(crate) use plan::Plan;
pub(crate) use query::RadiusQuery;
pub use scene::Scene;
pub(crate) use searchable::Searchable;
pub(crate) use sweep::Sweep;
