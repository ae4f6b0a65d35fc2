//! The parts that algorithms are built from, each against its definition.

use std::ops::ControlFlow;

use closepairs_core::differences::{SortedAxes, Verdict};
use closepairs_core::grid::HashGrid;
use closepairs_core::metric::{Chebyshev, Euclidean, Minkowski};
use closepairs_core::{
    Arrangement, Block, Counter, Metric, MetricSpace, Observer, Points, Space, Step,
};

/// Scattered whole numbers below `range`.
fn scattered(len: usize, range: u64) -> Vec<f64> {
    (1..=len as u64).map(|at| (at.pow(3) * 7919 % 100_003 % range) as f64).collect()
}

fn plane<'m>(flat: Vec<f64>, metric: impl Metric + 'm) -> Space<'m> {
    Space::new(Points::from_vec(flat, 2).unwrap(), metric)
}

struct Weighted([f64; 2]);

impl Metric for Weighted {
    fn term(&self, axis: usize, gap: f64) -> f64 {
        (self.0[axis] * gap).powi(2)
    }

    fn distance(&self, key: f64) -> f64 {
        key.sqrt()
    }
}

#[test]
fn a_block_counts_the_pairs_that_it_visits() {
    let space = plane(scattered(400, 4), Chebyshev);
    let points = Arrangement::new(&space, (0..200).rev().collect());
    for (block, size) in
        [(0..5, 0..5, 10), (0..3, 7..11, 12), (0..90, 0..90, 4005), (0..90, 90..200, 9900)]
            .map(|(a, b, size)| (Block(a, b), size))
    {
        let mut distances = Vec::new();
        let _ = block.for_each(|a, b| {
            distances.push(space.distance(199 - a, 199 - b));
            ControlFlow::Continue(())
        });
        assert_eq!((block.size(), distances.len() as u64), (size, size));
        for radius in [0.0, 1.0, 2.5, 3.0] {
            let mut counter = Counter::default();
            let within = distances.iter().filter(|&&distance| distance <= radius).count();
            assert_eq!(points.count(&block, radius, &mut counter), within as u64);
            // There are sixteen different points, and none are more than 3 apart.
            assert!(counter.evaluations() <= if radius == 3.0 { 12 } else { 16 * 16 });
        }
    }
}

#[test]
fn balancing_keeps_every_distance_and_evens_the_reaches() {
    let space = plane(scattered(100, 1000), Weighted([1e-5, 300.0]));
    let balanced = space.balanced();
    assert!((1..50).all(|at| balanced.distance(0, at) == space.distance(0, at)));
    let ratio = |space: &Space| space.reach_on(0, 9.0) / space.reach_on(1, 9.0);
    assert!(ratio(&space) > 1e7 && (0.25..4.0).contains(&ratio(&balanced)));
    assert!(plane(scattered(100, 1000), Weighted([1.0, 2.0])).balanced_with(&[]).is_none());
    let flat = plane(scattered(100, 1000), Weighted([0.0, 2.0]));
    assert_eq!(flat.balanced_with(&[]).unwrap().1, [0.0, 1.0]);
}

#[test]
fn only_a_metric_that_ignores_gaps_fails_to_separate_points() {
    let separates = |weights| plane(scattered(10, 9), Weighted(weights)).separates_points();
    assert!(separates([1.0, 2.0]) && !separates([1.0, 0.0]));
    assert!(plane(scattered(10, 9), Euclidean).separates_points());
}

#[test]
fn the_search_over_differences_asks_few_questions_and_none_twice() {
    let flat = scattered(200, 5000);
    let gaps = |(at, x): (usize, &f64)| {
        Vec::from_iter(flat[at % 2..].iter().step_by(2).map(|y| (x - y).abs()))
    };
    let all = Vec::from_iter(flat.iter().enumerate().flat_map(gaps));
    let axes = SortedAxes::new(&plane(flat.clone(), Chebyshev), &mut ());
    for wanted in [0.5, 77.5, 3000.5, 6000.0] {
        let mut asked = Vec::new();
        let found = axes.search(&mut (), |difference, _| {
            assert!(all.contains(&difference) && !asked.contains(&difference));
            asked.push(difference);
            if difference < wanted { Verdict::TooSmall } else { Verdict::TooLarge }
        });
        assert_eq!(
            found,
            all.iter().copied().filter(|&gap| gap > wanted).fold(f64::INFINITY, f64::min)
        );
        // Each round takes a quarter or more of the 9,900 candidates.
        assert!((1..=33).contains(&asked.len()));
    }
}

