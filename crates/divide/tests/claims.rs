//! The sources' claims, and evidence that each recursion takes place.

use closepairs_core::metric::Minkowski;
use closepairs_core::{BruteForce, ClosestPair, Observer, Points, Space, Step};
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
    fn a_point_of_the_strip_meets_at_most_15_others_and_7_under_euclid(
        points in prop::collection::btree_set([0..16u8, 0..16u8], 4..200),
        p in prop::sample::select(vec![1.0, 2.0, 3.0, f64::INFINITY]),
    ) {
        let space = space(points.into_iter().flatten().map(f64::from).collect(), 2, p);
        for watch in [watch(KleinbergTardos::new(), &space), watch(IndykDivide::new(), &space)] {
            let most = if p == 2.0 { 7.0 } else { 15.0 };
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
fn the_strip_of_a_lattice_has_pairs_to_compare() {
    let lattice = space(Kind::LATTICE.generate(400, 2, 1), 2, f64::INFINITY);
    assert!(watch(KleinbergTardos::new(), &lattice).most_compared >= 1.0);
}
