//! PCD, the Point Cloud Library's format: ASCII, binary or compressed.
//!
//! As for PLY, the crate for it rounds ASCII numbers to the declared type, and this does not.

use std::collections::HashMap;

use super::binary::{Scalar, header_text, is_padding};
use super::recognise::is_listed;
use crate::columns::Schema;
use crate::error::{Error, Position, Result};
use crate::gather::{Cell, Gatherer};
use crate::lines::{Lines, MOST_CELLS};
use crate::message::{plural, quoted};
use crate::number::Notation;
use crate::report::Account;
use crate::{Notice, Options, PointFile};

/// LZF turns 3 bytes into at most 264.
const MOST_EXPANSION: usize = 88;

struct Header {
    columns: Vec<Column>,
    /// The bytes of one point.
    size: usize,
    points: usize,
    /// Whether the cloud is a picture, in which NaN marks a pixel that has no point.
    is_organised: bool,
    storage: String,
    len: usize,
    lines: usize,
}

/// One number of a field, which may have several.
struct Column {
    name: String,
    scalar: Scalar,
    /// Where the field starts in a point, the field's size, and this number's place in it.
    field_start: usize,
    field_size: usize,
    offset: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let text = header_text(bytes);
        let (mut lines, mut entries) = (Lines::new(&text), HashMap::new());
        while !entries.contains_key("DATA") {
            let line = lines
                .next_filled()?
                .ok_or_else(|| Error::malformed("there is no DATA line of a PCD header"))?;
            let mut words = line.split_whitespace();
            match words.next().unwrap_or("") {
                comment if comment.starts_with('#') => {}
                key if is_listed(
                    "VERSION FIELDS COLUMNS SIZE TYPE COUNT WIDTH HEIGHT VIEWPOINT POINTS DATA",
                    key,
                ) =>
                {
                    entries.insert(
                        if key == "COLUMNS" { "FIELDS" } else { key },
                        Vec::from_iter(words),
                    );
                }
                _ => {
                    return Err(
                        lines.error(format_args!("{} is no line of a PCD header", quoted(line)))
                    );
                }
            }
        }
        let word = |key: &str, at: usize| {
            entries.get(key).map(|words| words.get(at).copied().unwrap_or(""))
        };
        let number = |key: &str, at: usize, default: Option<usize>| {
            let number = word(key, at)
                .map_or(default, |word| word.parse::<u32>().ok().map(|number| number as usize));
            number.ok_or_else(|| {
                Error::malformed(format_args!("the header's {key} is missing or damaged"))
            })
        };
        let (mut columns, mut size) = (Vec::new(), 0);
        for (at, name) in entries.get("FIELDS").into_iter().flatten().enumerate() {
            let letter =
                word("TYPE", at).map_or(Some('F'), |word| word.chars().next()).unwrap_or('?');
            let count = number("COUNT", at, Some(1))?;
            let scalar = Scalar::lettered(letter, number("SIZE", at, Some(4))?)
                .filter(|_| columns.len() + count <= MOST_CELLS);
            let scalar = scalar.ok_or_else(|| {
                Error::malformed(format_args!("field {} has no known type and count", quoted(name)))
            })?;
            columns.extend((0..count).map(|part| Column {
                name: if count == 1 { (*name).into() } else { format!("{name:.40}{}", part + 1) },
                scalar,
                field_start: size,
                field_size: count * scalar.size(),
                offset: part * scalar.size(),
            }));
            size += count * scalar.size();
        }
        let (height, declared) = (number("HEIGHT", 0, Some(1))?, number("POINTS", 0, None).ok());
        let points = number("WIDTH", 0, declared)?.saturating_mul(height);
        if size == 0 || declared.is_some_and(|declared| declared != points) {
            return Err(Error::malformed(
                "the header has no FIELDS, or its POINTS is not WIDTH times HEIGHT",
            ));
        }
        let storage = word("DATA", 0).unwrap_or("").into();
        Ok(Self {
            columns,
            size,
            points,
            is_organised: height > 1,
            storage,
            len: lines.at,
            lines: lines.number,
        })
    }
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<PointFile> {
    let header = Header::parse(bytes)?;
    let names = || header.columns.iter().map(|column| &column.name);
    let axes: Vec<_> = ["x", "y", "z"]
        .into_iter()
        .map_while(|axis| {
            let alike = || names().position(|name| name.eq_ignore_ascii_case(axis));
            names().position(|name| name == axis).or_else(alike)
        })
        .collect();
    let (has_axes, mut account) = (axes.len() >= 2, Account::default());
    let schema = Schema::fixed(names(), axes, None);
    if !has_axes && options.columns.is_empty() {
        return Err(schema.ambiguous("the points have no x and y"));
    }
    account.describe("storage", &header.storage);
    let mut cloud =
        Cloud { gatherer: Gatherer::new(schema, options, account)?, header: &header, holes: 0 };
    let data = &bytes[header.len..];
    match header.storage.as_str() {
        "ascii" => cloud.read_ascii(&String::from_utf8_lossy(data)),
        "binary" => cloud.read_binary(data, false),
        "binary_compressed" => cloud.read_binary(&decompress(data)?, true),
        other => Err(Error::malformed(format_args!(
            "DATA {} is not ascii, binary or binary_compressed",
            quoted(other)
        ))),
    }?;
    if cloud.holes > 0 {
        let text = format!(
            "passed over {} of the organised cloud that are NaN",
            plural(cloud.holes, "point")
        );
        cloud.gatherer.account.skip_and_tell(Notice::new(text));
    }
    cloud.gatherer.finish()
}

