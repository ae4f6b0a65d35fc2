//! The one table of the metrics of hashes, texts and sets. Searches and indexes both read it.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use closepairs_core::spaces::{Jaccard, Mismatches, NormalizedLevenshtein};
use closepairs_core::{Error, MetricSpace, Result};

use super::items::{Items, Shape};
use crate::data::{TextAt, shingles};
use crate::engine::Engine;
use crate::support::memory;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemMetric {
    Hamming,
    /// Of the ones of hashes, or of sets that are [written as words](closepairs_core::spaces::words).
    Jaccard,
    /// The Jaccard distance of texts, as sets of runs of so many words.
    Shingles(NonZeroUsize),
    Levenshtein,
    NormalizedLevenshtein,
    Mismatches,
}

impl ItemMetric {
    /// Those whose name is all that there is to say.
    pub const ALL: [Self; 5] = [
        Self::Hamming,
        Self::Jaccard,
        Self::Levenshtein,
        Self::NormalizedLevenshtein,
        Self::Mismatches,
    ];

    /// Its own name, and then any aliases.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Hamming => &["hamming"],
            Self::Jaccard | Self::Shingles(_) => &["jaccard", "tanimoto"],
            Self::Levenshtein => &["levenshtein"],
            Self::NormalizedLevenshtein => &["normalized-levenshtein", "normalized_levenshtein"],
            Self::Mismatches => &["mismatches"],
        }
    }

    /// What its distances count, in the plural. `None` if they are fractions from 0 to 1.
    pub fn counts(self) -> Option<&'static str> {
        match self {
            Self::Hamming => Some("bits"),
            Self::Levenshtein => Some("edits"),
            Self::Mismatches => Some("letters"),
            Self::Jaccard | Self::Shingles(_) | Self::NormalizedLevenshtein => None,
        }
    }

    /// Reads a name in any case. `jaccard:N` stands for shingles.
    pub fn named(name: &str) -> Option<Self> {
        let (name, words) =
            name.split_once(':').map_or((name, None), |(name, words)| (name, Some(words)));
        let has_name =
            |metric: &Self| metric.names().iter().any(|own| own.eq_ignore_ascii_case(name));
        match (Self::ALL.into_iter().find(has_name)?, words) {
            (metric, None) => Some(metric),
            (Self::Jaccard, Some(words)) => words.parse().ok().map(Self::Shingles),
            _ => None,
        }
    }

    pub fn measures(self, shape: Shape) -> bool {
        match shape {
            Shape::Points { .. } => false,
            Shape::Hashes { .. } => matches!(self, Self::Hamming | Self::Jaccard),
            Shape::Texts => self != Self::Hamming,
        }
    }

    /// If it takes texts as sets, the words in a token.
    pub(super) fn words(self) -> Option<usize> {
        match self {
            Self::Jaccard => Some(1),
            Self::Shingles(words) => Some(words.get()),
            Self::Hamming | Self::Levenshtein | Self::NormalizedLevenshtein | Self::Mismatches => {
                None
            }
        }
    }

    /// The items under this metric. Fails unless it measures them.
    pub fn space(
        self,
        engine: &Engine,
        items: &Items,
    ) -> Result<Arc<dyn MetricSpace + Send + Sync>> {
        Ok(match (self, items) {
            (Self::Hamming, Items::Hashes(hashes)) => hashes.clone(),
            (Self::Jaccard, Items::Hashes(hashes)) => Arc::new(Jaccard::of_bits(hashes.clone())),
            (Self::Levenshtein, Items::Texts(texts)) => texts.clone(),
            (Self::NormalizedLevenshtein, Items::Texts(texts)) => {
                Arc::new(NormalizedLevenshtein(texts.clone()))
            }
            (Self::Mismatches, Items::Texts(texts)) => memory::guard(|| {
                memory::require::<u32>(texts.len());
                Ok(Arc::new(Mismatches::new(texts.clone())))
            })?,
            (_, Items::Texts(texts)) if self.words().is_some() => {
                let text = |at: usize, visit: &mut dyn FnMut(&str)| visit(&string(texts.chars(at)));
                Arc::new(sets_of_shingles(engine, texts.len(), &text, self.words().unwrap_or(1))?)
            }
            _ => return Err(self.refusal(items.shape().name())),
        })
    }

    /// The error for data of another kind.
    pub fn refusal(self, kind: &str) -> Error {
        let (reason, alternatives) = (format!("does not measure {kind}"), "another metric".into());
        Error::Unsupported { algorithm: self.names()[0], reason, alternatives }
    }
}

/// The name that [`ItemMetric::named`] reads.
impl fmt::Display for ItemMetric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shingles(words) => write!(f, "{}:{words}", self.names()[0]),
            _ => f.pad(self.names()[0]),
        }
    }
}

/// As `String::from_iter`, and several times as quick for ASCII.
pub(super) fn string(chars: &[char]) -> String {
    memory::require::<char>(chars.len());
    match chars.iter().fold(0, |any, &char| any | u32::from(char)) < 128 {
        true => {
            String::from_utf8(chars.iter().map(|&char| char as u8).collect()).expect("it is ASCII")
        }
        false => chars.iter().collect(),
    }
}

/// The sets of the runs of so many words in `len` texts. `text` lends the text with some number.
pub fn sets_of_shingles(
    engine: &Engine,
    len: usize,
    text: TextAt,
    words: usize,
) -> Result<Jaccard> {
    engine.context.guard(|| Ok(shingles(&engine.context, len, text, words)))
}
