//! From the high bits of a norm to its bin.
//!
//! A *slot* is the norms that share five bits of exponent and eleven of mantissa. Norms are in units
//! that put the last edge at 1, so the slots reach from [`LEAST`] to 2.

use super::{WAYS, Window};

/// 2^-31. Smaller norms are raised to this.
pub(crate) const LEAST: f32 = f32::from_bits(96 << 23);

/// A norm whose slot has no bin.
pub(crate) const UNDECIDED: f32 = 1.5;

const NO_BIN: u16 = u16::MAX;

/// The bin of each slot that no window touches.
pub(crate) struct Table(Box<[u16; 1 << 16]>);

#[inline(always)]
fn slot(bits: u32) -> usize {
    usize::from((bits >> 12) as u16)
}

impl Table {
    /// `None` if the windows, which are in ascending order, are too many. None reaches [`UNDECIDED`].
    pub(crate) fn new(windows: &[Window]) -> Option<Self> {
        let (mut bins, mut start) = (vec![NO_BIN; 1 << 16], 0);
        for (bin, window) in (0..u16::try_from(windows.len()).ok()?).zip(windows) {
            let [sure, limit] =
                [window.sure, window.limit].map(|norm| slot(norm.max(LEAST).to_bits()));
            bins[start..sure.max(start)].fill(bin);
            start = limit + 1;
        }
        bins.try_into().ok().map(Self)
    }

    /// The bin of a slot, or else `u16::MAX`.
    #[inline(always)]
    pub(crate) fn bin(&self, slot: u16) -> u16 {
        self.0[usize::from(slot)]
    }

    /// Passes each word to `add`, with one way of its bin, or else to `leave_undecided`.
    #[inline(always)]
    pub(super) fn distribute<T>(
        &self,
        words: &[u32],
        bins: &mut [[T; WAYS]],
        leave_undecided: &mut impl FnMut(u32),
        add: impl Fn(&mut T, u32),
    ) {
        let table = &*self.0;
        let mut take = |way: usize, word: u32| match bins.get_mut(usize::from(table[slot(word)])) {
            Some(ways) => add(&mut ways[way], word),
            None => leave_undecided(word),
        };
        let (whole, rest) = words.as_chunks::<WAYS>();
        for words in whole {
            (0..WAYS).for_each(|way| take(way, words[way]));
        }
        rest.iter().enumerate().for_each(|(way, &word)| take(way, word));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_norm_gets_its_own_bin_or_none_near_an_edge() {
        let windows = [0.0, 1e-12, 1e-4, 0.3, 0.300_001, 1.0]
            .map(|edge: f32| Window { sure: edge * 0.9999 - 1e-13, limit: edge * 1.0001 });
        let (table, mut known) = (Table::new(&windows).unwrap(), 0);
        for norm in (0..UNDECIDED.to_bits() + 999).step_by(997).map(f32::from_bits) {
            let bin = table.0[slot(norm.max(LEAST).to_bits())];
            if bin != NO_BIN {
                let (earlier, later) = windows.split_at(bin.into());
                assert!(norm <= later[0].sure && earlier.iter().all(|window| norm > window.limit));
                known += 1;
            }
        }
        assert!(known > 250_000 && table.0[slot(UNDECIDED.to_bits())] == NO_BIN, "{known}");
    }
}
