//! `k_closest`: guess a radius from a sample, as Rabin does, and keep the best pairs within it.

use std::sync::Mutex;

use closepairs_core::metric::Euclidean;
use closepairs_core::{
    Candidate, Key, Metric, MetricSpace, Observer, Pair, Result, Space, Step, TopK, pair_count,
};

use crate::Engine;
use crate::duplicates::equal_pairs;
use crate::plan::ALWAYS_SCAN;
use crate::sample::sample;
use crate::search::Search;
use crate::strips::Task;
use crate::sweep::Sweep;
use crate::workers::{Workers, lock};

/// A pair in the form in which it is ranked.
trait Ranked: Ord + Copy + Send + Sync {
    fn next_batch(sweep: &mut Sweep, task: &mut Task) -> impl Iterator<Item = Self>;
    fn at_zero(i: u32, j: u32) -> Self;
    fn distance(self, space: &Space) -> f64;
    fn report(all: Vec<Self>, space: &Space) -> Result<Vec<Pair>>;
}

/// A pair whose key is a plain `f64`. It is as large as a [`Pair`], and becomes one in place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Plain {
    key: u64,
    indices: u64,
}

impl Plain {
    fn new(key: f64, i: u32, j: u32) -> Self {
        Self { key: key.to_bits(), indices: u64::from(i) << 32 | u64::from(j) }
    }

    fn pair(self, squared: bool) -> Pair {
        let key = f64::from_bits(self.key);
        let distance = if squared { Euclidean.distance(key) } else { key };
        Pair::new((self.indices >> 32) as u32, self.indices as u32, distance)
    }
}

impl Ranked for Plain {
    fn next_batch(sweep: &mut Sweep, task: &mut Task) -> impl Iterator<Item = Self> {
        sweep.next_keys(task).map(|(key, i, j)| Self::new(key, i, j))
    }

    fn at_zero(i: u32, j: u32) -> Self {
        Self::new(0.0, i, j)
    }

    fn distance(self, space: &Space) -> f64 {
        self.pair(space.exponent() == Euclidean.exponent()).distance()
    }

    fn report(all: Vec<Self>, space: &Space) -> Result<Vec<Pair>> {
        let squared = space.exponent() == Euclidean.exponent();
        let mut pairs: Vec<Pair> = all.into_iter().map(|plain| plain.pair(squared)).collect();
        pairs.shrink_to_fit();
        Ok(pairs)
    }
}

impl Ranked for Candidate {
    fn next_batch(sweep: &mut Sweep, task: &mut Task) -> impl Iterator<Item = Self> {
        sweep.next_candidates(task)
    }

    fn at_zero(i: u32, j: u32) -> Self {
        Self::new(Key::ZERO, i, j)
    }

    fn distance(self, space: &Space) -> f64 {
        space.distance_of(self.key())
    }

    fn report(all: Vec<Self>, space: &Space) -> Result<Vec<Pair>> {
        Self::report_all(&all, space)
    }
}

pub(crate) fn k_closest(
    engine: &Engine,
    space: &Space,
    k: usize,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    fn sorted<R: Ranked>(mut best: Vec<R>, engine: &Engine, space: &Space) -> Result<Vec<Pair>> {
        sort(Workers::new(engine.threads, 60.0 * best.len() as f64), &mut best);
        R::report(best, space)
    }
    let k = pair_count(space.len()).min(k as u64) as usize;
    match (k, space.has_plain_keys()) {
        (0, _) => Ok(Vec::new()),
        (_, true) => sorted::<Plain>(best(engine, space, k, observer)?, engine, space),
        (_, false) => sorted::<Candidate>(best(engine, space, k, observer)?, engine, space),
    }
}

fn sort<R: Ranked>(workers: Workers, items: &mut [R]) {
    if workers.count() == 1 || items.len() < 2 {
        return items.sort_unstable();
    }
    let middle = items.len() / 2;
    let (low, _, high) = items.select_nth_unstable(middle);
    workers.halve([low, high], sort);
}

/// The `k` closest pairs in any order, for `k` from 1 to the number of pairs.
fn best<R: Ranked>(
    engine: &Engine,
    space: &Space,
    k: usize,
    observer: &mut dyn Observer,
) -> Result<Vec<R>> {
    // An answer that cannot be held fails here, before any work on a sample.
    drop(TopK::<R>::new(k, pair_count(space.len()))?);
    if space.len() > ALWAYS_SCAN {
        let fraction = sample_fraction(space.len(), k);
        let sample = space.subset(&sample(space.len(), fraction, !engine.seed));
        // The sample is expected to hold this many of the k pairs. Ask it for safely more.
        let expected = k as f64 * fraction * fraction;
        let mut rank = k.min((expected + 4.0 * expected.sqrt() + 4.0) as usize);
        let mut tried = -1.0;
        while rank as u64 <= pair_count(sample.len()) {
            let last = best::<R>(engine, &sample, rank, observer)?.into_iter().max();
            let radius = last.map_or(f64::INFINITY, |last| last.distance(space));
            if radius > tried {
                let found = best_within(engine, space, k, radius, observer)?;
                if found.len() == k {
                    return Ok(found);
                }
                let values = [("radius", radius), ("pairs", found.len() as f64)];
                observer.step(Step::new("radius too small", &values));
                tried = radius;
            }
            // This ends: the sample's own k-th distance is large enough.
            rank = rank.saturating_mul(2);
        }
    }
    best_within(engine, space, k, f64::INFINITY, observer)
}

/// A larger sample costs more, but its radius overshoots by fewer pairs: by about
/// 4√k / fraction + 4 / fraction². This keeps that to a fraction of n + k.
fn sample_fraction(n: usize, k: usize) -> f64 {
    let (n, k) = (n as f64, k as f64);
    (32.0 * k.sqrt() / n.max(k)).max(4.0 / n.sqrt()).clamp(1.0 / 64.0, 0.25)
}

/// Up to `k` of the closest pairs within the radius.
fn best_within<R: Ranked>(
    engine: &Engine,
    space: &Space,
    k: usize,
    radius: f64,
    observer: &mut dyn Observer,
) -> Result<Vec<R>> {
    // Packing bounds the ties at any other radius, but not at 0.
    if radius == 0.0 && space.separates_points() {
        let pairs = equal_pairs(space.points()).take(k).map(|(i, j)| R::at_zero(i, j));
        let pairs: Vec<R> = pairs.collect();
        observer.work(space.len() + pairs.len());
        observer.step(Step::new("duplicates", &[("pairs", pairs.len() as f64)]));
        return Ok(pairs);
    }
    let search = Search::new(engine, space, radius);
    let layout = search.lay_out(observer);
    let best = Mutex::new(TopK::<R>::new(k, pair_count(space.len()))?);
    let evaluations = search.workers.share(layout.tasks(), |tasks| {
        let (mut sweep, mut batch) = (Sweep::new(&search, &layout), Vec::new());
        let mut threshold: Option<R> = None;
        for mut task in tasks {
            while !task.is_done() {
                let found = R::next_batch(&mut sweep, &mut task);
                batch.extend(found.filter(|&pair| threshold.is_none_or(|worst| pair < worst)));
                if !batch.is_empty() {
                    let mut best = lock(&best);
                    batch.drain(..).for_each(|pair| best.offer(pair));
                    threshold = best.threshold();
                    drop(best);
                    sweep.tighten(threshold.map_or(radius, |worst| worst.distance(space)));
                }
            }
        }
        sweep.evaluations
    });
    observer.distances(evaluations.into_iter().sum());
    Ok(best.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).into_unsorted())
}
