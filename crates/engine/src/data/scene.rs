//! What the engine searches: points, and the options that change which pairs there are.

use std::sync::Arc;

use closepairs_core::metric::Euclidean;
use closepairs_core::{
    Candidate, Error, Key, Metric, MetricSpace, Pair, Points, Reserve, Result, Scope, Space, Unit,
};

use super::{PeriodicBox, View};
use crate::support::memory;

/// A [`Space`] that may hold two sets, repeat periodically, or leave out duplicates.
///
/// It is a [`MetricSpace`], so that brute force can answer the same questions as the engine.
#[derive(Clone, Debug)]
#[must_use]
pub struct Scene<'a> {
    given: Space<'a>,
    /// The points moved into the cell, if any had to be.
    wrapped: Option<Space<'a>>,
    cell: Option<PeriodicBox>,
    scope: Scope,
    /// See [`MetricSpace::part_numbers`].
    parts: Option<Arc<Vec<u32>>>,
}

impl<'a> Scene<'a> {
    /// All the pairs of a space.
    pub fn new(space: Space<'a>) -> Self {
        Self { given: space, wrapped: None, cell: None, scope: Scope::default(), parts: None }
    }

    /// The same scene under another metric.
    pub fn with_metric(self, metric: impl Metric + 'a) -> Self {
        let given = self.given.with_metric(metric);
        Self {
            wrapped: self.wrapped.map(|wrapped| given.with_points(wrapped.into_points())),
            given,
            ..self
        }
    }

    /// The same scene under the cosine distance. Fails if a point is all zeros, or there is a box.
    pub fn by_direction(self) -> Result<Self> {
        let second = self.scope.split().map(|split| split as usize);
        let points = self
            .given
            .into_points()
            .into_directions()
            .map_err(|error| in_its_set(error, second))?;
        let scene = Self {
            scope: self.scope,
            parts: self.parts,
            ..Self::new(Space::new(points, Euclidean))
        };
        self.cell.into_iter().try_fold(scene, Self::periodic)
    }

    /// The same places on the globe, measured in this unit. Fails if the points are not places.
    pub fn in_unit(self, unit: Unit) -> Result<Self> {
        Ok(Self { given: Space::new(self.given.into_points().in_unit(unit)?, Euclidean), ..self })
    }

    /// The same scene, with only the pairs of this scope. Fails if it splits beyond the points.
    pub fn with_scope(self, scope: Scope) -> Result<Self> {
        Ok(Self { scope: scope.fit(self.len())?, ..self })
    }

    /// The same scene, in which only points with one number pair. The front door checks that there is one
    /// for each point. This is no part of the public API.
    #[doc(hidden)]
    pub fn in_parts(self, parts: Option<Arc<Vec<u32>>>) -> Self {
        Self { parts, ..self }
    }

    /// Pairs these points with the `others`. Fails if there are two sets already.
    pub fn to(self, others: &Points) -> Result<Self> {
        self.paired_with(others.copied_in::<HugePages>())
    }

    /// As [`Scene::to`], with no copy if both sets have one scalar.
    pub fn paired_with(self, others: Points<'a>) -> Result<Self> {
        if self.scope.split().is_some() {
            return Err(Error::InvalidSets { reason: "there is a second set already".into() });
        }
        let others = if others.are_places() { others.on_globe()? } else { others };
        let (len, given) = (self.len(), self.given.with_points(self.given.points().subset(&[])));
        let joined = self.given.into_points().chain_in::<HugePages>(others);
        let given = given.with_points(joined.map_err(|error| in_its_set(error, Some(len)))?);
        let scene = Self {
            given,
            wrapped: None,
            cell: None,
            scope: self.scope.between(len as u32),
            parts: self.parts,
        };
        match self.cell {
            Some(cell) => scene.periodic(cell),
            None => Ok(scene),
        }
    }

    /// Wraps the points into a periodic box, which replaces any earlier one.
    pub fn periodic(self, cell: PeriodicBox) -> Result<Self> {
        let wrapped = cell.wrap(self.given.points())?.map(|points| self.given.with_points(points));
        Ok(Self { wrapped, cell: Some(cell).filter(|cell| !cell.is_open()), ..self })
    }

    /// The points of both sets, wrapped.
    #[inline]
    pub fn space(&self) -> &Space<'a> {
        self.wrapped.as_ref().unwrap_or(&self.given)
    }

    /// Whether there is a periodic box.
    pub fn is_periodic(&self) -> bool {
        self.cell.is_some()
    }

    /// Fails if the metric does not suit the box.
    pub fn check(&self) -> Result<()> {
        self.cell.iter().try_for_each(|cell| cell.check_metric(&self.given))
    }

    /// The periodic box. This is no part of the public API.
    #[doc(hidden)]
    pub fn cell(&self) -> Option<&PeriodicBox> {
        self.cell.as_ref()
    }

    /// How many of each cell vector, added to point `j` as it was given, bring it nearest to point
    /// `i`. `None` if there is no box, or no such pair.
    pub fn image_shift(&self, pair: &Pair) -> Option<Vec<i64>> {
        let ends = [pair.i(), pair.j() + self.scope.split().unwrap_or(0) as usize];
        let cell = self.cell.as_ref().filter(|_| ends.iter().all(|&end| end < self.len()))?;
        let [given, wrapped] =
            [&self.given, self.space()].map(|space| ends.map(|end| space.point(end as u32)));
        Some(cell.image_shift(given, wrapped))
    }

    /// The points of both sets, as they were given.
    pub(crate) fn given(&self) -> &Space<'a> {
        &self.given
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        View { space: self.space(), cell: self.cell.as_ref(), scope: self.scope }
    }
}

impl MetricSpace for Scene<'_> {
    fn len(&self) -> usize {
        self.given.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        self.distance_of(self.view().key_of(i as u32, j as u32))
    }

    fn obeys_triangle_inequality(&self) -> bool {
        self.given.obeys_triangle_inequality()
    }

    #[inline]
    fn scope(&self) -> Scope {
        self.scope
    }

    #[inline]
    fn part_numbers(&self) -> Option<&[u32]> {
        self.parts.as_deref().map(Vec::as_slice)
    }

    #[inline]
    fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
        Ok(Candidate::new(self.view().key_of(a, b), a, b))
    }

    #[inline]
    fn distance_of(&self, key: Key) -> f64 {
        self.space().distance_of(key)
    }

    fn indices(&self) -> Result<std::ops::Range<u32>> {
        self.given.indices()
    }
}

/// Numbers a zero vector within its own set.
fn in_its_set(error: Error, second_start: Option<usize>) -> Error {
    match (error, second_start) {
        (Error::ZeroVector { point }, Some(start)) if point >= start => Error::InvalidSets {
            reason: format!("in the second, {}", Error::ZeroVector { point: point - start }),
        },
        (error, _) => error,
    }
}

/// Room in huge pages. The page faults of a copy of two large sets took a third of their search.
struct HugePages;

impl Reserve for HugePages {
    fn reserve<T>(len: usize) -> Vec<T> {
        let mut room = Vec::with_capacity(len);
        memory::prefer_huge_pages(room.spare_capacity_mut());
        room
    }
}
