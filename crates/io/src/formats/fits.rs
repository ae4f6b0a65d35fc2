//! FITS: a binary or ASCII table. The library reads the headers and lays out the columns.

use fitsio_pure::bintable::{self, BinaryColumnType};
use fitsio_pure::hdu::{Hdu, HduInfo, parse_fits};
use fitsio_pure::table::{self, AsciiColumnFormat};
use fitsio_pure::value::Value;

use super::binary::{Scalar, is_padding};
use crate::columns::{Holds, Schema};
use crate::error::{Error, Position, Result};
use crate::gather::{Cell, Gatherer};
use crate::message::{plural, quoted};
use crate::number::{Notation, is_bare_integer};
use crate::report::Account;
use crate::{Notice, Options, PointFile, Setting};

/// The standard allows no more.
const MOST_COLUMNS: usize = 999;

/// Headers and data are padded to whole blocks of this size.
const BLOCK: usize = 2880;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed(format_args!("the FITS file is damaged: {cause}"))
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<PointFile> {
    super::guarded("FITS", || {
        let (units, mut account) = (parse_fits(bytes).map_err(damaged)?.hdus, Account::default());
        // The library stops in silence at a header that it cannot read.
        let end = units
            .last()
            .map_or(0, |last| (last.data_start + last.data_len).next_multiple_of(BLOCK));
        if !is_padding(bytes.get(end..).unwrap_or(&[])) {
            return Err(damaged(format_args!("what follows byte {end} is no header")));
        }
        let tables = Vec::from_iter(units.iter().filter(|unit| is_catalogue(unit)));
        account.skip_many(units.len() - tables.len(), "part", "headers and images");
        let table = chosen(&tables, options, &mut account)?;
        let (columns, size, rows) = layout(table)?;
        let mut gatherer = Gatherer::new(schema(table, &columns, options), options, account)?;
        for (row, data) in bytes[table.data_start..].chunks(size.max(1)).take(rows).enumerate() {
            gatherer.row(Position::Row(row), |column| columns[column].read(data))?;
        }
        gatherer.finish()
    })
}

fn value<'u>(unit: &'u Hdu, keyword: &str) -> Option<&'u Value> {
    unit.cards.iter().find(|card| card.keyword_str() == keyword)?.value.as_ref()
}

fn text<'u>(unit: &'u Hdu, keyword: &str) -> &'u str {
    if let Some(Value::String(text)) = value(unit, keyword) { text.trim() } else { "" }
}

/// Source Extractor keeps the header of its image in a table of its own.
fn is_catalogue(unit: &Hdu) -> bool {
    matches!(unit.info, HduInfo::BinaryTable { .. } | HduInfo::AsciiTable { .. })
        && text(unit, "EXTNAME") != "LDAC_IMHEAD"
}

fn chosen<'u>(tables: &[&'u Hdu], options: &Options, account: &mut Account) -> Result<&'u Hdu> {
    let (wanted, held) = (options.frame.unwrap_or(0), plural(tables.len(), "table"));
    let table = tables.get(wanted).ok_or_else(|| match tables {
        [] => Error::unsupported("this FITS file holds images, and no table of points"),
        _ => Error::mismatch(format_args!(
            "there is no table {wanted}: the file has {held}, numbered from 0"
        )),
    })?;
    let name = quoted(text(table, "EXTNAME"));
    account.describe("table", format_args!("{wanted} ({name})"));
    account.skip_many(tables.len() - 1, "other table", "only one is read");
    if tables.len() > 1 && options.frame.is_none() {
        let notice = Notice::new(format!("read the first of {held}, named {name}"));
        account.tell(notice.advise(Setting::Frame, "{} chooses another, counting from 0"));
    }
    Ok(table)
}

/// How the values of a column are stored.
enum Storage {
    Binary(Scalar),
    /// Digits, with so many decimals if no point is written.
    Digits(usize),
    Text,
    /// `T`, `F`, or a zero byte for a null.
    Logical,
    Other,
}

struct Column {
    storage: Storage,
    /// Its bytes in a row.
    place: std::ops::Range<usize>,
    /// A stored value stands for `zero + scale * value`.
    scale: f64,
    zero: f64,
    /// The stored value that marks a missing one.
    null: Option<Value>,
}

/// The columns, the size of a row, and the number of rows.
fn layout(unit: &Hdu) -> Result<(Vec<Column>, usize, usize)> {
    let (stored, size, rows): (Vec<_>, _, _) = match unit.info {
        HduInfo::BinaryTable { naxis1, naxis2, tfields: count @ ..=MOST_COLUMNS, .. } => {
            let mut end = 0usize;
            let column = |column: bintable::BinaryColumnDescriptor| {
                let start = end;
                end = end.saturating_add(column.byte_width);
                (binary_storage(column.col_type), start..end)
            };
            let columns = bintable::parse_binary_table_columns(&unit.cards, count);
            (columns.map_err(damaged)?.into_iter().map(column).collect(), naxis1, naxis2)
        }
        HduInfo::AsciiTable { naxis1, naxis2, tfields: count @ ..=MOST_COLUMNS } => {
            let column = |column: table::AsciiColumnDescriptor| {
                (
                    ascii_storage(&column.format),
                    column.tbcol..column.tbcol.saturating_add(column.format.width()),
                )
            };
            let columns = table::parse_ascii_table_columns(&unit.cards, count);
            (columns.map_err(damaged)?.into_iter().map(column).collect(), naxis1, naxis2)
        }
        _ => return Err(damaged(format_args!("its table has over {MOST_COLUMNS} columns"))),
    };
    if stored.is_empty()
        || stored.iter().any(|column| column.1.end > size)
        || size.saturating_mul(rows) > unit.data_len
        || size == 0
    {
        return Err(damaged("the columns do not fit the rows"));
    }
    let column = |((storage, place), number)| {
        let (scale, zero) = bintable::extract_column_scaling(&unit.cards, number);
        Column {
            storage,
            place,
            scale,
            zero,
            null: value(unit, &format!("TNULL{number}")).cloned(),
        }
    };
    Ok((stored.into_iter().zip(1..).map(column).collect(), size, rows))
}

