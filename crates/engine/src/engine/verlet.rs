//! The neighbour list of points that move a little at each step.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use closepairs_core::{Error, Points, Radius, Result};

use super::Engine;
use super::physics::half_list;
use crate::data::{Candidates, Listed, NeighborList, PeriodicBox, Shape, Spare, invalid};

/// A neighbour list for a simulation, under the Euclidean distance. It keeps the pairs within the radius and a
/// *skin*, and searches again only when one from beyond those might have come within the radius.
///
/// Each update gives the same pairs, shifts and distances as a new search would. The points may be wrapped
/// into their cell between steps, and the cell may change.
///
/// ```
/// use closepairs_engine::closepairs_core::Points;
/// use closepairs_engine::{PeriodicBox, VerletList};
///
/// let (mut verlet, cell) = (VerletList::new(1.0, 0.5)?, PeriodicBox::rectangular(&[10.0])?);
/// assert_eq!(verlet.update(&Points::new(&[0.1, 8.9])?, Some(&cell))?.len(), 0);
/// assert_eq!(verlet.update(&Points::new(&[9.9, 9.0])?, Some(&cell))?.len(), 1);
/// assert_eq!(verlet.searches(), 1);
/// # Ok::<(), closepairs_engine::closepairs_core::Error>(())
/// ```
#[must_use]
pub struct VerletList {
    /// Without the skin, and with it.
    radii: [Radius; 2],
    shape: Shape,
    engine: Engine,
    candidates: Option<Candidates>,
    /// The last answer, whose memory serves the next. New pages took a third of a step.
    last: Option<Listed>,
    searches: AtomicU64,
}

impl VerletList {
    /// A half list at distance `radius` or less. A wider skin makes searches rarer, and each step dearer.
    pub fn new(radius: f64, skin: f64) -> Result<Self> {
        if !(0.0..=f64::MAX).contains(&skin) {
            return Err(Error::InvalidCutoffs {
                reason: format!("the skin must be a finite number, 0 or more, not {skin}"),
            });
        }
        let radii = [Radius::new(radius)?, Radius::new(radius + skin)?];
        Ok(Self {
            radii,
            shape: Shape::default(),
            engine: Engine::new(),
            candidates: None,
            last: None,
            searches: AtomicU64::new(0),
        })
    }

    /// Whether to list each pair both ways.
    pub fn full(self, is_full: bool) -> Self {
        Self { shape: Shape { is_full, ..self.shape }, candidates: None, ..self }
    }

    /// Whether to order each list by `i`, then by `j`, and then by the shift. Only a search pays for that.
    pub fn sorted(self, is_sorted: bool) -> Self {
        Self { shape: Shape { is_sorted, ..self.shape }, candidates: None, ..self }
    }

    /// Uses at most this many threads of the current rayon pool; 0 means all of them.
    pub fn threads(self, threads: usize) -> Self {
        Self { engine: self.engine.threads(threads), ..self }
    }

    /// How many updates have had to search.
    pub fn searches(&self) -> u64 {
        self.searches.load(Relaxed)
    }

    /// The list for the points as they are now. Their number may change, at the cost of a search.
    pub fn update(&mut self, points: &Points, cell: Option<&PeriodicBox>) -> Result<&NeighborList> {
        Ok(&self.renew(points, cell, false)?.0)
    }

    /// The same, with the vector of each pair, one after another.
    pub fn update_with_vectors(
        &mut self,
        points: &Points,
        cell: Option<&PeriodicBox>,
    ) -> Result<(&NeighborList, &[f64])> {
        self.renew(points, cell, true).map(|(list, vectors)| (list, &vectors[..]))
    }

    fn renew(
        &mut self,
        points: &Points,
        cell: Option<&PeriodicBox>,
        has_vectors: bool,
    ) -> Result<&Listed> {
        let spare = self.last.take().map(|(list, vectors)| {
            let (pairs, shifts) = list.into_parts();
            (pairs, shifts, vectors)
        });
        let found = self.update_on(
            &self.engine.clone(),
            points,
            cell,
            has_vectors,
            spare.unwrap_or_default(),
        )?;
        Ok(self.last.insert(found))
    }

    /// Either, under the settings of another engine, and in the caller's memory. This is no part of the public API.
    #[doc(hidden)]
    pub fn update_on(
        &mut self,
        engine: &Engine,
        points: &Points,
        cell: Option<&PeriodicBox>,
        has_vectors: bool,
        spare: Spare,
    ) -> Result<(NeighborList, Vec<f64>)> {
        if points.are_places() || points.is_on_globe() || points.are_directions() {
            return invalid("places on the globe and directions have no periodic images");
        }
        let Self { radii, shape, candidates, searches, .. } = self;
        engine.context.guard(|| {
            Candidates::update(
                candidates,
                &engine.context,
                (points, cell),
                *radii,
                (Shape { has_vectors, ..*shape }, spare),
                &|context, given, log| {
                    half_list(context, given, log).inspect(|_| _ = searches.fetch_add(1, Relaxed))
                },
            )
        })
    }
}

impl fmt::Debug for VerletList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VerletList")
            .field("radius", &self.radii[0].get())
            .field("searches", &self.searches())
            .finish_non_exhaustive()
    }
}
