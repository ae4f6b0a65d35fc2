//! Sets, as lists of tokens with repeats, of which every second is an earlier one with a few changes.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::generator::{generators, with_copies};

generators! {
    Vec<u32>;
    ZIPF "zipf" "A few tokens are in most sets, and most tokens in few, as with words"
        |n, size, rng| changed(n, rng, |rng| size + rng.random_range(0..=size), zipf);
    NARROW "narrow" "All tokens are common, so that distances tie, and some sets are empty"
        |n, size, rng| changed(n, rng, |rng| rng.random_range(0..=2 * size), |rng| rng.random_range(0..8 * size.max(1) as u32));
    UNEQUAL "unequal-sets" "The sizes have a heavy tail, and some sets are empty"
        |n, size, rng| changed(n, rng, |rng| (size as f64 / rng.random_range(0.01..1.0)) as usize - size, zipf);
}

fn zipf(rng: &mut ChaCha8Rng) -> u32 {
    rng.random_range(0.0..24.0f64).exp2() as u32
}

fn changed(
    n: usize,
    rng: &mut ChaCha8Rng,
    size: impl Fn(&mut ChaCha8Rng) -> usize,
    token: impl Fn(&mut ChaCha8Rng) -> u32,
) -> Vec<Vec<u32>> {
    let fresh = |rng: &mut ChaCha8Rng| (0..size(rng)).map(|_| token(rng)).collect();
    with_copies(n, 2, rng, fresh, |set: &Vec<u32>, rng| {
        let mut set = set.clone();
        for _ in 0..rng.random_range(0..=1 + set.len() / 4) {
            let at = rng.random_range(0..=set.len());
            let end = set.len().min(at + rng.random_range(0..2));
            set.splice(at..end, rng.random_bool(0.5).then(|| token(rng)));
        }
        set
    })
}
