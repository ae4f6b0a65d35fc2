//! A vector that several workers write, each at places that are fixed beforehand.
//!
//! Zeroing it first would be a pass on one thread, which took a fifth of an update of a Verlet list.

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::memory;

pub(crate) struct Column<T> {
    items: Vec<T>,
    len: usize,
    /// The items that the rooms of the last call to [`Column::rooms`] have written.
    written: AtomicUsize,
}

/// The place of some items in a [`Column`].
pub(crate) struct Room<'c, T> {
    /// Those that are still to be written, and the number of all.
    slots: &'c mut [MaybeUninit<T>],
    len: usize,
    written: &'c AtomicUsize,
}

impl<T: Copy> Column<T> {
    /// In the memory of `items`, if that is enough. `None` if there is no memory for so many.
    pub(crate) fn new(len: usize, mut items: Vec<T>) -> Option<Self> {
        items.clear();
        if items.capacity() >= len {
            return Some(Self { items, len, written: AtomicUsize::new(0) });
        }
        // A vector that is used again gets a little to spare.
        let room = len.saturating_add(if items.capacity() > 0 { len / 16 } else { 0 });
        items = closepairs_core::reserve_pairs(room as u64).ok()?;
        memory::prefer_huge_pages(items.spare_capacity_mut());
        memory::has_headroom((len * size_of::<T>()) as u64).then_some(Self {
            items,
            len,
            written: AtomicUsize::new(0),
        })
    }

    /// Rooms of these lengths, one after another.
    pub(crate) fn rooms(
        &mut self,
        lens: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = Room<'_, T>> {
        *self.written.get_mut() = 0;
        let (mut free, written) = (&mut self.items.spare_capacity_mut()[..self.len], &self.written);
        lens.map_while(move |len| Some(Room { slots: free.split_off_mut(..len)?, len, written }))
    }

    /// # Panics
    /// Unless every item has been written.
    #[allow(unsafe_code)]
    pub(crate) fn finish(mut self) -> Vec<T> {
        assert_eq!(self.written.into_inner(), self.len, "every room is written");
        // SAFETY: the rooms do not overlap and lie within the first `len` slots, and each is counted
        // once, when it is closed. Only written slots leave a room, and it closes only with none left. So every one of those slots has been written.
        unsafe { self.items.set_len(self.len) };
        self.items
    }
}

impl<T: Copy> Room<'_, T> {
    /// Writes a row for each source, while they fit. `make` writes it into the `row`.
    #[inline(always)]
    pub(crate) fn extend<S>(
        &mut self,
        row: &mut [T],
        sources: impl Iterator<Item = S>,
        make: impl Fn(S, &mut [T]),
    ) {
        let mut rows = 0;
        for (slots, source) in self.slots.chunks_exact_mut(row.len()).zip(sources) {
            make(source, row);
            slots.iter_mut().zip(&*row).for_each(|(slot, &item)| _ = slot.write(item));
            rows += 1;
        }
        self.slots = &mut std::mem::take(&mut self.slots)[rows * row.len()..];
    }

    /// # Panics
    /// Unless it is full.
    #[inline(always)]
    pub(crate) fn close(self) {
        assert!(self.slots.is_empty(), "every room is written");
        self.written.fetch_add(self.len, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "every room is written")]
    fn a_room_that_is_written_twice_does_not_stand_for_one_that_is_not() {
        let mut column = Column::new(2, Vec::new()).unwrap();
        for _ in 0..2 {
            let mut room = column.rooms([1, 1].into_iter()).next().unwrap();
            room.extend(&mut [7], 0..1, |_, _| ());
            room.close();
        }
        column.finish();
    }
}
