//! Which two points are closest? Three answers by divide and conquer.
//!
//! Cut the points in two, and solve each side. Let δ be the smaller answer. A closer pair must
//! cross the cut, so it lies in the slab within δ of it. Points on one side are at least δ apart,
//! so the slab is sparse: in the plane, a point there has only a few neighbours to try. In more
//! dimensions the slab is a problem of the same kind with one axis fewer.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/divide.md` in the repository.
//!
//! | Algorithm | Cut | Slab | Time |
//! |---|---|---|---|
//! | [`KleinbergTardos`] | the median of x | scanned in y order | O(n log n), in the plane |
//! | [`IndykDivide`] | the median of one axis | by recursion on the next axis | O(n log^(d−1) n) |
//! | [`BentleyShamos`] | where the slab is sparse | as Indyk's, on O(n^(1−1/d)) points | O(n log n) |
//!
//! All take O(n) space in a fixed dimension d.
//!
//! ```
//! use closepairs_divide::{KleinbergTardos, prelude::*};
//!
//! let points = [[0.0, 0.0], [3.0, 4.0], [3.0, 5.0], [9.0, 9.0]];
//! let pair = KleinbergTardos::new().closest(&Space::new(Points::new(&points)?, Euclidean))?.unwrap();
//! assert_eq!((pair.i(), pair.j(), pair.distance()), (1, 2, 1.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! Jon Kleinberg and Éva Tardos, *Algorithm Design*, section 5.4. Piotr Indyk, *Closest Pair*,
//! lecture slides. Bentley and Shamos's algorithm is as sketched by Anil Maheshwari, Wolfgang Mulzer
//! and Michiel Smid, *A Simple Randomized O(n log n)-Time Closest-Pair Algorithm in Doubling Metrics*.
//!
//! # Departures from the sources
//!
//! - Coordinates may repeat, so lists are split by a point's rank on the axis, not its coordinate.
//! - A pair at distance 0 ends the search. With δ = 0 the slab would not be sparse.
//! - The scan stops at the first point that is δ further on. That is within the textbook's 15
//!   positions, and supplies the lower bound that Indyk's loop lacks.
//! - A slab is searched only for the pairs that cross its cut, so no pair is measured twice. In many
//!   dimensions the others would be measured again on every axis.
//! - [`IndykDivide`] and [`BentleyShamos`] use the best δ found anywhere so far, which is never
//!   wider than that of the two sides.
//! - [`BentleyShamos`] solves its slab by Indyk's recursion. On so few points that is still O(n).
//!
//! # Steps that an observer sees
//!
//! | Step | Values | Points |
//! |---|---|---|
//! | `enter` | `axis`: the first that is still to be cut | those of a recursive call |
//! | `base` | | the same, when all their pairs are measured |
//! | `cut` | `axis`, `at` | |
//! | `slab` | `axis`, `at`, `delta`, `of`: how many points were cut | those in the slab |
//! | `scan` | `compared`: how many later points | one point of the slab |

#![forbid(unsafe_code)]

mod bentley_shamos;
mod combine;
mod indyk;
mod kleinberg_tardos;
mod presort;
mod strip;

pub use bentley_shamos::BentleyShamos;
pub use closepairs_core::{self, prelude};
pub use indyk::IndykDivide;
pub use kleinberg_tardos::KleinbergTardos;

/// Above this dimension the slabs hold nearly all the points, and a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;

/// So few points have all their pairs measured.
const BASE_CASE: usize = 3;
