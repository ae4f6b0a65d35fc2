//! The nearest neighbours of the distinct points, in an order that suits the cache.
//!
//! Where the index can be probed, a point's *slot* is its position there. Neighbours in space are then
//! near in memory, which makes Borůvka's rounds three times as quick. Elsewhere it is the point's index.

use closepairs_core::Result;

use crate::cost;
use crate::data::Query;
use crate::index::{Index, Probe};
use crate::plan;
use crate::support::{Workers, memory};

pub(super) struct Table<'a> {
    pub(super) index: &'a dyn Index,
    /// Whether the index is quick at searches from one point.
    pub(super) has_probes: bool,
    pub(super) workers: Workers,
    /// The point in each slot.
    pub(super) points: Vec<u32>,
    /// A row for each slot, in the order of `(key, point)`. An infinite distance pads it.
    distances: Vec<f64>,
    slots: Vec<u32>,
    columns: usize,
}

impl<'a> Table<'a> {
    pub(super) fn new(query: Query, index: &'a dyn Index, k: usize) -> Result<Self> {
        let n = query.data.len();
        let workers = query.context.workers(cost::BUCKET_ITEM * n as f64);
        // A neighbour too far for an `f64` is an error only if the tree needs it.
        let table = query.nearest_by_position(index, k, f64::MAX)?;
        let (columns, (distances, mut slots)) = (table.columns(), table.into_tables());
        let order = index.probe(0.0).and_then(|_| index.order());
        if let Some(order) = &order {
            // The padding is `n`, and gets any slot.
            let mut slot_of: Vec<u32> = memory::zeroed(n + 1);
            order.iter().zip(0..).for_each(|(&point, slot)| slot_of[point as usize] = slot);
            workers.fill(&mut slots, 1, |_, some| {
                some.iter_mut().for_each(|cell| *cell = slot_of[*cell as usize])
            });
        }
        let has_probes = order.is_some();
        let points = order.map_or_else(|| memory::collect(0..n as u32), |order| order.into_owned());
        Ok(Self { index, has_probes, workers, points, distances, slots, columns })
    }

    pub(super) fn len(&self) -> usize {
        self.points.len()
    }

    /// Measures slots, and searches from one.
    pub(super) fn probe<'p>(&'p self, query: Query<'p>) -> impl Fn() -> Box<dyn Probe + 'p> + Sync {
        let Query { context, data, .. } = query;
        move || self.index.probe(f64::INFINITY).unwrap_or_else(|| plan::scan_probe(context, data))
    }

    /// The slots of a slot's neighbours, and their distances.
    #[inline]
    pub(super) fn row(&self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        let row = slot * self.columns..(slot + 1) * self.columns;
        let cells = self.slots[row.clone()].iter().zip(&self.distances[row]);
        cells
            .map(|(&other, &distance)| (other as usize, distance))
            .take_while(|cell| cell.1.is_finite())
    }

    /// The last cell of a row. All the points that the row lacks rank after it. `None` if it lacks none.
    #[inline]
    pub(super) fn last(&self, slot: usize) -> Option<(usize, f64)> {
        let last = slot * self.columns + self.columns.checked_sub(1)?;
        let is_whole = self.columns + 1 == self.len() && self.distances[last].is_finite();
        (!is_whole).then(|| (self.slots[last] as usize, self.distances[last]))
    }
}
