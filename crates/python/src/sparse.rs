//! From pairs to the compressed rows of a sparse matrix, each row sorted by distance.
//!
//! Putting each entry straight into its row misses the cache nearly every time. So the entries first go
//! to their *block* of rows, which is a few hundred streams of writes. A block fits in the cache, and is
//! sorted there: by row, and each row by distance.

use std::ops::Range;

use numpy::ndarray::{ArrayView1, Zip, s};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::pool::with_pool;
use crate::prefetch;

/// About so many entries make a block. With its copy, that is 800 kB.
const BLOCK: usize = 1 << 15;

/// Up to this length a row is sorted by ranking, which takes quadratic time but has no branches.
const SHORT_ROW: usize = 64;

struct Pairs<'p> {
    i: ArrayView1<'p, u32>,
    j: ArrayView1<'p, u32>,
    distance: ArrayView1<'p, f64>,
    /// Whether each pair stands in the rows of both its points.
    is_symmetric: bool,
}

impl Pairs<'_> {
    /// Calls `visit` with the row, the column and the distance, for each entry of these pairs.
    #[inline(always)]
    fn entries(&self, pairs: Range<usize>, mut visit: impl FnMut(u32, u32, f64)) {
        let [i, j] = [self.i, self.j].map(|ends| ends.slice_move(s![pairs.clone()]));
        Zip::from(i).and(j).and(self.distance.slice(s![pairs])).for_each(|&i, &j, &distance| {
            for (row, column) in
                [(i, j), (j, i)].into_iter().take(1 + usize::from(self.is_symmetric))
            {
                visit(row, column, distance);
            }
        });
    }
}

/// Fills `columns` and `values`, and returns where each row starts and the last one ends. `shape` is
/// the size of one set, or those of two. With `include_self`, each row starts with its own diagonal.
#[pyfunction]
pub(crate) fn compress_rows<'py>(
    arrays: (PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, f64>),
    shape: Vec<usize>,
    include_self: bool,
    mut columns: PyReadwriteArray1<'py, u32>,
    mut values: PyReadwriteArray1<'py, f64>,
) -> PyResult<Bound<'py, PyArray1<usize>>> {
    let (i, j, distance) = arrays;
    let pairs = Pairs {
        i: i.as_array(),
        j: j.as_array(),
        distance: distance.as_array(),
        is_symmetric: shape.len() == 1,
    };
    let (columns, values) = (columns.as_slice_mut()?, values.as_slice_mut()?);
    let size = [shape[0], shape[shape.len() - 1]];
    let work = || compress(&pairs, size, usize::from(include_self), columns, values);
    let starts = i.py().detach(|| with_pool(0, |pool| pool.install(work)))?;
    let misfit = || {
        PyValueError::new_err(format!("the pairs do not fit the shape ({}, {})", size[0], size[1]))
    };
    Ok(starts.ok_or_else(misfit)?.into_pyarray(i.py()))
}

/// Entries of the matrix, each with the number of its row within its block.
#[derive(Default)]
struct Entries<'e> {
    rows: &'e mut [u16],
    columns: &'e mut [u32],
    values: &'e mut [f64],
}

impl Entries<'_> {
    fn split_off(&mut self, len: usize) -> Self {
        let (rows, columns, values) = (
            self.rows.split_off_mut(..len),
            self.columns.split_off_mut(..len),
            self.values.split_off_mut(..len),
        );
        let counted = "there is room for every entry";
        Self {
            rows: rows.expect(counted),
            columns: columns.expect(counted),
            values: values.expect(counted),
        }
    }
}

