//! `k_closest`: guess a radius from a sample, as Rabin does, and keep the best pairs within it.

use std::sync::Mutex;

use closepairs_core::{
    Candidate, Counter, Error, MetricSpace, Observer, Pair, Result, Space, Step, TopK, pair_count,
};

use crate::duplicates::equal_pairs;
use crate::filter::Filter;
use crate::plan::ALWAYS_SCAN;
use crate::sample::sample;
use crate::scene::View;
use crate::search::{Layout, Search};
use crate::slabs::slabs;
use crate::sweep::{Measure, Sweep};
use crate::workers::{Workers, lock};
use crate::{Engine, collect, count, rank};

/// From this many pairs for each point, gathering all within the radius and ranking them at once
/// is quicker than a buffer that tightens.
const GATHER_FROM: f64 = 1.0 / 64.0;

/// The `k` closest pairs, nearest first.
pub(crate) fn k_closest(
    engine: &Engine,
    view: View,
    k: usize,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let (space, mut pairs) = (view.space, view.pair_count());
    if view.scope.skips_duplicates() && k / 4 > space.len() {
        pairs = count::counts(engine, view, &[f64::INFINITY], observer)[0];
    }
    let k = pairs.min(k as u64) as usize;
    if k == 0 {
        return Ok(Vec::new());
    }
    // An answer that cannot be held fails here, before any work on a sample.
    drop(TopK::<Candidate>::new(k, pairs)?);
    if space.len() > ALWAYS_SCAN {
        let fraction = sample_fraction(space, k);
        let chosen = sample(space.len(), fraction, !engine.seed);
        observer.step(Step::new("sample", &[]).on(&chosen));
        let split = view.scope.split().map(|split| chosen.partition_point(|&at| at < split));
        let scope = split.map_or(view.scope, |split| view.scope.between(split as u32));
        let sample = View { space: &space.subset(&chosen), scope, ..view };
        // The sample is expected to hold this many of the k pairs. Ask it for so many more that
        // the radius is too small about once in a hundred searches, or less.
        let expected = k as f64 * fraction * fraction;
        let mut rank = k.min((expected + 3.3 * expected.sqrt() + 1.5) as usize);
        let mut tried = -1.0;
        while rank as u64 <= sample.pair_count() {
            let radius = match k_closest(engine, sample, rank, observer) {
                Ok(pairs) if pairs.len() == rank => pairs[rank - 1].distance(),
                Ok(_) | Err(Error::DistanceOverflow { .. }) => break,
                error => return error,
            };
            if radius > tried {
                let found = best_within(engine, view, k, radius, observer)?;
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
    } else if let Some(mut radius) = quick_guess(space, k).filter(|_| view.is_plain()) {
        for _ in 0..2 {
            let found = best_within(engine, view, k, radius, observer)?;
            if found.len() == k {
                return Ok(found);
            }
            let short_by = k as f64 / found.len().max(1) as f64;
            radius *= (1.4 * short_by).powf(1.0 / space.dimension() as f64);
        }
    }
    best_within(engine, view, k, f64::INFINITY, observer)
}

/// A larger sample costs more, but its radius overshoots by fewer pairs: by about
/// 3√k / fraction + 1 / fraction². This keeps that to a fraction of n + k.
///
/// In low dimensions the time goes to sorting, whatever the radius. In higher ones it follows the
/// radius, so a tight one is worth a larger sample.
fn sample_fraction(space: &Space, k: usize) -> f64 {
    let (n, k) = (space.len() as f64, k as f64);
    let least = match space.dimension() {
        ..=3 => 1.0 / 80.0,
        4..=5 => 1.0 / 20.0,
        _ => 1.0 / 6.0,
    };
    (32.0 * k.sqrt() / n.max(k)).max(4.0 / n.sqrt()).clamp(least, 0.25)
}

/// For a set too small to sample: a radius from the pairs of points that are next to each other in
/// the input, or next but one. It spares a large buffer its rounds of tightening.
fn quick_guess(space: &Space, k: usize) -> Option<f64> {
    let n = space.len() as u32;
    if k < 16 || n < 32 {
        return None;
    }
    let key = |a, b| space.key(space.point(a), space.point(b));
    let mut keys: Vec<_> = (2..n).flat_map(|a| [key(a, a - 1), key(a, a - 2)]).collect();
    let expected = (k * keys.len()) as f64 / pair_count(space.len()) as f64;
    let rank =
        Some((expected + 1.5 * expected.sqrt()) as usize).filter(|&rank| rank < keys.len())?;
    Some(space.distance_of(*keys.select_nth_unstable(rank).1))
}

/// Up to `k` of the closest pairs within the radius, nearest first.
fn best_within(
    engine: &Engine,
    view: View,
    k: usize,
    radius: f64,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let space = view.space;
    // In one open set, packing bounds the ties at any other radius, but not at 0.
    if radius == 0.0 && view.is_plain() && space.separates_points() {
        let pairs = equal_pairs(space.points(), k);
        observer.work(space.len() + pairs.len());
        observer.step(Step::new("duplicates", &[("pairs", pairs.len() as f64)]));
        return Ok(pairs);
    }
    let workers = Workers::new(engine.threads, 40.0 * space.len() as f64);
    let is_few = view.is_plain() && k <= space.len() / 1024;
    if let Some(slabs) = is_few.then(|| slabs(space, radius, workers, engine.seed)).flatten() {
        return best_of_slabs(engine, view, k, radius, slabs, workers, observer);
    }
    let (search, plan) = Search::planned(engine, view, radius);
    let layout = search.lay_out(&plan, observer);
    let plain = view.cell.is_none() && Filter::new(space, radius).exact;
    let distance = |key: f64| space.distance_of_plain(key);
    let gathers = k as f64 >= GATHER_FROM * space.len() as f64 && radius.is_finite();
    let room = (3 * k + space.len() / 4 + 256) as u64;
    let measure = if plain { Measure::Key } else { Measure::Distance };
    let gathered = gathers.then(|| collect::fill(&search, &layout, room, measure, observer));
    match gathered.and_then(|pairs| pairs.ok().flatten()) {
        Some(pairs) => {
            drop(layout);
            if plain {
                rank::smallest(engine, pairs, k, distance)
            } else {
                rank::by_keys(engine, view, pairs, k)
            }
        }
        None if plain && !plan.needs_forest => {
            let next = |sweep: &mut Sweep, batch: &mut Vec<u128>| {
                batch.extend(sweep.keys().map(|pair| rank::order(&pair)))
            };
            let best = keep_best(&search, &layout, k, observer, next, |sweep, worst| {
                sweep.tighten(distance(rank::pair(worst).distance()))
            })?;
            rank::smallest(engine, best.into_iter().map(rank::pair).collect(), k, distance)
        }
        None => {
            let next =
                |sweep: &mut Sweep, batch: &mut Vec<Candidate>| batch.extend(sweep.candidates());
            let mut best = keep_best(&search, &layout, k, observer, next, |sweep, worst| {
                sweep.worst = Some(worst);
                sweep.tighten(space.distance_of(worst.key()))
            })?;
            best.sort_unstable();
            best.into_iter().map(|pair| view.report(pair)).collect()
        }
    }
}

/// As [`best_within`], with each slab on one thread. A slab's copy fits the cache, and is reused.
fn best_of_slabs(
    engine: &Engine,
    view: View,
    k: usize,
    radius: f64,
    slabs: Vec<Vec<Vec<u32>>>,
    workers: Workers,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let alone = engine.clone().threads(1);
    let search = |parts: Vec<Vec<u32>>| -> Result<_> {
        let (members, mut counter) = (parts.concat(), Counter::default());
        let space = view.space.subset(&members);
        let pairs = best_within(&alone, View { space: &space, ..view }, k, radius, &mut counter)?;
        let candidate = |pair: &Pair| {
            let key = space.measure(pair.i() as u32, pair.j() as u32, &mut ()).key();
            Candidate::new(key, members[pair.i()], members[pair.j()])
        };
        Ok((Vec::from_iter(pairs.iter().map(candidate)), counter))
    };
    let mut best = Vec::new();
    for found in workers
        .share(slabs.into_iter(), |slabs| Vec::from_iter(slabs.map(search)))
        .into_iter()
        .flatten()
    {
        let (candidates, counter) = found?;
        observer.distances(counter.evaluations());
        best.extend(candidates);
    }
    observer.work(view.space.len());
    // A pair in an overlap is found twice.
    best.sort_unstable();
    best.dedup();
    best.into_iter().take(k).map(|pair| view.report(pair)).collect()
}

/// The `k` smallest of the items that `next` finds, in any order, in O(k) space. Once there are
/// enough, `tighten` is told the worst.
fn keep_best<T: Ord + Copy + Send>(
    search: &Search,
    layout: &Layout,
    k: usize,
    observer: &mut dyn Observer,
    next: impl Fn(&mut Sweep, &mut Vec<T>) + Sync,
    tighten: impl Fn(&mut Sweep, T) + Sync,
) -> Result<Vec<T>> {
    let best = Mutex::new(TopK::new(k, search.view.pair_count())?);
    let evaluations = search.workers.share(layout.jobs(search), |jobs| {
        let (mut sweep, mut batch, mut threshold) = (Sweep::new(search, layout), Vec::new(), None);
        for job in jobs {
            sweep.begin(job);
            while sweep.advance() {
                next(&mut sweep, &mut batch);
                batch.retain(|&pair| threshold.is_none_or(|worst| pair < worst));
                if !batch.is_empty() {
                    let mut best = lock(&best);
                    batch.drain(..).for_each(|pair| best.offer(pair));
                    if threshold.is_none() {
                        best.tighten();
                    }
                    threshold = best.threshold();
                    drop(best);
                    threshold.into_iter().for_each(|worst| tighten(&mut sweep, worst));
                }
            }
        }
        sweep.evaluations
    });
    observer.distances(evaluations.into_iter().sum());
    Ok(best.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).into_unsorted())
}
