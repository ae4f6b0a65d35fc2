//! The structure against brute force, and against its bound.

use closepairs_core::grid::HashGrid;
use closepairs_core::metric::{Euclidean, Manhattan};
use closepairs_core::{
    BruteForce, ClosestPair, Counter, Error, KClosest, Observer, Pair, Points, Result, Space,
};
use closepairs_datasets::Kind;
use closepairs_dynamic::{ByInsertion, DynamicSet};
use proptest::prelude::*;
use proptest::test_runner::RngSeed::Fixed;

/// Brute force that reports the n log n work of an optimal algorithm, and refuses above a size.
struct Rebuilder {
    most_points: usize,
}

const ANY_SIZE: Rebuilder = Rebuilder { most_points: usize::MAX };

impl KClosest<Space<'_>> for Rebuilder {
    fn k_closest_observed(
        &self,
        space: &Space,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        if space.len() > self.most_points {
            return Err(Error::TooManyPoints { points: space.len(), limit: self.most_points });
        }
        observer.work(space.len() * space.len().max(1).ilog2() as usize);
        BruteForce.k_closest(space, k)
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: Fixed(5), failure_persistence: None, ..Default::default() })]

    /// An operation is an insertion, the removal of any point, or that of a closest one.
    #[test]
    fn random_operations_agree_with_brute_force(
        range in 2..200i32,
        operations in prop::collection::vec((0..5u8, any::<[u16; 2]>()), 0..400),
    ) {
        let (mut set, mut held) = (DynamicSet::new(2, Manhattan, BruteForce)?, Vec::new());
        for (at, &(operation, numbers)) in operations.iter().enumerate() {
            // The set grows in the first half, and tends to empty in the second.
            let inserts = operation < if 2 * at < operations.len() { 4 } else { 1 };
            if inserts || held.is_empty() {
                let point = numbers.map(|number| i32::from(number) % range);
                held.push((set.insert(&point)?, point));
            } else {
                let closest = set.minimum()?.filter(|_| numbers[1] % 2 == 0);
                let victim = closest.map_or(held[usize::from(numbers[0]) % held.len()].0, |pair| pair.0);
                set.remove(victim)?;
                held.retain(|entry| entry.0 != victim);
                prop_assert_eq!((set.remove(victim), set.get(victim)), (Err(Error::StaleHandle), None));
            }
            let points = Vec::from_iter(held.iter().map(|entry| entry.1));
            let expected = BruteForce.closest(&Space::new(Points::new(&points)?, Manhattan))?;
            prop_assert_eq!(set.minimum()?.map(|pair| pair.2), expected.map(|pair| pair.distance()));
            prop_assert_eq!(set.len(), held.len());
            if let Some((a, b, distance)) = set.minimum()? {
                let gaps = set.get(a).unwrap().iter().zip(set.get(b).unwrap()).map(|(a, b)| (a - b).abs());
                prop_assert!(a < b && gaps.sum::<f64>() == distance);
            }
        }
    }
}

fn assert_amortised(counter: &Counter, n: usize, updates: usize) {
    let bound = (n as f64).sqrt() * (n as f64).log2();
    assert!(counter.steps("rebuild") > 0, "{counter:?}");
    assert!((counter.operations() as f64) < bound * updates as f64, "n = {n}: {counter:?}");
}

#[test]
fn always_removing_a_closest_point_empties_the_set_within_the_bound() {
    for (kind, n) in
        [(Kind::UNIFORM, 400), (Kind::UNIFORM, 3200), (Kind::LATTICE, 3200), (Kind::ROUNDED, 3200)]
    {
        let (mut set, mut counter) =
            (DynamicSet::new(2, Euclidean, ANY_SIZE).unwrap(), Counter::default());
        kind.generate(n, 2, 1).chunks(2).for_each(|point| _ = set.insert(point).unwrap());
        let (mut previous, mut survivor) = (0.0, None);
        while let Some((a, b, distance)) = set.minimum().unwrap() {
            assert!(distance >= previous);
            set.remove_observed(a, &mut counter).unwrap();
            (previous, survivor) = (distance, Some(b));
        }
        set.remove(survivor.unwrap()).unwrap();
        assert!(set.is_empty());
        assert_amortised(&counter, n, n);
    }
}

#[test]
fn ever_closer_insertions_stay_within_the_bound() {
    for n in [400, 3200] {
        let (mut set, mut counter) =
            (DynamicSet::new(1, Euclidean, ANY_SIZE).unwrap(), Counter::default());
        let mut x = 1.0;
        set.insert(&[x]).unwrap();
        for _ in 0..n {
            let handle = set.insert_observed(&[0.875 * x], &mut counter).unwrap();
            assert_eq!(
                set.minimum().unwrap().map(|pair| (pair.1, pair.2)),
                Some((handle, x - 0.875 * x))
            );
            x *= 0.875;
        }
        assert_amortised(&counter, n, n);
    }
}

