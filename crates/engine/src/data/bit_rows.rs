//! Rows of letters under the Hamming distance. The letters of a hash are its bits. Those of texts of one
//! length are numbered, and packed as tightly as their alphabet allows.

use std::borrow::Cow;

use closepairs_core::spaces::{Hamming, Levenshtein};

use super::{Distances, Duplicates, texts};
use crate::cost;
use crate::kernel::bits::Packing;
use crate::support::{Context, hash, memory};

/// The distinct rows, one for each item of `duplicates`.
pub(crate) struct BitRows<'a> {
    /// The caller's own, unless some of its rows are left out.
    words: Cow<'a, [u64]>,
    /// The words in a row.
    pub(crate) width: usize,
    pub(crate) packing: Packing,
    /// The letters in a row.
    pub(crate) letters: usize,
    pub(crate) duplicates: Duplicates,
}

impl<'a> BitRows<'a> {
    pub(super) fn of_hashes(
        context: &Context,
        given: &'a Hamming,
        points: Distances,
        is_all: bool,
    ) -> Self {
        let width = given.bytes_each().div_ceil(8);
        Self::new(context, given.all_words().into(), width, points, is_all)
    }

    /// `None` unless the texts have one length.
    pub(super) fn of_texts(
        context: &Context,
        given: &Levenshtein,
        points: Distances,
    ) -> Option<Self> {
        // The texts of one length lie all over memory, so each is looked up only once.
        let all = memory::collect((0..points.len).map(|point| given.chars(points.original(point))));
        let (n, text) = (all.len(), |point: usize| all[point]);
        let letters = all.first().map_or(0, |first| first.len());
        if all.iter().any(|text| text.len() != letters) {
            return None;
        }
        let workers = context.workers((4 * n * letters) as f64);
        let (numbers, alphabet) = texts::alphabet(n, text, workers);
        let packing = Packing::for_alphabet(alphabet);
        let width = letters.div_ceil(packing.per_word()).max(1);
        let mut words = memory::zeroed(n * width);
        workers.fill(&mut words, width, |share, words| {
            for (point, row) in share.zip(words.chunks_exact_mut(width)) {
                memory::prefetch_all(texts::head(text((point + 12).min(n - 1))));
                for (word, chars) in row.iter_mut().zip(text(point).chunks(packing.per_word())) {
                    let push = |word: u64, &char: &char| {
                        word << packing.bits | u64::from(numbers[char as usize])
                    };
                    *word = chars.iter().rfold(0, push);
                }
            }
        });
        Some(Self { packing, letters, ..Self::new(context, words.into(), width, points, true) })
    }

    /// Unless the words are `all` of the points, they are the caller's, of which the points are some.
    fn new(
        context: &Context,
        given: Cow<'a, [u64]>,
        width: usize,
        points: Distances,
        is_all: bool,
    ) -> Self {
        let row = |point: usize| {
            &given[width * if is_all { point } else { points.original(point) }..][..width]
        };
        let duplicates = Duplicates::new(
            context.workers(cost::BUCKET_ITEM * points.len as f64),
            (points.len, points.scope.split()),
            |point| hash::of_words(row(point).iter().copied()),
            &|a, b| row(a) == row(b),
            &|_| {},
        );
        // Rows of no bits are all one word of zeros.
        let (width, packing) = (width.max(1), Packing::BITS);
        let len = duplicates.len() * width;
        let words = if is_all && len == given.len() {
            given
        } else {
            let mut words = memory::with_capacity(len);
            duplicates.firsts().for_each(|first| words.extend(row(first).iter().copied()));
            words.resize(len, 0);
            words.into()
        };
        Self { words, width, packing, letters: 64 * width, duplicates }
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
