//! No pair is measured twice, and the sparse cut is sparse.

use std::collections::HashSet;

use closepairs_core::metric::{Euclidean, Manhattan};
use closepairs_core::{BruteForce, ClosestPair, Counter, Observer, Pair, Points, Space, Step};
use closepairs_datasets::Kind;
use closepairs_divide::{BentleyShamos, IndykDivide, KleinbergTardos};

#[derive(Default)]
struct Watch {
    measured: HashSet<(u32, u32)>,
    /// The size of the last slab, which is that of the first cut, and the largest half so far.
    top_slab: (f64, usize),
}

impl Observer for Watch {
    fn distance(&mut self, a: u32, b: u32) {
        assert!(self.measured.insert((a.min(b), a.max(b))), "{a} and {b} again");
    }

    fn step(&mut self, step: Step<'_>) {
        if let Some(of) = step.value("of").filter(|&of| of > self.top_slab.0) {
            self.top_slab = (of, step.points().len());
        }
    }

    fn wants_points(&self) -> bool {
        true
    }
}

fn watch<'s>(algorithm: impl ClosestPair<Space<'s>>, space: &Space<'s>) -> Watch {
    let mut watch = Watch::default();
    let found = algorithm.closest_observed(space, &mut watch).unwrap().unwrap();
    assert_eq!(found.distance(), BruteForce.closest(space).unwrap().unwrap().distance());
    watch
}

/// The textbook's scan measures again the pairs that lie on one side.
fn check_the_textbook(space: &Space) {
    let distance = |found: Option<Pair>| found.unwrap().distance();
    if space.dimension() <= 2 {
        let found = KleinbergTardos::new().closest(space).map(distance);
        assert_eq!(found, BruteForce.closest(space).map(distance));
    }
}

fn generated(kind: Kind, n: usize, dimension: usize, seed: u64) -> Space<'static> {
    Space::new(Points::from_vec(kind.generate(n, dimension, seed), dimension).unwrap(), Euclidean)
}

#[test]
fn every_kind_is_solved_and_no_pair_is_measured_twice() {
    for &kind in Kind::ALL {
        for (dimension, seed) in [1, 2, 2, 3, 3, 5, 8].into_iter().zip(0..) {
            let space = generated(kind, 150 + 25 * dimension, dimension, seed);
            watch(IndykDivide::new(), &space);
            watch(BentleyShamos::new(), &space);
            check_the_textbook(&space);
        }
    }
}

/// In a small set the closest pair often crosses a cut, so each step of the combination matters.
#[test]
fn small_sets_are_solved_wherever_their_closest_pair_lies() {
    for seed in 0..1500 {
        let (n, dimension) = (4 + seed as usize % 29, 1 + seed as usize % 4);
        let space = generated(Kind::UNIFORM, n, dimension, seed).with_metric(Manhattan);
        watch(IndykDivide::new(), &space);
        watch(BentleyShamos::new(), &space);
        check_the_textbook(&space);
    }
}

#[test]
fn a_lattice_in_eight_dimensions_costs_under_a_hundredth_of_its_pairs() {
    let space = generated(Kind::LATTICE, 6561, 8, 0);
    for watch in [watch(IndykDivide::new(), &space), watch(BentleyShamos::new(), &space)] {
        assert!(watch.measured.len() < 6561 * 6560 / 200, "{}", watch.measured.len());
    }
}

#[test]
fn the_slab_of_a_sparse_cut_holds_one_run_at_most() {
    // A lattice of 200 columns with one gap of 1.2, and beside that gap a long tail of points that
    // hides in the margin of the other axis.
    let column = |x: u32| f64::from(x) + if x >= 100 { 0.2 } else { 0.0 };
    let mut points = Vec::from_iter((0..40_000).map(|at| [column(at % 200), f64::from(at / 200)]));
    points.extend((0..5000).map(|at| [99.0, f64::from(200 + at)]));
    let (space, mut watch) =
        (Space::new(Points::new(&points).unwrap(), Euclidean), Watch::default());
    BentleyShamos::new().closest_observed(&space, &mut watch).unwrap();
    // There are 37 runs among the 33,750 points between the margins.
    assert!(
        watch.top_slab.0 == 45_000.0 && watch.top_slab.1 <= 33_750 / 37,
        "{:?}",
        watch.top_slab
    );
}

#[test]
fn the_work_is_n_log_n_and_a_duplicate_ends_it() {
    for (kind, most) in [(Kind::UNIFORM, 12 * 4096 * 12), (Kind::COPIES, 6 * 4096 * 4)] {
        let (space, mut counters) =
            (generated(kind, 4096, 2, 1), [(); 3].map(|()| Counter::default()));
        KleinbergTardos::new().closest_observed(&space, &mut counters[0]).unwrap();
        IndykDivide::new().closest_observed(&space, &mut counters[1]).unwrap();
        BentleyShamos::new().closest_observed(&space, &mut counters[2]).unwrap();
        for counter in counters {
            assert!(counter.operations() < most && counter.steps("cut") > 0, "{kind}: {counter:?}");
        }
    }
}
