// The first definition of a link counts, so these replace the README's own.
//! [`Algorithm`]: Algorithm
//! [`Counter`]: Counter
//! [`Error`]: Error
//! [`Index`]: Index
//! [`LatLon`]: LatLon
//! [`ListOptions`]: ListOptions
//! [`Pair`]: Pair
//! [`Point`]: Point
//! [`Rdf`]: Rdf
//! [`Search`]: Search
//! [`Search::by`]: Search::by
//! [`Search::count_neighbors`]: Search::count_neighbors
//! [`Search::count_rp_pi`]: Search::count_rp_pi
//! [`Search::counts_within`]: Search::counts_within
//! [`Search::dbscan`]: Search::dbscan
//! [`Search::distances`]: Search::distances
//! [`Search::from_fn`]: Search::from_fn
//! [`Search::from_hashes`]: Search::from_hashes
//! [`Search::from_sets`]: Search::from_sets
//! [`Search::from_space`]: Search::from_space
//! [`Search::from_texts`]: Search::from_texts
//! [`Search::groups`]: Search::groups
//! [`Search::k_farthest`]: Search::k_farthest
//! [`Search::matching`]: Search::matching
//! [`Search::nearest`]: Search::nearest
//! [`Search::neighbor_list`]: Search::neighbor_list
//! [`Search::observer`]: Search::observer
//! [`Search::periodic`]: Search::periodic
//! [`Search::quantile`]: Search::quantile
//! [`Search::skip_duplicates`]: Search::skip_duplicates
//! [`Search::spanning_tree`]: Search::spanning_tree
//! [`Search::thin`]: Search::thin
//! [`Search::to`]: Search::to
//! [`Search::touching`]: Search::touching
//! [`Search::unit`]: Search::unit
//! [`Search::weighted_counts_within`]: Search::weighted_counts_within
//! [`Search::within`]: Search::within
//! [`VerletList`]: VerletList
//! [`metric`]: metric
//! [`metric::Cosine`]: metric::Cosine
//!
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod algorithm;
mod bits;
mod correlation;
mod entry;
mod finished;
mod index;
mod input;
pub mod metric;
mod named_metric;
mod physics;
mod questions;
mod rdf;
mod registry;
mod request;
mod search;
mod watcher;

pub use algorithm::{Algorithm, UnknownAlgorithm};
pub use bits::Bits;
#[cfg(feature = "annulus")]
pub use closepairs_annulus as annulus;
pub use closepairs_core::{
    self, BruteForce, Candidate, ClosestPair, CountNeighbors, Counter, Cutoff, Dbscan, Error,
    FromFn, Groups, KClosest, KFarthest, Key, KthDistance, LatLon, Matching, Metric, MetricSpace,
    Nearest, Neighbors, Observer, Pair, Point, Points, Priorities, Radius, Result, Scalar, Scope,
    Space, SpanningTree, Step, Thin, Touching, Unit, Visitor, WeightedCount, WeightedCounts,
    Weights, Within, differences, prelude, spaces,
};
#[cfg(feature = "divide")]
pub use closepairs_divide as divide;
#[cfg(feature = "dynamic")]
pub use closepairs_dynamic as dynamic;
pub use closepairs_engine::{
    AllImages, Engine, Interrupt, LineOfSight, ListOptions, ListVisitor, NeighborList, PairCounts,
    PeriodicBox, Progress, Scene, VerletList,
};
#[doc(hidden)]
pub use closepairs_engine::{Spare, kept};
#[cfg(feature = "lenhof-smid")]
pub use closepairs_lenhof_smid as lenhof_smid;
#[cfg(feature = "random-grid")]
pub use closepairs_random_grid as random_grid;
#[cfg(feature = "salowe")]
pub use closepairs_salowe as salowe;
pub use index::{Index, IndexBuilder, Item, Items};
pub use rdf::Rdf;
pub use request::Question;
pub use search::Search;
