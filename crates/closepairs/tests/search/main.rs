//! The contract, through the front door.

mod contract;
mod engine;
mod growth;
mod hard_inputs;

use closepairs::{Algorithm, Pair, Points, Question, Search};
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
