//! The contract, through the front door.

mod by_key;
mod cliffs;
mod contract;
mod counts;
mod distances;
mod ecosystem;
mod engine;
mod finished;
mod further;
mod globe;
mod growth;
mod hard_inputs;
mod hashes;
mod images;
mod index;
mod index_file;
mod lists;
mod periodic;
mod planner;
mod ranks;
mod ratios;
mod scopes;
mod sight;
mod texts;
mod touching;
mod traps;
mod vectors;
mod weights;

use std::ops::ControlFlow;

use closepairs::{Algorithm, Counter, Metric, Pair, Points, Question, Search};
use closepairs_datasets::Kind;

/// Euclidean, with a weight on each axis.
struct Weighted<const D: usize>([f64; D]);

impl<const D: usize> Metric for Weighted<D> {
    fn term(&self, axis: usize, gap: f64) -> f64 {
        (self.0[axis] * gap).powi(2)
    }

    fn distance(&self, key: f64) -> f64 {
        key.sqrt()
    }
}

/// Cell angles of about 47°, 34° and 79°.
const SKEWED: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.19, 0.98, 0.0], [0.83, 0.53, 0.17]];

/// One set, the same without its duplicates, and two sets.
fn in_each_scope<'a>(search: &Search<'a>, n: usize) -> [Search<'a>; 3] {
    [search.clone(), search.clone().skip_duplicates(true), search.clone().split_at(n / 3).unwrap()]
}

fn generated(kind: Kind, n: usize, dimension: usize) -> Search<'static> {
    Points::from_vec(kind.generate(n, dimension, 5), dimension).unwrap().into()
}

/// The search under every algorithm that can answer the question.
fn by_each<'a>(search: &Search<'a>, question: Question) -> impl Iterator<Item = Search<'a>> {
    let searches = Algorithm::ALL.iter().map(|&algorithm| search.clone().algorithm(algorithm));
    searches.filter(move |search| search.supports(question).is_ok())
}

/// Those of them that should be faster than brute force.
fn by_each_fast<'a>(search: &Search<'a>, question: Question) -> impl Iterator<Item = Search<'a>> {
    let fast = Algorithm::ALL.iter().filter(|algorithm| !algorithm.is_quadratic());
    let searches = fast.map(|&algorithm| search.clone().algorithm(algorithm));
    searches.filter(move |search| search.supports(question).is_ok())
}

fn parts(pair: &Pair) -> (usize, usize, f64) {
    (pair.i(), pair.j(), pair.distance())
}

fn by_index(mut pairs: Vec<Pair>) -> Vec<Pair> {
    pairs.sort_by_key(|pair| (pair.i(), pair.j()));
    pairs
}

fn distances(pairs: &[Pair]) -> Vec<f64> {
    pairs.iter().map(Pair::distance).collect()
}

/// Checks every question against brute force, at each of these ranks and at its distance.
fn check_ranks(search: &Search, ranks: &[usize]) {
    let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE);
    let all = brute.k_closest(*ranks.iter().max().unwrap() + 1).unwrap();
    for &k in ranks {
        let top = &all[..k.min(all.len())];
        assert!(search.k_closest(k).unwrap() == top, "k = {k}");
        assert_eq!(
            search.kth_distance(k as u64),
            Ok(all.get(k - 1).map(Pair::distance)),
            "k = {k}"
        );
        let radius = top.last().map_or(1.0, Pair::distance);
        let within = brute.within(radius).unwrap();
        assert!(by_index(search.within(radius).unwrap()) == within, "k = {k}");
        assert_eq!(search.count_within(radius), Ok(within.len() as u64), "k = {k}");
        let radii: Vec<_> =
            (0..=30).map(|step| radius * f64::from(step) / 30.0).filter(|&r| r <= radius).collect();
        let count = |&r: &f64| within.iter().filter(|pair| pair.distance() <= r).count() as u64;
        assert_eq!(search.counts_within(&radii), Ok(radii.iter().map(count).collect()), "k = {k}");
    }
}

/// The answer to a question, and the work that it took. On one thread, because with more the
/// work depends on which finds a close pair first.
fn counted<R>(
    search: &Search,
    question: impl FnOnce(&Search) -> closepairs::Result<R>,
) -> (R, Counter) {
    let mut counter = Counter::default();
    let answer = question(&search.clone().threads(1).observer(&mut counter)).unwrap();
    (answer, counter)
}

/// Checks every question up to the last of the rising radii against one run of brute force: for
/// one set, without its duplicates, and split in two. Returns the work of the searches.
fn check_radii(search: &Search, n: usize, radii: &[f64]) -> Counter {
    let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE);
    let (all, mut counter) =
        (brute.within_sorted(radii[radii.len() - 1]).unwrap(), Counter::default());
    for (split, skip) in
        [(None, false), (None, true), (Some(n / 3), false), (Some(n - n / 8), true)]
    {
        let is_asked = |pair: &&Pair| {
            split.is_none_or(|split| pair.i() < split && split <= pair.j())
                && !(skip && pair.distance() == 0.0)
        };
        let shifted = |pair: &Pair| {
            Pair::new(pair.i() as u32, (pair.j() - split.unwrap_or(0)) as u32, pair.distance())
        };
        let expected = Vec::from_iter(all.iter().filter(is_asked).map(shifted));
        let search = search.clone().skip_duplicates(skip).observer(&mut counter);
        let search =
            split.into_iter().fold(search, |search, split| search.split_at(split).unwrap());
        let counts = Vec::from_iter(
            radii.iter().map(|&r| expected.partition_point(|pair| pair.distance() <= r) as u64),
        );
        let case = format!("{search:?}, split at {split:?}, skip {skip}");
        assert_eq!(search.counts_within(radii).as_ref(), Ok(&counts), "{case}");
        for (&radius, &count) in radii.iter().zip(&counts) {
            let (near, mut streamed) = (&expected[..count as usize], Vec::new());
            assert!(search.within_sorted(radius).unwrap() == near, "{case}, r = {radius}");
            let keep = |batch: &[Pair]| {
                streamed.extend_from_slice(batch);
                ControlFlow::Continue(())
            };
            search.for_each_within(radius, keep).unwrap();
            assert!(by_index(streamed) == by_index(near.into()), "{case}, r = {radius}");
        }
        for k in [1, expected.len() / 3, expected.len()].map(|k| k.min(expected.len())) {
            assert!(search.k_closest(k).unwrap() == expected[..k], "{case}, k = {k}");
            assert_eq!(
                search.kth_distance(k as u64),
                Ok(distances(&expected[..k]).pop()),
                "{case}"
            );
        }
    }
    counter
}
