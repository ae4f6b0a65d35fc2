//! The ordered list of the pairs of sites below a threshold.

use std::collections::BTreeSet;

use closepairs_core::grid::HashGrid;
use closepairs_core::{Candidate, Key, MetricSpace, Observer, Space, Step};

use crate::sites::Sites;

/// Holds every pair below the threshold and none above it, so its first pair is the closest.
#[derive(Clone, Debug, Default)]
pub(crate) struct ShortPairs {
    pub(crate) pairs: BTreeSet<Candidate>,
    /// `None` if every pair is kept.
    threshold: Option<Key>,
    grid: HashGrid,
}

impl ShortPairs {
    /// From the closest pairs of sites that are numbered without gaps. `ruler` measures them.
    pub(crate) fn new(
        pairs: BTreeSet<Candidate>,
        sites: &Sites,
        ruler: &Space,
        observer: &mut impl Observer,
    ) -> Self {
        let n = sites.numbered();
        let all = pairs.len() as u64 == closepairs_core::pair_count(n);
        let threshold = pairs.last().filter(|_| !all).map(|last| last.key());
        let distance = threshold.map_or(f64::INFINITY, |key| ruler.distance_of(key));
        let mut grid = HashGrid::default();
        grid.reset(ruler.dimension(), ruler.reach(distance), n);
        (0..n as u32).for_each(|site| grid.insert(grid.cell(sites.coordinates(site)), site));
        observer.work(n + pairs.len());
        observer.step(Step::new("rebuild", &[("sites", n as f64), ("threshold", distance)]));
        Self { pairs, threshold, grid }
    }

    pub(crate) fn insert(
        &mut self,
        site: u32,
        sites: &Sites,
        ruler: &Space,
        observer: &mut impl Observer,
    ) {
        let is_short =
            |pair: &Candidate| self.threshold.is_none_or(|threshold| pair.key() < threshold);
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
