//! Each generator of points, beside uniform points with the same n and answer size.

use closepairs::Search;
use closepairs_benches::best_of;
use closepairs_datasets::Kind;

use crate::RUNS;

const N: usize = 1_000_000;

/// A `within` with more pairs than this is not listed.
const MOST_PAIRS: u64 = 60_000_000;

pub(crate) fn table() -> closepairs::Result<()> {
    println!("{:16} dim   k = 10    k = n   within    count", "");
    for dimension in 2..=3 {
        let flat = Kind::UNIFORM.generate(N, dimension, 1);
        let uniform = Search::from_flat(&flat, dimension)?;
        let unit = uniform.k_closest(N)?[N - 1].distance();
        let top = |search: &Search| [10, N].map(|k| best_of(RUNS, || search.k_closest(k)));
        let uniform_top = top(&uniform);
        for &kind in &Kind::ALL[1..] {
            let flat = kind.generate(N, dimension, 1);
            let search = Search::from_flat(&flat, dimension)?;
            let radius = search.k_closest(N)?[N - 1].distance();
            let pairs = search.count_within(radius)?;
            // The radius at which uniform points have about as many pairs, or n if they are too many.
            let share = if pairs <= MOST_PAIRS { pairs as f64 / N as f64 } else { 1.0 };
            let even = unit * share.powf(1.0 / dimension as f64);
            let ratio =
                |time: &dyn Fn(&Search, f64) -> f64| time(&search, radius) / time(&uniform, even);
            let within = match pairs {
                ..=MOST_PAIRS => {
                    format!("{:.1}", ratio(&|search, r| best_of(RUNS, || search.within(r))))
                }
                _ => "-".into(),
            };
            let count = ratio(&|search, radius| best_of(RUNS, || search.count_within(radius)));
            let times = top(&search);
            let [few, many] = [0, 1].map(|at| times[at] / uniform_top[at]);
            println!("{kind:16} {dimension:3} {few:8.1} {many:8.1} {within:>8} {count:8.1}");
        }
    }
    Ok(())
}
