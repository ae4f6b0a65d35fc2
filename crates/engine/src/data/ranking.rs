//! Puts a list of pairs in the order of their keys.

use closepairs_core::{Candidate, Key, Pair, Result};

use super::{Dataset, Kind, View};
use crate::cost;
use crate::support::records::read_one;
use crate::support::{Context, memory, sort};

/// A worker breaks the ties of about so many pairs at a time.
const CHUNK: usize = 4096;

/// What a pair's distance field holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Distance,
    /// The key as a plain float, where the kernel computes that. No ties are then left to break.
    Key,
}

impl Dataset<'_> {
    /// Fewer than 2^32 pairs whose keys are known, as the caller gets them, in order.
    pub(crate) fn report_in_order(
        self,
        context: &Context,
        pairs: &[Candidate],
    ) -> Result<Vec<Pair>> {
        // The quick sort goes by distances, so it is given those, each with the place of its pair.
        let place =
            |(at, pair): (usize, &Candidate)| Pair::new(at as u32, 0, self.distance_of(pair.key()));
        let places = memory::collect(pairs.iter().enumerate().map(place));
        let mut sorted = sort::smallest(context, places, usize::MAX, &|distance| distance)?;
        let workers = context.workers(cost::RANK_PAIR * pairs.len() as f64);
        let outcomes = workers.share(between_ties(&mut sorted, usize::MAX), |chunks| {
            let mut own = Vec::new();
            for chunk in chunks {
                // Copied in a loop of their own, their cache misses overlap.
                own.clear();
                memory::reserve(&mut own, chunk.len());
                own.extend(chunk.iter().map(|place| pairs[place.i()]));
                let mut rest = &mut own[..];
                for run in chunk.chunk_by_mut(|a, b| a.distance() == b.distance()) {
                    let ties = rest.split_off_mut(..run.len()).expect("one for each place");
                    ties.sort_unstable();
                    for (to, &pair) in run.iter_mut().zip(&*ties) {
                        *to = self.reported(pair)?;
                    }
                }
            }
            Ok(())
        });
        outcomes.into_iter().collect::<Result<()>>().map(|()| sorted)
    }

    /// The `k` first pairs in order, each with its distance.
    pub(crate) fn rank(
        self,
        context: &Context,
        pairs: Vec<Pair>,
        measure: Measure,
        k: usize,
    ) -> Result<Vec<Pair>> {
        let view = match self.kind {
            Kind::Coordinates(view) => view,
            // Their keys are their distances.
            Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => {
                return sort::smallest(context, pairs, k, &|distance| distance);
            }
        };
        if measure == Measure::Key {
            return sort::smallest(context, pairs, k, &|key| view.space.distance_of_plain(key));
        }
        // Different keys can round to one distance, so pairs that tie in distance are measured again.
        let mut pairs = sort::smallest(context, pairs, usize::MAX, &|distance| distance)?;
        let workers = context.workers(cost::RANK_PAIR * k.min(pairs.len()) as f64);
        workers.share(between_ties(&mut pairs, k), |chunks| {
            chunks.for_each(|chunk| break_ties(view, chunk))
        });
        pairs.truncate(k);
        Ok(pairs)
    }
}

/// Cuts pairs that are in order of distance into chunks that end between ties, until they hold `k`.
fn between_ties(mut rest: &mut [Pair], k: usize) -> impl Iterator<Item = &mut [Pair]> {
    let mut before = 0;
    std::iter::from_fn(move || {
        let last = rest.get(CHUNK).or(rest.last()).filter(|_| before < k)?.distance();
        let len = rest.partition_point(|pair| pair.distance() <= last);
        before += len;
        rest.split_off_mut(..len)
    })
}

/// Puts each run of equal distances in the order of its keys.
fn break_ties(view: View, pairs: &mut [Pair]) {
    // Under an Lp metric only equal points are at 0, and they all have one key.
    let is_lp = view.space.exponent().is_some();
    let is_tied =
        |a: &Pair, b: &Pair| a.distance() == b.distance() && !(is_lp && a.distance() == 0.0);
    let (points, second) = (view.space.points(), view.second_start() as usize);
    let mut ranked = Vec::new();
    for run in pairs.chunk_by(is_tied).filter(|run| run.len() > 1) {
        memory::reserve(&mut ranked, run.len());
        ranked.extend(run.iter().map(|&pair| (Key::ZERO, pair)));
    }
    let (mut ends, mut scratch) = (Vec::new(), Vec::new());
    for batch in ranked.chunks_mut(64) {
        // The points lie all over memory. Fetched before any is copied, their cache misses overlap.
        let indices = || batch.iter().flat_map(|(_, pair)| [pair.i(), pair.j() + second]);
        indices().for_each(|at| memory::prefetch(read_one(points, at, &mut scratch), 0));
        ends.clear();
        indices().for_each(|at| ends.extend_from_slice(read_one(points, at, &mut scratch)));
        for ((key, _), ends) in batch.iter_mut().zip(ends.chunks_exact(2 * points.dimension())) {
            let (a, b) = ends.split_at(points.dimension());
            *key = view.key(a, b);
        }
    }
    let mut ranked = &mut ranked[..];
    for run in pairs.chunk_by_mut(is_tied).filter(|run| run.len() > 1) {
        let own;
        (own, ranked) = ranked.split_at_mut(run.len());
        own.sort_unstable_by_key(|&(key, pair)| (key, pair.i(), pair.j()));
        run.iter_mut().zip(own).for_each(|(to, (_, pair))| *to = *pair);
    }
}
