//! Whether points have moved, or their cell has changed, so much that a pair may have come from beyond
//! one radius to within a smaller one.
//!
//! **The bound.** Let the linear map A take the old cell's vectors to the new one's, and leave the
//! directions across them alone. Write each point as `new = A·old + jump·cell + c + u`, where the jump is
//! whole, c is common to all, and u is the rest. The vector v of a pair, with its shift changed by the
//! two jumps, then becomes `A·v + u_j − u_i`. So its length is at least `σ·|v| − |u_i| − |u_j|`, where σ is
//! the least factor by which A stretches. That holds for any choice of the jumps and of c.

use closepairs_core::{Result, Space};

use super::lattice::{MOST_DIRECTIONS, add_multiple, dot};
use super::tiling::{Extent, Tiling};
use crate::support::memory;
use crate::support::records::{Dimension, with_dimension};

/// A point that has jumped by more cells than this is searched for anew, so that no shift overflows.
const LONGEST_JUMP: f64 = 2.0;

/// Where the points were, when their pairs were last searched for.
pub(crate) struct Reference {
    flat: Vec<f64>,
    tiling: Tiling,
    /// Every pair within this radius was found, in exact arithmetic too.
    radius: f64,
}

impl Reference {
    pub(crate) fn new(
        space: &Space,
        (flat, extent): (&[f64], &Extent),
        tiling: Tiling,
        radius: f64,
    ) -> Result<Self> {
        let radius = radius * (1.0 - 1e-12) - 2.0 * tiling.margins(space, extent, radius)?.1;
        Ok(Self { flat: memory::collect(flat.iter().copied()), tiling, radius })
    }

    /// If every pair that is now within the radius was found then, the shift by which each point has jumped.
    pub(crate) fn jumps(
        &self,
        space: &Space,
        (flat, extent): (&[f64], &Extent),
        now: &Tiling,
        radius: f64,
    ) -> Option<Vec<i32>> {
        if flat.len() != self.flat.len() || !self.tiling.repeats_as(now) {
            return None;
        }
        // For each vector of the old basis: its shift, what it has become, and by how much that differs.
        let (dimension, basis) = (now.dimension, &self.tiling.lattice.basis);
        let (mut shifts, mut vectors, mut changes) = (Vec::new(), Vec::new(), Vec::new());
        for at in 0..basis.len() {
            let (mut shift, mut old, mut new) =
                (vec![0; dimension], vec![0.0; dimension], vec![0.0; dimension]);
            self.tiling.step(
                &mut shift,
                &Vec::from_iter((0..basis.len()).map(|own| i32::from(own == at))),
            );
            self.tiling.translate(&mut old, &shift);
            now.translate(&mut new, &shift);
            changes.push(Vec::from_iter(new.iter().zip(old).map(|(new, old)| new - old)));
            shifts.push(shift);
            vectors.push(new);
        }
        let error = now.margins(space, extent, self.radius.max(radius)).ok()?.1;
        let room =
            self.least_stretch(&changes)? * self.radius - radius * (1.0 + 1e-12) - 16.0 * error;
        let cell = Change { shifts: &shifts, vectors: &vectors, changes: &changes };
        let (jumps, moved) = with_dimension!(dimension, axes => self.moves(axes, flat, cell); 3)?;
        (moved < room).then_some(jumps)
    }

    /// At most σ, by Gershgorin's circles for `AᵀA`. `None` if the cell has changed in too many dimensions.
    fn least_stretch(&self, changes: &[Vec<f64>]) -> Option<f64> {
        let Tiling { dimension, ref lattice, .. } = self.tiling;
        if changes.iter().flatten().all(|&x| x == 0.0) {
            return Some(1.0);
        }
        let column = |axis: usize| {
            let mut column = Vec::from_iter((0..dimension).map(|at| f64::from(at == axis)));
            lattice
                .dual
                .iter()
                .zip(changes)
                .for_each(|(dual, change)| add_multiple(&mut column, dual[axis], change));
            column
        };
        let columns =
            (dimension <= MOST_DIRECTIONS).then(|| Vec::from_iter((0..dimension).map(column)))?;
        let lowest = |own: &Vec<f64>| {
            2.0 * dot(own, own) - columns.iter().map(|other| dot(own, other).abs()).sum::<f64>()
        };
        Some(
            columns.iter().map(lowest).fold(f64::INFINITY, f64::min).max(0.0).sqrt()
                * (1.0 - 1e-12),
        )
    }

    /// The jumps, and no less than the sum of the two longest u. The common move c is the mean.
    fn moves(&self, axes: impl Dimension, flat: &[f64], cell: Change) -> Option<(Vec<i32>, f64)> {
        let (dimension, duals) = (axes.get(), &self.tiling.lattice.dual);
        let mut moves = memory::collect(flat.iter().zip(&self.flat).map(|(new, old)| new - old));
        let (mut jumps, mut mean) = (memory::zeroed::<i32>(flat.len()), axes.array(0.0));
        let (mean, share) = (mean.as_mut(), dimension as f64 / flat.len() as f64);
        let rows = moves.chunks_exact_mut(dimension).zip(jumps.chunks_exact_mut(dimension));
        for ((own, jump), old) in rows.zip(self.flat.chunks_exact(dimension)) {
            for (dual, change) in duals.iter().zip(cell.changes) {
                add_multiple(own, -dot(old, &dual[..dimension]), &change[..dimension]);
            }
            for (at, dual) in duals.iter().enumerate() {
                let cells = dot(own, &dual[..dimension]);
                if cells.abs() > 0.5 {
                    let steps = Some(cells.round()).filter(|steps| steps.abs() <= LONGEST_JUMP)?;
                    add_multiple(own, -steps, &cell.vectors[at]);
                    jump.iter_mut()
                        .zip(&cell.shifts[at])
                        .for_each(|(to, one)| *to += steps as i32 * one);
                }
            }
            add_multiple(mean, share, own);
        }
        let (mut longest, mut next, mut sum) = (0.0, 0.0, 0.0);
        for own in moves.chunks_exact_mut(dimension) {
            add_multiple(own, -1.0, mean);
            let square = dot(own, own);
            sum += square;
            if square > next {
                (longest, next) = (square.max(longest), square.min(longest));
            }
        }
        // The last terms cover the rounding of the mean, and squares that underflow.
        let moved = (f64::sqrt(longest) + f64::sqrt(next)) * (1.0 + 1e-12)
            + 1e-12 * dot(mean, mean).sqrt()
            + 1e-150;
        f64::is_finite(sum).then_some((jumps, moved))
    }
}

/// The vectors of the old basis.
#[derive(Clone, Copy)]
struct Change<'a> {
    shifts: &'a [Vec<i32>],
    /// In the new cell.
    vectors: &'a [Vec<f64>],
    changes: &'a [Vec<f64>],
}
