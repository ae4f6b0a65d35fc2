//! What one query has found so far.

use closepairs_core::Key;

use crate::support::memory;

/// Up to so many neighbours, moving the later ones aside for each new one is quickest.
const KEPT_IN_ORDER: usize = 48;

/// The `k` nearest points within the radius.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wanted {
    /// At least 1, and `usize::MAX` for all of them.
    pub(super) k: usize,
    pub(super) radius: f64,
    pub(super) skips_duplicates: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Neighbor {
    /// A distance never falls as its key rises, and is quicker to compare.
    distance_bits: u64,
    key: Key,
    pub(super) slot: u32,
}

impl Neighbor {
    pub(super) fn distance(self) -> f64 {
        f64::from_bits(self.distance_bits)
    }
}

#[derive(Default)]
pub(super) struct Found {
    pub(super) wanted: Wanted,
    /// Up to [`KEPT_IN_ORDER`] wanted ones are in order. More are in none, and are cut back to `k` whenever
    /// they have doubled.
    listed: Vec<Neighbor>,
    /// Once there are `k`, one that no later neighbour may come after.
    last: Option<Neighbor>,
    /// No point beyond this distance is still wanted.
    pub(super) reach: f64,
    /// The points that were compared with the query, by a filter or in full.
    pub(super) evaluations: u64,
    /// An estimate of the work so far, in processor cycles.
    pub(super) cycles: f64,
}

impl Found {
    pub(super) fn new(wanted: Wanted) -> Self {
        Self { wanted, reach: wanted.radius, ..Self::default() }
    }

    /// Forgets the neighbours, and keeps their room.
    pub(super) fn restart(&mut self, wanted: Wanted) {
        self.listed.clear();
        (self.wanted, self.reach, self.last) = (wanted, wanted.radius, None);
    }

    /// Whether a point with this key and distance would be kept, if its slot were so low.
    #[inline]
    pub(super) fn would_keep(&self, key: Key, distance: f64, slot: u32) -> bool {
        distance <= self.reach
            && !(self.wanted.skips_duplicates && distance == 0.0)
            && !self.is_beaten(key, slot)
    }

    /// Whether there are `k` that come before every point with at least this key and slot.
    #[inline]
    pub(super) fn is_beaten(&self, key: Key, slot: u32) -> bool {
        self.last.is_some_and(|last| (last.key, last.slot) < (key, slot))
    }

    #[inline]
    pub(super) fn offer(&mut self, key: Key, distance: f64, slot: u32) {
        if self.would_keep(key, distance, slot) {
            self.keep(Neighbor { key, slot, distance_bits: distance.to_bits() });
        }
    }

    /// For a metric whose key is its distance.
    #[inline]
    pub(super) fn offer_at(&mut self, distance: f64, slot: u32) {
        self.offer(Key::from_distance(distance), distance, slot);
    }

    #[inline]
    fn keep(&mut self, neighbor: Neighbor) {
        let (list, k) = (&mut self.listed, self.wanted.k);
        memory::push(list, neighbor);
        if k <= KEPT_IN_ORDER {
            let mut at = list.len() - 1;
            while at > 0 && neighbor < list[at - 1] {
                list[at] = list[at - 1];
                at -= 1;
            }
            list[at] = neighbor;
        } else if list.len() == k || list.len() / 2 == k {
            list.select_nth_unstable(k - 1);
        } else {
            return;
        }
        if let Some(&last) = list.get(k - 1) {
            list.truncate(k);
            (self.last, self.reach) = (Some(last), last.distance());
        }
    }

    /// The key of the last of `k`.
    #[inline]
    pub(super) fn last_key(&self) -> Option<Key> {
        self.last.map(|last| last.key)
    }

    /// Whether it has fewer than `k`, and does not want all.
    #[inline]
    pub(super) fn is_filling(&self) -> bool {
        self.last.is_none() && self.wanted.k != usize::MAX
    }

    /// Takes in what the same query found in another part of the index.
    pub(super) fn merge(&mut self, mut other: Self) {
        other.neighbors().iter().for_each(|one| self.offer(one.key, one.distance(), one.slot));
        self.evaluations += other.evaluations;
        self.cycles += other.cycles;
    }

    /// Ends the search. The neighbours are in no order.
    #[inline]
    pub(super) fn neighbors(&mut self) -> &mut Vec<Neighbor> {
        if self.listed.len() > self.wanted.k {
            self.listed.select_nth_unstable(self.wanted.k);
            self.listed.truncate(self.wanted.k);
        }
        &mut self.listed
    }

    /// The same, nearest first.
    #[inline]
    pub(super) fn in_order(&mut self) -> &[Neighbor] {
        if self.wanted.k > KEPT_IN_ORDER {
            self.neighbors().sort_unstable();
        }
        &self.listed
    }
}
