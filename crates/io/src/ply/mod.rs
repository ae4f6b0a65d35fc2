//! PLY: the vertices of a mesh or cloud.
//!
//! The PLY crates round ASCII numbers to the declared type, and build every face. This reads
//! the numbers as they are written, and passes over the other elements.

mod header;

use crate::coordinates::Coordinates;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::lines::Lines;
use crate::{Options, PointFile};
use header::{Element, Header, Storage};

pub(crate) fn detect(bytes: &[u8]) -> bool {
    bytes.strip_prefix(b"ply").is_some_and(|rest| {
        let next = rest.trim_ascii_start();
        next.len() < rest.len()
            && [&b"format"[..], b"comment", b"obj_info"].iter().any(|word| next.starts_with(word))
    })
}

pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<PointFile> {
    let Header { storage, elements, len, lines } = Header::parse(bytes)?;
    let at = elements.iter().position(|element| element.name == "vertex");
    let elements = &elements[..=at.ok_or_else(|| Error::new("there is no vertex element"))?];
    let (vertex, mut data) = (&elements[elements.len() - 1], &bytes[len..]);
    let least_bytes = |element: &Element| {
        let size = |p: &header::Property| {
            if storage == Storage::Ascii { 1 } else { p.list.unwrap_or(p.scalar).size() }
        };
        element.count as u128 * element.properties.iter().map(size).sum::<usize>() as u128
    };
    let promised: u128 = elements.iter().map(least_bytes).sum();
    if promised > data.len() as u128 {
        return Err(Error::new(format_args!(
            "the header promises {promised} bytes of data or more, but the file holds {}",
            data.len()
        )));
    }

    let names: Vec<_> =
        vertex.properties.iter().filter(|p| p.list.is_none()).map(|p| p.name.clone()).collect();
    let place = |axis: &str| names.iter().position(|name| name.eq_ignore_ascii_case(axis));
    let axes: Vec<_> = ["x", "y", "z"].into_iter().map_while(place).collect();
    if axes.len() < 2 && options.columns.is_empty() {
        return Err(Error::new(
            "the vertices have no x and y; name their properties with --columns",
        ));
    }
    let fields = Fields::new(names, axes, None, options)?;
    let mut coordinates = Coordinates::new(fields.coordinates.len(), options);
    let others =
        elements[..elements.len() - 1].iter().filter(|element| !element.properties.is_empty());
    if storage == Storage::Ascii {
        let text = String::from_utf8_lossy(data);
        let mut lines = Lines { number: lines, ..Lines::new(&text) };
        for element in others {
            read_ascii(element, &mut lines, |_, _| Ok(()))?;
        }
        read_ascii(vertex, &mut lines, |cells, line| fields.read(cells, line, &mut coordinates))?;
    } else {
        for element in others {
            read_binary(element, &mut data, storage, |_, _| Ok(()))?;
        }
        read_binary(vertex, &mut data, storage, |values, row| {
            if let Some(&column) =
                fields.coordinates.iter().find(|&&column| !values[column].is_finite())
            {
                let cause = format!("{} is not a finite number", values[column]);
                return coordinates.reject(
                    format_args!("vertex {row}, property {}", fields.describe(column)),
                    cause,
                );
            }
            coordinates.values.extend(fields.coordinates.iter().map(|&column| values[column]));
            coordinates.keep();
            fields
                .label
                .into_iter()
                .for_each(|column| coordinates.names.push_label(&values[column].to_string()));
            Ok(())
        })?;
    }
    coordinates.finish(Vec::new())
}

fn cut_short(element: &Element, row: usize) -> Error {
    Error::new(format_args!(
        "the file ends, or is damaged, at {:.40} {row} of {}",
        element.name, element.count
    ))
}

/// Passes each row's cells, without its lists, and its line number to `take`.
fn read_ascii(
    element: &Element,
    lines: &mut Lines,
    mut take: impl FnMut(&[&str], usize) -> Result<()>,
) -> Result<()> {
    let mut cells = Vec::new();
    for row in 0..element.count {
        let mut words = lines
            .find(|line| !line.trim().is_empty())
            .ok_or_else(|| cut_short(element, row))?
            .split_whitespace();
        let misfit = || {
            lines.error(format_args!(
                "this is not a {:.40} as the header describes it",
                element.name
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
        words.next().map_or_else(|| take(&cells, lines.number), |_| Err(misfit()))?;
    }
    Ok(())
}

/// Passes each row's values, without its lists, and its number to `take`.
fn read_binary(
    element: &Element,
    data: &mut &[u8],
    storage: Storage,
    mut take: impl FnMut(&[f64], usize) -> Result<()>,
) -> Result<()> {
    let mut values = Vec::new();
    for row in 0..element.count {
        values.clear();
        let mut read = |property: &header::Property| match property.list {
            None => property.scalar.take(data, storage).map(|value| values.push(value)),
            Some(length) => {
                let length = length.take(data, storage).filter(|&length| length >= 0.0)?;
                data.split_off(..(length as usize).checked_mul(property.scalar.size())?).map(drop)
            }
        };
        element.properties.iter().try_for_each(&mut read).ok_or_else(|| cut_short(element, row))?;
        take(&values, row)?;
    }
    Ok(())
}
