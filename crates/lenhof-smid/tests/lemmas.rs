//! The paper's lemmas, on small integers, where ties are common.

use closepairs_core::differences::SortedAxes;
use closepairs_core::metric::{Chebyshev, Euclidean};
use closepairs_core::{
    BruteForce, ClosestPair, Counter, KClosest, Observer, Pair, Points, Space, Step, Within,
};
use closepairs_datasets::Kind;
use closepairs_lenhof_smid::{Covering, LenhofSmid};
use proptest::prelude::*;
use proptest::test_runner::RngSeed::Fixed;

fn spaces() -> impl Strategy<Value = Space<'static>> {
    (1..=4usize, 2..150usize, 2..60i32)
        .prop_flat_map(|(dimension, n, range)| {
            (Just(dimension), prop::collection::vec(0..range, n * dimension))
        })
        .prop_map(|(dimension, flat)| {
            Space::new(Points::from_vec(flat, dimension).unwrap(), Chebyshev)
        })
}

/// The number of candidates at the start of each round.
#[derive(Default)]
struct Rounds(Vec<f64>);

impl Observer for Rounds {
    fn step(&mut self, step: Step<'_>) {
        self.0.extend(step.value("candidates"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn definition_1_the_cubes_are_disjoint_occupied_and_cover(space in spaces(), side in 1..30u8) {
        let side = f64::from(side) / 2.0;
        let covering = Covering::new(&SortedAxes::new(&space, &mut ()), side, &mut ());
        let corners = Vec::from_iter((0..covering.cubes().len()).map(|cube| covering.corner(cube)));
        for (at, (corner, cube)) in corners.iter().zip(covering.cubes()).enumerate() {
            let apart = |other: &Vec<f64>| corner.iter().zip(other).any(|(a, b)| (a - b).abs() >= side);
            let inside = |&point: &u32| space.point(point).iter().zip(corner).all(|(x, a)| (*a..a + side).contains(x));
            prop_assert!(corners[..at].iter().all(apart) && !cube.is_empty() && cube.iter().all(inside));
        }
        let mut covered = Vec::from_iter(covering.cubes().flatten().copied());
        covered.sort_unstable();
        prop_assert!(covered.into_iter().eq(0..space.len() as u32) && corners.is_sorted());
    }

    #[test]
    fn lemma_3_sigma_brackets_the_rank(space in spaces(), side in 1..30u8) {
        let sigma = Covering::new(&SortedAxes::new(&space, &mut ()), side.into(), &mut ()).sigma();
        let rank = BruteForce.count_within(&space, f64::from(side).next_down())?;
        prop_assert!(sigma <= rank && rank <= 4u64.pow(space.dimension() as u32) * (sigma + space.len() as u64));
    }

    #[test]
    fn lemma_5_a_round_removes_a_quarter_and_theorem_1_holds(space in spaces(), share in 0.0..1.0) {
        let (n, mut rounds) = (space.len(), Rounds::default());
        let k = 1 + (share * (n * (n - 1) / 2 - 1) as f64) as usize;
        let covering = LenhofSmid::new().approximate(&space, &SortedAxes::new(&space, &mut ()), k, &mut rounds);
        prop_assert!(rounds.0.windows(2).all(|two| two[1] <= 0.75 * two[0]));
        prop_assert!(rounds.0.first().is_none_or(|&all| all as usize == space.dimension() * n * (n - 1) / 2));
        prop_assert!(covering.sigma() >= k as u64);
        prop_assert!(covering.side() > BruteForce.k_closest(&space, k)?[k - 1].distance());
    }
}

#[test]
fn the_papers_constants_run_from_1602_points_in_the_plane() {
    for (n, searches) in [(1601, false), (1602, true)] {
        let space =
            Space::new(Points::from_vec(Kind::UNIFORM.generate(n, 2, 1), 2).unwrap(), Euclidean);
        let mut counter = Counter::default();
        let found = LenhofSmid::new().paper_constants().k_closest_observed(&space, 2, &mut counter);
        assert_eq!(found, BruteForce.k_closest(&space, 2));
        assert_eq!(counter.steps("round") > 0, searches);
    }
}

#[test]
fn the_unsorted_answer_holds_the_same_pairs_and_comes_from_the_search() {
    let space =
        Space::new(Points::from_vec(Kind::UNIFORM.generate(2000, 3, 1), 3).unwrap(), Euclidean);
    let mut counter = Counter::default();
    let mut pairs = LenhofSmid::new().k_closest_unsorted(&space, 500, &mut counter).unwrap();
    pairs.sort_by(|a, b| Pair::distance(a).total_cmp(&b.distance()));
    assert_eq!(Ok(pairs), BruteForce.k_closest(&space, 500));
    assert!(counter.steps("round") >= 2 && counter.evaluations() < 20 * 2000);
}

#[test]
fn a_side_that_rounding_would_swallow_still_advances() {
    let space = Space::new(Points::new(&[1e16, 1e16 + 2.0, 1e16 + 2.0]).unwrap(), Chebyshev);
    let covering = Covering::new(&SortedAxes::new(&space, &mut ()), 0.25, &mut ());
    assert_eq!((covering.cubes().len(), covering.sigma()), (2, 1));
}

#[test]
fn the_closest_pair_is_searched_for_unless_the_papers_constants_forbid_it() {
    let space =
        Space::new(Points::from_vec(Kind::UNIFORM.generate(1000, 2, 1), 2).unwrap(), Euclidean);
    for (algorithm, scans) in
        [(LenhofSmid::new(), false), (LenhofSmid::new().paper_constants(), true)]
    {
        let mut counter = Counter::default();
        assert_eq!(algorithm.closest_observed(&space, &mut counter), BruteForce.closest(&space));
        assert_eq!(counter.evaluations() == 499_500, scans);
    }
}

/// Each step's name and values.
#[derive(Default)]
struct Told(Vec<(&'static str, Vec<f64>)>, Counter);

impl Observer for Told {
    fn step(&mut self, step: Step<'_>) {
        self.0.push((step.name(), step.values().iter().map(|value| value.1).collect()));
    }

    fn work(&mut self, operations: usize) {
        self.1.work(operations);
    }

    fn wants_points(&self) -> bool {
        true
    }
}

fn generated(kind: Kind, n: usize) -> Space<'static> {
    Space::new(Points::from_vec(kind.generate(n, 2, 1), 2).unwrap(), Euclidean)
}

#[test]
fn each_verdict_is_sigma_against_the_window_and_being_watched_costs_no_work() {
    let (space, mut verdicts) = (generated(Kind::BLOBS, 60), [0; 3]);
    for k in (1..400).step_by(7) {
        let (mut told, mut counter) = (Told::default(), Counter::default());
        LenhofSmid::new().k_closest_observed(&space, k, &mut told).unwrap();
        LenhofSmid::new().k_closest_observed(&space, k, &mut counter).unwrap();
        assert_eq!(told.1.operations(), counter.operations() - counter.evaluations());
        let window = [k as f64, 2.0 * (k as f64 + 60.0)];
        assert_eq!(told.0[0], ("window", window.into()));
        told.0.retain(|step| ["covering", "round"].contains(&step.0));
        let tests = told.0.windows(2).filter(|two| (two[0].0, two[1].0) == ("covering", "round"));
        for (covering, round) in tests.map(|two| (&two[0].1, &two[1].1)) {
            let sigma = covering[covering.len() - 1];
            assert_eq!(round[2], f64::from(sigma > window[1]) - f64::from(sigma < window[0]));
            verdicts[(round[2] + 1.0) as usize] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn the_pairs_within_a_radius_come_from_one_covering() {
    let (space, mut counter) = (generated(Kind::LATTICE, 400), Counter::default());
    let radius = closepairs_core::Radius::new(1.0).unwrap();
    assert_eq!(LenhofSmid::new().within_observed(&space, radius, &mut counter).unwrap().len(), 760);
    assert_eq!(LenhofSmid::new().count_within(&space, 1.0), Ok(760));
    assert!(counter.steps("covering") == 1 && counter.evaluations() < 10_000, "{counter:?}");
}

#[test]
fn enough_equal_points_need_no_search() {
    let mut counter = Counter::default();
    LenhofSmid::new().k_closest_observed(&generated(Kind::REPEATS, 400), 9, &mut counter).unwrap();
    assert_eq!(
        (counter.evaluations(), counter.steps("round"), counter.steps("enumerate")),
        (9, 0, 0)
    );
}
