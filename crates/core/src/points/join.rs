//! Two sets of points as one, and a part of one set.

use std::ops::Range;
use std::sync::OnceLock;

use super::{Points, check_len};
use crate::magnitudes::Magnitudes;
use crate::scalar::{Reserve, Storage};
use crate::{Error, Result};

impl<'a> Points<'a> {
    /// A copy of these points followed by the `others`. It has integers only if both have, and
    /// directions if either has. A set with no points takes the dimension of the other.
    pub fn followed_by(&self, others: &Points) -> Result<Points<'static>> {
        self.followed_by_in::<()>(others)
    }

    /// As [`Points::followed_by`]. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    pub fn followed_by_in<R: Reserve>(&self, others: &Points) -> Result<Points<'static>> {
        Ok(self.run(0..self.len).chain_in::<R>(others.run(0..others.len))?.copied_in::<R>())
    }

    /// As [`Points::followed_by`], with no copy if both have one scalar. This serves the engine,
    /// and is no part of the public API.
    #[doc(hidden)]
    pub fn chain_in<R: Reserve>(mut self, mut others: Self) -> Result<Self> {
        let invalid = |reason: String| Err(Error::InvalidSets { reason });
        let (first, second) = (self.dimension, others.dimension);
        if self.is_on_globe() != others.is_on_globe() {
            return invalid("only one of them is on the globe".into());
        }
        if first != second && !self.is_empty() && !others.is_empty() {
            return invalid(format!("the first has {first} dimensions and the second {second}"));
        }
        check_len(self.len + others.len)?;
        let are_directions = self.are_directions() || others.are_directions();
        let scales = self.scales.take().zip(others.scales.take());
        let joined = Self {
            widened: OnceLock::new(),
            len: self.len + others.len,
            dimension: if self.is_empty() { second } else { first },
            magnitudes: Magnitudes {
                smallest: self.magnitudes.smallest.min(others.magnitudes.smallest),
                largest: self.magnitudes.largest.max(others.magnitudes.largest),
            },
            globe: self.globe,
            are_places: self.are_places || others.are_places,
            scales: scales.map(|(first, second)| [first, second].concat()),
            storage: self.storage.chain::<R>(others.storage),
        };
        if are_directions { joined.into_directions() } else { Ok(joined) }
    }

    /// A copy that borrows nothing. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    pub fn copied_in<R: Reserve>(&self) -> Points<'static> {
        let (storage, scales) = (Storage::copied::<R>(&[&self.storage]), self.scales.clone());
        let Self { len, dimension, magnitudes, globe, are_places, .. } = *self;
        Points {
            storage,
            widened: OnceLock::new(),
            len,
            dimension,
            magnitudes,
            globe,
            are_places,
            scales,
        }
    }

    /// Borrows a run of the points. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    pub fn run(&self, run: Range<usize>) -> Points<'_> {
        Points {
            storage: self.storage.run(run.start * self.dimension..run.end * self.dimension),
            widened: OnceLock::new(),
            len: run.len(),
            scales: self.scales.as_ref().map(|all| all[run].to_vec()),
            ..*self
        }
    }
}
