//! Metrics whose axes count very unequally.

use closepairs::{Algorithm, PeriodicBox, Question};
use closepairs_datasets::Kind;

use crate::{Weighted, by_each_fast, check_ranks, counted, generated};

#[test]
fn unequal_weights_cost_about_what_equal_ones_do() {
    const N: usize = 8000;
    for (dimension, weights) in
        [(2, [1e-6, 1.0, 0.0]), (2, [1e100, 1e-100, 0.0]), (3, [0.0, 3.0, 1e-4])]
    {
        let search = generated(Kind::UNIFORM, N, dimension).metric(Weighted(weights));
        let expected = search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(100).unwrap();
        for &algorithm in Algorithm::ALL.iter().filter(|algorithm| !algorithm.is_quadratic()) {
            let search = search.clone().algorithm(algorithm);
            if search.supports(Question::Closest).is_err() {
                continue;
            }
            // With its source's constants, an algorithm may measure more in a plain column too.
            let in_a_column = || {
                let column = generated(Kind::LINE, N, dimension).algorithm(algorithm);
                counted(&column, |search| search.closest()).1.evaluations()
            };
            let is_literal =
                algorithm == Algorithm::KLEINBERG_TARDOS || algorithm.name().ends_with("-paper");
            let most = if is_literal { 2 * in_a_column() } else { 100 * N as u64 };
            let (found, counter) = counted(&search, |search| search.closest());
            assert!(
                found == Some(expected[0]) && counter.evaluations() < most,
                "{search:?}: {counter:?}"
            );
        }
        for search in by_each_fast(&search, Question::Within) {
            let (found, counter) =
                counted(&search, |search| search.within_sorted(expected[99].distance()));
            assert!(
                found == expected && counter.evaluations() < 100 * N as u64,
                "{search:?}: {counter:?}"
            );
        }
    }
}

#[test]
fn a_periodic_box_is_rescaled_with_its_axes() {
    let cell = || PeriodicBox::rectangular(&[1.0, 0.7, 1.0]).unwrap();
    let search = |n| {
        generated(Kind::UNIFORM, n, 3).metric(Weighted([1e-3, 50.0, 0.0])).periodic(cell()).unwrap()
    };
    check_ranks(&search(500), &[1, 500, 100_000]);
    let (_, counter) = counted(&search(20_000), |search| search.k_closest(10));
    assert!(counter.evaluations() < 100 * 20_000, "{counter:?}");
}

#[test]
fn a_distance_that_overflows_is_counted_at_an_infinite_radius_but_never_listed() {
    let search = closepairs::Search::new(&[-1e308, 0.0, 1e308]).unwrap();
    for search in crate::by_each(&search, Question::Within) {
        assert_eq!(search.counts_within(&[f64::MAX, f64::INFINITY]), Ok(vec![2, 3]), "{search:?}");
        assert_eq!(search.within(f64::MAX).map(|pairs| pairs.len()), Ok(2));
        assert_eq!(
            search.within(f64::INFINITY),
            Err(closepairs::Error::DistanceOverflow { i: 0, j: 2 })
        );
    }
}
