use std::collections::HashMap;
use std::sync::Arc;

use super::{Content, Levenshtein};
use crate::MetricSpace;

/// Texts, as far apart as the number of places where they differ. Those of unequal length never pair,
/// just as points with unequal keys do not.
#[derive(Clone, Debug)]
pub struct Mismatches {
    texts: Arc<Levenshtein>,
    /// A number for each text's length, unless there is exactly one length.
    parts: Option<Vec<u32>>,
}

impl Mismatches {
    /// Shares the texts.
    pub fn new(texts: Arc<Levenshtein>) -> Self {
        // Hashing each length took a tenth of a search.
        let (mut short, mut long, mut count) = ([None; 256], HashMap::new(), 0u32);
        let number = |text: usize| {
            let length = texts.chars(text).len();
            let known = short.get_mut(length).unwrap_or_else(|| long.entry(length).or_default());
            let number = *known.get_or_insert(count);
            count = count.max(number + 1);
            number
        };
        let parts = Vec::from_iter((0..texts.len()).map(number));
        Self { parts: (count != 1).then_some(parts), texts }
    }
}

impl MetricSpace for Mismatches {
    fn len(&self) -> usize {
        self.texts.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        let (a, b) = (self.texts.chars(i), self.texts.chars(j));
        match a.len() == b.len() {
            true => a.iter().zip(b).filter(|(a, b)| a != b).count() as f64,
            false => f64::INFINITY,
        }
    }

    fn part_numbers(&self) -> Option<&[u32]> {
        self.parts.as_deref()
    }

    fn content(&self) -> Option<Content<'_>> {
        Some(Content::Mismatches(&self.texts))
    }
}