#[test]
fn bad_points_and_foreign_handles_change_nothing() {
    let [mut set, mut other] = [(); 2].map(|()| DynamicSet::new(2, Euclidean, BruteForce).unwrap());
    let (own, foreign) = (set.insert(&[0.0, 0.0]).unwrap(), other.insert(&[0.0, 0.0]).unwrap());
    assert!(matches!(set.insert(&[1.0, f64::NAN]), Err(Error::NotFinite { axis: 1, .. })));
    assert!(matches!(set.insert(&[1.0]), Err(Error::DimensionMismatch { .. })));
    assert_eq!(
        (set.remove(foreign), set.len(), set.remove(own)),
        (Err(Error::StaleHandle), 1, Ok(()))
    );
    assert!(DynamicSet::<f64, _>::new(9, Euclidean, BruteForce).is_err());
}

#[test]
fn a_failed_rebuild_is_reported_and_loses_no_point() {
    let mut set = DynamicSet::new(1, Euclidean, Rebuilder { most_points: 10 }).unwrap();
    let handles = Vec::from_iter((0..100).map(|x| set.insert(&[x * x]).unwrap()));
    assert!(matches!(set.minimum(), Err(Error::TooManyPoints { .. })));
    handles[..95].iter().for_each(|&handle| set.remove(handle).unwrap());
    assert_eq!(set.minimum(), Ok(Some((handles[95], handles[96], 191.0))));
}

#[test]
fn distances_that_overflow_are_not_stored_and_cause_no_rebuilds() {
    // The corners of a cube and the points between them, nearly all too far apart for an f64.
    let point =
        |at: i32| [0, 1, 2, 3, 4, 5].map(|axis| f64::from(at / 3i32.pow(axis) % 3 - 1) * 1.7e308);
    let (mut set, mut counter) =
        (DynamicSet::new(6, Manhattan, ANY_SIZE).unwrap(), Counter::default());
    let insert = |at| set.insert_observed(&point(at), &mut counter).unwrap();
    // Any two with an even number differ by two steps or more.
    let handles: Vec<_> = (0..729).step_by(2).map(insert).collect();
    assert!(matches!(set.minimum(), Err(Error::DistanceOverflow { .. })));
    let near = set.insert_observed(&point(1), &mut counter).unwrap();
    assert_eq!(set.minimum().unwrap().map(|pair| (pair.1, pair.2)), Some((near, 1.7e308)));
    handles.iter().for_each(|&handle| set.remove_observed(handle, &mut counter).unwrap());
    assert_eq!(set.minimum(), Ok(None));
    assert!(counter.steps("rebuild") < 12, "{counter:?}");
}

#[test]
fn insertion_one_by_one_finds_the_closest_pair() {
    for kind in [Kind::UNIFORM, Kind::REPEATS, Kind::LATTICE] {
        let (flat, mut counter) = (kind.generate(300, 2, 1), Counter::default());
        let space = Space::new(Points::from_flat(&flat, 2).unwrap(), Euclidean);
        let found =
            ByInsertion::new(BruteForce).closest_observed(&space, &mut counter).unwrap().unwrap();
        assert_eq!(found.distance(), BruteForce.closest(&space).unwrap().unwrap().distance());
        assert_eq!(
            found.distance(),
            closepairs_core::MetricSpace::distance(&space, found.i(), found.j())
        );
        assert!(
            counter.steps("insert") == 299 && (3..12).contains(&counter.steps("rebuild")),
            "{counter:?}"
        );
    }
}

#[test]
fn a_set_is_built_in_bulk_and_iterated_in_order_of_insertion() {
    let flat = Kind::REPEATS.generate(3000, 2, 1);
    let mut set = DynamicSet::from_points(2, Euclidean, flat.chunks(2)).unwrap().seed(3);
    assert!(set.iter().len() == 3000 && set.iter().map(|entry| entry.1).eq(flat.chunks(2)));
    let repeats = Vec::from_iter(set.iter().skip(9).step_by(10).map(|entry| entry.0));
    assert_eq!(set.minimum().unwrap().unwrap().2, 0.0);
    repeats.into_iter().for_each(|handle| set.remove(handle).unwrap());
    for batch in [10, 4000].map(|n| Kind::UNIFORM.generate(n, 2, n as u64)) {
        let handles = set.insert_all(batch.chunks(2)).unwrap();
        assert!(handles.iter().map(|&handle| set.get(handle).unwrap()).eq(batch.chunks(2)));
        let held = Vec::from_iter((&set).into_iter().flat_map(|entry| entry.1).copied());
        let expected =
            BruteForce.closest(&Space::new(Points::from_vec(held, 2).unwrap(), Euclidean));
        assert_eq!(set.minimum().unwrap().unwrap().2, expected.unwrap().unwrap().distance());
    }
    let len = set.len();
    assert!(matches!(
        set.insert_all([[0.0, 0.0], [1.0, f64::NAN]]),
        Err(Error::NotFinite { point: 1, .. })
    ));
    assert!(matches!(
        set.insert_all([&[0.0, 0.0][..], &[1.0]]),
        Err(Error::DimensionMismatch { point: 1, .. })
    ));
    assert_eq!(set.len(), len);
}

