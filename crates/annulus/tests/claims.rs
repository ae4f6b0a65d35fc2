//! Lemma 4, the number of distance calls, and exactness without coordinates.

use std::cell::Cell;

use closepairs_annulus::spaces::{DistanceMatrix, Hamming, Levenshtein};
use closepairs_annulus::{Annulus, PaperAnnulus};
use closepairs_core::metric::Euclidean;
use closepairs_core::{
    BruteForce, ClosestPair, Counter, Error, FromFn, KClosest, MetricSpace, Observer, Pair, Points,
    Space, Step, Within,
};
use closepairs_datasets::Kind;
use proptest::prelude::*;
use proptest::test_runner::RngSeed::Fixed;

fn generated(kind: Kind, n: usize, dimension: usize) -> Space<'static> {
    Space::new(Points::from_vec(kind.generate(n, dimension, 1), dimension).unwrap(), Euclidean)
}

fn check_exact(space: &impl MetricSpace, k: usize, seed: u64) {
    let (annulus, top) = (Annulus::new().seed(seed), BruteForce.k_closest(space, k).unwrap());
    let distances = |pairs: &[Pair]| Vec::from_iter(pairs.iter().map(Pair::distance));
    assert_eq!(distances(&annulus.k_closest(space, k).unwrap()), distances(&top));
    let radius = top.last().map_or(0.0, Pair::distance);
    let mut within = annulus.within(space, radius).unwrap();
    within.sort_by_key(|pair| (pair.i(), pair.j()));
    assert_eq!(annulus.count_within(space, radius), Ok(within.len() as u64));
    assert_eq!(Ok(within), BruteForce.within(space, radius));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: Fixed(8), failure_persistence: None, ..Default::default() })]

    #[test]
    fn texts_and_hashes_agree_with_brute_force(
        letters in prop::collection::vec(prop::collection::vec(prop::sample::select(vec!['a', 'é', '日']), 0..12), 0..250),
        hashes in prop::collection::vec(0..4096u128, 0..400),
        k in 1..500usize,
        seed: u64,
    ) {
        check_exact(&Levenshtein::new(letters.iter().map(String::from_iter)), k, seed);
        check_exact(&Hamming::new(hashes.iter().map(|hash| (hash << 58).to_le_bytes()))?, k, seed);
    }
}

/// Recounts each annulus of the paper's algorithm from the points themselves.
struct Lemma4<'s> {
    space: &'s Space<'s>,
    set: Vec<u32>,
    checked: usize,
    /// The annuli with a t above 1. With t = 1, any ring is sparse enough.
    sparse: usize,
}

impl Observer for Lemma4<'_> {
    fn step(&mut self, step: Step<'_>) {
        if step.name() == "enter" {
            self.set = step.points().to_vec();
        } else if let [Some(radius), Some(c), Some(t)] =
            ["inner", "c", "t"].map(|name| step.value(name))
        {
            let distance =
                |&point: &u32| self.space.distance(step.points()[0] as usize, point as usize);
            let ball = |radius: f64| {
                self.set.iter().filter(|point| distance(point) <= radius).count() as f64
            };
            let (n, wider) = (self.set.len() as f64, ball(radius * (1.0 + 1.0 / t)));
            assert!(ball(radius) >= n / c && wider - ball(radius) <= n / t && n - wider >= n / 2.0);
            (self.checked, self.sparse) = (self.checked + 1, self.sparse + usize::from(t > 1.0));
        }
    }
}

#[test]
fn every_annulus_of_the_paper_has_the_three_properties_of_lemma_4() {
    for (space, d) in
        [(generated(Kind::UNIFORM, 3000, 1), 1.0), (generated(Kind::UNIFORM, 16_000, 2), 2.0)]
    {
        let mut lemma = Lemma4 { space: &space, set: Vec::new(), checked: 0, sparse: 0 };
        assert_eq!(
            PaperAnnulus::new(d).closest_observed(&space, &mut lemma),
            BruteForce.closest(&space)
        );
        assert!(lemma.checked > 20 && lemma.sparse > 3, "{} cuts", lemma.sparse);
    }
}

#[test]
fn the_papers_calls_follow_n_log_n() {
    for power in [10, 13, 17] {
        let (n, mut counter) = (1usize << power, Counter::default());
        PaperAnnulus::new(1.0)
            .closest_observed(&generated(Kind::UNIFORM, n, 1), &mut counter)
            .unwrap();
        assert!(counter.evaluations() < 12 * power * n as u64, "{n}: {counter:?}");
    }
}

