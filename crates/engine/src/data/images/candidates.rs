//! What a Verlet list keeps between steps: the pairs that were within a wider radius when they were last
//! searched for. While the points [have moved little](Reference), those hold every pair that is wanted.

use closepairs_core::metric::Euclidean;
use closepairs_core::{Pair, Points, Radius, Result, Scope, Space};

use super::shape::{Atoms, Marks, PIECE, marked};
use super::{Find, Listed, NeighborList, Shape, Spare, Tiled};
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
        (shape, spare): (Shape, Spare),
        find: Find,
    ) -> Result<Listed> {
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
        let (jumps, mut candidates) = match moved {
            Some((jumps, old)) => (Some(jumps), old),
            None => {
                let early = Shape {
                    is_full: shape.is_full && shape.is_sorted,
                    has_vectors: false,
                    ..shape
                };
                let (list, _) = atoms.shaped(find(context, &given, &())?, early)?;
                let reference = Reference::new(space, (flat, extent), tiling.clone(), wider.get())?;
                (None, Self { list, reference, jumps: memory::zeroed(flat.len()) })
            }
        };
        let marks = candidates.mark(atoms, &given, jumps, radius.get());
        let all = &kept.insert(candidates).list;
        let late = Shape { is_full: shape.is_full && all.is_half, ..shape };
        let (list, vectors) = atoms.copied(&all.all_pieces(), Some(&marks), late, spare)?;
        Ok((NeighborList { is_half: !shape.is_full, ..list }, vectors))
    }

    /// Marks the pairs within the radius. If the points have moved, with these `jumps`, it first measures them anew.
    fn mark(
        &mut self,
        atoms: Atoms,
        given: &Tiled,
        jumps: Option<Vec<i32>>,
        radius: f64,
    ) -> Vec<Marks> {
        let (dimension, workers) = (atoms.dimension, atoms.workers(self.list.len()));
        let since = jumps.map(|now| {
            let mut last = std::mem::replace(&mut self.jumps, now);
            last.iter_mut()
                .zip(&self.jumps)
                .for_each(|(last, now)| *last = now.wrapping_sub(*last));
            last
        });
        let has_jumped = since.as_ref().filter(|all| all.iter().any(|&steps| steps != 0));
        let has_jumped = has_jumped.map(|all| {
            memory::collect(
                all.chunks_exact(dimension).map(|jump| jump.iter().any(|&steps| steps != 0)),
            )
        });
        let step =
            since.as_deref().map(|jumps| Step { given, jumps, has_jumped: has_jumped.as_deref() });
        let mut marks = memory::zeroed::<Marks>(self.list.len().div_ceil(PIECE));
        let share = marks.len().div_ceil(workers.count()).max(1);
        let shares = self
            .list
            .pairs
            .chunks_mut(share * PIECE)
            .zip(self.list.shifts.chunks_mut(share * PIECE * dimension));
        workers.map(shares.zip(marks.chunks_mut(share)), |((pairs, shifts), marks)| {
            for ((pairs, shifts), marks) in
                pairs.chunks_mut(PIECE).zip(shifts.chunks_mut(PIECE * dimension)).zip(marks)
            {
                atoms.context.stop_if_interrupted();
                *marks = dispatch!(atoms.context.level, _simd => {
                    if let Some(step) = step {
                        with_dimension!(dimension, axes => step.measure(axes, pairs, shifts); 3);
                    }
                    marked(pairs, |pair| pair.distance() <= radius)
                });
            }
        });
        marks
    }
}

/// The points now, and their jumps since the last step.
#[derive(Clone, Copy)]
struct Step<'a> {
    given: &'a Tiled<'a>,
    jumps: &'a [i32],
    /// `None` if no point has.
    has_jumped: Option<&'a [bool]>,
}

impl Step<'_> {
    #[inline(always)]
    fn measure(self, axes: impl Dimension, pairs: &mut [Pair], shifts: &mut [i32]) {
        let dimension = axes.get();
        if let Some(has_jumped) = self.has_jumped {
            let rows = pairs.iter().zip(shifts.chunks_exact_mut(dimension));
            for (pair, shift) in
                rows.filter(|(pair, _)| has_jumped[pair.i()] | has_jumped[pair.j()])
            {
                let [first, second] = [pair.i(), pair.j()].map(|at| &self.jumps[at * dimension..]);
                for (axis, steps) in shift.iter_mut().enumerate() {
                    *steps = steps.wrapping_add(first[axis]).wrapping_sub(second[axis]);
                }
            }
        }
        self.given.measure(axes, pairs, shifts);
    }
}