fn decompress(data: &[u8]) -> Result<Vec<u8>> {
    let damaged = || Error::malformed("the compressed data is damaged or cut short");
    let (sizes, rest) = data.split_first_chunk::<8>().ok_or_else(damaged)?;
    let [packed, size] = [0, 1].map(|at| u32::from_le_bytes(sizes.as_chunks().0[at]) as usize);
    match rest.split_at_checked(packed) {
        Some(([], _)) if size == 0 => Ok(Vec::new()),
        Some((packed, extra)) if is_padding(extra) && size <= MOST_EXPANSION * packed.len() => {
            lzf::decompress(packed, size).map_err(|_| damaged())
        }
        _ => Err(damaged()),
    }
}

struct Cloud<'a> {
    gatherer: Gatherer<'a>,
    header: &'a Header,
    holes: usize,
}

impl Cloud<'_> {
    fn add<'c>(&mut self, at: Position, cell: impl Fn(usize) -> Cell<'c>) -> Result<()> {
        let is_nan = |&column: &usize| match cell(column) {
            Cell::Real(value) => value.is_nan(),
            other => Notation::PLAIN.parse(&other.into_text()).is_some_and(f64::is_nan),
        };
        if self.header.is_organised && self.gatherer.choice.columns.iter().any(is_nan) {
            self.holes += 1;
            return self.gatherer.pass();
        }
        self.gatherer.row(at, cell)
    }

    fn read_ascii(&mut self, text: &str) -> Result<()> {
        let (mut lines, mut words) =
            (Lines { number: self.header.lines, ..Lines::new(text) }, Vec::new());
        let (width, points) = (self.header.columns.len(), self.header.points);
        while let Some(line) = lines.next_filled()? {
            lines.split(line, &mut words)?;
            if words.len() == width {
                self.add(lines.here(), |column| words[column].into())?;
            } else {
                self.gatherer.reject(
                    lines.here(),
                    format!("{}, where the header has {width}", plural(words.len(), "number")),
                )?;
            }
        }
        match self.gatherer.rows() {
            rows if rows == points => Ok(()),
            rows => Err(lines.error(format_args!(
                "the header declares {points} points, but the file has {rows}"
            ))),
        }
    }

    /// Compressed data is field after field, and not point after point.
    fn read_binary(&mut self, data: &[u8], by_field: bool) -> Result<()> {
        let Header { columns, size, points, .. } = self.header;
        let needed = size.saturating_mul(*points);
        if !data.get(needed..).is_some_and(is_padding) {
            return Err(Error::malformed(format_args!(
                "the header promises {needed} bytes of data, but the file holds {}",
                data.len()
            )));
        }
        (0..*points).try_for_each(|row| {
            self.add(Position::Row(row), |column| {
                let Column { scalar, field_start, field_size, offset, .. } = columns[column];
                let start = if by_field {
                    field_start * points + row * field_size
                } else {
                    row * size + field_start
                };
                scalar.read(&data[start + offset..], false)
            })
        })
    }
}
