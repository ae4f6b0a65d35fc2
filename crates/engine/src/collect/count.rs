//! Counts pairs in bins, with or without weights.
//!
//! Weights are added in pieces that do not depend on the workers, and the pieces are summed exactly.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;

use closepairs_core::{Result, Scope};

use crate::data::Query;
use crate::index::{
    Batch, Bins, Collector, Flow, Histogram, Index, NodePair, Request, Stop, Verdict,
};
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
    let new = || Count {
        histogram: Histogram::new(bins),
        order: order.as_deref(),
        masses: HashMap::new(),
        band,
    };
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

impl Count<'_, '_> {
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

/// What a group of points weighs. Sums are taken by halves, so their error grows as log n.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mass {
    /// The sum of the weights.
    points: f64,
    /// The sum of the products, over the pairs inside the group.
    pairs: f64,
}

impl Mass {
    /// Up to so many weights are added one after another.
    const FEW: usize = 16;

    fn of(group: Range<usize>, weight: &impl Fn(usize) -> f64) -> Self {
        if group.len() <= Self::FEW {
            return group.fold(Self::default(), |mass, at| {
                mass.with(Self { points: weight(at), pairs: 0.0 })
            });
        }
        let middle = group.start.midpoint(group.end);
        Self::of(group.start..middle, weight).with(Self::of(middle..group.end, weight))
    }

    pub(crate) fn of_all_pairs(weights: &[f64], scope: Scope) -> f64 {
        let of = |group| Self::of(group, &|at| weights[at]);
        match scope.split().map(|split| split as usize) {
            Some(split) => of(0..split).points * of(split..weights.len()).points,
            None => of(0..weights.len()).pairs,
        }
    }

    fn with(self, other: Self) -> Self {
        Self {
            points: self.points + other.points,
            pairs: self.pairs + other.pairs + self.points * other.points,
        }
    }
}
