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

#[test]
fn a_condensed_matrix_is_read_row_by_row_and_may_hold_zeros() {
    let matrix = DistanceMatrix::from_condensed(5, (0..10).map(f64::from).collect()).unwrap();
    let pairs = (0..5).flat_map(|i| (i + 1..5).map(move |j| (i, j)));
    assert!(pairs.map(|(i, j)| matrix.distance(j, i)).eq((0..10).map(f64::from)));
    assert!(!matrix.obeys_triangle_inequality());
}
