//! Any kind of data, as the queries see it.

use closepairs_core::{Candidate, Key, MetricSpace, Pair, Result, Scope};

use super::{BitRows, Texts, View, scope_among};
use crate::support::records::read_one;
use crate::support::{Context, memory};

/// Numbered points, the pairs of them that are asked about, and their distances.
#[derive(Clone, Copy)]
#[allow(unreachable_pub, missing_debug_implementations, reason = "named by the sealed trait")]
pub struct Dataset<'a> {
    pub(crate) kind: Kind<'a>,
    pub(crate) distances: Distances<'a>,
}

/// What the points are. Only this folder and the planner match on it, and never with a wildcard, so
/// that the compiler finds each place that a new kind must touch.
#[derive(Clone, Copy)]
pub(crate) enum Kind<'a> {
    Coordinates(View<'a>),
    Bits(&'a BitRows<'a>),
    Texts(&'a Texts),
    /// Nothing is known of them but their distances.
    Opaque,
}

/// Some of the points of a caller's space.
#[derive(Clone, Copy)]
pub(crate) struct Distances<'a> {
    pub(crate) space: &'a (dyn MetricSpace + Sync),
    /// The caller's index of each point, unless these are all the points in their order.
    chosen: Option<&'a [u32]>,
    pub(crate) len: usize,
    pub(crate) scope: Scope,
}

impl Distances<'_> {
    /// The caller's index of a point.
    #[inline]
    pub(crate) fn original(self, point: usize) -> usize {
        self.chosen.map_or(point, |chosen| chosen[point] as usize)
    }

    #[inline]
    pub(crate) fn key(self, a: u32, b: u32) -> Result<Key> {
        let [a, b] = [a, b].map(|point| self.original(point as usize) as u32);
        self.space.try_measure(a, b).map(Candidate::key)
    }

    /// Runs `work` on these points, prepared as whatever kind their space says that they are.
    fn prepared<R>(self, context: &Context, work: impl FnOnce(Dataset) -> R) -> R {
        let (space, bits, texts) =
            (self.space, self.space.as_hamming(), self.space.as_levenshtein());
        let (rows, symbols);
        let kind = if let Some(given) = bits.filter(|given| given.len() == space.len()) {
            rows = BitRows::new(context, given, self, self.chosen.is_none());
            Kind::Bits(&rows)
        } else if let Some(given) = texts.filter(|given| given.len() == space.len()) {
            symbols = Texts::new(context, given, self);
            Kind::Texts(&symbols)
        } else {
            Kind::Opaque
        };
        work(Dataset { kind, distances: self })
    }
}

impl<'a> From<View<'a>> for Dataset<'a> {
    fn from(view @ View { space, scope, .. }: View<'a>) -> Self {
        let distances = Distances { space, chosen: None, len: space.len(), scope };
        Self { kind: Kind::Coordinates(view), distances }
    }
}

impl Dataset<'_> {
    /// Runs `work` on a space without coordinates. Fails if it has too many points.
    pub(super) fn of_space<R>(
        context: &Context,
        space: &(dyn MetricSpace + Sync),
        work: impl FnOnce(Dataset) -> Result<R>,
    ) -> Result<R> {
        let len = space.indices()?.len();
        Distances { space, chosen: None, len, scope: space.scope().fit(len)? }
            .prepared(context, work)
    }

    pub(crate) fn len(self) -> usize {
        self.distances.len
    }

    pub(crate) fn scope(self) -> Scope {
        self.distances.scope
    }

    /// The number of pairs, duplicates included.
    pub(crate) fn pair_count(self) -> u64 {
        self.scope().pair_count(self.len())
    }

    /// If all distances are whole numbers, one that none exceeds.
    pub(crate) fn widest_whole(self) -> Option<f64> {
        match self.kind {
            Kind::Bits(rows) => Some(rows.bits() as f64),
            Kind::Texts(texts) => Some(texts.longest as f64),
            Kind::Coordinates(_) | Kind::Opaque => None,
        }
    }

    #[inline]
    pub(crate) fn distance_of(self, key: Key) -> f64 {
        self.distances.space.distance_of(key)
    }

    /// The key of two points. Coordinates are widened into the scratch, not as a whole.
    pub(crate) fn key(self, a: usize, b: usize, [one, other]: &mut [Vec<f64>; 2]) -> Result<Key> {
        match self.kind {
            Kind::Coordinates(view) => {
                let points = view.space.points();
                Ok(view.key(read_one(points, a, one), read_one(points, b, other)))
            }
            Kind::Bits(_) | Kind::Texts(_) | Kind::Opaque => self.distances.key(a as u32, b as u32),
        }
    }

    /// The pairs as the caller gets them. Fails if a distance is too large for an `f64`.
    pub(crate) fn report(
        self,
        pairs: impl ExactSizeIterator<Item = Candidate>,
    ) -> Result<Vec<Pair>> {
        let second = self.scope().split().unwrap_or(0);
        let mut reported = closepairs_core::reserve_pairs(pairs.len() as u64)?;
        for pair in pairs {
            let (i, j) = pair.points();
            reported.push(Pair::new(i, j - second, self.distance_of(pair.key())).finite()?);
        }
        Ok(reported)
    }

    /// Runs `work` on the chosen points, which are in ascending order, numbered from 0.
    pub(crate) fn on_subset<R>(
        self,
        context: &Context,
        chosen: &[u32],
        work: impl FnOnce(Dataset) -> R,
    ) -> R {
        self.among(context, chosen, scope_among(self.scope(), chosen), work)
    }

    /// The same in any order, and under a scope of their own.
    pub(crate) fn among<R>(
        self,
        context: &Context,
        chosen: &[u32],
        scope: Scope,
        work: impl FnOnce(Dataset) -> R,
    ) -> R {
        match self.kind {
            Kind::Coordinates(view) => {
                work(View { space: &view.subset(chosen), scope, ..view }.into())
            }
            Kind::Bits(_) | Kind::Texts(_) | Kind::Opaque => {
                let original = |&point: &u32| self.distances.original(point as usize) as u32;
                let chosen = memory::collect(chosen.iter().map(original));
                Distances { chosen: Some(&chosen), len: chosen.len(), scope, ..self.distances }
                    .prepared(context, work)
            }
        }
    }
}
