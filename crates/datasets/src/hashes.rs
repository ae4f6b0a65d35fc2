//! Hashes, as bytes, of which every second is an earlier one with a few bits flipped.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::generator::{generators, with_copies};

generators! {
    Vec<u8>;
    PERCEPTUAL "perceptual" "Each bit is set in a quarter, a half or three quarters of the hashes"
        |n, size, rng| flipped(n, rng, |rng| {
            let byte = |_| rng.random::<u8>() & (rng.random::<u8>() | 0xF8) | rng.random::<u8>() & 0xC0;
            (0..size).map(byte).collect()
        });
    CONSTANT "constant-bits" "The first half of the bytes is all ones"
        |n, size, rng| flipped(n, rng, |rng| (0..size).map(|at| if at < size / 2 { 255 } else { rng.random() }).collect());
    CORRELATED "correlated-bits" "The second half of the bytes repeats the first"
        |n, size, rng| flipped(n, rng, |rng| random(size.div_ceil(2), rng).into_iter().cycle().take(size).collect());
    IDENTICAL "identical-hashes" "Uniform, but a tenth of them are one hash"
        |n, size, rng| {
            let mut hashes = flipped(n, rng, |rng| random(size, rng));
            hashes.iter_mut().step_by(10).for_each(|hash| hash.fill(7));
            hashes
        };
}

fn random(size: usize, rng: &mut ChaCha8Rng) -> Vec<u8> {
    (0..size).map(|_| rng.random()).collect()
}

fn flipped(
    n: usize,
    rng: &mut ChaCha8Rng,
    fresh: impl FnMut(&mut ChaCha8Rng) -> Vec<u8>,
) -> Vec<Vec<u8>> {
    with_copies(n, 2, rng, fresh, |hash, rng| {
        let mut hash = hash.clone();
        for _ in 0..rng.random_range(0..=hash.len().div_ceil(3)) {
            let bit = rng.random_range(0..8 * hash.len());
            hash[bit / 8] ^= 1 << (bit % 8);
        }
        hash
    })
}
