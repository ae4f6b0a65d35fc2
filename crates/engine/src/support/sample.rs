use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::memory;

/// Takes each of `n` indices with probability `fraction`, independently of the others, so that
/// the order of the input cannot bias the sample. The cost follows the size of the sample.
pub(crate) fn sample(n: usize, fraction: f64, seed: u64) -> Vec<u32> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let per_miss = (-fraction).ln_1p().recip();
    let mut chosen = memory::with_capacity((1.1 * fraction * n as f64) as usize + 16);
    let mut next = 0usize;
    loop {
        let misses = (1.0 - rng.random::<f64>()).ln() * per_miss;
        next = next.saturating_add(misses as usize);
        if next >= n {
            return chosen;
        }
        memory::push(&mut chosen, next as u32);
        next += 1;
    }
}
