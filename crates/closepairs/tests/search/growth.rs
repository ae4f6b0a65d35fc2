//! Counted operations follow each algorithm's bound from 2^10 to 2^17 points.

use closepairs::{Algorithm, Counter};
use closepairs_datasets::Kind;

use crate::generated;

const HARD: [Kind; 9] = [
    Kind::UNIFORM,
    Kind::BLOBS,
    Kind::COPIES,
    Kind::ROUNDED,
    Kind::LINE,
    Kind::DIAGONAL,
    Kind::LATTICE,
    Kind::OUTLIER,
    Kind::EXPONENTIAL,
];

/// The operations, over `bound`, stay below `constant` at every size. Over this range a constant
/// that fits the small sets would be missed a hundredfold by quadratic work.
fn check(
    algorithm: Algorithm,
    dimension: usize,
    ks: fn(usize) -> Vec<usize>,
    bound: fn(f64, f64) -> f64,
    constant: f64,
) {
    let mut worst = (0.0, String::new());
    for kind in HARD {
        for n in [1 << 10, 1 << 13, 1 << 17] {
            let search = generated(kind, n, dimension);
            for k in ks(n) {
                let mut counter = Counter::default();
                let found = search
                    .clone()
                    .algorithm(algorithm)
                    .observer(&mut counter)
                    .k_closest(k)
                    .unwrap();
                let case = format!("{algorithm}, {kind}, n = {n}, k = {k}");
                assert!(
                    crate::distances(&found) == crate::distances(&search.k_closest(k).unwrap()),
                    "{case}"
                );
                let ratio = counter.operations() as f64 / bound(n as f64, k as f64);
                if ratio > worst.0 {
                    worst = (ratio, case);
                }
            }
        }
    }
    assert!(worst.0 <= constant && worst.0 > constant / 4.0, "{worst:?}");
}

fn check_enumerator(algorithm: Algorithm, constant: f64) {
    check(algorithm, 2, |n| vec![1, n, 10 * n], |n, k| n * n.log2() + k, constant);
}

#[test]
fn lenhof_smid_is_n_log_n_plus_k() {
    check_enumerator(Algorithm::LENHOF_SMID, 14.0);
}

#[test]
fn salowe_is_n_log_n_plus_k() {
    check_enumerator(Algorithm::SALOWE, 22.0);
}

#[test]
fn the_dividers_are_n_log_n() {
    // In a column, each level of the recursion measures 15 pairs for each point.
    check(Algorithm::KLEINBERG_TARDOS, 2, |_| vec![1], |n, _| n * n.log2(), 15.0 + 4.0);
    check(Algorithm::BENTLEY_SHAMOS, 3, |_| vec![1], |n, _| n * n.log2(), 30.0);
}

#[test]
fn indyks_divider_is_n_log_squared_n_in_3d() {
    check(Algorithm::INDYK_DIVIDE, 3, |_| vec![1], |n, _| n * n.log2().powi(2), 2.0);
}

#[test]
fn the_random_grids_are_linear() {
    check(Algorithm::INDYK_SIEVE, 2, |_| vec![1], |n, _| n, 50.0);
    check(Algorithm::INCREMENTAL_GRID, 2, |_| vec![1], |n, _| n, 20.0);
}

#[test]
fn the_annulus_is_n_log_n_and_a_logarithm_more_for_each_pair() {
    check(Algorithm::ANNULUS, 2, |_| vec![1], |n, _| n * n.log2(), 8.0);
    check(Algorithm::ANNULUS, 2, |n| vec![n], |n, k| (n + k) * n.log2(), 15.0);
}
