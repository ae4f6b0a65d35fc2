//! Hashes and texts: spaces without coordinates, whose content a tuned search may read.

mod hamming;
mod levenshtein;

pub use hamming::Hamming;
pub use levenshtein::Levenshtein;
