//! What goes into an index, comes out of it, or is asked about.

use std::sync::Arc;

use closepairs_core::spaces::{Hamming, Levenshtein};
use closepairs_core::{Error, MetricSpace, Points, Result};

use super::buffer::gather;
use crate::support::memory::{self, Guarded};

/// Any number of points, as the user gave them: places are latitudes and longitudes, and nothing is
/// wrapped or scaled.
#[derive(Clone, Debug)]
pub enum Items<'a> {
    Points(Points<'a>),
    Hashes(Arc<Hamming>),
    Texts(Arc<Levenshtein>),
}

/// An empty buffer for about so many values, in huge pages if there is room. Growing one page by page took
/// half the time of copying short texts.
pub fn likely_room<T>(len: usize) -> Vec<T> {
    memory::guard(|| Ok(memory::with_capacity(len))).unwrap_or_default()
}

/// One point.
#[derive(Clone, Copy, Debug)]
pub(super) enum Item<'a> {
    Point(&'a [f64]),
    /// Its [words](Hamming::words).
    Hash(&'a [u64]),
    Text(&'a [char]),
}

impl<'a> Item<'a> {
    /// Its coordinates, for a store that has checked its shape.
    #[inline]
    pub(super) fn point(self) -> &'a [f64] {
        let Self::Point(point) = self else { unreachable!("the shapes were checked") };
        point
    }
}

/// What all the points of a set have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Points { dimension: usize, are_integers: bool },
    Hashes { bytes: usize },
    Texts,
}

pub(super) fn conflict<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::IndexConflict { reason: reason.into() })
}

impl Shape {
    /// No points, of this shape.
    pub fn no_items(self) -> Result<Items<'static>> {
        Ok(match self {
            Self::Points { dimension, .. } => {
                Items::Points(Points::from_vec(Vec::<f64>::new(), dimension)?)
            }
            Self::Hashes { bytes } => {
                Items::Hashes(Hamming::from_words(Vec::new(), bytes, 0).into())
            }
            Self::Texts => Items::Texts(Levenshtein::new([""; 0]).into()),
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Points { .. } => "coordinates",
            Self::Hashes { .. } => "hashes",
            Self::Texts => "texts",
        }
    }

    /// The shape of the points of an index together with others. Fails if they do not go together.
    #[inline]
    pub(super) fn joined(self, other: Self) -> Result<Self> {
        match (self, other) {
            (Self::Points { dimension: own, .. }, Self::Points { dimension, .. })
                if own != dimension =>
            {
                conflict(format!("its points have {own} coordinates, and these have {dimension}"))
            }
            (Self::Points { are_integers: false, .. }, Self::Points { .. }) => Ok(self),
            (Self::Hashes { bytes: own }, Self::Hashes { bytes }) if own != bytes => {
                conflict(format!("its hashes have {} bits, and these have {}", 8 * own, 8 * bytes))
            }
            _ => self.check_kind(other).map(|()| other),
        }
    }

    #[inline]
    pub(super) fn check_kind(self, other: Self) -> Result<()> {
        match std::mem::discriminant(&self) == std::mem::discriminant(&other) {
            true => Ok(()),
            false => conflict(format!("it holds {}, and these are {}", self.name(), other.name())),
        }
    }

    pub(super) fn are_integers(self) -> bool {
        matches!(self, Self::Points { are_integers: true, .. })
    }
}

impl Items<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Points(points) => points.len(),
            Self::Hashes(hashes) => hashes.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same points, with no copy.
    pub fn borrowed(&self) -> Items<'_> {
        match self {
            Self::Points(points) => Items::Points(points.run(0..points.len())),
            Self::Hashes(_) | Self::Texts(_) => self.clone(),
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Points(points) if points.is_on_globe() => {
                Shape::Points { dimension: 2, are_integers: false }
            }
            Self::Points(points) => {
                Shape::Points { dimension: points.dimension(), are_integers: points.is_integer() }
            }
            Self::Hashes(hashes) => Shape::Hashes { bytes: hashes.bytes_each() },
            Self::Texts(_) => Shape::Texts,
        }
    }

    /// A copy of the chosen ones.
    pub fn subset(&self, chosen: &[u32]) -> Result<Items<'static>> {
        let each = chosen.iter().map(|&at| at as usize);
        memory::guard(|| {
            Ok(match self {
                Self::Points(points) => {
                    memory::require::<f64>(chosen.len() * (points.dimension() + 2));
                    Items::Points(points.subset(chosen))
                }
                Self::Hashes(hashes) => {
                    let words = gather(hashes.all_words(), hashes.bytes_each().div_ceil(8), chosen);
                    Items::Hashes(
                        Hamming::from_words(words, hashes.bytes_each(), chosen.len()).into(),
                    )
                }
                Self::Texts(texts) => {
                    memory::require::<[char; 2]>(
                        each.clone().map(|at| texts.chars(at).len() + 2).sum(),
                    );
                    Items::Texts(
                        Levenshtein::new(each.map(|at| String::from_iter(texts.chars(at)))).into(),
                    )
                }
            })
        })
    }

    /// A copy of these and then the `others`. Fails unless their shapes agree, or either set is empty.
    pub fn followed_by(&self, others: &Items) -> Result<Items<'static>> {
        if !self.is_empty() && !others.is_empty() {
            self.shape().joined(others.shape())?;
        }
        memory::guard(|| match (self, others) {
            (Self::Points(first), Items::Points(second)) => {
                // An empty set of floats must not turn integers into floats.
                match (first.is_empty(), second.is_empty()) {
                    (_, true) => Ok(first.copied_in::<Guarded>()),
                    (true, false) => Ok(second.copied_in::<Guarded>()),
                    (false, false) => first.followed_by_in::<Guarded>(second),
                }
                .map(Items::Points)
            }
            (Self::Hashes(first), Items::Hashes(second)) => {
                let words = first.all_words().iter().chain(second.all_words()).copied();
                let bytes = if second.is_empty() { first } else { second }.bytes_each();
                let len = first.len() + second.len();
                Ok(Items::Hashes(Hamming::from_words(memory::collect(words), bytes, len).into()))
            }
            (Self::Texts(first), Items::Texts(second)) => {
                Ok(Items::Texts(first.followed_by_in::<Guarded>(second).into()))
            }
            (Self::Texts(_), Items::Hashes(hashes)) | (Self::Hashes(hashes), Items::Texts(_))
                if hashes.len() == self.len() + others.len() =>
            {
                Ok(Items::Hashes(hashes.clone()))
            }
            (Self::Hashes(_), Items::Texts(texts)) | (Self::Texts(texts), Items::Hashes(_))
                if texts.len() == self.len() + others.len() =>
            {
                Ok(Items::Texts(texts.clone()))
            }
            _ => Err(self.shape().check_kind(others.shape()).expect_err("the kinds differ")),
        })
    }
}
