//! What the benchmarks share.

use std::hint::black_box;
use std::time::Instant;

/// The least time that `work` takes in so many runs, in seconds.
pub fn best_of<R>(runs: usize, mut work: impl FnMut() -> R) -> f64 {
    let time = |_| {
        let start = Instant::now();
        let answer = black_box(work());
        let seconds = start.elapsed().as_secs_f64();
        drop(answer);
        seconds
    };
    (0..runs).map(time).fold(f64::INFINITY, f64::min)
}

/// The algorithms that end in seconds on a million points. With their papers' constants, two do not.
pub fn practical_algorithms() -> impl Iterator<Item = closepairs::Algorithm> {
    let all = closepairs::Algorithm::ALL.iter().copied();
    all.filter(|algorithm| !algorithm.is_quadratic() && !algorithm.name().ends_with("-paper"))
}
