//! Times a kept index from Rust against kiddo: building, and one query a call. `python/index.py` has the
//! jobs that users bring by Python.

use std::num::NonZero;

use closepairs::Index;
use closepairs_benches::best_of;
use closepairs_datasets::Kind;
use kiddo::{ImmutableKdTree, SquaredEuclidean};

const POINTS: usize = 2_000_000;
const QUERIES: usize = 200_000;

/// Times two runs in turns. Each gives a number that says whether their answers agree.
fn row(job: &str, mut ours: impl FnMut() -> u64, mut theirs: impl FnMut() -> u64) {
    assert_eq!(ours(), theirs(), "{job}");
    let turn = |_| [best_of(1, &mut ours), best_of(1, &mut theirs)];
    let best = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].min(b[1])];
    let [own, peer] = (0..5).map(turn).fold([f64::INFINITY; 2], best);
    println!("| {job} | **{:.2}×** | {:.1} | {:.1} |", peer / own, 1e3 * own, 1e3 * peer);
}

fn compare<const D: usize>(kind: Kind) {
    let flat = kind.generate(POINTS + QUERIES, D, 1);
    let (points, queries) = flat.as_chunks::<D>().0.split_at(POINTS);
    let name = |job: &str| format!("{}, {D}-D: {job}", kind.name());
    let ours = || Index::new(points).expect("the points are finite");
    let theirs =
        || ImmutableKdTree::<f64, D>::new_from_slice_parallel(points).expect("kiddo takes them");
    row(&name("building"), || ours().len() as u64, || theirs().size() as u64);

    let (index, tree) = (ours(), theirs());
    let sum = |each: &dyn Fn(&[f64; D]) -> u64| queries.iter().map(each).sum();
    let numbers = |found: closepairs::Result<Vec<(usize, f64)>>| -> u64 {
        found.expect("the query is finite").iter().map(|neighbor| neighbor.0 as u64).sum()
    };
    row(
        &name("the nearest"),
        || sum(&|query| numbers(index.nearest_to(query, 1))),
        || {
            sum(&|query| {
                tree.query(query).nearest_one::<SquaredEuclidean<f64>>().execute().item.into()
            })
        },
    );
    let ten = NonZero::new(10).expect("it is not 0");
    row(
        &name("the 10 nearest"),
        || sum(&|query| numbers(index.nearest_to(query, 10))),
        || {
            sum(&|query| {
                let found = tree.query(query).nearest_n::<SquaredEuclidean<f64>>(ten).execute();
                found.iter().map(|hit| u64::from(hit.item)).sum()
            })
        },
    );
    let mut tenths: Vec<f64> = queries[..99]
        .iter()
        .map(|query| index.nearest_to(query, 10).expect("as above")[9].1)
        .collect();
    let radius = 1.001
        * *tenths
            .select_nth_unstable_by(if kind == Kind::UNIFORM { 49 } else { 0 }, f64::total_cmp)
            .1;
    row(
        &name("within a radius"),
        || sum(&|query| numbers(index.within_of(query, radius))),
        || {
            sum(&|query| {
                let found =
                    tree.query(query).within::<SquaredEuclidean<f64>>(radius * radius).execute();
                found.iter().map(|hit| u64::from(hit.item)).sum()
            })
        },
    );
}

fn main() {
    println!("{POINTS} points, and {QUERIES} queries one a call.\n");
    println!("| Job | Lead | Ours, ms | kiddo, ms |\n|---|--:|--:|--:|");
    compare::<3>(Kind::UNIFORM);
    compare::<2>(Kind::UNIFORM);
    compare::<3>(Kind::BLOBS);
}
