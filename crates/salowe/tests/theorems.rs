//! The paper's theorems, on every kind of input.

use closepairs_core::metric::{Chebyshev, Euclidean, Manhattan};
use closepairs_core::{
    BruteForce, Counter, KClosest, KthDistance, Observer, Pair, Points, Space, Step, Within,
    pair_count,
};
use closepairs_datasets::Kind;
use closepairs_salowe::{BoxTree, Salowe};
use proptest::prelude::*;
use proptest::test_runner::RngSeed::Fixed;

fn chebyshev(kind: Kind, n: usize, dimension: usize, seed: u64) -> Space<'static> {
    Space::new(Points::from_vec(kind.generate(n, dimension, seed), dimension).unwrap(), Chebyshev)
}

prop_compose! {
    /// Points of any kind, a rank, and the L∞ distance of that rank.
    fn cases()(kind in prop::sample::select(Kind::ALL), n in 30..200usize, dimension in 1..=3usize, k in 1..400u64, seed: u64)
        -> (Space<'static>, u64, f64)
    {
        let space = chebyshev(kind, n, dimension, seed);
        let distance = BruteForce.kth_distance(&space, k).unwrap().unwrap();
        (space, k, distance)
    }
}

/// The longest list B′(b) of a box that is subdivided.
#[derive(Default)]
struct LongestList(f64);

impl Observer for LongestList {
    fn step(&mut self, step: Step<'_>) {
        if step.name() == "subdivide" {
            self.0 = self.0.max(step.value("neighbours").unwrap());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn ranks_are_exact_and_there_are_under_2n_boxes((space, _, x) in cases()) {
        let tree = BoxTree::new(&space, &mut ())?;
        for x in [x, 2.0 * x] {
            prop_assert_eq!(tree.count_within(x, &mut ())?, BruteForce.count_within(&space, x)?);
        }
        prop_assert!(tree.box_count() < 2 * space.len());
    }

    #[test]
    fn selection_is_exact_in_another_metric((space, k, _) in cases()) {
        let space = space.with_metric(Manhattan);
        let distances = |pairs: Vec<Pair>| Vec::from_iter(pairs.iter().map(Pair::distance));
        prop_assert_eq!(Salowe::new().kth_distance(&space, k), BruteForce.kth_distance(&space, k));
        prop_assert_eq!(Salowe::new().k_closest(&space, k as usize).map(distances), BruteForce.k_closest(&space, k as usize).map(distances));
        let radius = BruteForce.kth_distance(&space, k).ok().flatten().unwrap_or(0.0);
        prop_assert_eq!(Salowe::new().within(&space, radius)?.len() as u64, BruteForce.count_within(&space, radius)?);
    }

    #[test]
    fn lemma_2_selection_and_the_cut_off_are_exact((space, k, x) in cases()) {
        let (tree, rank) = (BoxTree::new(&space, &mut ())?, BruteForce.count_within(&space, x)?);
        prop_assert_eq!(tree.select_chebyshev(k as usize, &mut ())?, Some(x));
        prop_assert_eq!(tree.chebyshev_rank(x, rank, &mut ())?, Some(rank));
        prop_assert_eq!(tree.chebyshev_rank(x, rank - 1, &mut ())?, None);
    }
}

/// The bounds say something only where they are below the number of all pairs, which takes many points.
const MANY: usize = 20_000;

/// Spaces in which a fixed multiple of a distance holds few pairs, each with its n-th L∞ distance.
fn large_cases() -> impl Iterator<Item = (Space<'static>, f64)> {
    let kinds = [Kind::UNIFORM, Kind::BLOBS, Kind::LATTICE, Kind::CIRCLE, Kind::OUTLIER];
    kinds
        .into_iter()
        .flat_map(|kind| [1, 2].map(|dimension| chebyshev(kind, MANY, dimension, 3)))
        .map(|space| {
            let x = BoxTree::new(&space, &mut ())
                .unwrap()
                .select_chebyshev(MANY / 2, &mut ())
                .unwrap()
                .unwrap();
            (space, x)
        })
        .filter(|case| case.1 > 0.0)
}

/// Corollary 1's bound on the rank of t·x, with the constant c(d) of Theorem 1. That is the
/// theorem itself for t = 2.
fn grown(rank: u64, t: f64, c: u64) -> u64 {
    (0..t.log2().ceil() as u32).fold(rank, |rank, _| c * (rank + MANY as u64))
}

#[test]
fn theorem_1_and_corollary_1_bound_the_rank_of_a_multiple() {
    let mut telling = 0;
    for (space, x) in large_cases() {
        let (tree, d) = (BoxTree::new(&space, &mut ()).unwrap(), space.dimension() as u32);
        let rank = |x: f64| tree.count_within(x, &mut ()).unwrap();
        // Lenhof and Smid's Lemma 2 lowers the constant from 5^2d to 5^d.
        for (t, c) in
            [(2.0, 25u64.pow(d)), (2.0, 5u64.pow(d)), (3.0, 5u64.pow(d)), (4.0, 5u64.pow(d))]
        {
            let bound = grown(rank(x), t, c);
            assert!((rank(x)..=bound).contains(&rank(t * x)), "t = {t}");
            telling += usize::from(bound < pair_count(MANY) / 2);
        }
    }
    assert!(telling >= 30, "{telling}");
}

#[test]
fn corollary_2_an_lp_rank_lies_between_two_in_l_infinity() {
    for (space, y) in large_cases().filter(|case| case.0.dimension() == 2) {
        let rank = BoxTree::new(&space, &mut ()).unwrap().count_within(y, &mut ()).unwrap();
        let bound = grown(rank, 2.0, 625);
        for space in [space.clone().with_metric(Manhattan), space.clone().with_metric(Euclidean)] {
            let in_lp = Salowe::new().count_within(&space, 2.0 * y).unwrap();
            assert!(
                (rank..=bound).contains(&in_lp) && bound < pair_count(MANY) / 2,
                "{rank}, {in_lp}"
            );
        }
    }
}

#[test]
fn corollary_3_the_list_of_a_box_that_is_subdivided_is_short() {
    for (space, x) in large_cases() {
        let (tree, d) = (BoxTree::new(&space, &mut ()).unwrap(), space.dimension() as f64);
        for x in [x, 30.0 * x] {
            let mut longest = LongestList::default();
            tree.chebyshev_rank(x, u64::MAX, &mut longest).unwrap();
            assert!((1.0..=(2.0 * (2.0 * d + 3.0)).powf(d)).contains(&longest.0), "{}", longest.0);
        }
    }
}

#[test]
fn one_tree_says_too_large_in_linear_time_at_any_distance() {
    const N: usize = 1 << 15;
    let space = chebyshev(Kind::UNIFORM, N, 2, 1);
    let tree = BoxTree::new(&space, &mut ()).unwrap();
    for distance in [0.005, 0.01, 0.02, 0.1, 1.0] {
        let mut counter = Counter::default();
        assert_eq!(tree.chebyshev_rank(distance, N as u64, &mut counter), Ok(None));
        assert!(counter.operations() < 30 * N as u64, "{distance}: {counter:?}");
    }
}

#[test]
fn a_tree_two_thousand_levels_deep_costs_n_log_n() {
    // Each cut peels one point off, and leaves the cluster at the origin to the next. The walk to
    // find that point counts as work, so a rescan at every cut would come to 60 million.
    let mut flat = Vec::from_iter((-1000..1000).map(|power| 2f64.powi(power)));
    flat.extend((0..30_000).map(|step| f64::from(step) * 5e-324));
    let (space, mut counter) =
        (Space::new(Points::new(&flat).unwrap(), Euclidean), Counter::default());
    let tree = BoxTree::new(&space, &mut counter).unwrap();
    assert!(counter.operations() < 4 * 32_000 * 15, "{counter:?}");
    assert_eq!(tree.box_count(), 2 * 32_000 - 1);
    assert_eq!(tree.count_within(5e-324, &mut ()), Ok(29_999));
}

#[test]
fn the_nearest_neighbours_are_exact_and_cost_a_few_distances_each() {
    use closepairs_core::{Nearest, Neighbors, Radius};
    let distances = |found: Neighbors| found.into_tables().0;
    for (kind, k) in [
        (Kind::UNIFORM, 1),
        (Kind::BLOBS, 5),
        (Kind::LATTICE, 3),
        (Kind::REPEATS, 2),
        (Kind::COPIES, 2),
        (Kind::UNIFORM, 0),
    ] {
        let space = chebyshev(kind, 600, 2, 1).with_metric(Euclidean);
        for radius in [f64::INFINITY, 0.02].map(|radius| Radius::new(radius).unwrap()) {
            let mut counter = Counter::default();
            let found = Salowe::new().nearest_observed(&space, k, radius, &mut counter).unwrap();
            let expected = BruteForce.nearest_observed(&space, k, radius, &mut ()).unwrap();
            assert_eq!(distances(found), distances(expected), "{kind}, k = {k}");
            assert!(counter.evaluations() <= 600 * 8 * k as u64, "{kind}, k = {k}: {counter:?}");
            assert!(counter.operations() < 600 * 250, "{kind}, k = {k}: {counter:?}");
        }
    }
}

#[test]
fn the_last_rank_exists_and_the_next_does_not() {
    let space = Space::new(Points::new(&[[0, 0], [1, 0], [4, 4]]).unwrap(), Manhattan);
    let tree = BoxTree::new(&space, &mut ()).unwrap();
    assert_eq!([3, 4].map(|k| tree.kth_distance(k, &mut ())), [Ok(Some(8.0)), Ok(None)]);
    assert_eq!([3, 4].map(|k| tree.select_chebyshev(k, &mut ())), [Ok(Some(4.0)), Ok(None)]);
    assert_eq!(tree.k_closest(9, &mut ()), BruteForce.k_closest(&space, 9));
}

#[test]
fn a_closer_pair_is_kept_however_many_ties_come_before_it() {
    for corner in [-0.5, 19.5] {
        let flat = [Kind::LATTICE.generate(400, 2, 1), vec![corner; 2]].concat();
        let space = Space::new(Points::from_vec(flat, 2).unwrap(), Chebyshev);
        let tree = BoxTree::new(&space, &mut ()).unwrap();
        let distances = tree.k_closest(2, &mut ()).unwrap().into_iter().map(|pair| pair.distance());
        assert!(distances.eq([0.5, 1.0]));
    }
}
