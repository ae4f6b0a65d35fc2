//! The first pass of a bucket sort: workers scatter items into partitions that they have counted.

use std::mem::MaybeUninit;

use super::{Workers, memory};

/// What is still free of one worker's room in each partition.
///
/// [`scatter`] takes an empty room to have been written. So a room shrinks only after its slots are
/// written, and a call that panics leaves it as it was.
pub(crate) struct PartitionWriter<'r, T>(Vec<&'r mut [MaybeUninit<T>]>);

impl<T: Copy> PartitionWriter<'_, T> {
    /// Writes `items`, and then `last`, into a partition.
    ///
    /// # Panics
    /// If the partition has no room for them.
    #[inline(always)]
    pub(crate) fn put(&mut self, partition: usize, items: &[T], last: T) {
        let room = &mut self.0[partition];
        let slots = &mut room[..=items.len()];
        slots.iter_mut().zip(items).for_each(|(slot, &item)| _ = slot.write(item));
        slots[items.len()].write(last);
        *room = &mut std::mem::take(room)[items.len() + 1..];
        // There are more rooms than the processor can follow by itself.
        memory::prefetch(room, 64);
    }
}

/// The partitions, end to end. Worker `w` must put `counts[w][p] × stride` items into partition `p`.
///
/// Zeroing the vector first would be a pass on one thread, which took a tenth of a search.
pub(crate) fn scatter<T: Copy + Send + Sync>(
    workers: Workers,
    counts: &[Vec<usize>],
    stride: usize,
    work: impl Fn(usize, &mut PartitionWriter<T>) + Sync,
) -> Vec<T> {
    let mut items = Vec::new();
    scatter_onto(&mut items, workers, counts, stride, |_, worker, writer| work(worker, writer));
    items
}

/// Appends `len` items, of which `item` makes each from its number and the items that are there.
pub(crate) fn extend<T: Copy + Send + Sync>(
    items: &mut Vec<T>,
    workers: Workers,
    len: usize,
    item: impl Fn(&[T], usize) -> T + Sync,
) {
    let shares = Vec::from_iter(workers.shares(len));
    let counts = Vec::from_iter(shares.iter().map(|share| vec![share.len()]));
    scatter_onto(items, workers, &counts, 1, |old, worker, writer| {
        shares[worker].clone().for_each(|at| writer.put(0, &[], item(old, at)));
    });
}

#[allow(unsafe_code)]
fn scatter_onto<T: Copy + Send + Sync>(
    items: &mut Vec<T>,
    workers: Workers,
    counts: &[Vec<usize>],
    stride: usize,
    work: impl Fn(&[T], usize, &mut PartitionWriter<T>) + Sync,
) {
    let (before, len) = (items.len(), stride * counts.iter().flatten().sum::<usize>());
    memory::reserve(items, len);
    // SAFETY: these are the vector's items and, apart from them, room that it has just reserved.
    let (old, mut free) = unsafe {
        let start = items.as_mut_ptr();
        (
            std::slice::from_raw_parts(start, before),
            std::slice::from_raw_parts_mut(start.add(before).cast::<MaybeUninit<T>>(), len),
        )
    };

    let mut writers: Vec<_> =
        counts.iter().map(|counts| PartitionWriter(Vec::with_capacity(counts.len()))).collect();
    for partition in 0..counts.first().map_or(0, Vec::len) {
        for (writer, counts) in writers.iter_mut().zip(counts) {
            let room;
            (room, free) = free.split_at_mut(counts[partition] * stride);
            writer.0.push(room);
        }
    }
    let filled = workers.map(writers.into_iter().enumerate(), |(worker, mut writer)| {
        work(old, worker, &mut writer);
        writer.0.iter().all(|room| room.is_empty())
    });
    assert!(free.is_empty() && filled == vec![true; counts.len()]);
    // SAFETY: the rooms tile these items, a room shrinks only by what is written to it, and every room
    // is now empty.
    unsafe { items.set_len(before + len) };
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scattered(counts: &[Vec<usize>]) -> Vec<usize> {
        scatter(Workers::new(2, f64::INFINITY), counts, 1, |worker, writer| {
            (0..3).for_each(|item| writer.put(item % 2, &[], 10 * worker + item));
        })
    }

    #[test]
    fn items_are_in_order_of_partition_then_worker() {
        assert_eq!(scattered(&[vec![2, 1], vec![2, 1]]), [0, 2, 10, 12, 1, 11]);
    }

    #[test]
    #[should_panic(expected = "filled")]
    fn a_slot_that_was_never_written_is_never_read() {
        scattered(&[vec![2, 1], vec![2, 2]]);
    }

    #[test]
    #[should_panic(expected = "filled")]
    fn a_write_that_does_not_fit_leaves_its_room_unwritten() {
        scatter(Workers::new(1, 0.0), &[vec![1]], 1, |_, writer| {
            let too_much = std::panic::AssertUnwindSafe(|| writer.put(0, &[1], 2));
            assert!(std::panic::catch_unwind(too_much).is_err());
        });
    }
}
