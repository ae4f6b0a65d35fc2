//! What every `closepairs` algorithm shares. To search, use the `closepairs` crate; use this one
//! to write an algorithm, or beside a single algorithm crate.
//!
//! | Task | Items |
//! |---|---|
//! | Give coordinates | [`Points`], [`Point`], [`Scalar`], [`LatLon`], [`Unit`] |
//! | Measure them | [`Space`], [`metric`], [`Key`] |
//! | Give distances alone | [`MetricSpace`], [`FromFn`], [`spaces`] |
//! | Ask | [`ClosestPair`], [`KClosest`], [`Within`], [`KthDistance`], [`Nearest`], [`Groups`], [`KFarthest`], [`Touching`], [`WeightedCounts`] |
//! | Get the reference answer | [`BruteForce`] |
//! | Watch a run | [`Observer`], [`Counter`], [`Step`] |
//! | Build an algorithm | [`Candidate`], [`TopK`], [`Stream`], [`Arrangement`], [`select`], [`differences`], [`grid`] |
//!
//! ```
//! use closepairs_core::{BruteForce, ClosestPair, Points, Space, metric::Manhattan};
//!
//! let points = [[0, 0], [9, 9], [1, 2]];
//! let space = Space::new(Points::new(&points)?, Manhattan);
//! let pair = BruteForce.closest(&space)?.unwrap();
//! assert_eq!((pair.i(), pair.j(), pair.distance()), (0, 2, 3.0));
//! # Ok::<(), closepairs_core::Error>(())
//! ```

#![forbid(unsafe_code)]

mod arrangement;
mod balance;
mod brute_force;
pub mod differences;
mod direction;
mod error;
mod exact_sum;
mod globe;
pub mod grid;
mod key;
mod magnitudes;
pub mod metric;
mod metric_space;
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
pub use error::{Error, Result};
pub use exact_sum::ExactSum;
pub use globe::LatLon;
pub use key::{Candidate, Key};
pub use metric::Metric;
pub use metric_space::{FromFn, MetricSpace};
pub use neighbors::Neighbors;
pub use observer::{Counter, Observer, Step};
pub use pair::{Pair, pair_count, reserve_pairs};
pub use per_point::{Cutoff, WeightedCount, Weights};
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
        MetricSpace, Nearest, Pair, Points, Space, Within,
    };
}
