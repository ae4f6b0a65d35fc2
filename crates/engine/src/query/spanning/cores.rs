//! Core distances: the least radius around each point that holds so many others.

use closepairs_core::{Key, Result};

use super::table::Table;
use crate::collect::lightest::Cores;
use crate::data::Query;
use crate::support::memory;

/// A search for far cores holds so many neighbours for each point at a time.
const ROOM: usize = 8;

/// The core of each slot. `sizes` says how many copies each point stands for, and is empty if none has any.
pub(super) fn find(query: Query, table: &Table, sizes: &[u32], others: usize) -> Result<Cores> {
    let (data, n, probe) = (query.data, table.len(), table.probe(query));
    if others == 0 {
        return Ok(Cores::default());
    }
    let size = |point: u32| sizes.get(point as usize).map_or(1, |&size| size as usize);
    // Of a point's neighbours, each with its size: the one that makes enough, or else the last; and
    // whether there were enough.
    let at_core = |point: u32, row: &mut dyn Iterator<Item = (usize, usize)>| {
        let (mut count, mut last) =
            (if data.scope().admits(0.0) { size(point) - 1 } else { 0 }, None);
        while count < others
            && let Some((other, size)) = row.next()
        {
            (count, last) = (count + size, Some(other));
        }
        (last, count >= others)
    };
    let mut keys = memory::collect(std::iter::repeat_n(Key::ZERO, n));
    let share = n.div_ceil(table.workers.count()).max(1);
    let short = table.workers.map(keys.chunks_mut(share).enumerate(), |(part, keys)| {
        let (mut probe, mut short) = (probe(), Vec::new());
        for (slot, key) in (part * share..).zip(keys) {
            let mut row = table.row(slot).map(|(other, _)| (other, size(table.points[other])));
            let (last, is_enough) = at_core(table.points[slot], &mut row);
            *key = last.map_or(Ok(Key::ZERO), |last| probe.key(slot, last))?;
            if !is_enough && table.last(slot).is_some() {
                memory::push(&mut short, slot);
            }
        }
        Ok(short)
    });

    // One more, since each point is in the second set too.
    let (k, mut scratch) = (others.saturating_add(1).min(n).max(1), Default::default());
    for some in memory::concat(short.into_iter().collect::<Result<_>>()?)
        .chunks((ROOM * n).div_ceil(k).max(1))
    {
        let both = memory::collect(some.iter().map(|&slot| table.points[slot]).chain(0..n as u32));
        let scope = data.scope().between(some.len() as u32);
        let found = query.among(&both, scope, |both| both.nearest(k, f64::INFINITY))?;
        for (row, (&slot, &point)) in some.iter().zip(&both).enumerate() {
            let row = found.of(row).map(|pair| pair.j()).filter(|&other| other != point as usize);
            let (last, _) = at_core(point, &mut row.map(|other| (other, size(other as u32))));
            keys[slot] =
                last.map_or(Ok(Key::ZERO), |last| data.key(point as usize, last, &mut scratch))?;
        }
    }
    let mut distances = memory::zeroed(n);
    table.workers.fill(&mut distances, 1, |slots, distances| {
        distances.iter_mut().zip(&keys[slots]).for_each(|(to, &key)| *to = data.distance_of(key));
    });
    Ok(Cores { keys, distances })
}
