//! The k closest pairs: guess a radius, as Rabin does, and keep the best pairs within it.
//!
//! Any radius that holds k pairs holds the k closest, so a guess is checked by the search itself.

use closepairs_core::{Candidate, Counter, Error, Observer, Pair, Result, Step, TopK};

use super::{Query, next_whole};
use crate::collect::pairs;
use crate::collect::top_k::{self, Closest};
use crate::cost;
use crate::index::{Goal, Index};
use crate::plan::{self, Guess};
use crate::support::{Context, memory, sample};

/// From this many pairs for each point, listing all within the radius and ranking them at once is
/// quicker than a buffer that tightens.
const LIST_FROM: f64 = 1.0 / 64.0;
/// Up to so many pairs in all, that list needs no room to be set aside.
const FEW_PAIRS: u64 = 1 << 13;

/// The k closest pairs, or else how many a radius that was too small holds.
type Outcome = std::result::Result<Vec<Pair>, usize>;

impl Query<'_> {
    pub(crate) fn k_closest(self, k: usize, observer: &mut dyn Observer) -> Result<Vec<Pair>> {
        let mut pairs = self.data.pair_count();
        if self.data.scope().skips_duplicates() && k / 4 > self.data.len() {
            pairs = self.counts(&[f64::INFINITY], observer)?[0];
        }
        let k = pairs.min(k as u64) as usize;
        if k == 0 {
            return Ok(Vec::new());
        }
        // An answer that cannot be held fails here, before any work on a sample.
        drop(TopK::<Candidate>::new(k, pairs)?);
        let guessed = match plan::guess(self.data, k) {
            Guess::None => None,
            Guess::Radius(radius, power) => self.by_two_tries(k, radius, power, observer)?,
            Guess::Sample(fraction) => self.by_sample(k, fraction, observer)?,
            Guess::Climb => self.by_climbing(k, observer)?,
        };
        guessed.map_or_else(
            || self.best_within(k, f64::INFINITY, observer).map(Outcome::unwrap_or_default),
            Ok,
        )
    }

    /// Takes the radius from the closest pairs of a sample. `None` if the sample has too few.
    fn by_sample(
        self,
        k: usize,
        fraction: f64,
        observer: &mut dyn Observer,
    ) -> Result<Option<Vec<Pair>>> {
        let chosen = sample(self.data.len(), fraction, !self.context.seed);
        observer.step(Step::new("sample", &[]).on(&chosen));
        self.on_subset(&chosen, |sample| {
            let (mut rank, mut too_small) = (rank_in_sample(k, fraction), None);
            // This ends: the sample's own k-th distance is large enough.
            while let Some(radius) = sample.distance_at(rank, observer)? {
                let mut growth = 2.0;
                if too_small.is_none_or(|too_small| radius > too_small) {
                    match self.best_within(k, radius, observer)? {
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
    fn distance_at(self, rank: usize, observer: &mut dyn Observer) -> Result<Option<f64>> {
        if rank as u64 > self.data.pair_count() {
            return Ok(None);
        }
        match self.k_closest(rank, observer) {
            Err(Error::DistanceOverflow { .. }) => Ok(None),
            pairs => Ok(pairs?.get(rank - 1).map(Pair::distance)),
        }
    }

    fn by_two_tries(
        self,
        k: usize,
        mut radius: f64,
        power: f64,
        observer: &mut dyn Observer,
    ) -> Result<Option<Vec<Pair>>> {
        for _ in 0..2 {
            match self.best_within(k, radius, observer)? {
                Ok(pairs) => return Ok(Some(pairs)),
                Err(found) => radius *= (1.4 * k as f64 / found.max(1) as f64).powf(power.recip()),
            }
        }
        Ok(None)
    }

    /// `None` once the tries would together cost half as much as a search with no radius.
    fn by_climbing(self, k: usize, observer: &mut dyn Observer) -> Result<Option<Vec<Pair>>> {
        let (Self { context, data }, mut radius) = (self, 0.0);
        let mut budget =
            self.index(self.request(Goal::Closest, f64::INFINITY), observer).cycles() / 2.0;
        while data.widest_whole().is_some_and(|widest| radius < widest)
            && let Some(index) =
                plan::filter(context, data, self.request(Goal::Closest, radius), budget)
        {
            if let Ok(pairs) = self.best_in(&*index, k, radius, observer)? {
                return Ok(Some(pairs));
            }
            (radius, budget) = (next_whole(radius), budget - index.cycles());
        }
        Ok(None)
    }

    fn best_within(self, k: usize, radius: f64, observer: &mut dyn Observer) -> Result<Outcome> {
        if let Some(subsets) = plan::subsets(self.context, self.data, radius, k) {
            let best = self.best_of_subsets(subsets, k, radius, observer)?;
            return Ok(outcome(self.data.report(best.into_iter())?, k, radius, observer));
        }
        self.best_in(
            &*self.index(self.request(Goal::Closest, radius), observer),
            k,
            radius,
            observer,
        )
    }

    fn best_in(
        self,
        index: &dyn Index,
        k: usize,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Result<Outcome> {
        let (Self { context, data }, n) = (self, self.data.len());
        if let Some(pairs) = index.closest(k, observer) {
            return Ok(outcome(pairs, k, radius, observer));
        }
        let search = (index, self.request(Goal::List, radius));
        if let Some(measure) = index
            .ranks_by(radius)
            .filter(|_| k as f64 >= LIST_FROM * n as f64 && radius.is_finite())
        {
            // If masses of pairs tie at the radius, they outgrow this room.
            let listed = match data.pair_count() {
                ..=FEW_PAIRS => pairs::few(context, search, measure, observer).ok(),
                _ => {
                    pairs::fill(context, search, ((3 * k + n / 4 + 256) as u64, measure), observer)
                        .unwrap_or(None)
                }
            };
            if let Some(pairs) = listed {
                return outcome(pairs, k, radius, observer).map_or_else(
                    |found| Ok(Err(found)),
                    |pairs| data.rank(context, pairs, measure, k).map(Ok),
                );
            }
        }
        let best: Vec<Closest> =
            top_k::best(context, data, (index, self.request(Goal::Closest, radius)), k, observer)?;
        Ok(outcome(data.report(best.into_iter())?, k, radius, observer))
    }

    /// Searches each subset on one thread, where its copy fits the cache.
    fn best_of_subsets(
        self,
        subsets: Vec<Vec<Vec<u32>>>,
        k: usize,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Candidate>> {
        let (Self { context, data }, request) = (self, self.request(Goal::Closest, radius));
        let alone =
            Query { context: &Context { threads: 1, progress: None, ..context.clone() }, data };
        let search = |lists: Vec<Vec<u32>>| -> Result<(Vec<Candidate>, u64)> {
            let (members, mut counter) = (memory::concat(lists), Counter::default());
            let mut best: Vec<Closest> = alone.on_subset(&members, |part| {
                top_k::best(
                    part.context,
                    part.data,
                    (&*part.index(request, &mut counter), request),
                    k,
                    &mut counter,
                )
            })?;
            for pair in &mut best {
                *pair = Candidate::new(
                    pair.key(),
                    members[pair.points().0 as usize],
                    members[pair.points().1 as usize],
                );
            }
            Ok((best, counter.evaluations()))
        };
        let workers = context.workers(cost::BUCKET_ITEM * data.len() as f64);
        let mut best = Vec::new();
        for found in workers
            .share(context.pass(subsets), |subsets| Vec::from_iter(subsets.map(search)))
            .into_iter()
            .flatten()
        {
            let (pairs, evaluations) = found?;
            observer.distances(evaluations);
            best.extend(pairs);
        }
        observer.work(data.len());
        // A pair in an overlap is found twice.
        best.sort_unstable();
        best.dedup();
        best.truncate(k);
        Ok(best)
    }
}

/// The pairs, if they are `k` or all that there are.
fn outcome(pairs: Vec<Pair>, k: usize, radius: f64, observer: &mut dyn Observer) -> Outcome {
    if pairs.len() >= k || radius.is_infinite() {
        return Ok(pairs);
    }
    observer
        .step(Step::new("radius too small", &[("radius", radius), ("pairs", pairs.len() as f64)]));
    Err(pairs.len())
}

/// The rank in a sample whose distance is too small for `k` pairs about once in a hundred
/// searches, or less.
fn rank_in_sample(k: usize, fraction: f64) -> usize {
    let expected = k as f64 * fraction * fraction;
    k.min((expected + 3.3 * expected.sqrt() + 1.5) as usize)
}
