//! The slides' claims, and the promise of the helped grid.

use closepairs_core::grid::HashGrid;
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

/// Couples of points one unit apart, at these corners.
fn couples(corners: impl Iterator<Item = [f64; 2]>) -> Space<'static> {
    let flat = corners.flat_map(|[x, y]| [x, y, x + 1.0, y]).collect();
    Space::new(Points::from_vec(flat, 2).unwrap(), Euclidean)
}

/// What the sieve and the incremental grid measure for each point.
fn distances_each(space: &Space, seed: u64) -> [u64; 2] {
    let mut counters = [(); 2].map(|()| Counter::default());
    let sieved = IndykSieve::new().seed(seed).closest_observed(space, &mut counters[0]);
    let inserted = IncrementalGrid::new().seed(seed).closest_observed(space, &mut counters[1]);
    assert_eq!([sieved, inserted].map(|pair| pair.unwrap().unwrap().distance()), [1.0; 2]);
    counters.map(|counter| counter.evaluations() / space.len() as u64)
}

#[test]
fn points_that_are_crafted_against_one_seed_are_easy_for_the_others() {
    const PRIME: i128 = (1 << 64) - 59;
    let mut grid = HashGrid::seeded(7);
    grid.reset(2, Space::new(Points::new(&[0.0]).unwrap(), Euclidean).reach(1.0), 0);
    let (side, shown) = (grid.side(), format!("{:?}", grid.cell(&[grid.side(), 0.0])));
    // The cell (x, y) is named x × base + y. Euclid's algorithm gives a short vector whose name is 0.
    let base: i128 = shown.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
    let (mut long, mut short) = ([0, PRIME], [-1, base]);
    while short[1] > 1 << 32 {
        (long, short) = (short, [0, 1].map(|at| long[at] - long[1] / short[1] * short[at]));
    }
    let crafted =
        couples((0..1000).map(|at| short.map(|cells| ((at * cells) as f64 * side).round())));
    assert!(distances_each(&crafted, 7).iter().all(|&each| each > 300));

    // These fall into one cell's name under the golden ratio, which many hashes multiply by.
    let scale = (1.0 + 2f64.powi(-30)) / 0.998_586_213;
    let step = [2_971_215_073.0, 50_920_843.0];
    let golden = couples((0..1000).map(|at| step.map(|c| (f64::from(at) * c * scale).round())));
    for seed in 0..6 {
        let each = [&crafted, &golden].map(|space| distances_each(space, seed));
        assert!(each.as_flattened().iter().all(|&each| each < 5), "{seed}: {each:?}");
    }
}

/// The cells that a point looks into, and their side and diameter as promised.
#[derive(Default)]
struct Help([f64; 3]);

impl Observer for Help {
    fn step(&mut self, step: Step<'_>) {
        if step.name() == "help" {
            self.0 = ["cells", "side", "above"].map(|name| step.value(name).unwrap());
        }
    }
}

#[test]
fn a_fine_cell_holds_one_point_and_the_ball_meets_fewer_than_its_box_does() {
    for (&kind, at) in Kind::ALL.iter().flat_map(|kind| [kind; 9].into_iter().zip(0..)) {
        let (dimension, p) = (1 + at % 3, [1.0, 2.0, f64::INFINITY][at / 3]);
        let points = Points::from_vec(kind.generate(80, dimension, 1), dimension).unwrap();
        let (space, mut help) = (Space::new(points, Minkowski::new(p).unwrap()), Help::default());
        let found =
            IndykSieve::new().fine_cells().closest_observed(&space, &mut help).unwrap().unwrap();
        let (answer, [_, side, above]) =
            (BruteForce.closest(&space).unwrap().unwrap().distance(), help.0);
        assert_eq!(found.distance(), answer, "{kind}");
        assert!(
            !side.is_normal() || space.diameter(side) <= above && above < answer,
            "{kind}, {at}"
        );
    }
    let (space, mut help) = (uniform(2000), Help::default());
    let delta = BruteForce.closest(&space).unwrap().unwrap().distance();
    let found =
        IndykSieve::new().fine_cells().closest_with_help(&space, delta / 2.0, 4.0, &mut help);
    // A radius spans 6 cells. Of the 13 × 13 in its box, three at each corner are out of reach.
    assert_eq!((found.unwrap().distance(), help.0[0]), (delta, 157.0));
    assert!(
        IndykSieve::new()
            .fine_cells()
            .closest(&Space::new(Points::new(&[[0; 4]]).unwrap(), Euclidean))
            .is_err()
    );
}

#[test]
fn a_rebuild_tells_how_many_points_are_in() {
    struct Inserted(f64);
    impl Observer for Inserted {
        fn step(&mut self, step: Step<'_>) {
            self.0 += f64::from(step.name() == "insert");
            assert_eq!(step.value("points"), (step.name() == "rebuild").then_some(self.0));
        }
    }
    let mut inserted = Inserted(0.0);
    IncrementalGrid::new().closest_observed(&uniform(100), &mut inserted).unwrap();
    assert_eq!(inserted.0, 100.0);
}
