//! The types that hold a hash.

use closepairs_core::spaces::Hamming;
use closepairs_core::{Error, Result};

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

pub(crate) fn hamming(hashes: impl IntoIterator<Item = impl Bits>) -> Result<Hamming> {
    let (mut bytes, mut len, mut expected) = (Vec::new(), 0, 0);
    for hash in hashes {
        hash.append_to(&mut bytes);
        let found = bytes.len() - len * expected;
        if len > 0 && found != expected {
            return Err(Error::DimensionMismatch { point: len, expected, found });
        }
        (len, expected) = (len + 1, found);
    }
    Hamming::new((0..len).map(|at| &bytes[at * expected..][..expected]))
}
