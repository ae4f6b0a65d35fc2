//! PLY: the vertices of a mesh or cloud.
//!
//! The PLY crates round ASCII numbers to the declared type, and build every face. This reads
//! the numbers as they are written, and passes over the other elements.

mod header;

use super::binary::is_padding;
use crate::columns::Schema;
use crate::error::{Error, Position, Result};
use crate::gather::{Cell, Gatherer};
use crate::lines::Lines;
use crate::message::shortened;
use crate::report::Account;
use crate::{Options, PointFile};
use header::{Element, Header, Storage};

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<PointFile> {
    let Header { storage, mut elements, len, lines } = Header::parse(bytes)?;
    let mut data = &bytes[len..];
    elements.retain(|element| !element.properties.is_empty());
    let at = elements.iter().position(|element| element.name == "vertex");
    let at = at.ok_or_else(|| Error::malformed("there is no vertex element"))?;
    check_size(&elements, storage, data)?;
    let mut account = Account::default();
    account.describe(
        "storage",
        match storage {
            Storage::Ascii => "ASCII",
            Storage::LittleEndian => "binary, little-endian",
            Storage::BigEndian => "binary, big-endian",
        },
    );
    for (_, other) in elements.iter().enumerate().filter(|element| element.0 != at) {
        account.skip_many(
            other.count,
            &format!("{} element", shortened(&other.name)),
            "only vertices are points",
        );
    }
    let mut gatherer = Gatherer::new(schema(&elements[at], options)?, options, account)?;
    let surplus = "there is more data than the header declares";
    if storage == Storage::Ascii {
        let text = String::from_utf8_lossy(data);
        let mut lines = Lines { number: lines, ..Lines::new(&text) };
        for (place, element) in elements.iter().enumerate() {
            read_ascii(element, &mut lines, (place == at).then_some(&mut gatherer))?;
        }
        if lines.next_filled()?.is_some_and(|line| !is_padding(line.as_bytes())) {
            return Err(lines.error(surplus));
        }
    } else {
        for (place, element) in elements.iter().enumerate() {
            read_binary(element, &mut data, storage, (place == at).then_some(&mut gatherer))?;
        }
        // Zeros could be vertices at the origin, and a stray byte a shifted start.
        if !matches!(data, [] | [b'\n'] | [b'\r', b'\n']) {
            return Err(Error::malformed(format_args!("{surplus}: {} bytes", data.len())));
        }
    }
    gatherer.finish()
}

fn schema(vertex: &Element, options: &Options) -> Result<Schema> {
    let names: Vec<_> =
        vertex.properties.iter().filter(|p| p.list.is_none()).map(|p| &p.name).collect();
    let place = |axis: &str| names.iter().position(|name| name.eq_ignore_ascii_case(axis));
    let axes: Vec<_> = ["x", "y", "z"].into_iter().map_while(place).collect();
    let is_usable = axes.len() >= 2 || !options.columns.is_empty();
    let schema = Schema::fixed(names, axes, None);
    if is_usable { Ok(schema) } else { Err(schema.ambiguous("the vertices have no x and y")) }
}

fn check_size(elements: &[Element], storage: Storage, data: &[u8]) -> Result<()> {
    let least_bytes = |element: &Element| {
        let size = |p: &header::Property| {
            if storage == Storage::Ascii { 1 } else { p.list.unwrap_or(p.scalar).size() }
        };
        element.count as u128 * element.properties.iter().map(size).sum::<usize>() as u128
    };
    let promised: u128 = elements.iter().map(least_bytes).sum();
    if promised > data.len() as u128 {
        return Err(Error::malformed(format_args!(
            "the header promises {promised} bytes of data or more, but the file holds {}",
            data.len()
        )));
    }
    Ok(())
}

fn cut_short(element: &Element, row: usize) -> Error {
    let (name, count) = (shortened(&element.name), element.count);
    Error::malformed(format_args!("the file ends, or is damaged, at {name} {row} of {count}"))
}

/// Gives each row, without its lists, to the gatherer if there is one.
fn read_ascii(
    element: &Element,
    lines: &mut Lines,
    mut gatherer: Option<&mut Gatherer>,
) -> Result<()> {
    let mut cells = Vec::new();
    for row in 0..element.count {
        let mut words =
            lines.next_filled()?.ok_or_else(|| cut_short(element, row))?.split_whitespace();
        let misfit = || {
            lines.error(format_args!(
                "this is not a {} as the header describes it",
                shortened(&element.name)
            ))
        };
        cells.clear();
        for property in &element.properties {
            let word = words.next().ok_or_else(misfit)?;
            match property.list.map(|_| word.parse::<usize>()) {
                None => cells.push(word),
                Some(Ok(length)) if words.by_ref().take(length).count() == length => {}
                Some(_) => return Err(misfit()),
            }
        }
        words.next().map_or(Ok(()), |_| Err(misfit()))?;
        gatherer.iter_mut().try_for_each(|gatherer| gatherer.words(lines.here(), &cells))?;
    }
    Ok(())
}

/// As [`read_ascii`].
fn read_binary(
    element: &Element,
    data: &mut &[u8],
    storage: Storage,
    mut gatherer: Option<&mut Gatherer>,
) -> Result<()> {
    let (mut values, big_endian) = (Vec::new(), storage == Storage::BigEndian);
    for row in 0..element.count {
        values.clear();
        let read = |property: &header::Property| {
            let size = property.scalar.size();
            let Some(length) = property.list else {
                return data.split_off(..size).map(|bytes| values.push((property.scalar, bytes)));
            };
            let Cell::Whole(length) = length.read(data.split_off(..length.size())?, big_endian)
            else {
                return None;
            };
            data.split_off(..usize::try_from(length).ok()?.checked_mul(size)?).map(drop)
        };
        element.properties.iter().try_for_each(read).ok_or_else(|| cut_short(element, row))?;
        let cell = |column: usize| values[column].0.read(values[column].1, big_endian);
        gatherer.iter_mut().try_for_each(|gatherer| gatherer.row(Position::Row(row), cell))?;
    }
    Ok(())
}
