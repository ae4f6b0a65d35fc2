//! Strings of bits under the Hamming distance.

use std::borrow::Cow;

use closepairs_core::spaces::Hamming;

use super::{Distances, Duplicates};
use crate::cost;
use crate::support::{Context, hash, memory};

/// The distinct strings, one for each item of `duplicates`.
pub(crate) struct BitRows<'a> {
    /// The caller's own, unless some of its strings are left out.
    words: Cow<'a, [u64]>,
    /// The words in a string.
    pub(crate) width: usize,
    pub(crate) duplicates: Duplicates,
}

impl<'a> BitRows<'a> {
    pub(super) fn new(
        context: &Context,
        given: &'a Hamming,
        points: Distances,
        is_all: bool,
    ) -> Self {
        let (n, row) = (points.len, |point: usize| given.words(points.original(point)));
        let duplicates = Duplicates::new(
            context.workers(cost::BUCKET_ITEM * n as f64),
            (n, points.scope.split()),
            |point| hash::of_words(row(point).iter().copied()),
            &|a, b| row(a) == row(b),
            &|_| {},
        );
        // Strings of no bits are all one word of zeros.
        let width = if n == 0 { 1 } else { row(0).len().max(1) };
        let len = duplicates.len() * width;
        if is_all && len == given.all_words().len() {
            return Self { words: given.all_words().into(), width, duplicates };
        }
        let mut words = memory::with_capacity(len);
        duplicates.firsts().for_each(|first| words.extend(row(first).iter().copied()));
        words.resize(len, 0);
        Self { words: words.into(), width, duplicates }
    }

    pub(crate) fn len(&self) -> usize {
        self.duplicates.len()
    }

    pub(crate) fn bits(&self) -> usize {
        64 * self.width
    }

    #[inline(always)]
    pub(crate) fn get(&self, item: usize) -> &[u64] {
        &self.words[item * self.width..][..self.width]
    }
}
