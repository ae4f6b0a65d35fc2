//! The points, with equal ones gathered into sites.

use std::collections::{BTreeMap, BTreeSet, btree_map};
use std::sync::atomic::{AtomicU64, Ordering};

use closepairs_core::grid::HashGrid;

/// Names a point of a [`DynamicSet`](crate::DynamicSet). No other point ever gets the same
/// handle, in any set. Handles order as their points were inserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Handle(u64);

impl Handle {
    fn fresh() -> Self {
        static ISSUED: AtomicU64 = AtomicU64::new(0);
        Self(ISSUED.fetch_add(1, Ordering::Relaxed))
    }
}

/// A site keeps its number until [`Sites::renumber`].
#[derive(Clone, Debug)]
pub(crate) struct Sites {
    dimension: usize,
    coordinates: Vec<f64>,
    /// One point of each site, or `None` once it is empty.
    holders: Vec<Option<Handle>>,
    /// The other points, by site.
    copies: BTreeSet<(u32, Handle)>,
    site_of: BTreeMap<Handle, u32>,
    /// Finds a site from its coordinates.
    exact: HashGrid,
    /// Draws the hash of every grid.
    pub(crate) seed: u64,
}

/// The points of a [`DynamicSet`](crate::DynamicSet) with their handles, in order of insertion.
#[derive(Clone, Debug)]
pub struct Iter<'s> {
    sites: &'s Sites,
    handles: btree_map::Iter<'s, Handle, u32>,
}

impl<'s> Iterator for Iter<'s> {
    type Item = (Handle, &'s [f64]);

    fn next(&mut self) -> Option<Self::Item> {
        self.handles.next().map(|(&handle, &site)| (handle, self.sites.coordinates(site)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.handles.size_hint()
    }
}

impl ExactSizeIterator for Iter<'_> {}

impl Sites {
    pub(crate) fn new(dimension: usize) -> Self {
        let (coordinates, holders, copies, site_of, mut exact) = Default::default();
        HashGrid::reset(&mut exact, dimension, 0.0, 0);
        Self { dimension, coordinates, holders, copies, site_of, exact, seed: 0 }
    }

    pub(crate) fn iter(&self) -> Iter<'_> {
        Iter { sites: self, handles: self.site_of.iter() }
    }

    pub(crate) fn is_occupied(&self, site: u32) -> bool {
        self.holders[site as usize].is_some()
    }

    pub(crate) fn points(&self) -> usize {
        self.site_of.len()
    }

    /// The number of sites that hold a point.
    pub(crate) fn occupied(&self) -> usize {
        self.points() - self.copies.len()
    }

    /// The number of sites, empty ones too.
    pub(crate) fn numbered(&self) -> usize {
        self.holders.len()
    }

    pub(crate) fn coordinates(&self, site: u32) -> &[f64] {
        &self.coordinates[site as usize * self.dimension..][..self.dimension]
    }

    pub(crate) fn site(&self, handle: Handle) -> Option<u32> {
        self.site_of.get(&handle).copied()
    }

    pub(crate) fn holder(&self, site: u32) -> Handle {
        self.holders[site as usize].expect("only occupied sites are in pairs")
    }

    /// Two equal points, if there are any.
    pub(crate) fn equal_pair(&self) -> Option<(Handle, Handle)> {
        self.copies.first().map(|&(site, copy)| (self.holder(site), copy))
    }

    /// Adds a point, and returns its site too if that is new.
    pub(crate) fn insert(&mut self, point: &[f64]) -> (Handle, Option<u32>) {
        let handle = Handle::fresh();
        let old =
            self.exact.within(self.exact.cell(point)).find(|&site| self.coordinates(site) == point);
        let site = old.unwrap_or_else(|| self.open(point, handle));
        self.copies.extend(old.map(|site| (site, handle)));
        self.site_of.insert(handle, site);
        (handle, old.is_none().then_some(site))
    }

    fn open(&mut self, point: &[f64], holder: Handle) -> u32 {
        let site = self.holders.len() as u32;
        self.coordinates.extend_from_slice(point);
        self.holders.push(Some(holder));
        self.exact.insert(self.exact.cell(point), site);
        site
    }

    /// Removes a point from its site, and returns whether that is now empty.
    pub(crate) fn remove(&mut self, handle: Handle, site: u32) -> bool {
        self.site_of.remove(&handle);
        if self.copies.remove(&(site, handle)) {
            return false;
        }
        let heir = self.copies.range((site, Handle(0))..=(site, Handle(u64::MAX))).next().copied();
        self.holders[site as usize] = heir.map(|heir| heir.1);
        match heir {
            Some(heir) => _ = self.copies.remove(&heir),
            None => self.exact.remove(self.exact.cell(self.coordinates(site)), site),
        }
        heir.is_none()
    }

    /// Drops the empty sites, and numbers the others from 0. The order stays.
    pub(crate) fn renumber(&mut self) {
        if self.occupied() < self.numbered() {
            self.rehash(self.seed);
        }
    }

    /// As [`Sites::renumber`], with a new hash.
    pub(crate) fn rehash(&mut self, seed: u64) {
        let (coordinates, holders) =
            (std::mem::take(&mut self.coordinates), std::mem::take(&mut self.holders));
        (self.exact, self.seed) = (HashGrid::seeded(seed), seed);
        self.exact.reset(self.dimension, 0.0, self.occupied());
        let points = coordinates.chunks(self.dimension);
        let reopen = |(point, holder): (&[f64], Option<Handle>)| {
            holder.map_or(0, |holder| self.open(point, holder))
        };
        let numbers: Vec<u32> = points.zip(holders).map(reopen).collect();
        self.site_of.values_mut().for_each(|site| *site = numbers[*site as usize]);
        self.copies =
            self.copies.iter().map(|&(site, copy)| (numbers[site as usize], copy)).collect();
    }
}
