//! The cells of one column, by the number of their row.

use super::{Datum, Type};
use crate::error::Result;
use crate::file::Strings;
#[cfg(feature = "parquet")]
use crate::formats::parquet::Stored;
use crate::memory;
use crate::number::{Notation, is_bare_integer};

/// A column of the input that is kept beside the points.
#[derive(Clone, Debug, Default)]
pub struct Carried {
    name: String,
    types: Vec<Type>,
    texts: Strings,
    /// In place of those two, the column as a Parquet file stores it.
    #[cfg(feature = "parquet")]
    pub(crate) stored: Option<Stored>,
}

/// Two columns are equal only if they are the same one.
impl PartialEq for Carried {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// The one type that holds every cell of a column without loss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Storage {
    Bool,
    Signed,
    Unsigned,
    Real,
    SignedList,
    RealList,
    Text,
    Json,
}

impl Carried {
    pub(super) fn new(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    /// Its name in the file.
    pub fn name(&self) -> &str {
        #[cfg(feature = "parquet")]
        if let Some(stored) = &self.stored {
            return stored.field.name();
        }
        &self.name
    }

    pub(crate) fn is_stored(&self) -> bool {
        #[cfg(feature = "parquet")]
        return self.stored.is_some();
        #[cfg(not(feature = "parquet"))]
        false
    }

    pub(super) fn push(&mut self, row: usize, datum: &Datum) -> Result<()> {
        let gap = row - self.types.len();
        memory::reserve(&mut self.types, gap + 1)?;
        (0..gap).try_for_each(|_| self.texts.push(""))?;
        self.types.resize(row, Type::Null);
        self.types.push(datum.kind);
        self.texts.push(&datum.text)
    }

    pub(super) fn truncate(&mut self, rows: usize) {
        (rows..self.types.len()).for_each(|_| self.texts.pop());
        self.types.truncate(rows);
    }

    pub(crate) fn get(&self, row: usize) -> Datum<'_> {
        let cell = self.types.get(row).zip(self.texts.get(row));
        cell.map_or(Datum::NULL, |(&kind, text)| Datum::new(kind, text))
    }

    /// The cell as a key: its text. So that files from different programs
    /// agree, `7.0` is `7` and `True` is `true`.
    pub fn key(&self, row: usize) -> &str {
        let text = self.texts.get(row).unwrap_or("");
        match text.split_once('.') {
            Some((whole, zeros)) if is_bare_integer(whole) && zeros.bytes().all(|c| c == b'0') => {
                whole
            }
            _ => ["true", "false"]
                .into_iter()
                .find(|word| text.eq_ignore_ascii_case(word))
                .unwrap_or(text),
        }
    }

    /// Gives the written cells their type: numbers in this notation or truth values, if all of them are
    /// so or are missing, and otherwise text. Among words, `NA` is a word too.
    pub(super) fn typed(mut self, numbers: Option<Notation>) -> Result<Self> {
        if !self.types.contains(&Type::Written) {
            return Ok(self);
        }
        if let Some(notation) = numbers
            && let Some(typed) = self.parsed(notation)?
        {
            return Ok(typed);
        }
        for (kind, text) in self.types.iter_mut().zip(self.texts.iter()) {
            if *kind == Type::Written {
                *kind = if text.is_empty() { Type::Null } else { Type::Text };
            }
        }
        Ok(self)
    }

    fn parsed(&self, notation: Notation) -> Result<Option<Self>> {
        let mut typed = Self::new(self.name.clone());
        for (row, (&kind, text)) in self.types.iter().zip(self.texts.iter()).enumerate() {
            let datum = match kind {
                Type::Written => Datum::of_written(text, notation),
                kind => Datum::new(kind, text),
            };
            if datum.kind == Type::Text {
                return Ok(None);
            }
            typed.push(row, &datum)?;
        }
        Ok((typed.storage() != Storage::Text).then_some(typed))
    }

    pub(crate) fn storage(&self) -> Storage {
        let all = |fits: &dyn Fn(Type, &str) -> bool| self.all(fits);
        let are_reals = |list: &str| {
            serde_json::from_str::<Vec<Option<f64>>>(list).is_ok()
                && list
                    .split(['[', ',', ' ', ']'])
                    .filter(|item| is_bare_integer(item))
                    .all(is_exact)
        };
        let are_signed = |list: &str| serde_json::from_str::<Vec<Option<i64>>>(list).is_ok();
        match self.types.iter().find(|&&kind| kind != Type::Null) {
            None => Storage::Text,
            _ if all(&|kind, _| kind == Type::Bool) => Storage::Bool,
            _ if all(&|kind, text| kind == Type::Whole && text.parse::<i64>().is_ok()) => {
                Storage::Signed
            }
            _ if all(&|kind, text| kind == Type::Whole && text.parse::<u64>().is_ok()) => {
                Storage::Unsigned
            }
            _ if self.fits_reals() => Storage::Real,
            _ if !all(&|kind, _| kind == Type::Json) => Storage::Text,
            _ if all(&|_, list| are_signed(list)) => Storage::SignedList,
            _ if all(&|_, list| are_reals(list)) => Storage::RealList,
            _ => Storage::Json,
        }
    }

    /// About how many bytes a cell takes.
    pub(crate) fn cell_bytes(&self) -> usize {
        #[cfg(feature = "parquet")]
        if let Some(stored) = &self.stored {
            return stored.cell_bytes();
        }
        self.texts.bytes() / self.types.len().max(1)
    }

    /// Whether one of these rows has a null. They rise, and those beyond the column's end are not looked at.
    pub(crate) fn has_null(&self, rows: impl Iterator<Item = usize>) -> bool {
        rows.map_while(|row| self.types.get(row)).any(|&kind| kind == Type::Null)
    }

    /// Whether an `f64` holds each cell that is not null.
    pub(crate) fn fits_reals(&self) -> bool {
        self.all(&|kind, text| kind == Type::Real || kind == Type::Whole && is_exact(text))
    }

    fn all(&self, fits: &dyn Fn(Type, &str) -> bool) -> bool {
        self.types
            .iter()
            .zip(self.texts.iter())
            .all(|(&kind, text)| kind == Type::Null || fits(kind, text))
    }
}

/// Whether an `f64` holds this whole number, and all nearer to 0.
fn is_exact(whole: &str) -> bool {
    whole.parse().is_ok_and(|whole: i64| whole.unsigned_abs() <= 1 << 53)
}
