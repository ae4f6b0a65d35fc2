//! Inputs that have crashed, hung or misled other libraries.

use std::ops::ControlFlow;

use closepairs::metric::Minkowski;
use closepairs::{Algorithm, Counter, Error, Point, Question, Search};
use closepairs_datasets::Kind;
use num_bigint::BigUint;

use crate::{by_each, by_index, distances, generated, parts};

fn check_closest<P: Point>(points: &[P], expected: (usize, usize, f64)) {
    for search in by_each(&Search::new(points).unwrap(), Question::Closest) {
        assert_eq!(parts(&search.closest().unwrap().unwrap()), expected, "{search:?}");
    }
}

/// The engine's answer and its operations a point.
fn with_cost<R>(search: &Search, n: usize, ask: impl FnOnce(Search) -> R) -> (R, u64) {
    let mut counter = Counter::default();
    let answer = ask(search.clone().observer(&mut counter));
    (answer, counter.operations() / n as u64)
}

/// At full size the engine does linear work, and its pairs are consistent with its counts. At a
/// size that brute force can check, every algorithm is right.
fn check_ordinary(kind: Kind, n: usize, dimension: usize) {
    let search = generated(kind, n, dimension);
    let (top, cost) = with_cost(&search, n, |search| search.k_closest(1000).unwrap());
    let radius = top[999].distance();
    assert!(cost <= 150, "{kind}: {cost} operations a point");
    assert!(search.count_within(radius).unwrap() >= 1000);
    assert!(radius == 0.0 || search.count_within(radius.next_down()).unwrap() < 1000);

    let search = generated(kind, 2500, dimension);
    let top = search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(1000).unwrap();
    for search in by_each(&search, Question::Closest) {
        assert_eq!(search.closest().unwrap().unwrap().distance(), top[0].distance(), "{search:?}");
    }
    for search in by_each(&search, Question::KClosest) {
        assert_eq!(distances(&search.k_closest(1000).unwrap()), distances(&top), "{search:?}");
    }
}

#[test]
fn a_million_copies_of_one_point() {
    let search = generated(Kind::COPIES, 1_000_000, 3);
    let (top, cost) = with_cost(&search, 1_000_000, |search| search.k_closest(10).unwrap());
    assert!(top.iter().map(parts).eq((1..=10).map(|j| (0, j, 0.0))) && cost <= 2);
    let (count, cost) = with_cost(&search, 1_000_000, |search| search.count_within(0.0));
    assert_eq!((count, cost), (Ok(499_999_500_000), 1));
}

#[test]
fn no_algorithm_visits_masses_of_pairs_to_count_them() {
    let cases = [(Kind::COPIES, 0.0), (Kind::ROUNDED, 0.015), (Kind::UNIFORM, 2.0)];
    for (kind, radius) in cases {
        let search = generated(kind, 100_000, 1);
        let expected = search.count_within(radius);
        for search in crate::by_each_fast(&search, Question::Within) {
            let (count, cost) = with_cost(&search, 100_000, |search| search.count_within(radius));
            assert!(count == expected && cost < 200, "{kind}, {search:?}: {count:?} at {cost}");
        }
    }
}

#[test]
fn values_rounded_to_two_decimals() {
    for dimension in [1, 2] {
        check_ordinary(Kind::ROUNDED, 300_000, dimension);
    }
    let values = Kind::ROUNDED.generate(300_000, 1, 5);
    let mut copies = [0u64; 101];
    values.iter().for_each(|x| copies[(x * 100.0).round() as usize] += 1);
    let equal: u64 = copies.iter().map(|n| n * (n - 1) / 2).sum();
    let adjacent: u64 = copies.windows(2).map(|two| two[0] * two[1]).sum();
    for (radius, expected) in [(0.0, equal), (0.015, equal + adjacent)] {
        let search = Search::new(&values).unwrap();
        assert_eq!(
            with_cost(&search, 300_000, |search| search.count_within(radius)),
            (Ok(expected), 1)
        );
    }
}

#[test]
fn points_on_a_line_a_plane_a_diagonal_or_a_circle() {
    for kind in [Kind::LINE, Kind::PLANE, Kind::DIAGONAL, Kind::CIRCLE] {
        check_ordinary(kind, 200_000, 3);
    }
}

#[test]
fn a_lattice_at_exactly_its_spacing() {
    for search in by_each(&generated(Kind::LATTICE, 15 * 15 * 15, 3), Question::Within) {
        assert_eq!(search.within(1.0).unwrap().len(), 3 * 15 * 15 * 14, "{search:?}");
        assert_eq!(search.count_within(1f64.next_down()), Ok(0), "{search:?}");
    }
    assert_eq!(generated(Kind::LATTICE, 1_000_000, 2).count_within(1.0), Ok(2 * 1000 * 999));
}

#[test]
fn a_lattice_whose_ties_rounding_breaks() {
    let search = generated(Kind::TENTHS, 2500, 2);
    let expected = search.clone().algorithm(Algorithm::BRUTE_FORCE).within(0.1).unwrap();
    assert!((1..2 * 50 * 49).contains(&expected.len()));
    for search in by_each(&search, Question::Within) {
        assert_eq!(by_index(search.within(0.1).unwrap()), expected, "{search:?}");
    }
}

