//! The k closest pairs: guess a radius, as Rabin does, and keep the best pairs within it.
//!
//! Any radius that holds k pairs holds the k closest, so a guess is checked by the search itself.

use std::cell::RefCell;

use closepairs_core::{Candidate, Counter, Error, Observer, Pair, Result, TopK};

use super::Query;
use crate::collect::pairs;
use crate::collect::top_k::{self, Closest};
use crate::cost;
use crate::index::{Goal, Index};
use crate::plan::{self, Guess};
use crate::support::{Context, memory};

/// From this many pairs for each point, listing all within the radius and ranking them at once is
/// quicker than a buffer that tightens.
const LIST_FROM: f64 = 1.0 / 64.0;
/// Up to so many pairs in all, that list needs no room to be set aside.
const FEW_PAIRS: u64 = 1 << 13;

/// The k closest pairs, or else how many a radius that was too small holds.
type Outcome = std::result::Result<Vec<Pair>, usize>;

impl Query<'_> {
    pub(crate) fn k_closest(self, k: usize) -> Result<Vec<Pair>> {
        let mut pairs = self.data.pair_count();
        if self.data.scope().skips_duplicates() && k / 4 > self.data.len() {
            pairs = self.counts(&[f64::INFINITY])?[0];
        }
        let k = pairs.min(k as u64) as usize;
        if k == 0 {
            return Ok(Vec::new());
        }
        if let Some(by_key) = self.by_key() {
            return self.data.report(
                by_key.best::<Closest>(k, &|part, last| part.best_of_part(k, last))?.into_iter(),
            );
        }
        // An answer that cannot be held fails here, before any work on a sample.
        drop(TopK::<Candidate>::new(k, pairs)?);
        let guessed = match plan::guess(self.data, k) {
            Guess::None => None,
            Guess::Radius(radius, power) => self.by_two_tries(k, radius, power)?,
            Guess::Sample(fraction) => self.by_sample(k, fraction)?,
            Guess::Climb(fraction) => match self.by_climbing(k)? {
                None => self.by_sample(k, fraction)?,
                found => found,
            },
        };
        match guessed {
            Some(pairs) => Ok(pairs),
            None => Ok(self.best_within(k, f64::INFINITY)?.unwrap_or_default()),
        }
    }

    /// The `k` closest pairs with their keys, in a search by key. None beyond the `last` distance is needed.
    fn best_of_part(self, k: usize, last: Option<f64>) -> Result<Vec<Candidate>> {
        let (data, radius) = (self.data, last.unwrap_or(f64::INFINITY));
        let by_top_k = |k| {
            let request = self.request(Goal::Closest, radius);
            top_k::best(self, &*plan::index(self, request), request, k)
        };
        if data.pair_count() <= FEW_PAIRS {
            return by_top_k(k);
        }
        // Where `k` is large, most parts have far fewer pairs that matter.
        let k = if last.is_some() && k > data.len() {
            self.counts(&[radius])?[0].min(k as u64) as usize
        } else {
            k
        };
        let pairs = match self.k_closest(k) {
            Err(Error::DistanceOverflow { .. }) => return by_top_k(k),
            pairs => pairs?,
        };
        let (second, mut scratch) =
            (data.scope().split().unwrap_or(0) as usize, Default::default());
        let mut best = memory::with_capacity(pairs.len());
        for pair in pairs.iter().take_while(|pair| pair.distance() <= radius) {
            let (a, b) = (pair.i(), pair.j() + second);
            best.push(Candidate::new(data.key(a, b, &mut scratch)?, a as u32, b as u32));
        }
        Ok(best)
    }

    /// Takes the radius from the closest pairs of a sample. `None` if the sample has too few.
    fn by_sample(self, k: usize, fraction: f64) -> Result<Option<Vec<Pair>>> {
        self.on_sample(fraction, |sample| {
            let (mut rank, mut too_small) = (rank_in_sample(k, fraction), None);
            // This ends: the sample's own k-th distance is large enough.
            while let Some(radius) = sample.distance_at(rank)? {
                let mut growth = 2.0;
                if too_small.is_none_or(|too_small| radius > too_small) {
                    match self.best_within(k, radius)? {
                        Ok(pairs) => return Ok(Some(pairs)),
                        Err(found) => growth = (1.15 * k as f64 / found as f64).clamp(1.25, growth),
                    }
                    too_small = Some(radius);
                }
                rank = (rank as f64 * growth).ceil() as usize;
            }
            Ok(None)
        })
    }

    /// The distance with this rank, if there is one and it is finite.
    fn distance_at(self, rank: usize) -> Result<Option<f64>> {
        if rank as u64 > self.data.pair_count() {
            return Ok(None);
        }
        match self.k_closest(rank) {
            Err(Error::DistanceOverflow { .. }) => Ok(None),
            pairs => Ok(pairs?.get(rank - 1).map(Pair::distance)),
        }
    }

    fn by_two_tries(self, k: usize, mut radius: f64, power: f64) -> Result<Option<Vec<Pair>>> {
        for _ in 0..2 {
            match self.best_within(k, radius)? {
                Ok(pairs) => return Ok(Some(pairs)),
                Err(found) => radius *= (1.4 * k as f64 / found.max(1) as f64).powf(power.recip()),
            }
        }
        Ok(None)
    }

    /// `None` once the tries would together cost a quarter of a search with no radius.
    fn by_climbing(self, k: usize) -> Result<Option<Vec<Pair>>> {
        let (data, mut radius) = (self.data, 0.0);
        let mut budget =
            plan::index(self, self.request(Goal::Closest, f64::INFINITY)).cycles() / 4.0;
        while data.widest().is_some_and(|widest| radius < widest)
            && let Some(index) = plan::filter(self, self.request(Goal::Closest, radius), budget)
        {
            if let Ok(pairs) = self.best_in(&*index, k, radius)? {
                return Ok(Some(pairs));
            }
            // Steps grow, so that a large radius takes few tries.
            radius += if data.is_whole() {
                1.0 + (radius / 6.0).floor()
            } else {
                (radius / 2.0).max(1.0 / 16.0)
            };
            budget -= index.cycles();
        }
        Ok(None)
    }

    fn best_within(self, k: usize, radius: f64) -> Result<Outcome> {
        if let Some(subsets) = plan::subsets(self, radius, k) {
            let best = self.best_of_subsets(subsets, k, radius)?;
            return Ok(self.outcome(self.data.report(best.into_iter())?, k, radius));
        }
        self.best_in(&*plan::index(self, self.request(Goal::Closest, radius)), k, radius)
    }

    fn best_in(self, index: &dyn Index, k: usize, radius: f64) -> Result<Outcome> {
        let (Self { context, data, .. }, n) = (self, self.data.len());
        if let Some(pairs) = index.closest(k, self.log) {
            return Ok(self.outcome(pairs, k, radius));
        }
        let (request, room) = (self.request(Goal::List, radius), (3 * k + n / 4 + 256) as u64);
        if let Some(measure) = index
            .ranks_by(radius)
            .filter(|_| k as f64 >= LIST_FROM * n as f64 && radius.is_finite())
        {
            // If masses of pairs tie at the radius, they outgrow this room.
            let listed = match data.pair_count() {
                ..=FEW_PAIRS => pairs::few(self, index, request, measure).ok(),
                _ => pairs::fill(self, index, request, (room, measure)).unwrap_or(None),
            };
            if let Some(pairs) = listed {
                return match self.outcome(pairs, k, radius) {
                    Ok(pairs) => data.rank(context, pairs, measure, k).map(Ok),
                    too_few => Ok(too_few),
                };
            }
        }
        let best: Vec<Closest> = top_k::best(self, index, self.request(Goal::Closest, radius), k)?;
        Ok(self.outcome(data.report(best.into_iter())?, k, radius))
    }

    /// Searches each subset on one thread, where its copy fits the cache.
    fn best_of_subsets(
        self,
        subsets: Vec<Vec<Vec<u32>>>,
        k: usize,
        radius: f64,
    ) -> Result<Vec<Candidate>> {
        let (Self { context, data, .. }, request) = (self, self.request(Goal::Closest, radius));
        let alone = &Context { threads: 1, progress: None, ..context.clone() };
        let search = |lists: Vec<Vec<u32>>| -> Result<(Vec<Candidate>, u64)> {
            let (members, mut counter) = (memory::concat(lists), Counter::default());
            let best: Vec<Closest> = data.on_subset(alone, &members, |data| {
                let log = &RefCell::new(&mut counter as &mut dyn Observer);
                let part = Query { context: alone, data, log };
                top_k::best(part, &*plan::index(part, request), request, k)
            })?;
            Ok((best.iter().map(|pair| pair.among(&members)).collect(), counter.evaluations()))
        };
        let workers = context.workers(cost::BUCKET_ITEM * data.len() as f64);
        let mut best = Vec::new();
        for found in workers
            .share(context.pass(subsets), |subsets| Vec::from_iter(subsets.map(search)))
            .into_iter()
            .flatten()
        {
            let (pairs, evaluations) = found?;
            self.log.distances(evaluations);
            best.extend(pairs);
        }
        self.log.with(&mut |log| log.work(data.len()));
        // A pair in an overlap is found twice.
        best.sort_unstable();
        best.dedup();
        best.truncate(k);
        Ok(best)
    }

    /// The pairs, if they are `k` or all that there are.
    fn outcome(self, pairs: Vec<Pair>, k: usize, radius: f64) -> Outcome {
        if pairs.len() >= k || radius.is_infinite() {
            return Ok(pairs);
        }
        self.log.step("radius too small", &[("radius", radius), ("pairs", pairs.len() as f64)], 0);
        Err(pairs.len())
    }
}

/// The rank in a sample whose distance is too small for `k` pairs about once in a hundred
/// searches, or less.
fn rank_in_sample(k: usize, fraction: f64) -> usize {
    let expected = k as f64 * fraction * fraction;
    k.min((expected + 3.3 * expected.sqrt() + 1.5) as usize)
}
