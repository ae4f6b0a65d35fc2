//! The default keeps the paper's bound where no ring lies at the median, and never measures more
//! distances than there are pairs.

use closepairs_annulus::{Annulus, PaperAnnulus};
use closepairs_core::metric::{Chebyshev, Euclidean};
use closepairs_core::{
    BruteForce, Candidate, ClosestPair, Counter, FromFn, KClosest, Key, MetricSpace, Pair, Points,
    Result, Scope, Space, Within, pair_count,
};
use closepairs_datasets::Kind;

fn generated(kind: Kind, n: usize, dimension: usize) -> Space<'static> {
    Space::new(Points::from_vec(kind.generate(n, dimension, 1), dimension).unwrap(), Euclidean)
}

/// The work for the k closest pairs, whose distances are checked.
fn counted(space: &impl MetricSpace, k: usize, seed: u64) -> Counter {
    let (mut counter, distances) =
        (Counter::default(), |pairs: Vec<Pair>| Vec::from_iter(pairs.iter().map(Pair::distance)));
    let found = Annulus::new().seed(seed).k_closest_observed(space, k, &mut counter).unwrap();
    assert_eq!(distances(found), distances(BruteForce.k_closest(space, k).unwrap()));
    counter
}

#[test]
fn nested_clusters_cost_n_log_n() {
    let point = |at: usize| {
        let offset = |bit: usize| {
            (0..6)
                .map(|level| (at >> (2 * level + bit) & 1) as f64 * 10f64.powi(level as i32))
                .sum::<f64>()
        };
        [offset(0), offset(1)]
    };
    let points = Vec::from_iter((0..4096).map(point));
    let counter = counted(&Space::new(Points::new(&points).unwrap(), Chebyshev), 1, 0);
    assert!(counter.evaluations() < 3 * 4096 * 12, "{counter:?}");
}

#[test]
fn clusters_at_equal_distances_are_cut_off_one_by_one() {
    let space =
        FromFn::new(4096, |i, j| if i % 64 == j % 64 { (j - i) as f64 * 1e-6 } else { 1.0 });
    for seed in 0..3 {
        // Each of the 64 cuts measures what is left, which is half of the set on average.
        let counter = counted(&space, 1, seed);
        assert!(counter.evaluations() < (32 + 12) * 4096, "{counter:?}");
    }
}

#[test]
fn no_space_costs_more_distances_than_it_has_pairs() {
    for (kind, n, dimension) in
        [(Kind::LATTICE, 2187, 7), (Kind::UNIFORM, 1500, 12), (Kind::UNIFORM, 900, 5)]
    {
        for k in [1, n] {
            let counter = counted(&generated(kind, n, dimension), k, 0);
            assert!(counter.evaluations() <= pair_count(n), "{kind}, k = {k}: {counter:?}");
        }
    }
}

#[test]
fn n_pairs_cost_a_few_times_what_one_does() {
    let space = generated(Kind::UNIFORM, 50_000, 2);
    let [one, many] = [1, 50_000].map(|k| {
        let mut counter = Counter::default();
        assert_eq!(Annulus::new().k_closest_observed(&space, k, &mut counter).unwrap().len(), k);
        counter.evaluations()
    });
    assert!(many < 2 * one, "{one}, {many}");
}

/// On a line, a triangle's longest side is the sum of the others, and rounding decides the rest.
#[test]
fn rounding_loses_no_pair_on_a_line() {
    for step in [0.1, 0.3, 0.7, 1.1] {
        let points =
            Vec::from_iter((0..400).map(|at| [f64::from(at) * step, 0.3 * f64::from(at) * step]));
        let space = Space::new(Points::new(&points).unwrap(), Euclidean);
        for radius in (1..12).map(|apart| space.distance(7 * apart, 8 * apart)) {
            assert_eq!(
                Annulus::new().count_within(&space, radius),
                BruteForce.count_within(&space, radius),
                "{step}"
            );
        }
    }
}

struct Scoped(Space<'static>, Scope);

impl MetricSpace for Scoped {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        self.0.distance(i, j)
    }

    fn scope(&self) -> Scope {
        self.1
    }

    fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
        self.0.try_measure(a, b)
    }

    fn distance_of(&self, key: Key) -> f64 {
        self.0.distance_of(key)
    }
}

#[test]
fn two_sets_and_skipped_duplicates_are_exact_and_cut() {
    for (split, skips) in [(Some(700), false), (Some(5), true), (None, true), (None, false)] {
        let scope = split
            .map_or(Scope::default(), |split| Scope::default().between(split))
            .skip_duplicates(skips);
        let space = Scoped(generated(Kind::ROUNDED, 2000, 2), scope);
        assert!(counted(&space, 300, 1).evaluations() < pair_count(2000) / 10);
        for radius in [0.0, 0.03, 3.0] {
            assert_eq!(
                Annulus::new().count_within(&space, radius),
                BruteForce.count_within(&space, radius)
            );
        }
    }
}

#[test]
fn copies_and_a_radius_that_covers_all_are_counted_without_visiting_the_pairs() {
    for (kind, radius) in [(Kind::COPIES, 0.0), (Kind::UNIFORM, 3.0)] {
        let (space, mut counter) = (generated(kind, 3000, 2), Counter::default());
        let radius = closepairs_core::Radius::new(radius).unwrap();
        assert_eq!(
            Annulus::new().count_within_observed(&space, radius, &mut counter),
            Ok(pair_count(3000))
        );
        assert_eq!(counter.evaluations(), 2999);
    }
    assert_eq!(counted(&generated(Kind::COPIES, 3000, 2), 1, 0).evaluations(), 2999);
}

#[test]
fn a_stream_stops_when_it_is_told_to() {
    let (space, mut counter, mut batches) =
        (generated(Kind::UNIFORM, 3000, 2), Counter::default(), 0);
    let mut visit = |_: &[Pair]| {
        batches += 1;
        std::ops::ControlFlow::Break(())
    };
    let radius = closepairs_core::Radius::new(2.0).unwrap();
    Annulus::new().for_each_within_observed(&space, radius, &mut visit, &mut counter).unwrap();
    assert_eq!((batches, counter.evaluations()), (1, 2999));
}

#[test]
fn the_papers_version_falls_back_when_its_halves_multiply_the_work() {
    // The dimension is understated and t is 1, so pivots fail often and the halves overlap widely.
    let (space, mut fallbacks) = (generated(Kind::UNIFORM, 650, 5), 0);
    for seed in 0..2 {
        let mut counter = Counter::default();
        let found = PaperAnnulus::new(1.3).seed(seed).closest_observed(&space, &mut counter);
        assert_eq!(found, BruteForce.closest(&space));
        assert!(counter.evaluations() < 6 * pair_count(650), "{counter:?}");
        fallbacks += counter.steps("fallback");
    }
    assert!(fallbacks > 0);
}