#[test]
fn a_grid_gives_each_neighbour_once_and_nothing_far() {
    let flat = scattered(600, 40);
    let points = flat.as_chunks::<2>().0;
    for reaches in [[3.0, 3.0], [0.0, 5.0], [f64::INFINITY, 2.0]] {
        let mut grid = HashGrid::default();
        grid.reset_each(reaches.into_iter(), 1);
        points.iter().zip(0..).for_each(|(point, at)| grid.insert(grid.cell(point), at));
        (0..300).step_by(3).for_each(|at| grid.remove(grid.cell(&points[at]), at as u32));
        let divided = reaches.iter().filter(|reach| reach.is_normal()).count();
        assert_eq!(grid.cells_around(), 3usize.pow(divided as u32));
        for own in points {
            let around = Vec::from_iter(grid.around(grid.cell(own)));
            for (other, at) in points.iter().zip(0..) {
                let is_within = |times: f64| {
                    (0..2).all(|axis| (own[axis] - other[axis]).abs() <= times * reaches[axis])
                };
                let (found, is_kept) =
                    (around.iter().filter(|&&point| point == at).count(), at % 3 != 0);
                assert!(usize::from(is_kept && is_within(1.0)) <= found);
                assert!(found <= usize::from(is_kept && is_within(2.1)));
                let shares_cell = is_kept && grid.cell(own) == grid.cell(other);
                assert_eq!(grid.within(grid.cell(own)).any(|point| point == at), shares_cell);
            }
        }
    }
}

#[test]
fn arcs_on_the_globe_are_right_near_and_far() {
    let places =
        [[0.0, 10.0], [0.0, 10.001], [60.0, 10.0], [0.0, 130.0], [-1.0, -170.0], [90.0, 77.0]];
    let space = Space::new(Points::new(&places).unwrap().on_globe().unwrap(), Euclidean);
    for (at, degrees) in [(1, 0.001f64), (2, 60.0), (3, 120.0), (4, 179.0), (5, 90.0)] {
        let metres = degrees.to_radians() * 6_371_008.8;
        assert!((space.distance(0, at) / metres - 1.0).abs() < 1e-9, "{degrees}");
    }
}

#[test]
fn minkowski_is_a_metric_by_its_own_methods() {
    for (p, gaps, distance) in [
        (1.0, [3.0, 4.0], 7.0),
        (1.5, [0.0, 4.0], 4.0),
        (2.0, [3.0, 4.0], 5.0),
        (f64::INFINITY, [3.0, 4.0], 4.0),
    ] {
        let metric = Minkowski::new(p).unwrap();
        let key = gaps.iter().fold(0.0, |key, &gap| metric.combine(key, metric.term(0, gap)));
        assert!((metric.distance(key) - distance).abs() < 1e-14, "{p}");
    }
}

#[test]
fn a_counter_adds_up_what_it_is_told() {
    let (step, mut counter) =
        (Step::new("cut", &[("a", 1.0), ("b", 2.0)]).on(&[4]), Counter::default());
    assert_eq!((step.name(), step.points(), step.values().len()), ("cut", &[4][..], 2));
    assert_eq!([step.value("b"), step.value("c")], [Some(2.0), None]);
    for _ in 0..2 {
        counter.step(step);
        counter.distance(0, 1);
        counter.distances(5);
        counter.work(10);
    }
    assert_eq!([counter.evaluations(), counter.operations()], [12, 32]);
    assert_eq!([counter.steps("cut"), counter.steps("scan")], [2, 0]);
}
