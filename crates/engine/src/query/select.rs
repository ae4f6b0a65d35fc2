//! The k-th smallest distance for any k, in O(n) memory: bracket it by sampling, narrow the bracket
//! by counting, and list only the last thin band.

use std::sync::Mutex;

use closepairs_core::{Pair, Result};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Query;
use crate::collect::count::{self, Band};
use crate::data::Dataset;
use crate::index::{Bins, Index, Request};
use crate::plan;
use crate::support::memory;
use crate::support::workers::lock;

/// A radius, and how many pairs are within it.
#[derive(Clone, Copy)]
struct Mark {
    radius: f64,
    pairs: u64,
}

impl Query<'_> {
    /// The distance with each of these ranks, counting from 1.
    pub(crate) fn kth_distances(self, ranks: &[u64]) -> Result<Vec<Option<f64>>> {
        let (few, total) = (2 * self.data.len() as u64, self.data.pair_count());
        let occurring = ranks.iter().copied().filter(|rank| (1..=total).contains(rank));
        let closest = self
            .k_closest(occurring.clone().filter(|&rank| rank <= few).max().unwrap_or(0) as usize)?;
        let needs_index = occurring.clone().any(|rank| rank > few);
        let index = needs_index.then(|| plan::for_any_radius(self)).flatten();
        let distance = |&rank: &u64| match rank {
            _ if !(1..=total).contains(&rank) => Ok(None),
            _ if rank <= few => Ok(closest.get(rank as usize - 1).map(Pair::distance)),
            _ => self.select(index.as_deref(), rank),
        };
        ranks.iter().map(distance).collect()
    }

    fn select(self, index: Option<&dyn Index>, k: u64) -> Result<Option<f64>> {
        let (total, room) = (self.data.pair_count(), 2 * self.data.len() + (1 << 16));
        // The answer is above `low` and at most `high`.
        let mut low = Mark { radius: f64::NEG_INFINITY, pairs: 0 };
        let mut high = Mark { radius: f64::INFINITY, pairs: total };
        if self.data.scope().skips_duplicates() {
            low = Mark { radius: 0.0, pairs: self.with_duplicates(index, &[0.0])?[0] };
        }
        let Some(k) = k.checked_add(low.pairs).filter(|&k| k <= total) else { return Ok(None) };
        let (mut probes, bend) = if total > room as u64 {
            from_sample(self.data, k, self.context.seed)?
        } else {
            (Vec::new(), 0.0)
        };
        // What the band held when it was last counted.
        let mut before = high.pairs - low.pairs;
        loop {
            probes.retain(|&radius| radius >= 0.0 && radius > low.radius && radius < high.radius);
            probes.sort_unstable_by(f64::total_cmp);
            probes.dedup();
            for (&radius, pairs) in probes.iter().zip(self.with_duplicates(index, &probes)?) {
                if pairs < k {
                    low = Mark { radius, pairs };
                } else if radius < high.radius {
                    high = Mark { radius, pairs };
                }
            }
            if low.radius == f64::MAX {
                // The distance is too large for a float. So is that of the farthest pair, which names one.
                return self.k_farthest(1).map(|_| None);
            } else if high.radius.is_infinite() {
                probes = vec![f64::MAX];
                continue;
            }
            let (start, band) = (low.radius.max(0.0), high.pairs - low.pairs);
            self.log.step(
                "bracket",
                &[("above", low.radius), ("at most", high.radius), ("pairs", band as f64)],
                0,
            );
            if high.radius == 0.0 || low.radius.next_up() == high.radius {
                return Ok(Some(high.radius));
            } else if band <= room as u64 {
                let (mut distances, below) = self.band(index, [start, high.radius], usize::MAX)?;
                // Until a count has been made below the answer, the pairs at 0 are in the bracket too.
                return Ok(
                    with_rank(&mut distances, k.saturating_sub(below.unwrap_or(0))).or(Some(0.0))
                );
            }
            // Over a thin band the count rises along a gentle curve, unless there are ties. For a million
            // points in a periodic box, a straight line would miss by about the margin.
            let (margin, width) = (room as f64 / 4.0, high.radius - start);
            let along = |share: f64| {
                start
                    + width
                        * (share + (bend * width).clamp(-0.5, 0.5) * share * (1.0 - share) / 2.0)
            };
            probes = [-margin, margin]
                .map(|aside| along(((k - low.pairs) as f64 + aside) / band as f64))
                .into();
            let ends = [probes[0].max(start), probes[1].min(high.radius)];
            if band > before / 8 {
                // A mass of ties shows among any of the band's distances, and a count on each side of it
                // isolates it. Halving the floats between the two ends bounds the rounds by 64.
                let (seen, _) = self.band(index, [start, high.radius], 1 << 12)?;
                probes.extend(
                    seen.iter()
                        .step_by(seen.len() / 3 + 1)
                        .flat_map(|&(tie, _)| [tie.next_down(), tie]),
                );
                probes.push(f64::from_bits(start.to_bits().midpoint(high.radius.to_bits())));
            } else if ends[0] < ends[1]
                && let (mut distances, Some(below)) = self.band(index, ends, room)?
            {
                // The two ends were counted in the same pass, so a miss is not wasted.
                let within = below + distances.iter().map(|tie| tie.1).sum::<u64>();
                match with_rank(&mut distances, k.saturating_sub(below)) {
                    None if k <= below => high = Mark { radius: ends[0], pairs: below },
                    None => low = Mark { radius: ends[1], pairs: within },
                    found => return Ok(found),
                }
                probes.clear();
            }
            before = band;
        }
    }

    /// See [`count::band`].
    fn band(
        self,
        index: Option<&dyn Index>,
        edges: [f64; 2],
        room: usize,
    ) -> Result<(Band, Option<u64>)> {
        if let Some(by_key) = self.by_key() {
            let all = Mutex::new((Band::new(), Some(0)));
            by_key.each(&|part, _| {
                if lock(&all).1.is_some() {
                    let ((mut own, below), (band, all_below)) =
                        (part.band(None, edges, room)?, &mut *lock(&all));
                    memory::reserve(band, own.len());
                    band.append(&mut own);
                    *all_below =
                        all_below.zip(below).map(|(a, b)| a + b).filter(|_| band.len() <= room);
                }
                Ok(())
            })?;
            return Ok(std::mem::take(&mut *lock(&all)));
        }
        let (request, own) =
            (Request::count(Bins { edges: &edges, weights: None, lists_band: true }), &mut None);
        let index = index.unwrap_or_else(|| &**own.insert(plan::index(self, request)));
        count::band(self, index, edges, room)
    }
}

