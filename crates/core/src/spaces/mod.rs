//! Hashes and texts: spaces without coordinates, whose content a tuned search may read.

mod hamming;
mod jaccard;
mod levenshtein;
mod mismatches;
#[doc(hidden)]
pub mod words;

pub use hamming::Hamming;
#[doc(hidden)]
pub use jaccard::Jaccard;
pub use levenshtein::Levenshtein;
#[doc(hidden)]
pub use levenshtein::NormalizedLevenshtein;
#[doc(hidden)]
pub use mismatches::Mismatches;

/// The points of a space and how it measures them, for a search that reads them itself. This is no part
/// of the public API.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Content<'a> {
    Hamming(&'a Hamming),
    Jaccard(&'a Jaccard),
    Levenshtein(&'a Levenshtein),
    NormalizedLevenshtein(&'a Levenshtein),
    Mismatches(&'a Levenshtein),
}

/// The distance that is a fraction from 0 to 1, with 0 for 0/0. This is no part of the public API.
///
/// One division is correctly rounded, so equal fractions give one float. Unequal ones differ by at least
/// the inverse of the product of their denominators. While those are below 9·10⁷, that is more than the
/// spacing of the floats, so the distance ranks exactly as the fraction does.
#[doc(hidden)]
#[inline(always)]
pub fn fraction(numerator: usize, denominator: usize) -> f64 {
    // Signed integers convert in one instruction.
    numerator as i64 as f64 / denominator.max(1) as i64 as f64
}