#[test]
fn a_wrong_dimension_is_right_or_an_error() {
    let mut errors = 0;
    for (kind, dimension) in
        [(Kind::UNIFORM, 2), (Kind::UNIFORM, 12), (Kind::LATTICE, 2), (Kind::COPIES, 2)]
    {
        let space = generated(kind, 1500, dimension);
        for d in [f64::NAN, 0.0, 1.0, 1.2] {
            match PaperAnnulus::new(d).closest(&space) {
                Err(Error::DoublingDimension { .. }) => errors += usize::from(d >= 1.0),
                found => assert_eq!(
                    found.unwrap().unwrap().distance(),
                    BruteForce.closest(&space).unwrap().unwrap().distance()
                ),
            }
        }
    }
    assert!((1..8).contains(&errors), "{errors}");
}

#[test]
fn the_default_splits_small_sets_and_makes_under_100_calls_a_point() {
    for n in [200, 100_000] {
        let mut counter = Counter::default();
        Annulus::new().closest_observed(&generated(Kind::UNIFORM, n, 2), &mut counter).unwrap();
        assert!(
            counter.steps("annulus") > n as u64 / 20 && counter.evaluations() < 25 * n as u64,
            "{counter:?}"
        );
    }
}

#[test]
fn the_uniform_metric_costs_what_brute_force_does_and_every_call_is_reported() {
    let calls = Cell::new(0);
    let space = FromFn::new(1000, |i, j| {
        calls.set(calls.get() + 1);
        if (i, j) == (123, 456) { 1.0 } else { 2.0 }
    });
    let mut counter = Counter::default();
    assert_eq!(
        Annulus::new().closest_observed(&space, &mut counter),
        Ok(Some(Pair::new(123, 456, 1.0)))
    );
    assert_eq!((calls.get(), counter.evaluations()), (499_500, 499_500));
}

#[test]
fn a_nan_or_negative_distance_names_its_pair() {
    for bad in [f64::NAN, -1.0] {
        let space = FromFn::new(50, |i, j| if (i, j) == (3, 4) { bad } else { 1.0 });
        let is_named = |error| matches!(error, Some(Error::InvalidDistance { i: 3, j: 4, .. }));
        assert!(
            is_named(Annulus::new().closest(&space).err())
                && is_named(Annulus::new().within(&space, 1.0).err())
        );
        assert!(is_named(PaperAnnulus::new(2.0).closest(&space).err()));
    }
}

#[test]
fn spaces_check_their_input() {
    assert!(matches!(
        Hamming::new([&b"ab"[..], b"abc"]),
        Err(Error::DimensionMismatch { point: 1, .. })
    ));
    assert!(matches!(
        DistanceMatrix::from_rows(&[[0.0, 1.0], [2.0, 0.0]]),
        Err(Error::Asymmetric { i: 0, j: 1 })
    ));
    assert!(matches!(DistanceMatrix::from_condensed(3, vec![1.0]), Err(Error::MatrixSize { .. })));
    assert!(matches!(
        DistanceMatrix::from_condensed(3, vec![1.0, -1.0, 1.0]),
        Err(Error::InvalidDistance { i: 0, j: 2, .. })
    ));
    assert_eq!(Levenshtein::new(["naïve", "naive"]).distance(0, 1), 1.0);
}

#[test]
fn guessing_raises_the_dimension_until_the_answer_is_certain() {
    // A lattice has no ring that is as wide as its closest pair and as thin as d = 1 makes them.
    let lattice =
        FromFn::new(1600, |i, j| ((i / 40).abs_diff(j / 40) + (i % 40).abs_diff(j % 40)) as f64);
    let mut counter = Counter::default();
    let found = PaperAnnulus::guessing().seed(1).closest_observed(&lattice, &mut counter);
    assert_eq!(found.unwrap().unwrap().distance(), 1.0);
    assert!(PaperAnnulus::new(1.0).seed(1).closest(&lattice).is_err());
    assert!(
        (2..=3).contains(&counter.steps("guess")) && counter.steps("annulus") > 0,
        "{counter:?}"
    );
}

/// Checks each step against the set that it says it is about.
struct Audit<'s> {
    space: &'s Space<'s>,
    /// The points of the present call that have not been a pivot.
    set: Vec<u32>,
    pivots: Vec<u32>,
    /// The halves that are still to be entered, the next one last.
    halves: Vec<Vec<u32>>,
}

