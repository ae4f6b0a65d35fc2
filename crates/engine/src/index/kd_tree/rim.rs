//! Finds the points that may be at least some distance from another, in two quick passes.

use closepairs_core::Space;

use crate::data::View;
use crate::support::records::{Dimension, read_in_pieces, with_dimension};
use crate::support::{Context, memory, sample};

/// The cells of the grid, over all its axes.
const CELLS: f64 = 1024.0;

/// In more dimensions the cells are too coarse to drop anything.
const MOST_DIMENSIONS: usize = 5;
/// Fewer points go straight to the tree.
const WORTH_A_PASS: usize = 8192;

/// Those points and some others, in ascending order. `None` if that would drop few.
pub(super) fn points(context: &Context, view: View, least: f64) -> Option<Vec<u32>> {
    let (space, dimension) = (view.space, view.space.dimension());
    if view.cell.is_some()
        || dimension > MOST_DIMENSIONS
        || least == 0.0
        || space.len() < WORTH_A_PASS
    {
        return None;
    }
    let sample = view.subset(&sample(space.len(), CELLS / space.len() as f64, context.seed));
    // Any cells will do, since each gets the tight box of its own points.
    let across = CELLS.powf(1.0 / dimension as f64) as usize;
    let scale = |axis: usize| {
        let values = (0..sample.len() as u32).map(|at| sample.point(at)[axis]);
        let (low, high) =
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        (low, across as f64 / (high - low))
    };
    let (scales, count) = (Vec::from_iter((0..dimension).map(scale)), across.pow(dimension as u32));
    let (workers, split) =
        (context.workers(20.0 * space.len() as f64), view.scope.split().map(|at| at as usize));
    let mut cells: Vec<u16> = memory::zeroed(space.len());
    let share = space.len().div_ceil(workers.count());
    let parts = workers.map(cells.chunks_mut(share).enumerate(), |(part, cells)| {
        // A second set has cells of its own. Each box is the lowest and highest value of each axis.
        let mut boxes = vec![[f64::INFINITY, f64::NEG_INFINITY]; 2 * count * dimension];
        read_in_pieces(space.points(), part * share..part * share + cells.len(), |piece, flat| {
            with_dimension!(dimension, axes => for (index, point) in piece.zip(flat.chunks_exact(axes.get())) {
                let step = |cell: usize, (x, (low, scale)): (&f64, &(f64, f64))| {
                    cell * across + (((x - low) * scale) as i32).clamp(0, across as i32 - 1) as usize
                };
                let cell = point.iter().zip(&scales[..axes.get()]).fold(usize::from(split.is_some_and(|split| index >= split)), step);
                cells[index - part * share] = cell as u16;
                for ([low, high], &x) in boxes[cell * axes.get()..][..axes.get()].iter_mut().zip(point) {
                    (*low, *high) = (if x < *low { x } else { *low }, if x > *high { x } else { *high });
                }
            }; 2 3);
        });
        boxes
    });
    let boxes = parts.into_iter().reduce(|a, b| hull(&a, &b))?;
    let boxes = Vec::from_iter(boxes.chunks_exact(dimension));
    let is_kept = far_cells(space, &boxes, split.map(|_| count), least);
    let chosen = (0..).zip(&cells).filter(|&(_, &cell)| is_kept[usize::from(cell)]);
    let mut points = memory::with_capacity(space.len() / 2);
    points.extend(chosen.map(|(index, _)| index).take(space.len() / 2));
    (points.len() < space.len() / 2).then_some(points)
}

fn hull(a: &[[f64; 2]], b: &[[f64; 2]]) -> Vec<[f64; 2]> {
    a.iter().zip(b).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]).collect()
}

/// Whether each cell may have a point that far from another. A second set starts at cell `split`.
fn far_cells(space: &Space, boxes: &[&[[f64; 2]]], split: Option<usize>, least: f64) -> Vec<bool> {
    let is_far = |a: &[[f64; 2]], b: &[[f64; 2]]| {
        space.distance_bounds(a.iter().zip(b).map(|(a, b)| (a[1] - b[0]).max(b[1] - a[0]).abs())).1
            >= least
    };
    let mut cells = Vec::from_iter((0..boxes.len()).filter(|&cell| boxes[cell][0][0].is_finite()));
    // The box round them all rules most out at once.
    let whole =
        cells.iter().fold(boxes[cells[0]].to_vec(), |whole, &cell| hull(&whole, boxes[cell]));
    cells.retain(|&cell| is_far(boxes[cell], &whole));
    let mut is_kept = vec![false; boxes.len()];
    for &cell in &cells {
        let is_partner =
            |&&other: &&usize| split.is_none_or(|split| (cell < split) != (other < split));
        is_kept[cell] =
            cells.iter().filter(is_partner).any(|&other| is_far(boxes[cell], boxes[other]));
    }
    is_kept
}
