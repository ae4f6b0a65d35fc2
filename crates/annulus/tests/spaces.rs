//! The spaces' own distances, which a comparison with brute force takes on trust.

use closepairs_annulus::spaces::{DistanceMatrix, Hamming, Levenshtein};
use closepairs_core::MetricSpace;

fn distances(space: &impl MetricSpace) -> [f64; 3] {
    assert_eq!(space.len(), 3);
    [(0, 1), (0, 2), (2, 1)].map(|(i, j)| space.distance(i, j))
}

#[test]
fn hamming_counts_the_bits_that_differ_in_every_word() {
    let strings = [0, 0b1011, u128::MAX << 60].map(u128::to_le_bytes);
    assert_eq!(distances(&Hamming::new(strings).unwrap()), [3.0, 68.0, 71.0]);
}

#[test]
fn levenshtein_counts_edits_of_characters() {
    assert_eq!(distances(&Levenshtein::new(["kitten", "sitting", "k語tten"])), [3.0, 1.0, 4.0]);
}

#[test]
fn a_matrix_gives_its_entries() {
    let rows = [[0.0, 2.0, 3.0], [2.0, 0.0, 4.0], [3.0, 4.0, 0.0]];
    assert_eq!(distances(&DistanceMatrix::from_rows(&rows).unwrap()), [2.0, 3.0, 4.0]);
}
