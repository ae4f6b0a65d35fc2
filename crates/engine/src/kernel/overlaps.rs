//! The kernel for sets: how many tokens one set shares with each of 512 others, the *rows*.
//!
//! The rows are transposed, so that each token has a mask of those that hold it. The masks of the one
//! set's tokens are then added up in *planes*: plane k has bit k of all the 512 counts. That is Harley and
//! Seal's population count by carry-save adders, on its side. It costs five operations for each token,
//! where a count of each pair's bits costs several for each word of each row.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use crate::support::memory;

pub(crate) const ROWS: usize = 512;

/// One bit for each row.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Mask(pub(crate) [u64; ROWS / 64]);

impl Mask {
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> u64x8<S> {
        u64x8::load_array(simd, self.0)
    }

    /// From whether each row is in it.
    pub(crate) fn of(rows: impl Iterator<Item = bool>) -> Self {
        let mut mask = Self::default();
        rows.enumerate()
            .filter(|row| row.1)
            .for_each(|(row, _)| mask.0[row / 64] |= 1 << (row % 64));
        mask
    }

    /// The first so many rows.
    pub(crate) fn first(rows: usize) -> Self {
        Self(std::array::from_fn(|word| {
            !u64::MAX.unbounded_shl(rows.saturating_sub(64 * word) as u32)
        }))
    }
}

pub(crate) struct Overlaps {
    /// For each token, the place of its mask. The first mask is empty.
    places: Vec<u32>,
    masks: Vec<Mask>,
    /// The token of each later mask.
    tokens: Vec<u32>,
    /// The places of the tokens that are being added up.
    chosen: Vec<u32>,
    planes: Vec<Mask>,
    /// The planes of each row's own threshold, inverted.
    thresholds: Vec<Mask>,
}

/// The number of rows in a mask.
#[inline(always)]
pub(crate) fn population<S: Simd>(rows: u64x8<S>) -> usize {
    rows.to_array().iter().fold(0, |all, word| all + word.count_ones() as usize)
}

/// The low bit and the high bit of a + b + c.
#[inline(always)]
fn add<S: Simd>(a: u64x8<S>, b: u64x8<S>, c: u64x8<S>) -> (u64x8<S>, u64x8<S>) {
    let half = a ^ b;
    (half ^ c, (a & b) | (half & c))
}

impl Overlaps {
    /// For tokens below `universe`.
    pub(crate) fn new(universe: usize) -> Self {
        let (tokens, chosen, planes, thresholds) = Default::default();
        Self {
            places: memory::zeroed(universe),
            masks: Vec::new(),
            tokens,
            chosen,
            planes,
            thresholds,
        }
    }