#[test]
fn scales_that_span_many_decades() {
    for kind in [Kind::OUTLIER, Kind::EXPONENTIAL, Kind::BLOBS] {
        check_ordinary(kind, 101_000, 2);
    }
    let pair = generated(Kind::EXPONENTIAL, 101_000, 1).closest().unwrap().unwrap();
    assert_eq!(pair.distance(), 0.5f64.powi(1000));
}

#[test]
fn sorted_and_periodic_orders() {
    for kind in [Kind::SORTED, Kind::INTERLEAVED] {
        check_ordinary(kind, 200_000, 2);
    }
}

#[test]
fn squares_that_underflow_or_overflow() {
    check_closest(&[(0.0, 0.0), (1e-200, 0.0), (3e-200, 0.0), (1.0, 1.0)], (0, 1, 1e-200));
    // In binary, 3e200 and 4e200 are not quite 3 and 4 times one number.
    let hypotenuse = 3e200f64.hypot(4e200);
    assert!((hypotenuse / 5e200 - 1.0).abs() < 1e-15);
    check_closest(&[(0.0, 0.0), (3e200, 4e200), (-9e200, 0.0)], (0, 1, hypotenuse));
}

#[test]
fn single_precision_and_signed_zeros() {
    check_closest(&[[1e6f32, 1e6], [1e6 + 0.25, 1e6], [1e6 + 1.0, 1e6]], (0, 1, 0.25));
    check_closest(&[[0.0, 1.0], [5.0, 5.0], [-0.0, 1.0]], (0, 2, 0.0));
    let zeros = Vec::from_iter((0..1000).map(|at| if at % 2 == 0 { 0.0f32 } else { -0.0 }));
    for search in by_each(&Search::new(&zeros).unwrap(), Question::Within) {
        assert_eq!(search.count_within(0.0), Ok(499_500), "{search:?}");
    }
}

#[test]
fn integers_whose_squares_round_alike() {
    check_closest(&[[0, 0], [999_999_999, 1], [0, -999_999_999]], (0, 2, 999_999_999.0));
    check_closest(&[[0i64, 0], [999_999_999, 1], [0, -999_999_999]], (0, 2, 999_999_999.0));
}

#[test]
fn high_exponents_agree_with_exact_arithmetic() {
    // In units of 2^-46 every coordinate is an integer.
    let real = Kind::HUNDREDS.generate(150, 2, 5);
    let whole = Vec::from_iter(real.iter().map(|x| x.round()));
    for (flat, p) in [(&real, 15), (&real, 200), (&whole, 15), (&whole, 200)] {
        let exact = |i: usize, j: usize| -> BigUint {
            let gap = |axis: usize| (flat[2 * i + axis] - flat[2 * j + axis]).abs() * 2f64.powi(46);
            (0..2).map(|axis| BigUint::from(gap(axis) as u64).pow(p)).sum()
        };
        let mut expected = Vec::from_iter((0..150).flat_map(|j| (0..j).map(move |i| exact(i, j))));
        expected.sort();
        let search = Search::from_flat(flat, 2).unwrap().metric(Minkowski::new(p.into()).unwrap());
        for search in by_each(&search, Question::KClosest) {
            let found = search.k_closest(300).unwrap();
            let found = Vec::from_iter(found.iter().map(|pair| exact(pair.i(), pair.j())));
            assert!(found == expected[..300], "p = {p}, {search:?}");
        }
    }
}

#[test]
fn a_reported_distance_finds_its_own_pair() {
    for kind in [Kind::UNIFORM, Kind::TENTHS, Kind::TINY, Kind::EXTREMES] {
        for p in [1.0, 2.0, 2.5, 3.0, f64::INFINITY] {
            let search = generated(kind, 300, 3).metric(Minkowski::new(p).unwrap());
            for pair in search.k_closest(400).unwrap().into_iter().step_by(57) {
                for search in by_each(&search, Question::Within) {
                    let finds = |radius| search.within(radius).unwrap().contains(&pair);
                    assert!(
                        finds(pair.distance()) && !finds(pair.distance().next_down()),
                        "{search:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn nan_in_row_seven() {
    let mut points = [[1.0, 2.0]; 10];
    points[7][1] = f64::NAN;
    assert!(matches!(Search::new(&points), Err(Error::NotFinite { point: 7, axis: 1, .. })));
}

#[test]
fn a_radius_that_covers_everything() {
    let search = generated(Kind::UNIFORM, 100_000, 3);
    assert_eq!(
        with_cost(&search, 100_000, |search| search.count_within(2.0)),
        (Ok(4_999_950_000), 1)
    );
    let first_batch =
        |search: Search| search.threads(2).for_each_within(2.0, |_| ControlFlow::Break(()));
    assert!(with_cost(&search, 100_000, first_batch).1 <= 3);
}
