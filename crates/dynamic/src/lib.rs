//! Which two points are closest, while points come and go?
//!
//! Keep, in order, every pair below a threshold chosen so that there are about n of them. The
//! first is the answer. By packing, one point is in only O(√n) of these pairs, so an insertion adds
//! few and a removal takes few away. When the list runs dry or grows too long, any algorithm for
//! the k closest pairs rebuilds it. That takes Ω(√n) updates to happen, and far more on ordinary
//! data.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/dynamic.md` in the repository.
//!
//! **Cost**, in a fixed dimension: O(n) space, O(log n) for the minimum, and amortised
//! O(√n log n) for an update, if a rebuild takes O(n log n).
//!
//! ```
//! use closepairs_dynamic::{DynamicSet, prelude::*};
//!
//! // For large sets, rebuild with `Salowe`, `LenhofSmid` or `Engine` instead.
//! let mut set = DynamicSet::new(2, Euclidean, BruteForce)?;
//! let a = set.insert(&[0.0, 0.0])?;
//! let b = set.insert(&[3.0, 4.0])?;
//! let c = set.insert(&[3.0, 5.0])?;
//! assert_eq!(set.minimum()?, Some((b, c, 1.0)));
//! set.remove(c)?;
//! assert_eq!(set.minimum()?, Some((a, b, 5.0)));
//! assert!(set.remove(c).is_err());
//! # Ok::<(), Error>(())
//! ```
//!
//! Jeffrey S. Salowe, *Shallow Interdistance Selection and Interdistance Enumeration*, 1991,
//! Corollary 4. It cites the structure from Michiel Smid, *Maintaining the Minimal Distance of a
//! Point Set in Less Than Linear Time*, without describing it; this crate is built from the idea.
//!
//! # Choices that the paper leaves open
//!
//! - A point's short pairs are found in a hash grid whose cells follow the threshold, so the
//!   bounds are those expected of hashing.
//! - Equal points share one *site*, and the list holds pairs of sites. Packing says nothing of
//!   points that coincide.
//! - The list holds every pair below the threshold, and any of those that tie with it. So ties
//!   never lengthen it.
//! - A pair whose distance overflows is never listed, since it could never be reported.
//!
//! # Steps that an observer sees
//!
//! These come from [`ByInsertion`], which numbers the points.
//!
//! | Step | Values | Points |
//! |---|---|---|
//! | `rebuild` | `sites`, `threshold` | |
//! | `insert` | `pairs` in the list, `minimum` | the new one, then the closest pair |

#![forbid(unsafe_code)]

mod by_insertion;
mod set;
mod short_pairs;
mod sites;

pub use by_insertion::ByInsertion;
pub use closepairs_core::{self, prelude};
pub use set::DynamicSet;
pub use sites::Handle;

/// A cell has 3^D neighbours, so above this dimension a scan of all points is cheaper.
pub const MAX_DIMENSION: usize = 8;
