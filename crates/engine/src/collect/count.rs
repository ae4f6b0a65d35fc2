//! Counts pairs in bins, with or without weights.
//!
//! Weights are added in pieces that do not depend on the workers, and the pieces are summed exactly.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;

use closepairs_core::{Pair, Result};

use crate::data::{Measure, Query};
use crate::index::{
    Batch, Bins, Collector, Flow, Goal, Histogram, Index, NodePair, Request, Stop, Verdict,
};
use crate::support::mass::Mass;
use crate::support::memory;
use crate::support::workers::lock;

/// Distances, and how many pairs have each.
pub(crate) type Band = Vec<(f64, u64)>;

/// The pairs in each bin.
pub(crate) fn histogram<'b>(
    query: Query,
    index: &dyn Index,
    bins: Bins<'b>,
) -> Result<Histogram<'b>> {
    Ok(run(query, index, bins, None)?.expect("only a band ends a count early"))
}

/// The distances beyond the first edge and within the second. If there is `room` for all that are
/// found, also the number of pairs within the first.
pub(crate) fn band(
    query: Query,
    index: &dyn Index,
    edges: [f64; 2],
    room: usize,
) -> Result<(Band, Option<u64>)> {
    let (bins, band) = (Bins { edges: &edges, weights: None, lists_band: true }, Mutex::default());
    let counted = run(query, index, bins, Some((&band, room)))?;
    let band = std::mem::take(&mut *lock(&band));
    Ok((band, counted.and_then(|histogram| histogram.counts().next())))
}

fn run<'b>(
    query: Query,
    index: &dyn Index,
    bins: Bins<'b>,
    band: Option<(&Mutex<Band>, usize)>,
) -> Result<Option<Histogram<'b>>> {
    let order = bins.weights.and_then(|_| index.order());
    let new = || Count { band, ..Count::new(bins, order.as_deref()) };
    let parts = index.collect(query, Request::count(bins), new)?;
    Ok(parts
        .and_then(|parts| parts.into_iter().map(|part| part.histogram).reduce(Histogram::merged)))
}

struct Count<'b, 'a> {
    histogram: Histogram<'b>,
    order: Option<&'a [u32]>,
    /// The total weights of the larger nodes that this worker has met, so that each is summed once.
    masses: HashMap<Range<usize>, Mass>,
    /// The band of all the workers, and its room.
    band: Option<(&'a Mutex<Band>, usize)>,
}

impl<'b, 'a> Count<'b, 'a> {
    fn new(bins: Bins<'b>, order: Option<&'a [u32]>) -> Self {
        Self { histogram: Histogram::new(bins), order, masses: HashMap::new(), band: None }
    }

    /// What all the pairs of two nodes weigh.
    fn weight(&mut self, nodes: &NodePair) -> f64 {
        let (Some(weights), order) = (self.histogram.bins.weights, self.order) else { return 0.0 };
        let weight =
            |position: usize| weights[order.map_or(position, |order| order[position] as usize)];
        let [a, b] = [&nodes.a, &nodes.b].map(|node| {
            let mass = || Mass::of(node.clone(), &weight);
            if self.masses.len() == self.masses.capacity() {
                memory::require::<[(Range<usize>, Mass); 3]>(self.masses.len());
            }
            if node.len() <= Mass::FEW {
                mass()
            } else {
                *self.masses.entry(node.clone()).or_insert_with(mass)
            }
        });
        if nodes.is_within_one { a.pairs } else { a.points * b.points }
    }
}

impl Collector for Count<'_, '_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        let bins = self.histogram.bins;
        let bin = bins.of(nodes.least);
        let is_in_one_bin =
            nodes.is_whole && bins.edges.get(bin).is_none_or(|&edge| nodes.most <= edge);
        if !is_in_one_bin || bins.lists_band && bin == 1 && nodes.least < nodes.most {
            return Ok(Verdict::Descend);
        }
        let weight = self.weight(nodes);
        let open = bin..bins.edges.len();
        self.count(&mut |histogram| {
            histogram.put_at(nodes.least, open.clone(), nodes.pair_count(), || weight)
        })?;
        Ok(Verdict::Prune)
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.count(&mut |histogram| batch.count(histogram))
    }

    #[inline]
    fn count(&mut self, add: &mut dyn FnMut(&mut Histogram)) -> Flow {
        add(&mut self.histogram);
        let Some((band, room)) = self.band.filter(|_| !self.histogram.band.is_empty()) else {
            return Ok(());
        };
        let mut band = lock(band);
        memory::reserve(&mut band, self.histogram.band.len());
        band.append(&mut self.histogram.band);
        if band.len() <= room { Ok(()) } else { Err(Stop::Enough) }
    }
}

