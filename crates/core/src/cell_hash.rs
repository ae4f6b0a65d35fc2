//! A universal family of hashes for the cells of a grid.
//!
//! A cell's *name* is a polynomial, whose coefficients are the cell's coordinates, at a random
//! value modulo a prime. Two polynomials of degree below d agree at fewer than d values, so two
//! cells share a name with probability below d / 2^64. The name is linear in the coordinates, so
//! the names of a cell's neighbours are at fixed offsets from its own.
//!
//! A name's *slot* in a table is the high bits of its product with a random odd number. Two names
//! share a slot with probability at most 2 / slots (Dietzfelbinger, Hagerup, Katajainen and
//! Penttonen, *A Reliable Randomized Algorithm for the Closest-Pair Problem*).

use std::hash::{DefaultHasher, Hash, Hasher};

/// The largest prime below 2^64 is this much less.
const SHORTFALL: u64 = 59;
const PRIME: u64 = SHORTFALL.wrapping_neg();

#[derive(Clone, Copy, Debug)]
pub(crate) struct CellHash {
    /// Where the polynomial is evaluated.
    base: u64,
    odd_multiplier: u64,
}

impl Default for CellHash {
    fn default() -> Self {
        Self::drawn_by(0)
    }
}

impl CellHash {
    pub(crate) fn drawn_by(seed: u64) -> Self {
        let [base, multiplier] = [0u8, 1].map(|draw| {
            let mut hasher = DefaultHasher::new();
            (seed, draw).hash(&mut hasher);
            hasher.finish()
        });
        Self { base, odd_multiplier: multiplier | 1 }
    }

    /// By Horner's rule. Neighbours on the last axis get consecutive names.
    #[inline]
    pub(crate) fn name(self, coordinates: impl IntoIterator<Item = i64>) -> u64 {
        coordinates.into_iter().fold(0, |name, coordinate| {
            let residue =
                if coordinate < 0 { PRIME - coordinate.unsigned_abs() } else { coordinate as u64 };
            modulo_prime(u128::from(name) * u128::from(self.base) + u128::from(residue))
        })
    }

    /// The name of the sum of two vectors of coordinates.
    #[inline]
    pub(crate) fn add(name: u64, offset: u64) -> u64 {
        let (sum, has_carry) = name.overflowing_add(offset);
        if has_carry || sum >= PRIME { sum.wrapping_sub(PRIME) } else { sum }
    }

    /// `slots` is a power of two, from 2 up.
    #[inline]
    pub(crate) fn slot(self, name: u64, slots: usize) -> usize {
        (name.wrapping_mul(self.odd_multiplier) >> (64 - slots.trailing_zeros())) as usize
    }
}

/// Without a division: 2^64 leaves the remainder 59, so the high half counts 59 times.
#[inline]
fn modulo_prime(value: u128) -> u64 {
    let fold = |value: u128| (value >> 64) * u128::from(SHORTFALL) + u128::from(value as u64);
    let folded = fold(fold(value));
    folded.checked_sub(PRIME.into()).unwrap_or(folded) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_the_polynomial_modulo_the_prime_and_add_up() {
        let edges = [0, 1, -1, 58, -59, 1 << 40, i64::MAX / 2, i64::MIN / 2];
        for value in [0, PRIME.into(), u128::from(PRIME - 1), u64::MAX.into(), u128::MAX] {
            assert_eq!(u128::from(modulo_prime(value)), value % u128::from(PRIME));
        }
        let hash = CellHash::drawn_by(5);
        for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
            let exact = i128::from(a) * i128::from(hash.base) + i128::from(b);
            assert_eq!(i128::from(hash.name([a, b])), exact.rem_euclid(PRIME.into()));
            assert_eq!(CellHash::add(hash.name([a]), hash.name([b])), hash.name([a + b]));
        }
    }

    #[test]
    fn names_that_share_a_slot_under_one_seed_spread_under_the_others() {
        let slot = |seed, name| CellHash::drawn_by(seed).slot(name, 256);
        let crafted = Vec::from_iter((0..).filter(|&name| slot(0, name) == 7).take(256));
        let mut sharing = 0;
        for seed in 1..=50 {
            let mut sizes = [0; 256];
            crafted.iter().for_each(|&name| sizes[slot(seed, name)] += 1);
            sharing += sizes.into_iter().map(crate::pair_count).sum::<u64>();
        }
        assert!(sharing <= 50 * crate::pair_count(256) * 2 / 256, "{sharing}");
    }
}
