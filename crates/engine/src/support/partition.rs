//! The first pass of a bucket sort: workers scatter items into partitions that they have counted.

use std::mem::MaybeUninit;

use super::{Workers, memory};

/// What is still free of one worker's room in each partition.
pub(crate) struct PartitionWriter<'r, T>(Vec<&'r mut [MaybeUninit<T>]>);

impl<T: Copy> PartitionWriter<'_, T> {
    /// Writes `items`, and then `last`, into a partition.
    #[inline(always)]
    pub(crate) fn put(&mut self, partition: usize, items: &[T], last: T) {
        let room = &mut self.0[partition];
        let (slots, rest) = std::mem::take(room).split_at_mut(items.len() + 1);
        // There are more rooms than the processor can follow by itself.
        memory::prefetch(rest, 64);
        slots.iter_mut().zip(items).for_each(|(slot, &item)| _ = slot.write(item));
        slots[items.len()].write(last);
        *room = rest;
    }
}

/// The partitions, end to end. Worker `w` must put `counts[w][p] × stride` items into partition `p`.
///
/// Zeroing the vector first would be a pass on one thread, which took a tenth of a search.
#[allow(unsafe_code)]
pub(crate) fn scatter<T: Copy + Send>(
    workers: Workers,
    counts: &[Vec<usize>],
    stride: usize,
    work: impl Fn(usize, &mut PartitionWriter<T>) + Sync,
) -> Vec<T> {
    let len = stride * counts.iter().flatten().sum::<usize>();
    let mut items = Vec::with_capacity(len);
    let mut free = &mut items.spare_capacity_mut()[..len];
    memory::prefer_huge_pages(free);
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
        work(worker, &mut writer);
        writer.0.iter().all(|room| room.is_empty())
    });
    assert!(free.is_empty() && filled == vec![true; counts.len()]);
    // SAFETY: the rooms tile these items, a room shrinks only by what `put` writes, and every room
    // is now empty.
    unsafe { items.set_len(len) };
    items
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
}
