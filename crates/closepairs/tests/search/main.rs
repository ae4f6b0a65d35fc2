//! The contract, through the front door.

mod cliffs;
mod contract;
mod engine;
mod globe;
mod growth;
mod hard_inputs;
mod periodic;
mod ranks;
mod scopes;
mod weights;

use closepairs::{Algorithm, Counter, Pair, Points, Question, Search};
use closepairs_datasets::Kind;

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
