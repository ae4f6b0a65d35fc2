//! Core distances: the least radius around each point that holds so many others.

use closepairs_core::{Key, Neighbors, Pair, Result};

use crate::collect::lightest::Cores;
use crate::data::Query;
use crate::support::memory;

/// A search for far cores holds so many neighbours for each point at a time.
const ROOM: usize = 8;

/// The cores of distinct points, of which each stands for `sizes` copies. The table has the nearest of
/// each, which may be too few.
pub(super) fn find(query: Query, table: &Neighbors, sizes: &[u32], others: usize) -> Result<Cores> {
    let Query { context, data, .. } = query;
    let n = data.len();
    if others == 0 {
        return Ok(Cores::default());
    }
    // The neighbour that makes enough, or else the last; and whether there were enough.
    let at_core = |point: usize, row: &mut dyn Iterator<Item = Pair>| {
        let own = if data.scope().admits(0.0) { sizes[point] as usize - 1 } else { 0 };
        let (mut count, mut last) = (own, point);
        while count < others
            && let Some(pair) = row.next()
        {
            if pair.j() != point {
                (count, last) = (count + sizes[pair.j()] as usize, pair.j());
            }
        }
        (last as u32, count >= others)
    };
    let (mut lasts, mut short) = (memory::with_capacity(n), Vec::new());
    for point in 0..n {
        let (last, is_enough) = at_core(point, &mut table.of(point));
        lasts.push(last);
        if !is_enough && table.of(point).count() < n - 1 {
            memory::push(&mut short, point as u32);
        }
    }
    // One more, since each point is in the second set too.
    let k = others.saturating_add(1).min(n);
    for some in short.chunks((ROOM * n).div_ceil(k.max(1)).max(1)) {
        let both = memory::collect(some.iter().copied().chain(0..n as u32));
        let scope = data.scope().between(some.len() as u32);
        let table = query.among(&both, scope, |both| both.nearest(k, f64::INFINITY))?;
        for (row, &point) in some.iter().enumerate() {
            lasts[point as usize] = at_core(point as usize, &mut table.of(row)).0;
        }
    }
    let mut keys = memory::collect(std::iter::repeat_n(Key::ZERO, n));
    context.workers(crate::cost::RANK_PAIR * n as f64).fill(&mut keys, 1, |points, keys| {
        let mut scratch = Default::default();
        for (point, key) in points.zip(keys) {
            *key = data
                .key(point, lasts[point] as usize, &mut scratch)
                .unwrap_or_else(|error| memory::leave(error));
        }
    });
    Ok(Cores { distances: memory::collect(keys.iter().map(|&key| data.distance_of(key))), keys })
}
