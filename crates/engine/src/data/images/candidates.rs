//! What a Verlet list keeps between steps: the pairs that were within a wider radius when they were last
//! searched for. While the points [have moved little](Reference), those hold every pair that is wanted.

use closepairs_core::metric::Euclidean;
use closepairs_core::{Pair, Points, Radius, Result, Scope, Space};

use super::shape::{Atoms, Keep, PIECE};
use super::{Find, NeighborList, Shape, Tiled};
use crate::data::{PeriodicBox, Reference};
use crate::support::records::{Dimension, read, with_dimension};
use crate::support::simd::dispatch;
use crate::support::{Context, memory};

pub(crate) struct Candidates {
    /// A half list, unless it has to be sorted. Its shifts and distances are those of the last step.
    list: NeighborList,
    reference: Reference,
    /// The shift by which each point had jumped at the last step, since the search.
    jumps: Vec<i32>,
}

impl Candidates {
    /// The list within the first radius, from the candidates that are `kept`. If those may lack a pair, `find`
    /// first searches within the second radius. After an error none are kept.
    pub(crate) fn update(
        kept: &mut Option<Self>,
        context: &Context,
        (points, cell): (&Points, Option<&PeriodicBox>),
        [radius, wider]: [Radius; 2],
        (shape, has_vectors): (Shape, bool),
        find: Find,
    ) -> Result<(NeighborList, Vec<f64>)> {
        let dimension =
            cell.filter(|_| points.is_empty()).map_or(points.dimension(), PeriodicBox::dimension);
        cell.iter().try_for_each(|cell| cell.check_dimension(dimension))?;
        memory::require::<f64>(points.len() * dimension);
        let mut widened = Vec::new();
        let flat = read(points, 0..points.len(), &mut widened);
        let space = Space::new(Points::from_flat(flat, dimension)?, Euclidean);
        let given = Tiled::of((space, flat), cell, (Scope::default(), None), wider.into())?;
        let Tiled { space, extent, tiling, .. } = &given;
        let atoms = Atoms {
            context,
            flat,
            dimension,
            split: None,
            tilings: std::slice::from_ref(tiling),
            structures: None,
        };

        let moved = kept.take().and_then(|old| {
            Some((old.reference.jumps(space, (flat, extent), tiling, radius.get())?, old))
        });
        let candidates = match moved {
            Some((jumps, old)) => old.measured(atoms, &given, jumps),
            None => {
                let early = Shape { is_full: shape.is_full && shape.is_sorted, ..shape };
                let (list, _) =
                    atoms.shaped(find(context, &given, &())?, Keep::All, early, false)?;
                let reference = Reference::new(space, (flat, extent), tiling.clone(), wider.get())?;
                Self { list, reference, jumps: memory::zeroed(flat.len()) }
            }
        };
        let all = &kept.insert(candidates).list;
        let (list, vectors) = atoms.written(
            &all.all_pieces(),
            Keep::Within(radius.get()),
            shape.is_full && all.is_half,
            has_vectors,
        )?;
        Ok((NeighborList { is_half: !shape.is_full, ..list }, vectors))
    }

    /// The same pairs at the new positions.
    fn measured(mut self, atoms: Atoms, given: &Tiled, jumps: Vec<i32>) -> Self {
        let (dimension, workers) = (atoms.dimension, atoms.workers(self.list.len()));
        self.jumps.iter_mut().zip(&jumps).for_each(|(last, now)| *last = now.wrapping_sub(*last));
        let has_jumped = memory::collect(
            self.jumps.chunks_exact(dimension).map(|jump| jump.iter().any(|&steps| steps != 0)),
        );
        let step = Step { given, jumps: &self.jumps, has_jumped: &has_jumped };
        let share = self.list.len().div_ceil(workers.count()).next_multiple_of(PIECE).max(1);
        let shares =
            self.list.pairs.chunks_mut(share).zip(self.list.shifts.chunks_mut(share * dimension));
        workers.map(shares, |(pairs, shifts)| {
            for (pairs, shifts) in pairs.chunks_mut(PIECE).zip(shifts.chunks_mut(PIECE * dimension)) {
                atoms.context.stop_if_interrupted();
                with_dimension!(dimension, axes => dispatch!(atoms.context.level, _simd => step.measure(axes, pairs, shifts)); 3);
            }
        });
        Self { jumps, ..self }
    }
}

/// The points now, and their jumps since the last step.
#[derive(Clone, Copy)]
struct Step<'a> {
    given: &'a Tiled<'a>,
    jumps: &'a [i32],
    has_jumped: &'a [bool],
}

impl Step<'_> {
    #[inline(always)]
    fn measure(self, axes: impl Dimension, pairs: &mut [Pair], shifts: &mut [i32]) {
        let (dimension, mut scratch) = (axes.get(), axes.array(0.0));
        for (pair, shift) in pairs.iter_mut().zip(shifts.chunks_exact_mut(dimension)) {
            let (a, b) = (pair.i(), pair.j());
            if self.has_jumped[a] | self.has_jumped[b] {
                for (axis, steps) in shift.iter_mut().enumerate() {
                    *steps = steps
                        .wrapping_add(self.jumps[a * dimension + axis])
                        .wrapping_sub(self.jumps[b * dimension + axis]);
                }
            }
            *pair =
                Pair::new(a as u32, b as u32, self.given.distance([a, b], shift, scratch.as_mut()));
        }
    }
}
