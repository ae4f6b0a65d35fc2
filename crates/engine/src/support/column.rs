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
    slots: &'c mut [MaybeUninit<T>],
    written: &'c AtomicUsize,
}

impl<T: Copy> Column<T> {
    /// `None` if there is no memory for so many items.
    pub(crate) fn new(len: usize) -> Option<Self> {
        let mut items: Vec<T> = closepairs_core::reserve_pairs(len as u64).ok()?;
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
        lens.map_while(move |len| Some(Room { slots: free.split_off_mut(..len)?, written }))
    }

    /// # Panics
    /// Unless every item has been written.
    #[allow(unsafe_code)]
    pub(crate) fn finish(mut self) -> Vec<T> {
        assert_eq!(self.written.into_inner(), self.len, "every room is written");
        // SAFETY: the rooms do not overlap and lie within the first `len` slots, and each is counted
        // once, after it is written whole. So every one of those slots has been written.
        unsafe { self.items.set_len(self.len) };
        self.items
    }
}

impl<T: Copy> Room<'_, T> {
    /// # Panics
    /// Unless the items fill the room.
    #[inline]
    pub(crate) fn write(self, items: &[T]) {
        assert_eq!(self.slots.len(), items.len());
        self.slots.iter_mut().zip(items).for_each(|(slot, &item)| _ = slot.write(item));
        self.written.fetch_add(items.len(), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "every room is written")]
    fn a_room_that_is_written_twice_does_not_stand_for_one_that_is_not() {
        let mut column = Column::new(2).unwrap();
        for _ in 0..2 {
            column.rooms([1, 1].into_iter()).next().unwrap().write(&[7]);
        }
        column.finish();
    }
}
