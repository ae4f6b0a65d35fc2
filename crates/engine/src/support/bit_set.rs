//! One bit for each point. A million of them stay in the cache, where a random read of a wider value
//! takes twenty times as long.

use super::memory;

pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    /// An empty set of numbers below `len`.
    pub(crate) fn new(len: usize) -> Self {
        Self(memory::zeroed(len.div_ceil(64)))
    }

    #[inline]
    pub(crate) fn contains(&self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    /// Returns whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, number: usize) -> bool {
        let is_new = !self.contains(number);
        self.0[number / 64] |= 1 << (number % 64);
        is_new
    }
}

/// Clears the lowest bit that is set, and returns its place.
#[inline(always)]
pub(crate) fn take_lowest(bits: &mut u64) -> usize {
    let at = bits.trailing_zeros() as usize % 64;
    *bits &= bits.wrapping_sub(1);
    at
}