/// Points whose distances are only nearly those that are to be counted.
#[derive(Clone, Copy)]
pub(crate) struct Rounded<'a> {
    /// More than any two differ by.
    pub(crate) error: f64,
    /// The true distance of two points, which are numbered across both sets.
    pub(crate) distance: &'a (dyn Fn(usize, usize) -> f64 + Sync),
}

impl Rounded<'_> {
    /// For the pairs that may be in the bins.
    pub(crate) fn request(self, bins: Bins) -> Request<'static> {
        Request::new(Goal::List, Default::default(), bins.edges.last().unwrap_or(&0.0) + self.error)
    }
}

/// As [`histogram`], by the true distances. Only a pair near an edge is measured again.
pub(crate) fn rechecked<'b>(
    query: Query,
    index: &dyn Index,
    bins: Bins<'b>,
    rounded: Rounded,
) -> Result<Histogram<'b>> {
    let (order, request) = (bins.weights.and_then(|_| index.order()), rounded.request(bins));
    let (scale, second) =
        (SLOTS as f64 / request.bounds.radius, query.data.scope().split().unwrap_or(0) as usize);
    let slots = Vec::from_iter((0..SLOTS).map(|slot| {
        // The product that finds a slot rounds too.
        let [least, most] = [slot as f64 - 1e-6, slot as f64 + 1.0 + 1e-6].map(|end| end / scale);
        let bin = bins.of(least - rounded.error);
        if bin == bins.of(most + rounded.error) { bin } else { NEAR_AN_EDGE }
    }));
    let new = || Recheck {
        count: Count::new(bins, order.as_deref()),
        rounded,
        slots: &slots,
        scale,
        second,
        pairs: Vec::new(),
    };
    let parts = index.collect(query, request, new)?.into_iter().flatten();
    Ok(parts.map(|part| part.count.histogram).fold(Histogram::new(bins), Histogram::merged))
}

/// The distances up to the last edge are cut into so many equal slots, of which most lie in one bin.
const SLOTS: usize = 4096;
const NEAR_AN_EDGE: usize = usize::MAX;

struct Recheck<'b, 'a> {
    count: Count<'b, 'a>,
    rounded: Rounded<'a>,
    /// The bin of each slot, and the slots in one unit of distance.
    slots: &'a [usize],
    scale: f64,
    /// The number of the first point of a second set, or 0.
    second: usize,
    pairs: Vec<Pair>,
}

impl Collector for Recheck<'_, '_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        let error = self.rounded.error;
        self.count.score(&NodePair {
            least: nodes.least - error,
            most: nodes.most + error,
            ..nodes.clone()
        })
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.pairs.clear();
        batch.pairs(Measure::Distance, &mut self.pairs)?;
        let (bins, histogram) = (self.count.histogram.bins, &mut self.count.histogram);
        for pair in &self.pairs {
            let (a, b) = (pair.i(), pair.j() + self.second);
            let bin = match self.slots.get((pair.distance() * self.scale) as u32 as usize) {
                None | Some(&NEAR_AN_EDGE) => bins.of((self.rounded.distance)(a, b)),
                Some(&bin) => bin,
            };
            histogram
                .put(bin..bins.edges.len(), 1, || bins.weights.map_or(0.0, |all| all[a] * all[b]));
        }
        Ok(())
    }
}
