//! The pairs of sites below a threshold, the closest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use closepairs_core::grid::HashGrid;
use closepairs_core::{Candidate, Key, MetricSpace, Observer, Space, Step, pair_count};

use crate::sites::Sites;

/// Holds every pair below the threshold and none above it, so its first pair is the closest.
#[derive(Clone, Debug, Default)]
pub(crate) struct ShortPairs {
    /// A pair whose site has emptied stays until it comes to the top.
    heap: BinaryHeap<Reverse<Candidate>>,
    /// `None` if every pair is kept whose distance does not overflow.
    threshold: Option<Key>,
    grid: HashGrid,
}

impl ShortPairs {
    /// From the closest pairs of sites that are numbered without gaps, or `None` if some of those
    /// overflow. `ruler` measures them.
    pub(crate) fn new(
        pairs: Option<Vec<Candidate>>,
        sites: &Sites,
        ruler: &Space,
        observer: &mut impl Observer,
    ) -> Self {
        let n = sites.numbered();
        let some = pairs.filter(|pairs| (pairs.len() as u64) < pair_count(n)).unwrap_or_default();
        let threshold = some.iter().map(|pair| pair.key()).max();
        let distance = threshold.map_or(f64::MAX, |key| ruler.distance_of(key));
        let heap = some.into_iter().map(Reverse).collect();
        let mut short = Self { heap, threshold, grid: HashGrid::seeded(sites.seed) };
        short.grid.reset_each((0..ruler.dimension()).map(|axis| ruler.reach_on(axis, distance)), n);
        for site in 0..n as u32 {
            match threshold {
                Some(_) => short.grid.insert(short.grid.cell(sites.coordinates(site)), site),
                // Fewer than n pairs are short, so by packing each site has few around it.
                None => short.insert(site, sites, ruler, observer),
            }
        }
        observer.work(n + short.len());
        let shown = if threshold.is_some() { distance } else { f64::INFINITY };
        observer.step(Step::new("rebuild", &[("sites", n as f64), ("threshold", shown)]));
        short
    }

    pub(crate) fn len(&self) -> usize {
        self.heap.len()
    }

    pub(crate) fn first(&self) -> Option<Candidate> {
        self.heap.peek().map(|first| first.0)
    }

    /// Whether a pair that could be reported may be missing, so that an empty list says nothing.
    pub(crate) fn is_partial(&self) -> bool {
        self.threshold.is_some()
    }

    /// Measures the site against all in the cells around it: O(√n), or the list would be too long.
    pub(crate) fn insert(
        &mut self,
        site: u32,
        sites: &Sites,
        ruler: &Space,
        observer: &mut impl Observer,
    ) {
        let point = sites.coordinates(site);
        let cell = self.grid.cell(point);
        observer.work(self.grid.cells_around());
        for other in self.grid.around(cell) {
            observer.distances(1);
            let key = ruler.key(point, sites.coordinates(other));
            if self.threshold.map_or_else(|| ruler.distance_of(key).is_finite(), |most| key < most)
            {
                self.heap.push(Reverse(Candidate::new(key, site, other)));
            }
        }
        self.grid.insert(cell, site);
    }

    pub(crate) fn remove(&mut self, site: u32, sites: &Sites, observer: &mut impl Observer) {
        self.grid.remove(self.grid.cell(sites.coordinates(site)), site);
        let is_stale = |(a, b): (u32, u32)| !sites.is_occupied(a) || !sites.is_occupied(b);
        while self.first().is_some_and(|pair| is_stale(pair.points())) {
            observer.work(1 + self.len().ilog2() as usize);
            self.heap.pop();
        }
    }
}