impl Observer for Audit<'_> {
    fn step(&mut self, step: Step<'_>) {
        let sorted = |mut points: Vec<u32>| {
            points.sort_unstable();
            points
        };
        match (step.name(), step.points()) {
            ("enter", set) => {
                self.set = sorted(set.into());
                assert_eq!(self.halves.pop(), Some(self.set.clone()));
            }
            ("pivot", &[pivot]) => {
                self.set.retain(|&point| point != pivot);
                self.pivots.push(pivot);
            }
            ("annulus", &[pivot]) => {
                let [inner, outer] = ["inner", "outer"].map(|name| step.value(name).unwrap());
                let among = |from: f64, to: f64| {
                    let away = |point: u32| self.space.distance(pivot as usize, point as usize);
                    let is_in = |&point: &u32| from < away(point) && away(point) <= to;
                    Vec::from_iter(self.set.iter().copied().filter(is_in))
                };
                let parts = [(-1.0, inner), (inner, outer), (outer, f64::MAX)];
                let sizes =
                    ["ball", "ring", "outside"].map(|name| step.value(name).unwrap() as usize);
                assert_eq!(parts.map(|(from, to)| among(from, to).len()), sizes);
                let (near, far) = (among(-1.0, outer), among(inner, f64::MAX));
                // The smaller half goes first.
                self.halves.extend(if near.len() <= far.len() { [far, near] } else { [near, far] });
            }
            ("scan", set) => {
                assert_eq!(step.value("rows"), Some(set.len() as f64 - 1.0));
                assert_eq!(sorted(set.into()), self.set);
            }
            _ => {}
        }
    }
}

#[test]
fn the_steps_tell_the_real_rings_and_halves_and_the_seed_draws_the_pivots() {
    let space = generated(Kind::UNIFORM, 300, 2);
    let first_pivots = [1, 2, 3].map(|seed| {
        let (set, pivots, halves) = (Vec::new(), Vec::new(), vec![Vec::from_iter(0..300)]);
        let mut audit = Audit { space: &space, set, pivots, halves };
        Annulus::new().seed(seed).closest_observed(&space, &mut audit).unwrap();
        assert!(audit.halves.is_empty() && audit.pivots.len() > 20);
        audit.pivots[0]
    });
    assert!(first_pivots[0] != first_pivots[1] && first_pivots[1] != first_pivots[2]);
}

#[test]
fn the_papers_base_case_ends_at_2_times_16e_and_its_dimension_is_at_least_1() {
    let run = |n, d| {
        let mut counter = Counter::default();
        let found =
            PaperAnnulus::new(d).closest_observed(&generated(Kind::UNIFORM, n, 1), &mut counter);
        found.map(|_| counter.steps("annulus") > 0)
    };
    assert_eq!((run(86, 1.0), run(87, 1.0)), (Ok(false), Ok(true)));
    assert!(run(5, 0.5).is_err() && run(5, f64::NAN).is_err());
}

#[test]
fn copies_cost_few_distances_to_count_and_one_pivot_to_find() {
    let (space, mut counter) = (generated(Kind::COPIES, 200, 2), Counter::default());
    Annulus::new().closest_observed(&space, &mut counter).unwrap();
    assert_eq!((counter.evaluations(), counter.steps("enter"), counter.steps("scan")), (199, 1, 0));
    let radius = closepairs_core::Radius::new(1.0).unwrap();
    assert_eq!(Annulus::new().count_within_observed(&space, radius, &mut counter), Ok(19_900));
    assert_eq!(counter.evaluations(), 2 * 199);
}

#[test]
fn a_ring_narrower_than_the_answer_is_an_error() {
    struct Narrowest(f64);
    impl Observer for Narrowest {
        fn step(&mut self, step: Step<'_>) {
            let width =
                step.value("outer").zip(step.value("inner")).map(|(outer, inner)| outer - inner);
            // Once every pair is measured, the rings no longer matter.
            self.0 = if step.name() == "fallback" {
                f64::MAX
            } else {
                self.0.min(width.unwrap_or(f64::MAX))
            };
        }
    }
    let mut narrow = 0;
    for n in [300, 500, 700] {
        let (space, mut narrowest) = (generated(Kind::LATTICE, n, 2), Narrowest(f64::MAX));
        let found = PaperAnnulus::new(1.0).closest_observed(&space, &mut narrowest);
        assert!(narrowest.0 >= 1.0 || found.is_err());
        narrow += usize::from(narrowest.0 < 1.0);
    }
    assert!(narrow > 0);
}
