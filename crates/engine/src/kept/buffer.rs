//! Arrays that lie either in memory or in a saved index.

use std::ops::{Deref, Range};
use std::sync::Arc;

use bytemuck::Pod;
use closepairs_core::Error;

use crate::support::memory;

/// A saved index whose arrays contradict each other. Without its checksums that shows only during a
/// search, so whatever reads a [`Buffer`] checks each position that it finds there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Damaged;

impl Damaged {
    /// This is no `From`, since a second one for [`Error`] would break the inference of types in users' code.
    pub(super) fn error(self) -> Error {
        Error::InvalidIndex { reason: "it is damaged: its parts do not agree".into() }
    }
}

/// All the bytes of a saved index. They start at a multiple of eight.
pub(super) enum Bytes {
    Mapped(memmap2::Mmap),
    /// With the number of bytes in the words.
    Copied(Vec<u64>, usize),
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Copied(words, len) => &bytemuck::cast_slice(words)[..*len],
        }
    }
}

#[derive(Clone)]
pub(super) enum Buffer<T> {
    Owned(Vec<T>),
    /// The range is aligned for `T`, and holds a whole number of them.
    Saved(Arc<Bytes>, Range<usize>),
}

impl<T: Pod> Buffer<T> {
    #[inline]
    pub(super) fn to_mut(&mut self) -> &mut Vec<T> {
        match self {
            Self::Owned(items) => items,
            Self::Saved(..) => unreachable!("a saved index is rebuilt before it is changed"),
        }
    }

    pub(super) fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) {
        memory::reserve(self.to_mut(), items.len());
        self.to_mut().extend(items);
    }

    pub(super) fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self::Owned(Vec::new())
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(items: Vec<T>) -> Self {
        Self::Owned(items)
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Owned(items) => items,
            Self::Saved(bytes, range) => bytemuck::cast_slice(&bytes[range.clone()]),
        }
    }
}

/// A copy of the chosen rows, of so many values each.
pub(super) fn gather<T: Copy>(rows: &[T], width: usize, chosen: &[u32]) -> Vec<T> {
    let mut copy = memory::with_capacity(chosen.len() * width);
    chosen.iter().for_each(|&row| copy.extend_from_slice(&rows[row as usize * width..][..width]));
    copy
}

/// Many texts in one array of UTF-8.
#[derive(Clone, Default)]
pub(super) struct Strings {
    pub(super) bytes: Buffer<u8>,
    /// Where each text ends.
    pub(super) ends: Buffer<u64>,
}

impl Strings {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn bytes_of(&self, at: usize) -> Result<&[u8], Damaged> {
        let ends = self.ends.get(..=at).ok_or(Damaged)?;
        let start = at.checked_sub(1).map_or(0, |before| ends[before]);
        self.bytes.get(start as usize..ends[at] as usize).ok_or(Damaged)
    }

    #[inline]
    pub(super) fn get(&self, at: usize) -> Result<&str, Damaged> {
        str::from_utf8(self.bytes_of(at)?).map_err(|_| Damaged)
    }

    pub(super) fn push(&mut self, text: &str) {
        self.bytes.extend(text.bytes());
        memory::push(self.ends.to_mut(), self.bytes.len() as u64);
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.ends.to_mut().truncate(len);
        self.bytes.to_mut().truncate(self.ends.last().map_or(0, |&end| end as usize));
    }
}