fn binary_storage(kind: BinaryColumnType) -> Storage {
    match kind {
        BinaryColumnType::Byte => Storage::Binary(Scalar::Unsigned(1)),
        BinaryColumnType::Short => Storage::Binary(Scalar::Signed(2)),
        BinaryColumnType::Int => Storage::Binary(Scalar::Signed(4)),
        BinaryColumnType::Long => Storage::Binary(Scalar::Signed(8)),
        BinaryColumnType::Float => Storage::Binary(Scalar::Float(4)),
        BinaryColumnType::Double => Storage::Binary(Scalar::Float(8)),
        BinaryColumnType::Ascii => Storage::Text,
        BinaryColumnType::Logical => Storage::Logical,
        _ => Storage::Other,
    }
}

fn ascii_storage(format: &AsciiColumnFormat) -> Storage {
    use AsciiColumnFormat::{Character, DoubleE, FloatE, FloatF, Integer};
    match *format {
        Character(_) => Storage::Text,
        Integer(_) => Storage::Digits(0),
        FloatF(_, decimals) | FloatE(_, decimals) | DoubleE(_, decimals) => {
            Storage::Digits(decimals)
        }
    }
}

fn schema(unit: &Hdu, columns: &[Column], options: &Options) -> Schema {
    let each = |keyword: &str| {
        Vec::from_iter(
            (1..=columns.len()).map(|number| text(unit, &format!("{keyword}{number}")).to_owned()),
        )
    };
    // The Virtual Observatory's content descriptors mark the main position of a catalogue.
    let descriptors = each("TUCD");
    let main = |axis: &str| {
        let wanted = format!("pos.eq.{axis};meta.main");
        descriptors.iter().position(|descriptor| descriptor.eq_ignore_ascii_case(&wanted))
    };
    let position = main("dec").zip(main("ra")).filter(|_| options.geographic);
    let schema = Schema::new(each("TTYPE"), columns.iter().map(Column::holds).collect());
    Schema {
        units: each("TUNIT"),
        own_coordinates: position.map(|(dec, ra)| vec![dec, ra]),
        ..schema
    }
}

impl Column {
    fn holds(&self) -> Holds {
        match self.storage {
            _ if self.place.is_empty() => Holds::Other,
            Storage::Binary(scalar) if self.place.len() > scalar.size() => Holds::Vectors,
            Storage::Binary(_) | Storage::Digits(_) => Holds::Numbers,
            Storage::Text => Holds::Text,
            Storage::Logical | Storage::Other => Holds::Other,
        }
    }

    fn read<'r>(&self, row: &'r [u8]) -> Cell<'r> {
        let bytes = &row[self.place.clone()];
        let text = || {
            String::from_utf8_lossy(
                bytes.split(|&byte| byte == 0).next().unwrap_or(&[]).trim_ascii(),
            )
        };
        match self.storage {
            Storage::Binary(scalar) if bytes.len() == scalar.size() => {
                self.physical(scalar.read(bytes, true))
            }
            Storage::Binary(scalar) => Cell::List(
                bytes
                    .chunks(scalar.size())
                    .map(|one| self.physical(scalar.read(one, true)))
                    .collect(),
            ),
            Storage::Digits(decimals) => match text() {
                text if matches!(&self.null, Some(Value::String(null)) if null.trim() == text) => {
                    Cell::Missing
                }
                text if decimals > 0 && is_bare_integer(&text) => {
                    self.physical(Cell::Text(format!("{text}e-{decimals}").into()))
                }
                text => self.physical(Cell::Text(text)),
            },
            Storage::Text => Cell::Text(text()),
            Storage::Logical if bytes == b"T" => "true".into(),
            Storage::Logical if bytes == b"F" => "false".into(),
            Storage::Logical if bytes.len() == 1 => Cell::Missing,
            Storage::Logical | Storage::Other => {
                Cell::Unusable("this type of column is not read".into())
            }
        }
    }

    fn physical<'c>(&self, stored: Cell<'c>) -> Cell<'c> {
        match stored {
            Cell::Whole(value) if self.null == value.try_into().ok().map(Value::Integer) => {
                Cell::Missing
            }
            _ if (self.scale, self.zero) == (1.0, 0.0) => stored,
            // This is how an unsigned integer is stored, and it must stay exact.
            Cell::Whole(value) if self.scale == 1.0 && self.zero.fract() == 0.0 => {
                Cell::Whole(value.saturating_add(self.zero as i128))
            }
            _ => stored
                .number(Notation::PLAIN)
                .map_or_else(Cell::Unusable, |value| Cell::Real(self.zero + self.scale * value)),
        }
    }
}
