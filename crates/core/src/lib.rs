// The first definition of a link counts, so these replace the README's own.
//! [`Arrangement`]: Arrangement
//! [`BruteForce`]: BruteForce
//! [`Candidate`]: Candidate
//! [`ClosestPair`]: ClosestPair
//! [`Counter`]: Counter
//! [`FromFn`]: FromFn
//! [`Groups`]: Groups
//! [`KClosest`]: KClosest
//! [`KFarthest`]: KFarthest
//! [`Key`]: Key
//! [`KthDistance`]: KthDistance
//! [`LatLon`]: LatLon
//! [`MetricSpace`]: MetricSpace
//! [`Nearest`]: Nearest
//! [`Observer`]: Observer
//! [`Point`]: Point
//! [`Points`]: Points
//! [`Scalar`]: Scalar
//! [`Space`]: Space
//! [`Step`]: Step
//! [`Stream`]: Stream
//! [`TopK`]: TopK
//! [`Touching`]: Touching
//! [`Unit`]: Unit
//! [`WeightedCounts`]: WeightedCounts
//! [`Within`]: Within
//! [`differences`]: differences
//! [`grid`]: grid
//! [`metric`]: metric
//! [`select`]: select
//! [`spaces`]: spaces
//!
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod arrangement;
mod balance;
mod brute_force;
mod cell_hash;
pub mod differences;
mod direction;
mod error;
mod exact_sum;
mod finished;
mod forward;
mod globe;
pub mod grid;
mod interop;
mod key;
mod magnitudes;
pub mod metric;
mod metric_space;
mod monotonicity;
mod neighbors;
mod observer;
mod pair;
mod per_point;
mod point;
mod points;
mod question;
mod ruler;
mod scalar;
mod scope;
pub mod select;
mod space;
pub mod spaces;
mod stream;
mod top_k;
mod unit;

pub use arrangement::{Arrangement, Block};
pub use brute_force::BruteForce;
#[doc(hidden)]
pub use direction::to_direction;
pub use error::{Error, Result};
pub use exact_sum::ExactSum;
pub use finished::{CountNeighbors, Dbscan, Matching, SpanningTree, Thin};
pub use globe::LatLon;
#[doc(hidden)]
pub use globe::{unit_vector, unit_vectors};
pub use key::{Candidate, Key};
pub use metric::Metric;
pub use metric_space::{FromFn, MetricSpace};
pub use neighbors::Neighbors;
pub use observer::{Counter, Observer, Step};
pub use pair::{Pair, pair_count, reserve_pairs};
pub use per_point::{Cutoff, Priorities, WeightedCount, Weights};
pub use point::Point;
pub use points::Points;
pub use question::{
    ClosestPair, Groups, KClosest, KFarthest, KthDistance, Nearest, Radius, Touching, Visitor,
    WeightedCounts, Within,
};
pub use scalar::{Reserve, Scalar};
pub use scope::Scope;
pub use space::Space;
pub use stream::Stream;
pub use top_k::TopK;
pub use unit::Unit;

/// What it takes to call an algorithm. Each algorithm crate exports this too.
pub mod prelude {
    pub use crate::metric::{Chebyshev, Euclidean, Manhattan, Minkowski};
    pub use crate::{
        BruteForce, ClosestPair, Counter, Error, FromFn, Groups, KClosest, KFarthest, KthDistance,
        Metric, MetricSpace, Nearest, Pair, Point, Points, Space, Within,
    };
}
