//! The points of a search, with the options that change which pairs there are.

use closepairs_core::{Key, Scope, Space};

use super::{Image, PeriodicBox};
use crate::support::memory;

/// A borrowed scene, which a plain space or a sample becomes at no cost.
#[derive(Clone, Copy, Debug)]
#[allow(unreachable_pub, reason = "named by the sealed trait")]
pub struct View<'a> {
    pub(crate) space: &'a Space<'a>,
    pub(crate) cell: Option<&'a PeriodicBox>,
    pub(crate) scope: Scope,
}

impl<'a> View<'a> {
    /// Runs `work` on the same pairs, with axes that count about alike.
    pub(crate) fn balanced<R>(self, work: impl FnOnce(View) -> R) -> R {
        let lengths = self.cell.and_then(PeriodicBox::lengths).unwrap_or(&[]);
        let Some((space, factors)) = self.space.balanced_with(lengths) else { return work(self) };
        let lengths: Vec<_> =
            lengths.iter().zip(factors).map(|(length, factor)| length * factor).collect();
        match PeriodicBox::rectangular(&lengths) {
            Ok(cell) => work(View {
                space: &space,
                cell: Some(&cell).filter(|cell| !cell.is_open()),
                ..self
            }),
            Err(_) => work(self),
        }
    }

    /// A copy of the chosen points.
    pub(crate) fn subset(self, chosen: &[u32]) -> Space<'a> {
        memory::require::<f64>(chosen.len() * self.space.dimension());
        self.space.subset(chosen)
    }

    /// Whether these are all the pairs of one set, in open space.
    pub(crate) fn is_plain(self) -> bool {
        self.cell.is_none() && self.scope == Scope::default()
    }

    /// Whether pairs rank by the straight line between their points, in open space.
    pub(crate) fn is_euclidean(self) -> bool {
        self.cell.is_none()
            && (self.space.exponent() == Some(2.0) || self.space.points().are_directions())
    }

    /// The number of pairs, duplicates included.
    pub(crate) fn pair_count(self) -> u64 {
        self.scope.pair_count(self.space.len())
    }

    /// What is taken from the later index of a pair when it is reported.
    #[inline]
    pub(crate) fn second_start(self) -> u32 {
        self.scope.split().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn key(self, a: &[f64], b: &[f64]) -> Key {
        match self.cell {
            None => self.space.key(a, b),
            Some(cell) => cell.measure(self.space, a, b).0,
        }
    }

    /// The key of two points, if the image owns their pair.
    #[inline]
    pub(crate) fn owned_key(self, image: &Image, a: &[f64], b: &[f64]) -> Option<Key> {
        let Some(cell) = self.cell else { return Some(self.space.key(a, b)) };
        let (key, shift) = cell.measure(self.space, a, b);
        image.shift.is_none_or(|own| own == shift).then_some(key)
    }

    #[inline]
    pub(crate) fn key_of(self, a: u32, b: u32) -> Key {
        self.key(self.space.point(a), self.space.point(b))
    }
}

/// The scope of the chosen points, which are in ascending order, once they are numbered from 0.
pub(crate) fn scope_among(scope: Scope, chosen: &[u32]) -> Scope {
    let split = scope.split().map(|split| chosen.partition_point(|&at| at < split));
    split.map_or(scope, |split| scope.between(split as u32))
}
