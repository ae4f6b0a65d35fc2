//! Inputs that mislead a plan made from single axes, or that flood the kernel with hits.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use closepairs::metric::{Manhattan, Minkowski};
use closepairs::{Algorithm, Metric, PeriodicBox, Points, Search};
use closepairs_datasets::Kind;

use crate::{by_index, check_ranks, counted, generated};

/// Rows of 30 columns, with one value in each.
fn one_hot(n: usize) -> Search<'static> {
    let mut flat = vec![0.0; 30 * n];
    for (row, value) in Kind::UNIFORM.generate(n, 1, 1).into_iter().enumerate() {
        flat[30 * row + row * 7 % 30] = value;
    }
    Points::from_vec(flat, 30).unwrap().into()
}

#[test]
fn a_grid_that_parts_nothing_gives_way_to_the_tree() {
    let n = 20_000;
    let search = one_hot(n);
    let (pairs, counter) = counted(&search, |search| search.within(1e-4));
    assert_eq!(counter.steps("new plan"), 1);
    assert!(counter.evaluations() < 200 * n as u64, "{counter:?}");
    let (top, counter) = counted(&search, |search| search.k_closest(pairs.len()));
    assert!(counter.steps("new plan") >= 1 && by_index(top) == by_index(pairs.clone()));
    let by_rings = search.algorithm(Algorithm::ANNULUS).within(1e-4).unwrap();
    assert!(pairs.len() > 1000 && by_index(pairs) == by_index(by_rings));
}

#[test]
fn a_tree_that_parts_nothing_is_tried_and_left() {
    let search = generated(Kind::UNIFORM, 7000, 24).metric(closepairs::metric::Manhattan);
    let (_, counter) = counted(&search, |search| search.count_within(3.5));
    assert_eq!((counter.steps("tree"), counter.steps("new plan")), (1, 0));
}

struct CountedManhattan<'c>(&'c AtomicU64);

impl Metric for CountedManhattan<'_> {
    fn term(&self, _axis: usize, gap: f64) -> f64 {
        self.0.fetch_add(1, Relaxed);
        gap
    }
}

#[test]
fn many_periodic_axes_are_folded_in_the_kernel() {
    let mut sides = [1.0; 9];
    (sides[2], sides[5]) = (0.0, 0.5);
    let boxed =
        |n| generated(Kind::UNIFORM, n, 9).periodic(PeriodicBox::rectangular(&sides).unwrap());
    for p in [1.0, 2.0, 3.0, f64::INFINITY] {
        check_ranks(&boxed(403).unwrap().metric(Minkowski::new(p).unwrap()), &[1, 3000]);
    }
    let (n, terms) = (2000, AtomicU64::new(0));
    let search = boxed(n).unwrap().metric(CountedManhattan(&terms));
    search.within(0.2).unwrap();
    assert!(terms.load(Relaxed) < 9 * closepairs_core::pair_count(n) / 20, "{terms:?}");
}

#[test]
fn ties_between_diagonals_rank_as_by_brute_force() {
    let n = 4000;
    let [a, b] = [1, 2].map(|seed| Kind::UNIFORM.generate(n, 1, seed));
    let line = |along: &[f64], above: f64| Vec::from_iter(along.iter().map(|&x| [x, x + above]));
    let whole = |line: &[[f64; 2]]| Vec::from_iter(line.iter().map(|p| p.map(|x| x as i64)));
    let scaled = |along: &[f64]| Vec::from_iter(along.iter().map(|x| (x * 1e6).round()));
    let (low, high) = (line(&a, 0.0), line(&b, 0.9));
    let (whole_low, whole_high) = (whole(&line(&scaled(&a), 0.0)), whole(&line(&scaled(&b), 9e5)));
    for search in
        [Search::new(&low).unwrap().to(&high), Search::new(&whole_low).unwrap().to(&whole_high)]
    {
        let search = search.unwrap().metric(Manhattan);
        for k in [1, 50, 5000] {
            let (top, counter) = counted(&search, |search| search.k_closest(k));
            assert!(counter.steps("tree") > 0);
            assert!(top == search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(k).unwrap());
        }
    }
}

#[test]
fn ranks_and_counts_hold_across_scales_that_take_different_filters() {
    let scaled = |(at, x): (usize, &f64)| x * [1e-200, 1e3, 1e200][at / 2 % 3];
    let flat = Vec::from_iter(Kind::UNIFORM.generate(900, 2, 1).iter().enumerate().map(scaled));
    let search = Search::from_flat(&flat, 2).unwrap();
    // Round the last pair of the two smaller scales, the band runs from one scale into the next.
    let last = closepairs_core::pair_count(600) as usize;
    check_ranks(&search, &[last - 300, last, last + 1]);
    let radii = [0.0, 1e-201, 1e-150, 1.0, 300.0, 1e139];
    let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE);
    assert_eq!(search.counts_within(&radii), brute.counts_within(&radii));
}

#[test]
fn even_points_keep_the_grid_as_two_sets_or_without_duplicates() {
    let n = 8000;
    let one = generated(Kind::UNIFORM, n, 8);
    for search in [one.clone().split_at(n / 2).unwrap(), one.skip_duplicates(true)] {
        let (pairs, counter) = counted(&search, |search| search.within(0.4));
        assert_eq!((counter.steps("grid"), counter.steps("new plan")), (1, 0), "{counter:?}");
        let all = search.algorithm(Algorithm::BRUTE_FORCE).within(0.4).unwrap();
        assert!(all.len() > n / 2 && by_index(pairs) == all);
    }
}

#[test]
fn a_clump_in_the_second_set_gives_way_to_the_tree() {
    for (dimension, radius) in [(4, 0.03), (4, 0.05), (5, 0.08)] {
        let n = 30_000;
        let mut flat = Kind::UNIFORM.generate(2 * n, dimension, 1);
        flat[dimension * n..].iter_mut().for_each(|x| *x = 0.5 + *x / 100.0);
        let search = Search::from_flat(&flat, dimension).unwrap().split_at(n).unwrap();
        let (_, counter) = counted(&search, |search| search.within(radius));
        assert_eq!(counter.steps("new plan"), 1, "{dimension}-D, {radius}: {counter:?}");
    }
}

#[test]
fn two_small_sets_are_not_scanned_for_the_pairs_inside_each() {
    let search = generated(Kind::UNIFORM, 1200, 3).split_at(600).unwrap();
    let (_, counter) = counted(&search, |search| search.within(0.17));
    assert!(counter.evaluations() < 600 * 600 * 2 / 3, "{counter:?}");
}
