use std::ops::ControlFlow;

use closepairs::metric::Minkowski;
use closepairs::{Algorithm, Error, Question, Search};
use closepairs_datasets::Kind;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Weighted, by_each, by_index, distances, generated};

#[test]
fn too_few_points_and_any_k_are_ordinary() {
    for n in [0usize, 1, 2, 3] {
        let (search, all) = (generated(Kind::UNIFORM, n, 2), n * n.saturating_sub(1) / 2);
        for search in by_each(&search, Question::Closest) {
            assert_eq!(search.closest().unwrap().is_some(), n >= 2, "{search:?}");
            assert_eq!(search.k_closest(0).unwrap(), [], "{search:?}");
        }
        for search in by_each(&search, Question::KClosest) {
            assert_eq!(search.k_closest(usize::MAX).unwrap().len(), all, "{search:?}");
        }
        for search in by_each(&search, Question::Within) {
            assert_eq!(search.within(f64::INFINITY).unwrap().len(), all, "{search:?}");
        }
        for search in by_each(&search, Question::KthDistance) {
            assert_eq!(search.kth_distance(0), Ok(None), "{search:?}");
            assert_eq!(search.kth_distance(u64::MAX), Ok(None), "{search:?}");
        }
    }
}

#[test]
fn only_a_reported_distance_can_overflow() {
    let search = Search::new(&[-1e308, 1e308, 1e308]).unwrap();
    for search in by_each(&search, Question::Closest) {
        assert_eq!(search.closest().unwrap().unwrap().distance(), 0.0, "{search:?}");
    }
    for search in by_each(&search, Question::KClosest) {
        assert!(matches!(search.k_closest(2), Err(Error::DistanceOverflow { i: 0, .. })));
    }
    for search in by_each(&search, Question::Within) {
        assert_eq!(search.count_within(f64::MAX), Ok(1), "{search:?}");
    }
}

#[test]
fn an_answer_too_large_to_hold_points_to_the_stream() {
    // 72 TB, which no system grants.
    let search = generated(Kind::COPIES, 3_000_000, 1);
    for result in [search.within(1.0), search.k_closest(usize::MAX)] {
        let error = result.unwrap_err();
        assert_eq!(error, Error::AnswerTooLarge { pairs: 4_499_998_500_000 });
        assert!(error.to_string().contains("for_each_within"));
    }
}

#[test]
fn an_algorithm_that_cannot_answer_names_those_that_can() {
    let refusal =
        generated(Kind::UNIFORM, 100, 32).algorithm(Algorithm::SALOWE).closest().unwrap_err();
    assert!(refusal.to_string().starts_with("salowe serves up to 8 dimensions, not 32; use auto"));
    let refusal =
        generated(Kind::UNIFORM, 100, 2).algorithm(Algorithm::DYNAMIC).k_closest(2).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("cannot find the k closest pairs; use auto, brute-force, lenhof")
    );
}

#[test]
fn a_stream_stops_when_told_to() {
    for search in by_each(&generated(Kind::UNIFORM, 3000, 2), Question::Within) {
        let mut batches = 0;
        let stop = |batch: &[_]| {
            assert!(!batch.is_empty());
            batches += 1;
            ControlFlow::Break(())
        };
        search.for_each_within(0.5, stop).unwrap();
        assert_eq!(batches, 1, "{search:?}");
    }
}

#[test]
fn a_metric_of_the_users_own_works_everywhere() {
    for (kind, weights) in [(Kind::UNIFORM, [0.1, 3.0]), (Kind::ROUNDED, [1.0, 0.0])] {
        let search = generated(kind, 700, 2).metric(Weighted(weights));
        let reference = search.clone().algorithm(Algorithm::BRUTE_FORCE);
        let top = reference.k_closest(300).unwrap();
        let radius = top[299].distance();
        assert_eq!(search.k_closest(300).unwrap(), top);
        for search in by_each(&search, Question::Closest) {
            assert_eq!(
                search.closest().unwrap().unwrap().distance(),
                top[0].distance(),
                "{search:?}"
            );
        }
        for search in by_each(&search, Question::KClosest) {
            assert_eq!(distances(&search.k_closest(300).unwrap()), distances(&top), "{search:?}");
        }
        for search in by_each(&search, Question::Within) {
            assert_eq!(by_index(search.within(radius).unwrap()), reference.within(radius).unwrap());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// On small integers nearly every distance is tied.
    #[test]
    fn every_algorithm_agrees_where_ties_abound(
        mut flat in vec(0..40i32, 2..900),
        dimension in 1..=3usize,
        p in proptest::sample::select(vec![1.0, 2.0, 3.0, f64::INFINITY]),
        k in 1..600usize,
        seed: u64,
    ) {
        flat.truncate(flat.len() / dimension * dimension);
        let search = Search::from_flat(&flat, dimension)?.metric(Minkowski::new(p)?).seed(seed);
        let reference = search.clone().algorithm(Algorithm::BRUTE_FORCE);
        let top = reference.k_closest(k)?;
        let radius = top.last().map_or(0.0, |pair| pair.distance());
        prop_assert_eq!(&search.k_closest(k)?, &top);
        for search in by_each(&search, Question::Closest) {
            prop_assert_eq!(search.closest()?.map(|p| p.distance()), top.first().map(|p| p.distance()));
        }
        for search in by_each(&search, Question::KClosest) {
            prop_assert_eq!(distances(&search.k_closest(k)?), distances(&top));
        }
        for search in by_each(&search, Question::Within) {
            prop_assert_eq!(by_index(search.within(radius)?), reference.within(radius)?);
        }
    }
}
