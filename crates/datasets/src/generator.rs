use std::fmt;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A kind of [texts](crate::texts), [hashes](crate::hashes), [sets](crate::sets) or [vectors](crate::vectors).
pub struct Generator<T> {
    pub(crate) name: &'static str,
    /// From the number of items and the size of one.
    pub(crate) draw: fn(usize, usize, &mut ChaCha8Rng) -> Vec<T>,
}

impl<T> Generator<T> {
    /// Its name in tables.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// `n` items. `size` is about the length of a text, the bytes of a hash, the tokens of a set, or the dimension.
    pub fn generate(&self, n: usize, size: usize, seed: u64) -> Vec<T> {
        (self.draw)(n, size, &mut ChaCha8Rng::seed_from_u64(seed))
    }
}

/// `n` fresh items, except that one in `one_in` is made from an earlier one.
pub(crate) fn with_copies<T>(
    n: usize,
    one_in: usize,
    rng: &mut ChaCha8Rng,
    mut fresh: impl FnMut(&mut ChaCha8Rng) -> T,
    mut copy: impl FnMut(&T, &mut ChaCha8Rng) -> T,
) -> Vec<T> {
    let mut items = Vec::with_capacity(n);
    for at in 0..n {
        items.push(match at % one_in + 1 == one_in {
            true => copy(&items[rng.random_range(0..at)], rng),
            false => fresh(rng),
        });
    }
    items
}

impl<T> PartialEq for Generator<T> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<T> fmt::Debug for Generator<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

/// Declares generators, and `ALL`, which lists them.
macro_rules! generators {
    ($item:ty; $($constant:ident $name:literal $summary:literal $draw:expr;)*) => {
        $(
            #[doc = $summary]
            pub const $constant: crate::Generator<$item> = crate::Generator { name: $name, draw: $draw };
        )*

        /// Every kind.
        pub const ALL: &[crate::Generator<$item>] = &[$($constant),*];
    };
}

pub(crate) use generators;
