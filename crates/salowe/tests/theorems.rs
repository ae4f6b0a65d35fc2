//! The paper's theorems, on every kind of input.

use closepairs_core::metric::{Chebyshev, Euclidean};
use closepairs_core::{BruteForce, Counter, KthDistance, Observer, Points, Space, Step, Within};
use closepairs_datasets::Kind;
use closepairs_salowe::BoxTree;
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
    fn theorem_1_doubling_a_distance_multiplies_its_rank_by_a_constant((space, _, x) in cases()) {
        let tree = BoxTree::new(&space, &mut ())?;
        let [rank, doubled] = [x, 2.0 * x].map(|x| tree.count_within(x, &mut ()).unwrap());
        prop_assert_eq!((rank, doubled), (BruteForce.count_within(&space, x)?, BruteForce.count_within(&space, 2.0 * x)?));
        prop_assert!(rank <= doubled && doubled <= 25u64.pow(space.dimension() as u32) * (rank + space.len() as u64));
    }

    #[test]
    fn corollary_3_lists_are_short_and_there_are_under_2n_boxes((space, _, x) in cases()) {
        let (tree, mut longest, d) = (BoxTree::new(&space, &mut ())?, LongestList::default(), space.dimension() as f64);
        tree.count_within(x, &mut longest)?;
        prop_assert!(longest.0 <= (2.0 * (2.0 * d + 3.0)).powf(d));
        prop_assert!(tree.box_count() < 2 * space.len());
    }

    #[test]
    fn lemma_2_selection_and_the_cut_off_are_exact((space, k, x) in cases()) {
        let (tree, rank) = (BoxTree::new(&space, &mut ())?, BruteForce.count_within(&space, x)?);
        prop_assert_eq!(tree.select_chebyshev(k as usize, &mut ())?, Some(x));
        prop_assert_eq!(tree.chebyshev_rank(x, rank, &mut ())?, Some(rank));
        prop_assert_eq!(tree.chebyshev_rank(x, rank - 1, &mut ())?, None);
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
    // Each cut peels one point off, and leaves the cluster at the origin to the next.
    let mut flat = Vec::from_iter((-1000..1000).map(|power| 2f64.powi(power)));
    flat.extend((0..30_000).map(|step| f64::from(step) * 5e-324));
    let (space, mut counter) =
        (Space::new(Points::new(&flat).unwrap(), Euclidean), Counter::default());
    let tree = BoxTree::new(&space, &mut counter).unwrap();
    assert!(counter.operations() < 4 * 32_000 * 15, "{counter:?}");
    assert_eq!(tree.box_count(), 2 * 32_000 - 1);
    assert_eq!(tree.count_within(5e-324, &mut ()), Ok(29_999));
}
