//! The first `SELECT_p`: right on every kind of input, and as fast as the paper says.

use closepairs_core::{Observer, Step};
use closepairs_datasets::Kind;
use closepairs_salowe::prelude::*;
use closepairs_salowe::{BoxTree, SaloweRangeTree};

fn generated(kind: Kind, n: usize, dimension: usize, p: f64) -> Space<'static> {
    let points = Points::from_vec(kind.generate(n, dimension, 2), dimension).unwrap();
    Space::new(points, Minkowski::new(p).unwrap())
}

#[test]
fn it_selects_what_brute_force_does() {
    let distances = |pairs: Vec<Pair>| Vec::from_iter(pairs.iter().map(Pair::distance));
    for (&kind, at) in Kind::ALL.iter().flat_map(|kind| [kind; 6].into_iter().zip(0..)) {
        let n = [120, 90, 150, 0, 2, 17][at];
        let space = generated(kind, n, 1 + at % 3, [2.0, 1.0, f64::INFINITY, 3.0][at % 4]);
        for k in [0, 1, n, 3 * n] {
            let found = SaloweRangeTree::new().k_closest(&space, k).map(distances);
            assert_eq!(
                found.ok(),
                BruteForce.k_closest(&space, k).map(distances).ok(),
                "{kind}, {at}"
            );
            let kth = SaloweRangeTree::new().kth_distance(&space, k as u64);
            assert_eq!(kth.ok(), BruteForce.kth_distance(&space, k as u64).ok(), "{kind}, {at}");
        }
    }
    assert!(SaloweRangeTree::new().closest(&generated(Kind::UNIFORM, 9, 4, 2.0)).is_err());
}

#[derive(Default)]
struct Watch {
    y: Option<f64>,
    half_side: Option<f64>,
    distances: u64,
}

impl Observer for Watch {
    fn distances(&mut self, count: u64) {
        self.distances += count;
    }

    fn step(&mut self, step: Step<'_>) {
        self.y = self.y.or(step.value("distance"));
        self.half_side = self.half_side.or(step.value("half-side"));
    }
}

#[test]
fn it_measures_just_the_pairs_within_d_times_the_nth_chebyshev_distance() {
    for dimension in 1..=3 {
        let (space, mut watch) =
            (generated(Kind::BLOBS, 700, dimension, f64::INFINITY), Watch::default());
        SaloweRangeTree::new().closest_observed(&space, &mut watch).unwrap();
        let y =
            BoxTree::new(&space, &mut ()).unwrap().select_chebyshev(700, &mut ()).unwrap().unwrap();
        assert_eq!((watch.y, watch.half_side), (Some(y), Some(dimension as f64 * y)));
        assert_eq!(Ok(watch.distances), BruteForce.count_within(&space, dimension as f64 * y));
    }
}

#[test]
fn the_work_is_n_log_to_the_d_even_among_copies() {
    for (kind, dimension) in
        [(Kind::UNIFORM, 2), (Kind::UNIFORM, 3), (Kind::LINE, 2), (Kind::COPIES, 2)]
    {
        let [small, large] = [512usize, 4096].map(|n| {
            let mut counter = Counter::default();
            SaloweRangeTree::new()
                .closest_observed(&generated(kind, n, dimension, 2.0), &mut counter)
                .unwrap();
            counter.operations() as f64 / n as f64 / f64::from(n.ilog2()).powi(dimension as i32)
        });
        assert!(large < 1.3 * small && large < 8.0, "{kind} in {dimension}-D: {small}, {large}");
    }
}
