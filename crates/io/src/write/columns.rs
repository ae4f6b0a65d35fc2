//! The columns of a result that names points: its own, and then those that it carries from the input.

use std::collections::HashSet;
use std::io;

use super::{OutputFormat, Value, label};
use crate::Names;
use crate::carried::{Carried, Storage};

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind<'c> {
    Whole,
    Real,
    Text,
    /// A list of so many reals.
    Vector(usize),
    Carried(&'c Carried, Storage),
}

#[derive(Debug)]
pub(super) struct Columns<'n> {
    pub(super) all: Vec<(String, Kind<'n>)>,
    /// For each point that a row names: its file, and where that file's columns are among `all`.
    sides: Vec<(&'n Names, std::ops::Range<usize>)>,
    format: OutputFormat,
}

impl<'n> Columns<'n> {
    /// Each of the `sides` is the file of one of a row's points, and what follows the names of its columns.
    pub(super) fn new(
        mut all: Vec<(String, Kind<'n>)>,
        format: OutputFormat,
        sides: &[(&'n Names, &str)],
    ) -> io::Result<Self> {
        let (own, mut places) = (all.len(), Vec::new());
        for &(names, suffix) in sides {
            names.check_for(format).map_err(io::Error::other)?;
            places.push((names, all.len()..all.len() + names.carried.len()));
            for column in &names.carried {
                let (mut name, mut storage) =
                    (format!("{}{suffix}", column.name()), column.storage());
                if format == OutputFormat::Npy {
                    // The header is Python's source text, in ASCII, and only a float can be missing.
                    name = name.replace(|c| !matches!(c, ' '..='~') || "'\"\\".contains(c), "_");
                    if names.has_null(column) {
                        storage = Storage::Real;
                    }
                }
                all.push((name, Kind::Carried(column, storage)));
            }
        }
        let mut taken = HashSet::<_>::from_iter(all.iter().map(|column| column.0.clone()));
        let mut seen = HashSet::<_>::from_iter(all[..own].iter().map(|column| column.0.clone()));
        for (name, _) in &mut all[own..] {
            if !seen.insert(name.clone()) {
                *name = unused_name(name, |name| taken.contains(name));
                taken.insert(name.clone());
            }
        }
        Ok(Self { all, sides: places, format })
    }

    pub(super) fn names(&self) -> Vec<&str> {
        self.all.iter().map(|column| &*column.0).collect()
    }

    pub(super) fn carries_any(&self) -> bool {
        self.sides.iter().any(|side| !side.1.is_empty())
    }

    /// The carried cells of one of a row's points.
    pub(super) fn cells(&self, side: usize, point: usize) -> impl Iterator<Item = Value<'n>> {
        let (names, places) = &self.sides[side];
        let row = names.row(point);
        names.carried.iter().zip(&self.all[places.clone()]).map(move |(column, (_, kind))| {
            let Kind::Carried(_, storage) = kind else { return Value::Cell(column, row) };
            let text = || column.get(row).text;
            match (self.format, storage) {
                (OutputFormat::Npy, Storage::Real) => {
                    Value::Real(text().parse().unwrap_or(f64::NAN))
                }
                (OutputFormat::Npy, Storage::Signed) => Value::Signed(text().parse().unwrap_or(0)),
                (OutputFormat::Npy, _) => Value::Whole(text().parse().unwrap_or(0)),
                _ => Value::Cell(column, row),
            }
        })
    }

    pub(super) fn csv_header(&self) -> Vec<u8> {
        let mut line = Vec::new();
        for (at, (name, _)) in self.all.iter().enumerate() {
            label::push_csv(name, &mut line);
            line.push(if at + 1 < self.all.len() { b',' } else { b'\n' });
        }
        line
    }

    /// The type of a record of an `.npy` file.
    pub(super) fn npy_row(&self) -> String {
        let field = |(name, kind): &(String, Kind)| match kind {
            Kind::Real | Kind::Carried(_, Storage::Real) => format!("('{name}', '<f8')"),
            Kind::Carried(_, Storage::Unsigned) => format!("('{name}', '<u8')"),
            _ => format!("('{name}', '<i8')"),
        };
        format!("[{}]", Vec::from_iter(self.all.iter().map(field)).join(", "))
    }
}

/// The name itself, or else the first of `name_2`, `name_3` and so on that is not taken.
pub(crate) fn unused_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2u64..).map(|count| format!("{name}_{count}"));
    [name.into()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

impl Names {
    /// Fails if the format cannot hold a carried column. This serves the command, and is no part of the
    /// public API.
    #[doc(hidden)]
    pub fn check_for(&self, format: OutputFormat) -> Result<(), String> {
        let is_numbers = |column: &&Carried| match column.storage() {
            Storage::Real => true,
            Storage::Signed | Storage::Unsigned => !self.has_null(column) || column.fits_reals(),
            _ => false,
        };
        let mut checked = self.carried.iter().filter(|_| format == OutputFormat::Npy);
        checked.find(|column| !is_numbers(column)).map_or(Ok(()), |column| {
            let name = crate::message::quoted(column.name());
            Err(format!("npy output holds only numbers, and cannot hold the column {name}"))
        })
    }

    /// Whether a row that gave a point has no value in the column.
    fn has_null(&self, column: &Carried) -> bool {
        column.has_null((0..).map(|point| self.row(point)))
    }
}
