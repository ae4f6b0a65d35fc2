//! Counts at many radii, any rank, and interrupts.

use std::ops::ControlFlow;

use closepairs::{Algorithm, Error, Interrupt, Question, Search};
use closepairs_datasets::Kind;

use crate::{by_each, counted, distances, generated};

#[test]
fn any_rank_of_any_kind_is_that_of_brute_force() {
    for &kind in Kind::ALL {
        let search = generated(kind, 1100, 2);
        let Ok(all) = search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(usize::MAX) else {
            continue;
        };
        let all = distances(&all);
        for k in [2201, 30_000, all.len() / 2, all.len() - 1000, all.len()] {
            let (found, counter) = counted(&search, |search| search.kth_distance(k as u64));
            assert_eq!(found, Some(all[k - 1]), "{kind}, k = {k}");
            assert!((1..20).contains(&counter.steps("bracket")), "{kind}, k = {k}: {counter:?}");
        }
    }
}

#[test]
fn the_median_of_many_points_is_found_without_most_distances() {
    for kind in [Kind::UNIFORM, Kind::LATTICE, Kind::ROUNDED, Kind::BLOBS] {
        let (search, pairs) = (generated(kind, 100_000, 2), 4_999_950_000);
        let (median, counter) = counted(&search, |search| search.quantile(0.5));
        let median = median.unwrap();
        let counts = search.counts_within(&[median.next_down(), median]).unwrap();
        assert!(counts[0] < pairs / 2 && pairs / 2 <= counts[1], "{kind}");
        assert!(counter.evaluations() < pairs / 2, "{kind}: {counter:?}");
    }
}

#[test]
fn a_rank_whose_distance_overflows_is_an_error_and_the_others_are_not() {
    let values: Vec<f64> = (0..1000).map(|at| if at % 2 == 0 { 1e308 } else { -1e308 }).collect();
    let search = Search::new(&values).unwrap();
    assert_eq!(search.kth_distance(249_500), Ok(Some(0.0)));
    assert!(matches!(search.kth_distance(499_000), Err(Error::DistanceOverflow { .. })));
}

#[test]
fn a_quantile_is_read_as_the_decimal_that_was_written() {
    let search = generated(Kind::UNIFORM, 20, 1).split_at(10).unwrap();
    let ranks = [0.0, 1e-300, 0.07, 0.071, 0.5, 1.0].map(|q| search.quantile_rank(q).unwrap());
    assert_eq!(ranks, [1, 1, 7, 8, 50, 100]);
    assert!([-0.1, 1.1, f64::NAN].iter().all(|&q| search.quantile(q).is_err()));
}

#[test]
fn radii_keep_their_order_and_whole_boxes_are_counted_at_once() {
    let search = generated(Kind::UNIFORM, 100_000, 2);
    let radii = [0.5, 0.001, f64::INFINITY, 0.5, 0.0, 0.1];
    let (counts, counter) = counted(&search, |search| search.counts_within(&radii));
    assert_eq!(counts, radii.map(|radius| search.count_within(radius).unwrap()));
    assert!(counter.steps("tree") == 1 && counter.evaluations() < counts[0] / 3, "{counter:?}");
    assert_eq!(search.counts_within(&[]), Ok(Vec::new()));
    assert!(search.counts_within(&[1.0, -1.0]).is_err());
}

#[test]
fn an_interrupt_ends_a_search_midway_under_every_algorithm() {
    for search in by_each(&generated(Kind::UNIFORM, 20_000, 2), Question::Within) {
        let (interrupt, mut seen) = (Interrupt::new(), 0);
        let outcome = search.interrupt(interrupt.clone()).for_each_within(2.0, |batch| {
            seen += batch.len();
            interrupt.raise();
            ControlFlow::Continue(())
        });
        assert!(outcome == Err(Error::Interrupted) && seen < 10_000_000);
    }
}
