//! Spaces that have distances and no coordinates.

mod matrix;

#[doc(inline)]
pub use closepairs_core::spaces::{Hamming, Levenshtein};
pub use matrix::DistanceMatrix;
