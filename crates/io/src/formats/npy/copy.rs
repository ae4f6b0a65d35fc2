//! Copies chosen rows of an array, under its own header.

use std::io::{Read, Write};

use super::{Array, LONGEST_HEADER};
use crate::copy::{Fate, Original, changed};
use crate::error::{Error, Result};
use crate::report::Account;

pub(crate) fn copy(original: &Original, fates: &[Fate], out: &mut impl Write) -> Result<()> {
    let (mut source, mut head) = (original.stream()?, Vec::new());
    source.by_ref().take(2 * LONGEST_HEADER as u64).read_to_end(&mut head)?;
    let array = Array::parse(&head, &mut Account::default())?;
    let kept = fates.iter().filter(|&&fate| fate != Fate::Dropped).count();
    if array.rows != fates.len() {
        return Err(changed());
    }
    let header = with_rows(&head[..array.start], array.rows, kept);
    out.write_all(
        &header.ok_or_else(|| Error::unsupported("the header's shape cannot be changed"))?,
    )?;

    // In Fortran's order, each column is an array of its own.
    let (columns, size) = match array.is_fortran {
        true => (array.width, array.item.size),
        false => (1, array.width * array.item.size),
    };
    let (mut data, mut row) =
        (head[array.start..].chain(source), vec![0; if kept > 0 { size } else { 0 }]);
    for fate in (0..columns).flat_map(|_| fates) {
        data.read_exact(&mut row)?;
        if *fate != Fate::Dropped {
            out.write_all(&row)?;
        }
    }
    Ok(())
}

/// The header with a smaller number of rows, and more padding so that its length stays the same. The old
/// number may also be in the description of a type, so each place is tried until the shape is right.
fn with_rows(header: &[u8], old: usize, new: usize) -> Option<Vec<u8>> {
    let (old, digits) = (old.to_string(), new.to_string());
    let padding = vec![b' '; old.len() - digits.len()];
    let (text, last) = header.split_at(header.len() - usize::from(header.ends_with(b"\n")));
    let edit = |at: usize| {
        [&text[..at], digits.as_bytes(), &text[at + old.len()..], &padding, last].concat()
    };
    let is_right = |header: &Vec<u8>| {
        Array::parse(header, &mut Account::default()).is_ok_and(|array| array.rows == new)
    };
    memchr::memmem::find_iter(text, &old).map(edit).find(is_right)
}
