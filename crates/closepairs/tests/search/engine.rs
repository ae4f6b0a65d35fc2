//! Each path through the engine is taken, is right, and does the work that it should.

use std::ops::ControlFlow;

use closepairs::metric::Minkowski;
use closepairs::{Algorithm, Counter, Observer, Search, Step};
use closepairs_datasets::Kind;

use crate::{by_index, generated};

#[derive(Default)]
struct MostAxes(f64);

impl Observer for MostAxes {
    fn step(&mut self, step: Step<'_>) {
        self.0 = self.0.max(step.value("axes").unwrap_or(0.0));
    }
}

#[test]
fn the_grid_runs_and_agrees_with_brute_force() {
    for (dimension, least_axes) in [(1, 1.0), (2, 2.0), (3, 2.0), (5, 3.0)] {
        let search = generated(Kind::UNIFORM, 8000, dimension);
        let top = search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(40_000).unwrap();
        let (mut axes, radius) = (MostAxes::default(), top[39_999].distance());
        assert_eq!(search.k_closest(40_000).unwrap(), top);
        assert_eq!(by_index(search.observer(&mut axes).within(radius).unwrap()), by_index(top));
        assert!(axes.0 >= least_axes, "{} axes in {dimension}-D", axes.0);
    }
}

#[test]
fn threads_and_seeds_never_change_the_answer() {
    for kind in [Kind::BLOBS, Kind::LATTICE, Kind::REPEATS] {
        let search = generated(kind, 100_000, 3);
        let top = search.clone().threads(1).k_closest(150_000).unwrap();
        let radius = top[149_999].distance();
        let within = by_index(search.clone().threads(1).within(radius).unwrap());
        for (threads, seed) in [(0, 1), (2, 2), (usize::MAX, 3)] {
            let search = search.clone().threads(threads).seed(seed);
            let mut streamed = Vec::new();
            let keep = |batch: &[_]| {
                streamed.extend_from_slice(batch);
                ControlFlow::Continue(())
            };
            search.for_each_within(radius, keep).unwrap();
            assert_eq!(by_index(streamed), within);
            assert_eq!(by_index(search.within(radius).unwrap()), within);
            assert_eq!(search.count_within(radius), Ok(within.len() as u64));
            assert_eq!(search.k_closest(150_000).unwrap(), top);
        }
    }
}

#[test]
fn a_radius_that_proves_too_small_is_raised() {
    // Three pairs in four lie in one small clump, so a sample that holds much of it misleads.
    let mut values = Kind::UNIFORM.generate(2000, 1, 1);
    values[..40].iter_mut().for_each(|x| *x *= 1e-9);
    let search = Search::new(&values).unwrap();
    let top = search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(1000).unwrap();
    let mut counter = Counter::default();
    for seed in 0..100 {
        assert_eq!(search.clone().seed(seed).observer(&mut counter).k_closest(1000).unwrap(), top);
    }
    assert!(counter.steps("radius too small") > 0);
}

#[test]
fn counting_by_boxes_agrees_with_brute_force() {
    let cases =
        [(Kind::UNIFORM, 0.7), (Kind::ROUNDED, 0.7), (Kind::LATTICE, 50.0), (Kind::HUGE, 2e200)];
    for (kind, radius) in cases {
        for (dimension, p) in [(2, 2.0), (2, 3.0), (3, 1.0), (6, f64::INFINITY)] {
            let search = generated(kind, 6000, dimension).metric(Minkowski::new(p).unwrap());
            let radius = radius * if p == 1.0 { 1.5 } else { 1.1 };
            let mut counter = Counter::default();
            let count = search.clone().observer(&mut counter).count_within(radius);
            assert_eq!(count, search.algorithm(Algorithm::BRUTE_FORCE).count_within(radius));
            assert_eq!(counter.steps("tree"), 1, "{kind} in {dimension}-D");
        }
    }
}

#[test]
fn high_dimensions_are_exact_and_cost_no_more_than_a_scan() {
    for dimension in [32, 128, 768] {
        for kind in [Kind::UNIFORM, Kind::BLOBS] {
            let (search, mut counter) = (generated(kind, 600, dimension), Counter::default());
            let top = search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(600).unwrap();
            assert_eq!(search.clone().observer(&mut counter).k_closest(600).unwrap(), top);
            assert_eq!(by_index(search.within(top[599].distance()).unwrap()), by_index(top));
            assert!(counter.operations() < 600 * 600 * 6 / 10, "{kind} in {dimension}-D");
        }
    }
}

#[test]
fn work_follows_the_points_and_the_answer_on_every_kind() {
    for &kind in Kind::ALL {
        for (n, dimension) in [(1 << 12, 2), (1 << 17, 1), (1 << 17, 2), (1 << 17, 3)] {
            for k in [10, n] {
                let mut counter = Counter::default();
                generated(kind, n, dimension).observer(&mut counter).k_closest(k).unwrap();
                let each = counter.operations() / (n + k) as u64;
                assert!(each <= 150, "{kind}, {n} points in {dimension}-D, k = {k}: {each}");
            }
        }
    }
}
