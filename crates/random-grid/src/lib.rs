//! Which two points are closest? Two answers in expected linear time, by hashing into a grid.
//!
//! In a grid whose cells are about as wide as the closest distance, each cell holds only a few
//! points, and the closest pair lies in adjacent cells. So the whole difficulty is to find that
//! width. The [`IndykSieve`] takes a random point's distance to its nearest neighbour, and drops every
//! point that has no neighbour well inside it; that is half of them, on average. The
//! [`IncrementalGrid`] inserts points in random order, and builds a finer grid whenever it meets
//! a closer pair; point i does so with probability at most 2/i.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/random-grid.md` in the repository.
//!
//! **Cost:** expected O(3^d n) time on every input, and O(n) space.
//!
//! ```
//! use closepairs_random_grid::{IndykSieve, closest_with_help, prelude::*};
//!
//! let space = Space::new(Points::new(&[[0.0, 0.0], [3.0, 4.0], [3.0, 5.0]])?, Euclidean);
//! assert_eq!(IndykSieve::new().seed(7).closest(&space)?.unwrap().distance(), 1.0);
//! assert_eq!(closest_with_help(&space, 0.5, 4.0, &mut ())?.distance(), 1.0);
//! assert!(closest_with_help(&space, 2.0, 4.0, &mut ()).is_err());
//! # Ok::<(), Error>(())
//! ```
//!
//! Piotr Indyk, *Closest Pair*, lecture slides. The incremental grid is the randomized method that
//! Jon Kleinberg and Éva Tardos point to in *Algorithm Design*, section 5.4.
//!
//! # Departures from the sources
//!
//! - The slides give the sieve's cells a side below t/(1 + √d). But two diagonally adjacent cells
//!   are 2√d sides across, and with the wider cells the loop may never end. Here the side is the
//!   largest for which adjacent cells are less than t across in the space's own metric.
//! - A point is isolated only if its own cell holds no other point either.
//! - The helped grid has cells of side ct and looks at 3^d of them. The slides' finer cells give
//!   the same bound, but (2c√d)^d cells to look at.
//! - A cell is named by a hash, since `floor(x / side)` can overflow: see [`closepairs_core::grid`].
//! - A pair at distance 0 ends the search, because it leaves no grid to build.
//!
//! # Steps that an observer sees
//!
//! | Step | Values | Points |
//! |---|---|---|
//! | `pivot` | `t` | the pivot and its nearest neighbour |
//! | `sieve` | `side` | those that survive |
//! | `help` | `side`, `distance`: the helped grid begins | |
//! | `rebuild` | `side`, `distance`, `points` | the pair that set the distance |
//! | `insert` | | the point that was looked up and inserted |

#![forbid(unsafe_code)]

mod helped;
mod incremental;
mod sieve;

pub use closepairs_core::{self, prelude};
pub use helped::closest_with_help;
pub use incremental::IncrementalGrid;
pub use sieve::IndykSieve;

/// A cell has 3^d neighbours, so above this dimension a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;
