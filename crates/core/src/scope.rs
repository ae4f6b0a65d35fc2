use std::ops::Range;

use crate::{Error, Result, pair_count};

/// Which pairs a question is about: by default, all of them.
///
/// Two sets are searched as one, the first followed by the second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Scope {
    split: Option<u32>,
    skips_duplicates: bool,
}

impl Scope {
    /// Only the pairs of a point below index `split` with one that is not.
    pub fn between(self, split: u32) -> Self {
        Self { split: Some(split), ..self }
    }

    /// With or without the pairs at distance 0.
    pub fn skip_duplicates(self, skips_duplicates: bool) -> Self {
        Self { skips_duplicates, ..self }
    }

    /// The scope itself, or an error if it splits beyond the last of `n` points.
    pub fn fit(self, n: usize) -> Result<Self> {
        match self.split {
            Some(split) if split as usize > n => {
                Err(Error::InvalidSets { reason: format!("{n} points cannot be split at {split}") })
            }
            _ => Ok(self),
        }
    }

    /// Fails if there are two sets, which groups cannot have.
    pub fn check_for_groups(self) -> Result<()> {
        let reason = "a group is named by one index, so join them into one set";
        self.split.map_or(Ok(()), |_| Err(Error::InvalidSets { reason: reason.into() }))
    }

    /// Fails if there are two sets, in the name of a question. This is no part of the public API.
    #[doc(hidden)]
    pub fn check_one_set(self, question: &str) -> Result<()> {
        let reason = || format!("{question} is defined for one set, so join them into one");
        self.split.map_or(Ok(()), |_| Err(Error::InvalidSets { reason: reason() }))
    }

    /// Where the second set starts, if there is one.
    #[inline]
    pub fn split(self) -> Option<u32> {
        self.split
    }

    /// Whether the pairs at distance 0 are left out.
    #[inline]
    pub fn skips_duplicates(self) -> bool {
        self.skips_duplicates
    }

    /// Whether a pair at this distance counts.
    #[inline]
    pub fn admits(self, distance: f64) -> bool {
        !self.skips_duplicates || distance != 0.0
    }

    /// The number of pairs among `n` points, duplicates included.
    pub fn pair_count(self, n: usize) -> u64 {
        self.split.map_or(pair_count(n), |split| u64::from(split) * (n as u64 - u64::from(split)))
    }

    /// The later points, of `n`, that point `i` is paired with.
    #[inline]
    pub(crate) fn partners(self, i: u32, n: u32) -> Range<u32> {
        match self.split {
            None => i + 1..n,
            Some(split) if i < split => split..n,
            Some(_) => n..n,
        }
    }
}
