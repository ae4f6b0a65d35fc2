use std::sync::Arc;

use super::{Content, fraction};
use crate::{MetricSpace, Reserve};

/// Texts, as far apart as the fewest insertions, deletions and substitutions that make them equal.
///
/// The unit is the Unicode scalar value. Texts are not normalised, so `é` as one character and as
/// `e` with an accent differ.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Levenshtein {
    chars: Vec<char>,
    /// Where each text starts, and then where the last ends.
    starts: Vec<usize>,
}

impl Levenshtein {
    /// Takes a copy of the texts.
    pub fn new(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::in_room(texts, Vec::new(), Vec::new())
    }

    /// The same, in two empty buffers. This is no part of the public API.
    #[doc(hidden)]
    pub fn in_room(
        texts: impl IntoIterator<Item = impl AsRef<str>>,
        mut chars: Vec<char>,
        mut starts: Vec<usize>,
    ) -> Self {
        starts.push(0);
        for text in texts {
            match text.as_ref() {
                text if text.is_ascii() => chars.extend(text.bytes().map(char::from)),
                text => chars.extend(text.chars()),
            }
            starts.push(chars.len());
        }
        Self { chars, starts }
    }

    /// One text.
    ///
    /// # Panics
    /// If there is no such text.
    #[inline]
    pub fn chars(&self, index: usize) -> &[char] {
        &self.chars[self.starts[index]..self.starts[index + 1]]
    }

    /// A copy of these texts, followed by the `others`. This serves the engine, and is no part of
    /// the public API.
    #[doc(hidden)]
    pub fn followed_by_in<R: Reserve>(&self, others: &Self) -> Self {
        let mut chars = R::reserve(self.chars.len() + others.chars.len());
        let mut starts = R::reserve(self.starts.len() + others.len());
        chars.extend(self.chars.iter().chain(&others.chars));
        starts.extend(&self.starts);
        starts.extend(others.starts[1..].iter().map(|start| start + self.chars.len()));
        Self { chars, starts }
    }
}

impl MetricSpace for Levenshtein {
    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        let [a, b] = [i, j].map(|at| self.chars(at).iter().copied());
        rapidfuzz::distance::levenshtein::distance(a, b) as f64
    }

    fn as_levenshtein(&self) -> Option<&Levenshtein> {
        Some(self)
    }
}

/// Texts, as far apart as their edits for each character of the longer.
#[derive(Clone, Debug)]
pub struct NormalizedLevenshtein(pub Arc<Levenshtein>);

impl MetricSpace for NormalizedLevenshtein {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        fraction(self.0.distance(i, j) as usize, self.0.chars(i).len().max(self.0.chars(j).len()))
    }

    /// From "ab" to "ba" is 1, and by way of "aba" 2/3.
    fn obeys_triangle_inequality(&self) -> bool {
        false
    }

    fn content(&self) -> Option<Content<'_>> {
        Some(Content::NormalizedLevenshtein(&self.0))
    }
}
