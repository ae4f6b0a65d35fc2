//! What a source is asked for, and what it finds.

use closepairs_core::{Candidate, Key};

/// A catch is full at so many hits. It starts smaller, so that a search can tighten early.
const MOST_HITS: usize = 1024;

/// Or after so many evaluations, so that an interrupt is seen soon.
const MOST_EVALUATIONS: u64 = 1 << 18;

/// Two items, in either order, that are within the radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub(crate) a: u32,
    pub(crate) b: u32,
    pub(crate) key: Key,
    pub(crate) distance: f64,
    /// When counting, a hit may stand for this many pairs of points, whatever its items. Else 0.
    pub(crate) counted: u64,
}

#[derive(Debug)]
pub(crate) struct Catch {
    /// At most the radius that the source was planned for. It may fall between calls.
    pub(crate) radius: f64,
    /// A source may leave out any pair that does not rank before this one.
    pub(crate) worst: Option<Candidate>,
    /// If pairs are only counted, the least radius that they are counted at.
    pub(crate) counts_from: Option<f64>,
    pub(crate) hits: Vec<Hit>,
    /// The pairs that were compared, by a filter or in full.
    pub(crate) evaluations: u64,
    /// The hits and evaluations at which it is full.
    full_at: (usize, u64),
}

impl Catch {
    pub(crate) fn new(radius: f64) -> Self {
        let (worst, counts_from, hits, evaluations) = Default::default();
        Self { radius, worst, counts_from, hits, evaluations, full_at: (1, 0) }
    }

    pub(crate) fn empty(&mut self) {
        self.hits.clear();
        self.full_at = (MOST_HITS.min(2 * self.full_at.0), self.evaluations + MOST_EVALUATIONS);
    }

    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.hits.len() >= self.full_at.0 || self.evaluations >= self.full_at.1
    }

    /// The radius, where distances are whole numbers and none is above `widest`.
    pub(crate) fn whole_radius(&self, widest: usize) -> usize {
        widest.min(self.radius as usize)
    }

    #[inline]
    pub(crate) fn add_whole(&mut self, a: u32, b: u32, distance: usize) {
        let distance = distance as f64;
        self.hits.push(Hit { a, b, key: Key::from_distance(distance), distance, counted: 0 });
    }

    /// When counting, takes so many pairs of points at once. The distance is theirs, or else at most
    /// the least radius, as theirs are.
    pub(crate) fn add_count(&mut self, distance: f64, counted: u64) {
        let hit = Hit { a: 0, b: 0, key: Key::from_distance(distance), distance, counted };
        self.hits.extend(Some(hit).filter(|_| counted > 0));
    }
}
