//! Spaces that have distances and no coordinates.

mod hamming;
mod levenshtein;
mod matrix;

pub use hamming::Hamming;
pub use levenshtein::Levenshtein;
pub use matrix::DistanceMatrix;
