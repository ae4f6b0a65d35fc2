//! The ordered list of the pairs of sites below a threshold.

use std::collections::BTreeSet;

use closepairs_core::grid::HashGrid;
use closepairs_core::{Candidate, Key, MetricSpace, Observer, Space, Step};

use crate::sites::Sites;

/// Holds every pair below the threshold and none above it, so its first pair is the closest.
#[derive(Clone, Debug, Default)]
pub(crate) struct ShortPairs {
    pub(crate) pairs: BTreeSet<Candidate>,
    /// `None` if every pair is kept whose distance does not overflow.
    threshold: Option<Key>,
    grid: HashGrid,
}

impl ShortPairs {
    /// From the closest pairs of sites that are numbered without gaps, or `None` if some of those
    /// overflow. `ruler` measures them.
    pub(crate) fn new(
        pairs: Option<BTreeSet<Candidate>>,
        sites: &Sites,
        ruler: &Space,
        observer: &mut impl Observer,
    ) -> Self {
        let n = sites.numbered();
        let some = pairs.filter(|pairs| (pairs.len() as u64) < closepairs_core::pair_count(n));
        let threshold = some.as_ref().and_then(BTreeSet::last).map(|last| last.key());
        let distance = threshold.map_or(f64::MAX, |key| ruler.distance_of(key));
        let mut short =
            Self { pairs: some.unwrap_or_default(), threshold, grid: HashGrid::default() };
        short.grid.reset_each((0..ruler.dimension()).map(|axis| ruler.reach_on(axis, distance)), n);
        for site in 0..n as u32 {
            match threshold {
                Some(_) => short.grid.insert(short.grid.cell(sites.coordinates(site)), site),
                // Fewer than n pairs are short, so by packing each site has few around it.
                None => short.insert(site, sites, ruler, observer),
            }
        }
        observer.work(n + short.pairs.len());
        let shown = if threshold.is_some() { distance } else { f64::INFINITY };
        observer.step(Step::new("rebuild", &[("sites", n as f64), ("threshold", shown)]));
        short
    }

    /// Whether a pair that could be reported may be missing, so that an empty list says nothing.
    pub(crate) fn is_partial(&self) -> bool {
        self.threshold.is_some()
    }

    pub(crate) fn insert(
        &mut self,
        site: u32,
        sites: &Sites,
        ruler: &Space,
        observer: &mut impl Observer,
    ) {
        let is_short = |pair: &Candidate| match self.threshold {
            Some(threshold) => pair.key() < threshold,
            None => ruler.distance_of(pair.key()).is_finite(),
        };
        self.pairs.extend(around(&self.grid, site, sites, ruler, observer).filter(is_short));
        self.grid.insert(self.grid.cell(sites.coordinates(site)), site);
    }

    pub(crate) fn remove(
        &mut self,
        site: u32,
        sites: &Sites,
        ruler: &Space,
        observer: &mut impl Observer,
    ) {
        self.grid.remove(self.grid.cell(sites.coordinates(site)), site);
        for pair in around(&self.grid, site, sites, ruler, observer) {
            if self.threshold.is_none_or(|threshold| pair.key() <= threshold) {
                self.pairs.remove(&pair);
            }
        }
    }
}

/// The site's pairs with all those in the cells around it: O(√n), or the list would be too long.
fn around(
    grid: &HashGrid,
    site: u32,
    sites: &Sites,
    ruler: &Space,
    observer: &mut impl Observer,
) -> impl Iterator<Item = Candidate> {
    let point = sites.coordinates(site);
    observer.work(grid.cells_around());
    grid.around(grid.cell(point)).map(move |other| {
        observer.distances(1);
        Candidate::new(ruler.key(point, sites.coordinates(other)), site, other)
    })
}
