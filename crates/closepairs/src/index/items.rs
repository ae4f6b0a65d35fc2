//! The types that an index takes.

use std::sync::Arc;

use closepairs_core::spaces::{Hamming, Levenshtein};
use closepairs_core::{Point, Points, Result, Scalar};
use closepairs_engine::kept::{self, Shape, Single};

use super::{Index, Set};

/// Some points for an [`Index`]: a slice, array or vector of [`Point`]s, or [`Points`] in any other
/// layout; hashes as a [`Hamming`]; texts as a [`Levenshtein`]; or those of another index.
pub trait Items<'a>: IntoSet<'a> {}

#[allow(unreachable_pub, reason = "seals `Items`")]
pub trait IntoSet<'a> {
    fn into_set(self) -> Result<Set<'a>>;
}

impl<'a, T: IntoSet<'a>> Items<'a> for T {}

impl<'a, P: Point> IntoSet<'a> for &'a [P] {
    fn into_set(self) -> Result<Set<'a>> {
        if !P::GEOGRAPHIC {
            return Points::new(self)?.into_set();
        }
        // An index keeps the latitudes and longitudes, which `Points::new` would not.
        let degrees =
            self.iter().flat_map(|place| (0..P::DIMENSION).map(|axis| place.coordinate(axis)));
        Points::from_vec(degrees.collect(), P::DIMENSION)?.into_places().into_set()
    }
}

impl<'a, P: Point> IntoSet<'a> for &'a Vec<P> {
    fn into_set(self) -> Result<Set<'a>> {
        self[..].into_set()
    }
}

impl<'a, P: Point, const N: usize> IntoSet<'a> for &'a [P; N] {
    fn into_set(self) -> Result<Set<'a>> {
        self[..].into_set()
    }
}

impl<'a> IntoSet<'a> for Points<'a> {
    fn into_set(self) -> Result<Set<'a>> {
        kept::Items::Points(self).into_set()
    }
}

impl<'a> IntoSet<'a> for &'a Points<'_> {
    fn into_set(self) -> Result<Set<'a>> {
        self.run(0..self.len()).into_set()
    }
}

impl<'a> IntoSet<'a> for Hamming {
    fn into_set(self) -> Result<Set<'a>> {
        kept::Items::Hashes(self.into()).into_set()
    }
}

impl<'a> IntoSet<'a> for Levenshtein {
    fn into_set(self) -> Result<Set<'a>> {
        kept::Items::Texts(Arc::new(self)).into_set()
    }
}

impl<'a> IntoSet<'a> for kept::Items<'a> {
    fn into_set(self) -> Result<Set<'a>> {
        Ok(Set::Items(self))
    }
}

impl<'a> IntoSet<'a> for &'a Index {
    fn into_set(self) -> Result<Set<'a>> {
        Ok(Set::Index(self))
    }
}

/// One query for an [`Index`]: a [`Point`] or a slice of coordinates; the bytes of a hash, the most
/// significant first; or a `str`.
pub trait Item: Describe {}

#[allow(unreachable_pub, reason = "seals `Item`")]
pub trait Describe {
    /// Sets the query, for an index of this shape.
    fn describe(&self, query: &mut Single, index: Shape) -> Result<()>;
}

impl<T: Describe + ?Sized> Item for T {}

impl<P: Point> Describe for P {
    #[inline]
    fn describe(&self, query: &mut Single, index: Shape) -> Result<()> {
        match query.set_numbers(
            (0..P::DIMENSION).map(|axis| self.coordinate(axis)),
            P::GEOGRAPHIC,
            index,
        ) {
            true => Ok(()),
            false => Points::new(std::slice::from_ref(self)).map(drop),
        }
    }
}

impl<T: Scalar> Describe for [T] {
    #[inline]
    fn describe(&self, query: &mut Single, index: Shape) -> Result<()> {
        match query.set_numbers(self.iter().copied(), false, index) {
            true => Ok(()),
            false => Points::from_flat(self, self.len()).map(drop),
        }
    }
}

impl Describe for str {
    fn describe(&self, query: &mut Single, _: Shape) -> Result<()> {
        query.set_text(self);
        Ok(())
    }
}
