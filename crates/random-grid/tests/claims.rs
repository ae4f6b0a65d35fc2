//! The slides' claims, and the promise of the helped grid.

use closepairs_core::metric::{Euclidean, Minkowski};
use closepairs_core::{
    BruteForce, ClosestPair, Counter, Error, MetricSpace, Observer, Points, Space, Step,
};
use closepairs_datasets::Kind;
use closepairs_random_grid::{IncrementalGrid, IndykSieve, closest_with_help};
use proptest::prelude::*;
use proptest::test_runner::RngSeed::Fixed;

struct Ts(Vec<f64>);

impl Observer for Ts {
    fn step(&mut self, step: Step<'_>) {
        self.0.extend(step.value("t"));
    }
}

fn uniform(n: usize) -> Space<'static> {
    Space::new(Points::from_vec(Kind::UNIFORM.generate(n, 2, 1), 2).unwrap(), Euclidean)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn t_falls_and_ends_within_its_factor_of_the_answer(
        kind in prop::sample::select(&[Kind::UNIFORM, Kind::BLOBS, Kind::LATTICE, Kind::REPEATS, Kind::OUTLIER, Kind::TINY][..]),
        dimension in 1..=4usize,
        p in prop::sample::select(vec![1.0, 2.0, f64::INFINITY]),
        seed: u64,
    ) {
        let space = Space::new(Points::from_vec(kind.generate(300, dimension, seed), dimension)?, Minkowski::new(p)?);
        let (answer, mut ts) = (BruteForce.closest(&space)?.unwrap().distance(), Ts(Vec::new()));
        prop_assert_eq!(IndykSieve::new().seed(seed).closest_observed(&space, &mut ts)?.unwrap().distance(), answer);
        prop_assert!(ts.0.is_sorted_by(|a, b| a > b));
        let factor = 2.02 * (dimension as f64).powf(p.recip());
        prop_assert!((answer..=factor * answer).contains(ts.0.last().unwrap()));
    }
}

#[test]
fn the_sieve_ends_where_the_slides_cell_side_would_not() {
    let space = Space::new(Points::new(&[[0.0, 0.0], [1.0, 1.0]]).unwrap(), Euclidean);
    let mut ts = Ts(Vec::new());
    IndykSieve::new().closest_observed(&space, &mut ts).unwrap();
    assert_eq!(ts.0, [2f64.sqrt()]);
}

#[test]
fn both_take_several_rounds_but_only_a_logarithmic_number() {
    let (space, mut counter) = (uniform(20_000), Counter::default());
    for seed in 0..10 {
        IndykSieve::new().seed(seed).closest_observed(&space, &mut counter).unwrap();
        IncrementalGrid::new().seed(seed).closest_observed(&space, &mut counter).unwrap();
    }
    // Rebuilds are expected to number 2 ln n, which is 20.
    assert!(
        (20..150).contains(&counter.steps("pivot"))
            && (120..260).contains(&counter.steps("rebuild"))
    );
}

#[test]
fn a_false_promise_is_an_error_in_linear_time() {
    let space = uniform(20_000);
    let answer = IndykSieve::new().closest(&space).unwrap().unwrap();
    let delta = answer.distance();
    assert_eq!(closest_with_help(&space, delta / 2.0, 2.0, &mut ()), Ok(answer));
    for (t, too_large) in [(delta, true), (0.1, true), (delta / 2.1, false)] {
        let mut counter = Counter::default();
        let error = closest_with_help(&space, t, 2.0, &mut counter).unwrap_err();
        assert!(
            matches!(error, Error::BrokenPromise { found, .. } if found.is_some() == too_large),
            "{error}"
        );
        assert!(counter.evaluations() < 20_000);
    }
}

#[test]
fn cells_do_not_overflow_beside_a_far_point() {
    let space = Space::new(Points::new(&[0.0, 1e-300, 3e-300, 1e300, -1e300]).unwrap(), Euclidean);
    for seed in 0..20 {
        assert_eq!(IndykSieve::new().seed(seed).closest(&space), BruteForce.closest(&space));
        assert_eq!(IncrementalGrid::new().seed(seed).closest(&space), BruteForce.closest(&space));
    }
}

#[test]
fn a_pivot_is_shown_with_its_nearest_neighbour() {
    struct Pivots<'s>(&'s Space<'s>, usize);
    impl Observer for Pivots<'_> {
        fn step(&mut self, step: Step<'_>) {
            if let ("pivot", &[pivot, nearest]) = (step.name(), step.points()) {
                assert_eq!(
                    Some(self.0.distance(pivot as usize, nearest as usize)),
                    step.value("t")
                );
                self.1 += 1;
            }
        }
    }
    let space = uniform(500);
    let mut pivots = Pivots(&space, 0);
    IndykSieve::new().closest_observed(&space, &mut pivots).unwrap();
    assert!(pivots.1 > 0);
}
