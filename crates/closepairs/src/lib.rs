//! Which points are close to each other? Exact answers, fast.
//!
//! ```
//! use closepairs::{Search, metric::Manhattan};
//!
//! let points = [[0.0, 0.0], [3.0, 4.0], [3.0, 5.0], [9.0, 9.0]];
//! let search = Search::new(&points)?;
//!
//! let pair = search.closest()?.unwrap();
//! assert_eq!((pair.i(), pair.j(), pair.distance()), (1, 2, 1.0));
//! assert_eq!(search.k_closest(2)?[1].distance(), 5.0);
//! assert_eq!(search.within(5.0)?.len(), 2);
//! assert_eq!(search.metric(Manhattan).count_within(5.0)?, 1);
//! # Ok::<(), closepairs::Error>(())
//! ```
//!
//! | Task | Start at |
//! |---|---|
//! | Search arrays, tuples, a flat slice or rows | [`Search`] |
//! | Search your own point type | [`Point`] |
//! | Find near-duplicate embeddings | [`metric::Cosine`] |
//! | Find near-duplicate texts or hashes | [`Search::from_texts`], [`Search::from_hashes`] |
//! | Search a matrix, or any distance function | [`Search::from_space`], [`Search::from_fn`] |
//! | Find each point's neighbours, linked groups, or the farthest pairs | [`Search::nearest`], [`Search::groups`], [`Search::k_farthest`] |
//! | Pair two sets | [`Search::to`] |
//! | Search a periodic box | [`Search::periodic`] |
//! | List every periodic image, for forces | [`Search::neighbor_list`] |
//! | Find bonds, clashes and overlaps | [`Search::touching`] |
//! | Weigh pairs, for a correlation function | [`Search::weighted_counts_within`] |
//! | Search the globe or the sky | [`LatLon`], [`Search::unit`] |
//! | Leave out equal points | [`Search::skip_duplicates`] |
//! | Count at many radii; find the median distance | [`Search::counts_within`], [`Search::quantile`] |
//! | Choose or write a metric | [`metric`] |
//! | Choose an algorithm | [`Algorithm`] |
//! | Count an algorithm's work | [`Search::observer`], [`Counter`] |
//!
//! # What every answer promises
//!
//! - A [`Pair`] is two indices into your input, `i < j`; with two sets, one into each. Equal points
//!   are a pair at distance 0.
//! - Distances and radii are plain, never squared. A radius is inclusive, and a reported distance
//!   finds its own pair when it is given back as a radius.
//! - A distance has the same bits under every algorithm, thread count and instruction set.
//!   Integer coordinates are ranked exactly.
//! - With the default algorithm, the k closest pairs are one fixed list: ties go to
//!   the lower indices. Otherwise any of the pairs that tie for the last place may be returned.
//! - Fewer than two points and `k = 0` give no pairs; a `k` above the number of pairs gives all.
//! - Bad input is an [`Error`] that names the place, never a panic. Very large and very small
//!   coordinates are not bad input.
//! - Cost follows the number of points and the size of the answer, not the volume that they span,
//!   nor ties, nor duplicates. In high dimensions it grows to that of a scan of one byte an axis.
//!
//! The order of [`Search::within`] is not promised, and may differ from one call to the next.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `threads` (default) | large searches on rayon's thread pool |
//! | `annulus` (default) | that crate as a module, with its [`Algorithm`] and the space of a distance matrix |
//! | `divide`, `dynamic`, `lenhof-smid`, `random-grid`, `salowe` | that crate as a module, and its [`Algorithm`]s |
//! | `papers` | all of the paper crates |

#![forbid(unsafe_code)]

mod algorithm;
mod bits;
mod entry;
mod input;
pub mod metric;
mod physics;
mod questions;
mod registry;
mod search;
mod watcher;

pub use algorithm::{Algorithm, Question, UnknownAlgorithm};
pub use bits::Bits;
#[cfg(feature = "annulus")]
pub use closepairs_annulus as annulus;
pub use closepairs_core::{
    Counter, Error, LatLon, Metric, MetricSpace, Neighbors, Observer, Pair, Point, Points, Result,
    Scalar, Step, Unit, WeightedCount, spaces,
};
#[cfg(feature = "divide")]
pub use closepairs_divide as divide;
#[cfg(feature = "dynamic")]
pub use closepairs_dynamic as dynamic;
pub use closepairs_engine::{Engine, Interrupt, NeighborList, PeriodicBox, Progress};
#[cfg(feature = "lenhof-smid")]
pub use closepairs_lenhof_smid as lenhof_smid;
#[cfg(feature = "random-grid")]
pub use closepairs_random_grid as random_grid;
#[cfg(feature = "salowe")]
pub use closepairs_salowe as salowe;
pub use search::Search;
