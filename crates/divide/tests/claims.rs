//! The sources' claims, and evidence that each recursion takes place.

use closepairs_core::metric::Minkowski;
use closepairs_core::{BruteForce, ClosestPair, Metric, Observer, Points, Space, Step};
use closepairs_datasets::Kind;
use closepairs_divide::{BentleyShamos, IndykDivide, KleinbergTardos};
use proptest::prelude::*;
use proptest::test_runner::RngSeed::Fixed;

#[derive(Default)]
struct Watch {
    most_compared: f64,
    cuts_on: [usize; 4],
    /// The size of the slab at the first cut, which is the last to be combined.
    top_slab: (f64, usize),
}

impl Observer for Watch {
    fn step(&mut self, step: Step<'_>) {
        match (step.name(), step.value("of")) {
            ("scan", _) => {
                self.most_compared = self.most_compared.max(step.value("compared").unwrap())
            }
            ("cut", _) => self.cuts_on[step.value("axis").unwrap() as usize] += 1,
            (_, Some(of)) if of > self.top_slab.0 => self.top_slab = (of, step.points().len()),
            _ => {}
        }
    }

    fn wants_points(&self) -> bool {
        true
    }
}

fn space(flat: Vec<f64>, dimension: usize, p: f64) -> Space<'static> {
    Space::new(Points::from_vec(flat, dimension).unwrap(), Minkowski::new(p).unwrap())
}

fn watch<'s>(algorithm: impl ClosestPair<Space<'s>>, space: &Space<'s>) -> Watch {
    let mut watch = Watch::default();
    let found = algorithm.closest_observed(space, &mut watch).unwrap().unwrap();
    assert_eq!(found.distance(), BruteForce.closest(space).unwrap().unwrap().distance());
    watch
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: Fixed(6), failure_persistence: None, ..Default::default() })]

    /// Distinct points on a small lattice, which pack the strip as tightly as can be.
    #[test]
    fn a_point_of_the_strip_meets_at_most_15_others_and_7_by_indyks_rule(
        points in prop::collection::btree_set([0..16u8, 0..16u8], 4..200),
        p in prop::sample::select(vec![1.0, 2.0, 3.0, f64::INFINITY]),
    ) {
        let space = space(points.into_iter().flatten().map(f64::from).collect(), 2, p);
        let by_indyk = if p == 2.0 { 7.0 } else { 15.0 };
        for (watch, most) in [(watch(KleinbergTardos::new(), &space), 15.0), (watch(IndykDivide::new(), &space), by_indyk)] {
            prop_assert!(watch.cuts_on[0] > 0 && watch.most_compared <= most);
        }
        watch(BentleyShamos::new(), &space);
    }
}

#[test]
fn indyks_combine_step_cuts_every_axis_but_the_last() {
    let watch = watch(IndykDivide::new(), &space(Kind::LATTICE.generate(1296, 4, 1), 4, 2.0));
    assert!(watch.cuts_on[..3].iter().all(|&cuts| cuts > 100) && watch.cuts_on[3] == 0);
}

#[test]
fn the_sparse_cut_avoids_a_slab_that_holds_every_point() {
    // Every point has the same first coordinate.
    let flat = Kind::UNIFORM
        .generate(4096, 2, 1)
        .chunks(2)
        .flat_map(|point| [0.0, point[0], point[1]])
        .collect();
    let space = space(flat, 3, 2.0);
    assert_eq!(watch(IndykDivide::new(), &space).top_slab.1, 4096);
    assert!(watch(BentleyShamos::new(), &space).top_slab.1 <= 256);
}

#[test]
fn the_textbook_scans_the_next_15_however_far_they_are() {
    let column = space((0..40).flat_map(|y| [0.0, f64::from(y * y)]).collect(), 2, 2.0);
    assert_eq!(watch(KleinbergTardos::new(), &column).most_compared, 15.0);
}

/// Any gap on each axis costs nearly 1, so points that keep δ apart may still crowd into a square of
/// the width that δ allows on one axis.
struct Root;

impl Metric for Root {
    fn term(&self, _: usize, gap: f64) -> f64 {
        gap.powf(0.1)
    }

    fn combine(&self, key: f64, term: f64) -> f64 {
        key + term
    }

    fn distance(&self, key: f64) -> f64 {
        key
    }
}

#[test]
fn the_scan_goes_past_15_where_the_proof_does_not_hold() {
    let past_15 = (0..20).filter(|&seed| {
        let points = Points::from_vec(Kind::UNIFORM.generate(400, 2, seed), 2).unwrap();
        let space = Space::new(points, Root);
        watch(KleinbergTardos::new(), &space).most_compared > 15.0
    });
    assert!(past_15.count() > 0);
}

#[test]
fn a_scan_tells_how_many_it_measured() {
    #[derive(Default)]
    struct Tally {
        since_last_step: u64,
        scanned: u64,
    }
    impl Observer for Tally {
        fn distances(&mut self, count: u64) {
            self.since_last_step += count;
        }

        fn step(&mut self, step: Step<'_>) {
            let measured = std::mem::take(&mut self.since_last_step);
            if let Some(compared) = step.value("compared") {
                assert_eq!(compared, measured as f64);
                self.scanned += measured;
            }
        }
    }
    let mut tally = Tally::default();
    IndykDivide::new()
        .closest_observed(&space(Kind::UNIFORM.generate(300, 2, 1), 2, 2.0), &mut tally)
        .unwrap();
    assert!(tally.scanned > 0);
}

#[test]
fn a_gap_of_exactly_delta_is_outside_the_slab() {
    // The columns of a lattice are δ apart, so the slab holds only the column of the cut.
    let lattice = space(Kind::LATTICE.generate(400, 2, 1), 2, 2.0);
    assert_eq!(watch(IndykDivide::new(), &lattice).top_slab, (400.0, 20));
}

#[test]
fn a_slab_that_is_cut_again_keeps_the_pairs_that_cross_both_cuts() {
    for seed in 0..300 {
        let space = space(Kind::UNIFORM.generate(24, 4, seed), 4, 2.0);
        watch(IndykDivide::new(), &space);
        watch(BentleyShamos::new(), &space);
    }
}

#[test]
fn a_metric_that_packs_more_than_15_into_the_strip_is_scanned_further() {
    struct Spiky;
    impl Metric for Spiky {
        fn term(&self, _: usize, gap: f64) -> f64 {
            gap.sqrt().sqrt().sqrt()
        }
    }
    for seed in 0..20 {
        let flat = Kind::HUNDREDS.generate(200, 2, seed);
        let watch =
            watch(KleinbergTardos::new(), &Space::new(Points::from_vec(flat, 2).unwrap(), Spiky));
        assert!(watch.most_compared > 15.0);
    }
}