/// `None` if an index is beyond the size. `lead` entries at the start of each row are its diagonal.
fn compress(
    pairs: &Pairs,
    [rows, width]: [usize; 2],
    lead: usize,
    columns: &mut [u32],
    values: &mut [f64],
) -> Option<Vec<usize>> {
    let (len, shares) = (pairs.i.len(), rayon::current_num_threads());
    let share =
        |at: usize| len / shares * at..if at + 1 == shares { len } else { len / shares * (at + 1) };
    let shift = (BLOCK.saturating_mul(rows) / values.len().max(1)).max(1).ilog2().min(u16::BITS);
    let (height, blocks) = (1 << shift, rows.div_ceil(1 << shift));
    let diagonal = |block: usize| lead * height.min(rows - block * height);

    let count = |at: usize| {
        let (mut counts, mut fits) = (vec![0usize; blocks], true);
        pairs.entries(share(at), |row, column, _| {
            match (row as usize) < rows && (column as usize) < width {
                true => counts[row as usize >> shift] += 1,
                false => fits = false,
            }
        });
        fits.then_some(counts)
    };
    let counts: Vec<Vec<usize>> = (0..shares).into_par_iter().map(count).collect::<Option<_>>()?;

    // In each block, each thread has a stretch of its own to fill, after the room for the diagonal.
    let mut rows_in_block = vec![0; values.len()];
    let mut rest = Entries { rows: &mut rows_in_block, columns, values };
    let mut stretches = Vec::from_iter((0..shares).map(|_| Vec::new()));
    for block in 0..blocks {
        rest.split_off(diagonal(block));
        for (own, counts) in stretches.iter_mut().zip(&counts) {
            own.push((0, rest.split_off(counts[block])));
        }
    }
    stretches.into_par_iter().enumerate().for_each(|(at, mut own)| {
        pairs.entries(share(at), move |row, column, distance| {
            let (filled, stretch) = &mut own[row as usize >> shift];
            let at = std::mem::replace(filled, *filled + 1);
            stretch.rows[at] = (row as usize & (height - 1)) as u16;
            (stretch.columns[at], stretch.values[at]) = (column, distance);
            // The processor follows far fewer streams by itself.
            prefetch(stretch.rows.as_ptr().wrapping_add(at + 32));
            prefetch(stretch.columns.as_ptr().wrapping_add(at + 16));
            prefetch(stretch.values.as_ptr().wrapping_add(at + 8));
        });
    });

    let (mut rest, mut offset) = (Entries { rows: &mut rows_in_block, columns, values }, 0);
    let mut starts = vec![0; rows + 1];
    let block = |(block, ends)| {
        let len = diagonal(block) + counts.iter().map(|counts| counts[block]).sum::<usize>();
        offset += len;
        Block {
            first_row: block * height,
            offset: offset - len,
            entries: rest.split_off(len),
            ends,
        }
    };
    let all = Vec::from_iter(starts[1..].chunks_mut(height).enumerate().map(block));
    all.into_par_iter().for_each_init(Vec::new, |copy, block| block.sort(lead, copy));
    Some(starts)
}

struct Block<'b> {
    first_row: usize,
    /// Where its entries start in the whole matrix, and where each of its rows is to end there.
    offset: usize,
    ends: &'b mut [usize],
    entries: Entries<'b>,
}

impl Block<'_> {
    /// A counting sort by row into `copy`, and each row from there into its place.
    fn sort(self, lead: usize, copy: &mut Vec<(f64, u32)>) {
        let Self { first_row, offset, ends, entries: Entries { rows, columns, values } } = self;
        let mut filled = 0;
        let given = lead * ends.len()..rows.len();
        rows[given.clone()].iter().for_each(|&row| ends[usize::from(row)] += 1);
        for end in ends.iter_mut() {
            filled += lead;
            filled += std::mem::replace(end, filled);
        }
        copy.resize(copy.len().max(filled), (0.0, 0));
        for at in given {
            let end = &mut ends[usize::from(rows[at])];
            copy[*end] = (values[at], columns[at]);
            *end += 1;
        }
        let mut start = 0;
        for (row, end) in (first_row..).zip(ends) {
            columns[start..start + lead].fill(row as u32);
            values[start..start + lead].fill(0.0);
            let own = start + lead..*end;
            sort_row(&mut copy[own.clone()], &mut columns[own.clone()], &mut values[own]);
            (start, *end) = (*end, offset + *end);
        }
    }
}

/// Writes the entries in the order of their distances, and then of their columns.
fn sort_row(entries: &mut [(f64, u32)], columns: &mut [u32], values: &mut [f64]) {
    if entries.len() <= SHORT_ROW {
        // An entry's place is the number of smaller keys, which vector instructions count. A key is
        // the top of the distance, made distinct by the entry's position.
        let (mut keys, mut ranks) = ([0; SHORT_ROW], [0u32; SHORT_ROW]);
        for (at, (key, entry)) in keys.iter_mut().zip(&*entries).enumerate() {
            *key = (entry.0 as f32).to_bits() as i32 & !(SHORT_ROW as i32 - 1) | at as i32;
        }
        let groups = ranks.as_chunks_mut::<8>().0.iter_mut().zip(keys.as_chunks::<8>().0);
        for (ranks, own) in groups.take(entries.len().div_ceil(8)) {
            for other in &keys[..entries.len()] {
                *ranks = std::array::from_fn(|lane| ranks[lane] + u32::from(*other < own[lane]));
            }
        }
        for (&rank, &entry) in ranks.iter().zip(&*entries) {
            (values[rank as usize], columns[rank as usize]) = entry;
        }
        if values.windows(2).fold(true, |rises, two| rises & (two[0] < two[1])) {
            return;
        }
    }
    // Distances are not negative, so their bits are in their order.
    entries.sort_unstable_by_key(|entry| entry.0.to_bits());
    for tied in entries.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
        tied.sort_unstable_by_key(|entry| entry.1);
    }
    for (at, &entry) in entries.iter().enumerate() {
        (values[at], columns[at]) = entry;
    }
}
