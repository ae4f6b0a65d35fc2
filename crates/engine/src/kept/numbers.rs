//! The numbers by which a user knows the points of an index.
//!
//! Inside, a point has a *slot*: its rank among the points that were there at the last rebuild, or have
//! come since. Slots are in the order of the numbers, so either breaks a tie.

use super::buffer::{Buffer, Damaged};
use crate::support::memory;

/// Numbers in ascending order.
pub(super) trait Ascending:
    DoubleEndedIterator<Item = u32> + ExactSizeIterator + Clone
{
}

impl<I: DoubleEndedIterator<Item = u32> + ExactSizeIterator + Clone> Ascending for I {}

#[derive(Clone, Default)]
pub(super) struct Numbers {
    /// The number of slot 0, while the numbers have no gap.
    pub(super) first: u32,
    /// The number of each slot, once they have one.
    pub(super) listed: Buffer<u32>,
    pub(super) slots: usize,
    /// One more than the last number ever given.
    pub(super) next: u32,
    /// A bit for each slot, set if its point was removed. The slots beyond its end were not.
    removed: Vec<u64>,
    removed_count: usize,
}

impl Numbers {
    /// Numbers of which none was removed.
    pub(super) fn new(first: u32, listed: Buffer<u32>, slots: usize, next: u32) -> Self {
        Self { first, listed, slots, next, ..Self::default() }
    }

    /// The number of points that are not removed.
    pub(super) fn len(&self) -> usize {
        self.slots - self.removed_count
    }

    #[inline]
    pub(super) fn is_removed(&self, slot: u32) -> bool {
        self.removed.get(slot as usize / 64).is_some_and(|bits| bits >> (slot % 64) & 1 == 1)
    }

    /// The slots that are not removed, in ascending order.
    pub(super) fn live(&self) -> impl Iterator<Item = u32> {
        (0..self.slots as u32).filter(|&slot| !self.is_removed(slot))
    }

    #[inline]
    pub(super) fn of(&self, slot: u32) -> Result<u32, Damaged> {
        let number = self.listed.get(slot as usize).copied().or(self.first.checked_add(slot));
        number.filter(|&number| (slot as usize) < self.slots && number < self.next).ok_or(Damaged)
    }

    /// `None` unless the index has such a point.
    pub(super) fn slot(&self, number: usize) -> Option<u32> {
        let slot = match self.listed.is_empty() {
            true => number.checked_sub(self.first as usize).filter(|&slot| slot < self.slots),
            false => self.listed.binary_search(&number.try_into().ok()?).ok(),
        };
        slot.map(|slot| slot as u32).filter(|&slot| !self.is_removed(slot))
    }

    /// Makes room, so that [`Numbers::extend`] cannot fail for these numbers.
    pub(super) fn prepare_to_add(&mut self, numbers: impl Ascending) {
        let len = numbers.len();
        if !self.listed.is_empty() {
            memory::reserve(self.listed.to_mut(), len);
        } else if self.has_gap_with(numbers) {
            let mut listed = memory::with_capacity(self.slots + len);
            listed.extend((self.first..=u32::MAX).take(self.slots));
            self.listed = listed.into();
        }
    }

    /// Gives a new slot to each of these numbers, which are above the others.
    pub(super) fn extend(&mut self, numbers: impl Ascending) {
        if self.listed.to_mut().capacity() < self.slots + numbers.len() {
            self.prepare_to_add(numbers.clone());
        }
        if !self.listed.is_empty() || self.has_gap_with(numbers.clone()) {
            self.listed.to_mut().extend(numbers.clone());
        }
        if self.slots == 0 {
            self.first = numbers.clone().next().unwrap_or(0);
        }
        self.slots += numbers.len();
    }

    fn has_gap_with(&self, mut numbers: impl Ascending) -> bool {
        let len = self.slots + numbers.len();
        let first = if self.slots == 0 { numbers.clone().next().unwrap_or(0) } else { self.first };
        numbers.next_back().is_some_and(|last| (last - first) as usize != len - 1)
    }

    /// Makes room, so that [`Numbers::remove`] cannot fail.
    pub(super) fn prepare_to_remove(&mut self) {
        let (words, more) = (self.slots.div_ceil(64), self.slots.div_ceil(64) - self.removed.len());
        memory::reserve(&mut self.removed, more);
        self.removed.resize(words, 0);
    }

    pub(super) fn remove(&mut self, slot: u32) {
        self.removed[slot as usize / 64] |= 1 << (slot % 64);
        self.removed_count += 1;
    }
}