    pub(crate) fn set_rows<'r>(&mut self, rows: impl Iterator<Item = &'r [u32]>) {
        self.tokens.drain(..).for_each(|token| self.places[token as usize] = 0);
        self.masks.clear();
        self.masks.push(Mask::default());
        for (row, tokens) in rows.enumerate() {
            for &token in tokens {
                let place = &mut self.places[token as usize];
                if *place == 0 {
                    *place = self.masks.len() as u32;
                    memory::push(&mut self.masks, Mask::default());
                    memory::push(&mut self.tokens, token);
                }
                self.masks[*place as usize].0[row / 64] |= 1 << (row % 64);
            }
        }
    }

    /// Makes room for counts up to `most`, and gives each row the least count that it wants.
    pub(crate) fn set_thresholds(&mut self, most: usize, thresholds: &[usize]) {
        let depth = ((most + 1).ilog2() as usize + 1).max(3);
        self.planes.resize(depth, Mask::default());
        self.thresholds.resize(depth, Mask::default());
        for (word, some) in thresholds.chunks(64).enumerate() {
            let mut inverted = [0u32; 64];
            inverted
                .iter_mut()
                .zip(some)
                .for_each(|(to, &least)| *to = !(least.min(most + 1) as u32));
            for (bit, plane) in self.thresholds.iter_mut().enumerate() {
                plane.0[word] =
                    inverted.iter().rfold(0, |all, &least| all << 1 | u64::from(least >> bit & 1));
            }
        }
    }

    /// Counts what each row shares with a set. Returns false at once if that must be below `least`.
    #[inline(always)]
    pub(crate) fn count<S: Simd>(&mut self, simd: S, tokens: &[u32], least: usize) -> bool {
        let Self { places, masks, chosen, planes, .. } = self;
        if chosen.len() < tokens.len() + 8 {
            *chosen = memory::zeroed(tokens.len() + 8);
        }
        let (places, masks, chosen, len) = (&places[..], &masks[..], &mut chosen[..], tokens.len());
        // Leaving out the empty masks here took longer than adding them does.
        let mut present = 0;
        for (chosen, &token) in chosen.iter_mut().zip(tokens) {
            *chosen = places[token as usize];
            present += usize::from(*chosen != 0);
        }
        if present < least {
            return false;
        }
        chosen[len..len + 8].fill(0);
        let (low, high) = planes.split_at_mut(3);
        high.fill(Mask::default());
        let [mut ones, mut twos, mut fours] = [u64x8::splat(simd, 0); 3];
        for group in chosen[..len.next_multiple_of(8)].as_chunks::<8>().0 {
            let mut carries = [ones; 2];
            for (carry, four) in carries.iter_mut().zip(group.as_chunks::<4>().0) {
                let (first, second);
                (ones, first) = add(
                    masks[four[0] as usize].load(simd),
                    masks[four[1] as usize].load(simd),
                    ones,
                );
                (ones, second) = add(
                    masks[four[2] as usize].load(simd),
                    masks[four[3] as usize].load(simd),
                    ones,
                );
                (twos, *carry) = add(first, second, twos);
            }
            let mut carry;
            (fours, carry) = add(carries[0], carries[1], fours);
            for plane in &mut *high {
                let before = plane.load(simd);
                (plane.0, carry) = ((before ^ carry).to_array(), before & carry);
            }
        }
        (low[0].0, low[1].0, low[2].0) = (ones.to_array(), twos.to_array(), fours.to_array());
        true
    }

    /// The rows whose count is at least this.
    #[inline(always)]
    pub(crate) fn at_least<S: Simd>(&self, simd: S, least: usize) -> u64x8<S> {
        let mut holds =
            u64x8::splat(simd, if least >> self.planes.len() == 0 { u64::MAX } else { 0 });
        if least >> self.planes.len() == 0 {
            for (bit, plane) in self.planes.iter().enumerate() {
                holds = higher_bit(
                    holds,
                    plane.load(simd),
                    u64x8::splat(simd, (least as u64 >> bit & 1).wrapping_sub(1)),
                );
            }
        }
        holds
    }

    /// The rows whose count is at least their own threshold.
    #[inline(always)]
    pub(crate) fn at_thresholds<S: Simd>(&self, simd: S) -> u64x8<S> {
        let mut holds = u64x8::splat(simd, u64::MAX);
        for (plane, inverted) in self.planes.iter().zip(&self.thresholds) {
            holds = higher_bit(holds, plane.load(simd), inverted.load(simd));
        }
        holds
    }

    /// The largest count that so many of these rows have, or 0.
    #[inline(always)]
    pub(crate) fn kth_largest<S: Simd>(&self, simd: S, mut rows: u64x8<S>, mut k: usize) -> usize {
        // Bit by bit from the top, `rows` are those that agree with the answer so far.
        let mut count = 0;
        for plane in self.planes.iter().rev() {
            let higher = rows & plane.load(simd);
            let is_set = population(higher) >= k;
            (rows, k) = if is_set { (higher, k) } else { (rows ^ higher, k - population(higher)) };
            count = count << 1 | usize::from(is_set);
        }
        count
    }

    /// The count of one row.
    #[inline(always)]
    pub(crate) fn of(&self, row: usize) -> usize {
        let bit = |plane: &Mask| (plane.0[row / 64 % 8] >> (row % 64) & 1) as usize;
        self.planes.iter().rfold(0, |count, plane| count << 1 | bit(plane))
    }
}

/// Whether a count is at least a threshold, given that for their lower bits and the next bit of each.
/// The threshold's is inverted.
#[inline(always)]
fn higher_bit<S: Simd>(holds: u64x8<S>, count: u64x8<S>, inverted: u64x8<S>) -> u64x8<S> {
    (holds & count) | (inverted & (holds | count))
}