#[test]
fn points_that_are_crafted_against_one_seed_are_easy_for_the_others() {
    const PRIME: i128 = (1 << 64) - 59;
    let mut grid = HashGrid::seeded(7);
    grid.reset(2, 1.0, 0);
    let (side, shown) = (grid.side(), format!("{:?}", grid.cell(&[grid.side(), 0.0])));
    // The cell (x, y) is named x × base + y. Euclid's algorithm gives a short vector whose name is 0.
    let base: i128 = shown.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
    let (mut long, mut short) = ([0, PRIME], [-1, base]);
    while short[1] > 1 << 32 {
        (long, short) = (short, [0, 1].map(|at| long[at] - long[1] / short[1] * short[at]));
    }
    // A first run of points one unit apart sets the threshold, and so the side.
    let run = (0..300).map(|at| [f64::from(at), -1e6]);
    let crafted = (0..600).map(|at| short.map(|cells| ((at * cells) as f64 * side).round()));
    let measured = |seed| {
        let mut set = DynamicSet::from_points(2, Manhattan, run.clone()).unwrap().seed(seed);
        let mut counter = Counter::default();
        crafted.clone().for_each(|point| _ = set.insert_observed(&point, &mut counter).unwrap());
        counter.evaluations()
    };
    assert!(measured(7) > 100_000 && (0..6).all(|seed| measured(seed) == 0));
}

#[test]
fn a_copy_is_no_new_site_and_each_rebuild_has_its_cause() {
    let mut set = DynamicSet::from_points(1, Manhattan, (0..40).map(|x| [x * x])).unwrap();
    let (mut counter, handles) = (Counter::default(), Vec::from_iter(set.iter().map(|own| own.0)));
    set.insert_observed(&[49], &mut counter).unwrap();
    assert_eq!((counter.steps("list"), set.len(), set.is_empty()), (0, 41, false));

    // The far points are in no short pair. Ten sites are still a quarter of forty.
    let mut shrunk_after = |handles: &[_]| {
        handles.iter().rev().for_each(|&handle| set.remove_observed(handle, &mut counter).unwrap());
        counter.steps("shrunk")
    };
    assert_eq!([&handles[10..], &handles[9..10]].map(&mut shrunk_after), [0, 1]);

    // The rebuild numbered nine sites, and four times that many may be numbered before the next.
    let mut counter = Counter::default();
    let mut grown_after = |points: std::ops::Range<i32>| {
        points.for_each(|x| _ = set.insert_observed(&[1000 * x], &mut counter).unwrap());
        (counter.steps("grown"), counter.evaluations() > 0)
    };
    assert_eq!([1..28, 28..29].map(&mut grown_after), [(0, false), (1, true)]);
    assert!(DynamicSet::from_points(1, Manhattan, [[0; 1]; 0]).unwrap().is_empty());
}

#[test]
fn a_list_of_many_sites_starts_at_an_eighth_of_them() {
    struct Lengths(Vec<f64>);
    impl Observer for Lengths {
        fn step(&mut self, step: closepairs_core::Step<'_>) {
            self.0.extend(step.value("pairs"));
        }
    }
    let mut set = DynamicSet::from_points(1, Manhattan, (0..800).map(|x| [x * x])).unwrap();
    let mut lengths = Lengths(Vec::new());
    set.insert_observed(&[-1000], &mut lengths).unwrap();
    // Three points have three pairs, which are all under the threshold.
    let three = Space::new(Points::new(&[0, 1, 3]).unwrap(), Manhattan);
    ByInsertion::new(BruteForce).closest_observed(&three, &mut lengths).unwrap();
    assert_eq!(lengths.0, [100.0, 0.0, 1.0, 1.0, 3.0, 3.0]);
}

#[test]
fn two_points_too_far_apart_are_an_error_and_not_no_pair() {
    let set = DynamicSet::from_points(1, Manhattan, [[f64::MIN], [f64::MAX]]).unwrap();
    assert!(matches!(set.minimum(), Err(Error::DistanceOverflow { .. })));
}