/// The distance with this rank, counting from 1.
fn with_rank(mut band: &mut [(f64, u64)], mut rank: u64) -> Option<f64> {
    while !band.is_empty() && rank > 0 {
        let (below, &mut (distance, pairs), above) =
            band.select_nth_unstable_by(band.len() / 2, |a, b| a.0.total_cmp(&b.0));
        match rank.checked_sub(below.iter().map(|tie| tie.1).sum::<u64>() + 1) {
            None => band = below,
            Some(beyond) if beyond < pairs => return Some(distance),
            Some(beyond) => (band, rank) = (above, beyond + 1 - pairs),
        }
    }
    None
}

/// Two radii that very probably bracket the k-th distance, from random pairs. Also how quickly the
/// logarithm of the density of distances rises there.
fn from_sample(data: Dataset, k: u64, seed: u64) -> Result<(Vec<f64>, f64)> {
    let (n, mut rng, mut scratch) =
        (data.len(), ChaCha8Rng::seed_from_u64(seed), Default::default());
    let draw = |_| {
        let [a, b] = data.random_pair(&mut rng);
        data.key(a, b, &mut scratch).map(|key| data.distance_of(key))
    };
    let mut distances = memory::with_capacity((2 * n).min(1 << 20));
    for distance in (0..(2 * n).min(1 << 20)).map(draw) {
        distances.push(distance?);
    }
    let (size, share) = (distances.len() as f64, k as f64 / data.pair_count() as f64);
    let margin = 3.0 * (size * share * (1.0 - share)).sqrt() + 2.0;
    let mut at = |rank: f64| {
        (0.0..size)
            .contains(&rank)
            .then(|| *distances.select_nth_unstable_by(rank as usize, f64::total_cmp).1)
    };
    let (low, high) = (at(size * share - margin), at(size * share + margin));
    // If the k-th is beyond the whole sample, twice its largest distance will do for a start.
    let high = high.unwrap_or_else(|| at(size - 1.0).unwrap_or(0.0) * 2.0);
    let aside = 0.2 * share.min(1.0 - share);
    let [a, b, c] = [-aside, 0.0, aside].map(|aside| at(size * (share + aside)).unwrap_or(0.0));
    let bend = Some(2.0 * ((b - a) / (c - b)).ln() / (c - a)).filter(|bend| bend.is_finite());
    let mut probes = Vec::from_iter(low.map(f64::next_down).into_iter().chain([high]));
    // Whole distances are few, so a count on each side of each in the bracket ends the search at once.
    if data.is_whole() {
        let whole = (low.unwrap_or(0.0) as usize..=high as usize).take(64);
        probes.extend(whole.flat_map(|tie| [(tie as f64).next_down(), tie as f64]));
    }
    Ok((probes, bend.unwrap_or(0.0)))
}
