//! The tuned search behind `closepairs::Search`: exact, vectorised and threaded.
//!
//! For a radius, a sample decides which axes are worth a grid. The points are sorted by a linear
//! hash of their cell, so memory never follows volume, and each run of neighbouring cells is one
//! range of the sorted points. A vector kernel compares eight points at a time with those ranges.
//! When no axis helps, the same kernel scans all pairs in cache-sized tiles. Under the Euclidean
//! and cosine distances, many dimensions are first filtered through one byte an axis.
//!
//! Where a grid would compare far more pairs than are wanted, a tree of boxes feeds the kernel
//! instead: for counts at large radii, two dense sets far apart, and masses of copies. A [`Scene`]
//! adds two sets, a periodic box and the skipping of duplicates to a space.
//!
//! Hashes are joined on blocks of their bits, and texts on deletions or segments. Any other
//! `dyn MetricSpace + Sync` is cut around pivots.
//!
//! For the k closest pairs the radius comes from a sample, and is raised if it proves too small.
//! Sampling affects time alone: the answer is always that of
//! [`BruteForce`](closepairs_core::BruteForce), bit for bit.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/engine.md` in the repository.
//!
//! ```
//! use closepairs_engine::{Engine, prelude::*};
//!
//! let space = Space::new(Points::new(&[[0.0, 0.0], [3.0, 4.0], [9.0, 4.0]])?, Euclidean);
//! let pairs = Engine::new().k_closest(&space, 2)?;
//! assert_eq!((pairs[0].distance(), pairs[1].distance()), (5.0, 6.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! An observer is told the total of distance evaluations, and these steps:
//!
//! | Step | Values |
//! |---|---|
//! | `sample` | none, but it lists its points: they are searched first, for a radius |
//! | `grid` | `points`, `radius`, `axes` (0 for a scan), `first axis` |
//! | `tree` | `points`, `radius`: a search that takes or leaves whole boxes at once |
//! | `new plan` | `planned`, `found`: processor cycles of a grid that gave way to the tree |
//! | `blocks`, `bit scan` | `distinct`, `radius`, `tables`: a search of hashes |
//! | `deletions`, `segments`, `text scan` | `distinct`, `length`, `radius`: a search of the texts of one length |
//! | `codes` | `distinct`, `axes`, `principal` (1 or 0): a search of many dimensions through a filter |
//! | `tile scan` | `distinct`: every pair of many dimensions, where no filter helps |
//! | `pivots` | `points`, `radius`: a search by distances alone |
//! | `sheets` | `edges`: a count in single precision, with the pairs near an edge decided exactly |
//! | `class` | `points`, `radius`: a search among points of like radii |
//! | `ghosts` | `points`: the periodic images that a neighbour list searches |
//! | `waiting` | `points`, `radius`: a round for the points that still lack neighbours |
//! | `rim` | `distance`, `points`: those that may be so far from another |
//! | `scan` | none: the farthest pairs of points without coordinates |
//! | `bracket` | `above`, `at most`, `pairs`: a band that holds the k-th distance |
//! | `duplicates` | `pairs`: pairs at distance 0, listed without a search |
//! | `radius too small` | `radius`, `pairs` |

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
