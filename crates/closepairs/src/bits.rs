//! The types that hold a hash.

use std::cell::Cell;

use closepairs_core::Result;
use closepairs_core::spaces::Hamming;

/// A hash, for [`Search::from_hashes`](crate::Search::from_hashes): an unsigned integer, or an
/// array, slice or vector of them.
pub trait Bits: Sealed {}

#[allow(unreachable_pub, reason = "seals `Bits`")]
pub trait Sealed {
    fn append_to(&self, bytes: &mut Vec<u8>);
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Bits for $number {}

        impl Sealed for $number {
            #[inline]
            fn append_to(&self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_be_bytes());
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, u128);

macro_rules! lists {
    ($([$($parameter:tt)*] $list:ty),*) => {$(
        impl<T: Bits, $($parameter)*> Bits for $list {}

        impl<T: Bits, $($parameter)*> Sealed for $list {
            fn append_to(&self, bytes: &mut Vec<u8>) {
                self.iter().for_each(|part| part.append_to(bytes));
            }
        }
    )*};
}

lists!([] [T], [] Vec<T>, [const N: usize] [T; N]);

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<T: Bits + ?Sized> Bits for $pointer {}

        impl<T: Bits + ?Sized> Sealed for $pointer {
            fn append_to(&self, bytes: &mut Vec<u8>) {
                (**self).append_to(bytes);
            }
        }
    )*};
}

pointers!(&T, Box<T>, std::sync::Arc<T>);

/// Passes the hashes on one at a time, through one buffer.
pub(crate) fn hamming(hashes: impl IntoIterator<Item = impl Bits>) -> Result<Hamming> {
    let spare = Cell::new(Vec::new());
    Hamming::new(hashes.into_iter().map(|hash| {
        let mut bytes = spare.take();
        bytes.clear();
        hash.append_to(&mut bytes);
        HashBytes { bytes, spare: &spare }
    }))
}

/// The bytes of one hash. An iterator cannot lend its own buffer, so each item owns the buffer and
/// returns it to `spare` when it is dropped.
struct HashBytes<'s> {
    bytes: Vec<u8>,
    spare: &'s Cell<Vec<u8>>,
}

impl AsRef<[u8]> for HashBytes<'_> {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for HashBytes<'_> {
    #[inline]
    fn drop(&mut self) {
        self.spare.set(std::mem::take(&mut self.bytes));
    }
}
