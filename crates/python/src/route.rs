//! For Dask: sends each point of a block to its cell of space, and to the cells that it is near.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

/// A region is `low` to `high` on the axis. Its points below `at` go to the first of its `parts`.
/// A part is a later cut, or if negative the cell `!part`.
#[derive(FromPyObject)]
pub(crate) struct Cut {
    axis: usize,
    low: f64,
    at: f64,
    high: f64,
    parts: [isize; 2],
}

struct Router<'r> {
    cuts: &'r [Cut],
    /// The period of each axis, or 0.
    sides: &'r [f64],
    reach: f64,
}

impl Router<'_> {
    /// Whether a point is within reach of one part of a cut.
    #[inline]
    fn is_near(&self, cut: &Cut, part: usize, point: &[f64]) -> bool {
        let (low, high) = [(cut.low, cut.at), (cut.at, cut.high)][part];
        let (x, side) = (point[cut.axis], self.sides[cut.axis]);
        let is_near = |x: f64| (low - x <= self.reach) & (x - high <= self.reach);
        is_near(x) || side != 0.0 && (is_near(x - side) || is_near(x + side))
    }

    fn root(&self) -> isize {
        if self.cuts.is_empty() { !0 } else { 0 }
    }

    /// The point's own cell, and whether it may be near another.
    #[inline]
    fn home(&self, point: &[f64]) -> (usize, bool) {
        let (mut node, mut is_at_edge) = (self.root(), false);
        while let Some(cut) = self.cuts.get(node as usize) {
            is_at_edge |= (point[cut.axis] - cut.at).abs() <= self.reach;
            node = cut.parts[usize::from(point[cut.axis] >= cut.at)];
        }
        for (&x, &side) in point.iter().zip(self.sides).filter(|axis| *axis.1 != 0.0) {
            is_at_edge |= x.min(side - x) <= self.reach;
        }
        (!node as usize, is_at_edge)
    }

    fn each_near(&self, node: isize, point: &[f64], visit: &mut impl FnMut(usize)) {
        let Some(cut) = self.cuts.get(node as usize) else { return visit(!node as usize) };
        for part in (0..2).filter(|&part| self.is_near(cut, part, point)) {
            self.each_near(cut.parts[part], point, visit);
        }
    }
}

/// For each cell, its own rows and then its halo: the rows of later cells that are within reach. A
/// second set has no rows of its own, and is in the halo of every cell that it is near.
#[pyfunction]
pub(crate) fn route<'py>(
    points: PyReadonlyArray2<'py, f64>,
    cuts: Vec<Cut>,
    sides: Vec<f64>,
    reach: f64,
    is_second: bool,
) -> PyResult<Vec<Bound<'py, PyArray1<i64>>>> {
    let (router, flat, dimension) =
        (Router { cuts: &cuts, sides: &sides, reach }, points.as_slice()?, points.shape()[1]);
    let lists = points.py().detach(|| {
        let mut lists = vec![Vec::new(); 2 * (cuts.len() + 1)];
        for (row, point) in (0..).zip(flat.chunks_exact(dimension)) {
            let (home, is_at_edge) = router.home(point);
            lists[2 * home + usize::from(is_second)].push(row);
            if is_at_edge {
                router.each_near(router.root(), point, &mut |cell| {
                    if cell < home || is_second && cell > home {
                        lists[2 * cell + 1].push(row);
                    }
                });
            }
        }
        lists
    });
    Ok(lists.into_iter().map(|rows| rows.into_pyarray(points.py())).collect())
}
