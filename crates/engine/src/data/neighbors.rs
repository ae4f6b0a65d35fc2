//! The table of neighbours, with rows that any worker may write.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use closepairs_core::{Key, Neighbors, Pair, Result, Scope};

use crate::support::memory;
use crate::support::records::Records;

#[derive(Clone, Copy)]
pub(crate) struct Rows<'t> {
    distances: &'t [AtomicU64],
    indices: &'t [AtomicU32],
    /// The number of rows, and of columns.
    pub(crate) len: usize,
    pub(crate) k: usize,
    /// Where the candidates start among the points.
    pub(crate) second: u32,
    padding: u32,
    /// Whether a tree puts the rows in its own order.
    is_by_position: bool,
}

impl<'t> Rows<'t> {
    #[allow(unsafe_code)]
    pub(crate) fn new(table: &'t mut Neighbors, scope: Scope) -> Self {
        let (len, k, padding) = (table.len(), table.columns(), table.padding());
        let (distances, indices) = table.tables_mut();
        memory::settle(distances);
        memory::settle(indices);
        // SAFETY: an atomic has the size and the valid bits of its number, and these borrows are
        // the only ones. `align_to_mut` leaves out what is not aligned, which is checked below.
        let (distances, indices) =
            unsafe { (distances.align_to_mut().1, indices.align_to_mut().1) };
        assert!(distances.len() == len * k && indices.len() == len * k);
        Self {
            distances,
            indices,
            len,
            k,
            second: scope.split().unwrap_or(0),
            padding,
            is_by_position: false,
        }
    }

    pub(crate) fn by_position(self) -> Self {
        Self { is_by_position: true, ..self }
    }

    /// The row for the point at a position of a tree.
    #[inline(always)]
    pub(crate) fn of(&self, records: &Records, position: usize) -> u32 {
        if self.is_by_position { position as u32 } else { records.index(position) }
    }

    /// Starts loading a row. Rows are written in no order, so each would wait for memory.
    #[inline]
    pub(crate) fn prefetch(&self, i: u32) {
        for at in (i as usize * self.k..).take(self.k.min(17)).step_by(8) {
            memory::prefetch(self.distances, 8 * at);
            memory::prefetch(self.indices, 4 * at);
        }
    }

    /// Writes row `i` from these keys and points, which are in order. Fails if a distance overflows.
    pub(crate) fn set(
        &self,
        i: u32,
        best: &[(Key, u32)],
        distance_of: impl Fn(Key) -> f64,
    ) -> Result<()> {
        self.write(i, best.iter().map(|&(key, point)| (point, distance_of(key))));
        let mut pairs =
            best.iter().map(|&(key, point)| Pair::new(i, point - self.second, distance_of(key)));
        pairs.try_for_each(|pair| pair.finite().map(drop))
    }

    /// Writes row `i` from the first of these points and their finite distances.
    #[inline(always)]
    pub(crate) fn write(&self, i: u32, mut neighbors: impl Iterator<Item = (u32, f64)>) {
        let row = i as usize * self.k..(i as usize + 1) * self.k;
        for (to_index, to_distance) in self.indices[row.clone()].iter().zip(&self.distances[row]) {
            let padding = (self.padding, f64::INFINITY);
            let (j, distance) = neighbors
                .next()
                .map_or(padding, |(point, distance)| (point - self.second, distance));
            to_index.store(j, Relaxed);
            to_distance.store(distance.to_bits(), Relaxed);
        }
    }
}
