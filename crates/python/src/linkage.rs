//! What some pairs link: their groups, and the order in which those form.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

type Ends<'py> = PyReadonlyArray1<'py, u32>;

/// Disjoint sets, each named by its lowest member.
struct UnionFind(Vec<u32>);

fn filled<T>(items: impl ExactSizeIterator<Item = T>) -> PyResult<Vec<T>> {
    let mut all = Vec::new();
    all.try_reserve_exact(items.len())
        .map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    all.extend(items);
    Ok(all)
}

impl UnionFind {
    /// It halves the path.
    fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    /// Joins the sets of the pairs in turn. `on_merge` is told the place of each pair that joins two, and
    /// their names, the lower first.
    fn of_pairs(
        i: &Ends,
        j: &Ends,
        n: u32,
        mut on_merge: impl FnMut(usize, [usize; 2]),
    ) -> PyResult<Self> {
        let mut sets = Self(filled(0..n)?);
        for (at, (&a, &b)) in i.as_array().iter().zip(j.as_array()).enumerate() {
            if a.max(b) >= n {
                return Err(PyValueError::new_err(format!(
                    "pair {at} names point {}, but there are {n} points",
                    a.max(b)
                )));
            }
            let (a, b) = (sets.find(a), sets.find(b));
            if a != b {
                sets.0[a.max(b) as usize] = a.min(b);
                on_merge(at, [a.min(b) as usize, a.max(b) as usize]);
            }
        }
        Ok(sets)
    }
}

/// The lowest point of the group of each of `n` points.
#[pyfunction]
pub(crate) fn link<'py>(i: Ends<'py>, j: Ends<'py>, n: u32) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let UnionFind(mut names) = UnionFind::of_pairs(&i, &j, n, |_, _| ())?;
    // A parent is never above its child, and so has its name by then.
    (0..names.len()).for_each(|point| names[point] = names[names[point] as usize]);
    Ok(names.into_pyarray(i.py()))
}

/// The rows of SciPy's linkage matrix, end to end, from pairs that are in order of distance. What they
/// leave apart is joined at infinity.
#[pyfunction]
pub(crate) fn linkage<'py>(
    i: Ends<'py>,
    j: Ends<'py>,
    distances: PyReadonlyArray1<'py, f64>,
    n: u32,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    // For the name of each set, its number as a cluster, and its size.
    let mut clusters = filled((0..n).map(|point| (f64::from(point), 1.0)))?;
    let (mut rows, mut done) = (filled((1..n).map(|_| [0.0; 4]))?, 0);
    let mut merge = |distance: f64, [low, high]: [usize; 2]| {
        let ((a, own), (b, other)) = (clusters[low], clusters[high]);
        rows[done] = [a.min(b), a.max(b), distance, own + other];
        clusters[low] = (f64::from(n) + done as f64, own + other);
        done += 1;
    };
    let distances = distances.as_array();
    let sets = UnionFind::of_pairs(&i, &j, n, |at, names| merge(distances[at], names))?;
    (1..n as usize)
        .filter(|&point| sets.0[point] as usize == point)
        .for_each(|name| merge(f64::INFINITY, [0, name]));
    Ok(rows.into_flattened().into_pyarray(i.py()))
}
