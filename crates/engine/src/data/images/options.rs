//! What a neighbour list is to hold, and in which order.

use closepairs_core::{Cutoff, Error, Radius, Result};

use super::Shape;
use crate::data::PeriodicBox;
use crate::support::memory;

/// The cutoff and the shape of a [`NeighborList`](crate::NeighborList). They are checked when the list is made.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ListOptions<'a> {
    gap: f64,
    radii: Option<&'a [f64]>,
    pub(super) species: Option<Species<'a>>,
    pub(super) batch: Option<(&'a [u32], &'a [PeriodicBox])>,
    pub(super) shape: Shape,
}

/// A cutoff for each two species.
#[derive(Clone, Copy, Debug)]
pub(super) struct Species<'a> {
    of_points: &'a [u32],
    /// A square table, and the length of its rows.
    cutoffs: &'a [f64],
    count: usize,
}

impl<'a> ListOptions<'a> {
    /// The images at distance `radius` or less.
    pub fn within(radius: f64) -> Self {
        Self { gap: radius, radii: None, species: None, batch: None, shape: Shape::default() }
    }

    /// The images at distance `radii[i] + radii[j] + gap` or less.
    pub fn touching(radii: &'a [f64], gap: f64) -> Self {
        Self { radii: Some(radii), ..Self::within(gap) }
    }

    /// A cutoff for each two species, which are numbered from 0. The `cutoffs` are a symmetric table, row
    /// after row. Two species with a negative one never pair.
    pub fn by_species(species: &'a [u32], cutoffs: &'a [f64]) -> Self {
        let species = Species { of_points: species, cutoffs, count: cutoffs.len().isqrt() };
        Self { species: Some(species), ..Self::within(cutoffs.iter().copied().fold(0.0, f64::max)) }
    }

    /// Takes the points as several structures, which are numbered from 0 and never pair with each other.
    /// `structures` has that of each point, in any order, and `cells` the cell of each structure. If there
    /// are no `cells`, each has the search's own. Indices are into all the points.
    pub fn batch(self, structures: &'a [u32], cells: &'a [PeriodicBox]) -> Self {
        Self { batch: Some((structures, cells)), ..self }
    }

    /// Whether to list each pair both ways.
    pub fn full(self, is_full: bool) -> Self {
        Self { shape: Shape { is_full, ..self.shape }, ..self }
    }

    /// Whether to order the list by `i`, then by `j`, and then by the shift.
    pub fn sorted(self, is_sorted: bool) -> Self {
        Self { shape: Shape { is_sorted, ..self.shape }, ..self }
    }

    /// Fails unless they suit so many points.
    fn check(self, points: usize) -> Result<Cutoff<'a>> {
        let lists = [
            ("species", self.species.map(|all| all.of_points)),
            ("entries of the batch", self.batch.map(|all| all.0)),
        ];
        for (what, found) in lists.into_iter().filter_map(|(what, list)| Some((what, list?.len())))
        {
            if found != points {
                return Err(Error::LengthMismatch { what, found, points });
            }
        }
        self.species.map(Species::check).transpose()?;
        self.radii
            .map_or_else(
                || Radius::new(self.gap).map(Cutoff::from),
                |radii| Cutoff::new(radii, self.gap),
            )?
            .fit(points)
    }

    /// A cutoff that is at least each pair's own. Any radii that this takes go in `scratch`.
    pub(super) fn covering<'s>(
        self,
        points: usize,
        dimension: usize,
        scratch: &'s mut Vec<f64>,
    ) -> Result<Cutoff<'s>>
    where
        'a: 's,
    {
        let cutoff = self.check(points)?;
        let Some(radii) = self.species.and_then(|species| species.radii(self.gap, dimension))
        else {
            return Ok(cutoff);
        };
        *scratch = radii;
        Cutoff::new(scratch, 0.0)
    }

    /// Calls `ask` with the options for the chosen ones of so many points. This is no part of the public API.
    #[doc(hidden)]
    pub fn for_points<R>(
        self,
        points: usize,
        chosen: &[u32],
        ask: impl FnOnce(ListOptions) -> Result<R>,
    ) -> Result<R> {
        self.check(points)?;
        let (radii, species, structures) = memory::guard(|| {
            let (species, structures) =
                (self.species.map(|all| all.of_points), self.batch.map(|all| all.0));
            Ok((picked(self.radii, chosen), picked(species, chosen), picked(structures, chosen)))
        })?;
        ask(ListOptions {
            radii: radii.as_deref(),
            species: self
                .species
                .zip(species.as_deref())
                .map(|(all, of_points)| Species { of_points, ..all }),
            batch: structures.as_deref().zip(self.batch.map(|all| all.1)),
            ..self
        })
    }
}

/// The values of the chosen points.
pub(super) fn picked<T: Copy>(values: Option<&[T]>, chosen: &[u32]) -> Option<Vec<T>> {
    values.map(|all| memory::collect(chosen.iter().map(|&at| all[at as usize])))
}

impl Species<'_> {
    fn of(self, first: usize, second: usize) -> f64 {
        self.cutoffs[first * self.count + second]
    }

    /// The cutoff for two points, which are numbered across both sets.
    #[inline(always)]
    pub(super) fn between(self, a: usize, b: usize) -> f64 {
        self.of(self.of_points[a] as usize, self.of_points[b] as usize)
    }

    fn check(self) -> Result<()> {
        let Self { of_points, cutoffs, count } = self;
        let mut entries = (0..count * count).map(|at| (at / count, at % count));
        let reason = if count * count != cutoffs.len() {
            format!("{} of them are no square table", cutoffs.len())
        } else if let Some((a, b)) = entries.find(|&(a, b)| self.of(a, b) != self.of(b, a)) {
            format!(
                "species {a} and {b} have {} one way and {} the other",
                self.of(a, b),
                self.of(b, a)
            )
        } else if let Some(point) = of_points.iter().position(|&own| own as usize >= count) {
            format!(
                "point {point} is of species {}, but the table has {count} rows",
                of_points[point]
            )
        } else {
            return Ok(());
        };
        Err(Error::InvalidCutoffs { reason })
    }

    /// A radius for each point, such that any two add up to their cutoff or more. `None` unless a search by
    /// those finds far fewer pairs than one at the `widest` cutoff, as it does if only rare species reach far.
    fn radii(self, widest: f64, dimension: usize) -> Option<Vec<f64>> {
        let (mut members, mut radii) = (vec![0u64; self.count], vec![0.0; self.count]);
        self.of_points.iter().for_each(|&own| members[own as usize] += 1);
        let mut order = Vec::from_iter((0..self.count).filter(|&own| members[own] > 0));
        order.sort_by_key(|&own| std::cmp::Reverse(members[own]));
        // The commoner of two species takes as little of their cutoff as it can.
        for (rank, &own) in order.iter().enumerate() {
            let rests =
                order[..rank].iter().map(|&commoner| self.of(own, commoner) - radii[commoner]);
            radii[own] = rests.fold(self.of(own, own).max(0.0) / 2.0, f64::max) + 1e-12 * widest;
        }
        let pairs = |a: usize, b: usize| {
            members[a] as f64
                * members[b] as f64
                * ((radii[a] + radii[b]) / widest).powi(dimension as i32)
        };
        let all: f64 = order.iter().flat_map(|&a| order.iter().map(move |&b| pairs(a, b))).sum();
        (all < (self.of_points.len() as f64).powi(2) / 3.0)
            .then(|| memory::collect(self.of_points.iter().map(|&own| radii[own as usize])))
    }
}
