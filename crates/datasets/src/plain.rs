//! Independent draws, with no near copies, so that no pair is much closer than the rest. They serve the
//! project's own tests and benchmarks, and are no part of the public API.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Gaussian coordinates, point after point. Each point is scaled by e to a Gaussian power, with
/// `spread` as its standard deviation.
pub fn gaussian(n: usize, dimension: usize, spread: f64, seed: u64) -> Vec<f64> {
    let (mut rng, mut flat) = (ChaCha8Rng::seed_from_u64(seed), Vec::with_capacity(n * dimension));
    for _ in 0..n {
        let scale = (spread * rng.sample::<f64, _>(StandardNormal)).exp();
        flat.extend((0..dimension).map(|_| scale * rng.sample::<f64, _>(StandardNormal)));
    }
    flat
}

/// Uniform coordinates, point after point, with one range for each axis.
pub fn uniform(n: usize, ranges: &[Range<f64>], seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let axes = ranges.iter().cycle().take(n * ranges.len());
    axes.map(|range| rng.random_range(range.clone())).collect()
}

/// Hashes of so many bytes.
pub fn hashes(n: usize, bytes: usize, seed: u64) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..n).map(move |_| (0..bytes).map(|_| rng.random()).collect())
}

/// Texts that take the prefixes in turn, and go on with so many of the letters.
pub fn texts(n: usize, prefixes: &[&str], letters: &str, length: usize, seed: u64) -> Vec<String> {
    let (mut rng, letters) = (ChaCha8Rng::seed_from_u64(seed), Vec::from_iter(letters.chars()));
    let text = |prefix: &&str| {
        prefix
            .chars()
            .chain((0..length).map(|_| letters[rng.random_range(0..letters.len())]))
            .collect()
    };
    prefixes.iter().cycle().take(n).map(text).collect()
}

/// The start of a URL on each of three hosts.
pub const HOSTS: [&str; 3] = [
    "https://shop.example/catalogue/item?id=",
    "https://maps.example/catalogue/item?id=",
    "https://library.example/catalogue/item?id=",
];
