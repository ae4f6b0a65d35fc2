//! Columns that are kept beside the points: the keys that say which points may pair, and those that are
//! carried into a result. This serves the command, and is no part of the public API.

mod column;
mod datum;

pub use column::Carried;
pub(crate) use column::Storage;
pub(crate) use datum::{Datum, Type};

use crate::columns::roles::Choice;
use crate::columns::{Holds, Schema};
use crate::error::{Error, Result};
use crate::message::quoted;
use crate::number::Notation;
use crate::report::Account;
use crate::{Label, Notice, Options, PointFile, Setting};

/// Stands for every column.
const ALL: &str = "all";

/// What is wanted of a file besides its points.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    /// The columns of keys, which are never taken for coordinates. A row that lacks a key is invalid.
    pub keys: Vec<String>,
    /// The columns to carry, or just `all`. They never change how the points are read.
    pub carried: Vec<String>,
    /// The values are priorities, which may be infinite.
    pub are_values_priorities: bool,
    /// The result is Parquet, so a Parquet file's columns are carried as it stores them.
    pub as_stored: bool,
    /// Another file may have the label instead.
    pub is_label_optional: bool,
    /// Another file may have some of the carried columns instead.
    pub are_carried_optional: bool,
    /// The rows will be copied, so their places are noted.
    pub copies_rows: bool,
    /// Each copy gains a cell, so the cells of each row are counted too.
    pub appends_cell: bool,
    /// In place of hashes, the file may hold lists of tokens. It then gives texts, with one word for each token.
    pub takes_sets: bool,
}

impl Extras {
    /// Whether every column must be known, and not only those of the first rows.
    pub(crate) fn need_every_name(&self) -> bool {
        !self.carried.is_empty() || self.appends_cell
    }
}

/// Collects the keys and the carried columns. Each comes with its place in the schema.
#[derive(Default)]
pub(crate) struct Carrier {
    keys: Vec<(usize, Carried)>,
    pub(crate) columns: Vec<(usize, Carried)>,
    carries_all: bool,
    lacking: Vec<(String, Error)>,
}

impl Carrier {
    pub(crate) fn new(schema: &Schema, choice: &Choice, options: &Options) -> Result<Self> {
        let Extras { carried, are_carried_optional, .. } = &options.extras;
        let (mut chosen, mut lacking) = (Vec::new(), Vec::new());
        for asked in carried {
            match schema.find_with_members(asked) {
                _ if asked == ALL => chosen.extend(0..schema.width()),
                Ok(columns) => chosen.extend(columns),
                Err(error) if *are_carried_optional && !schema.has(asked) => {
                    lacking.push((asked.clone(), error))
                }
                Err(error) => return Err(error),
            }
        }
        if let (Label::Column(asked), None) = (&options.label, choice.label) {
            lacking.extend(schema.find(asked).err().map(|error| (asked.clone(), error)));
        }
        let mut seen = std::collections::HashSet::new();
        chosen.retain(|&column| seen.insert(column));
        let start = |&column: &usize| match schema.name(column) {
            "" => (column, Carried::new(format!("column_{}", column + 1))),
            name => (column, Carried::new(name.into())),
        };
        let [keys, columns] = [&choice.keys, &chosen].map(|own| own.iter().map(start).collect());
        Ok(Self { keys, columns, carries_all: carried.iter().any(|asked| asked == ALL), lacking })
    }

    /// Whether it has nothing to collect, and nothing to report.
    pub(crate) fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.columns.is_empty() && self.lacking.is_empty()
    }

    /// The columns whose cells [`Carrier::push`] asks for.
    pub(crate) fn used(&self) -> impl Iterator<Item = usize> {
        self.keys.iter().chain(&self.columns).filter(|own| !own.1.is_stored()).map(|own| own.0)
    }

    /// Adds the cells of a row. Rows that were left out before it get nulls. A column of a type that is not
    /// read is an error if it was named, and otherwise is left out with a notice.
    pub(crate) fn push<'c>(
        &mut self,
        row: usize,
        datum: impl Fn(usize) -> std::result::Result<Datum<'c>, String>,
        account: &mut Account,
    ) -> Result<()> {
        let mut unread = Vec::new();
        for (column, cells) in
            self.keys.iter_mut().chain(&mut self.columns).filter(|own| !own.1.is_stored())
        {
            match datum(*column) {
                Ok(datum) => cells.push(row, &datum)?,
                Err(cause) if self.carries_all => {
                    account.tell(Notice::new(format!(
                        "the column {} is left out: {cause}",
                        quoted(cells.name())
                    )));
                    unread.push(*column);
                }
                Err(cause) => {
                    return Err(Error::unsupported(format_args!(
                        "the column {}: {cause}",
                        quoted(cells.name())
                    )));
                }
            }
        }
        self.columns.retain(|own| !unread.contains(&own.0));
        Ok(())
    }

    /// Forgets the rows from this one on.
    pub(crate) fn truncate(&mut self, rows: usize) {
        self.keys.iter_mut().chain(&mut self.columns).for_each(|own| own.1.truncate(rows));
    }

    /// `item` is the column of texts or hashes, which stay text whatever they look like.
    pub(crate) fn finish(
        self,
        schema: &Schema,
        item: Option<usize>,
        notation: Notation,
        file: &mut PointFile,
    ) -> Result<()> {
        for (column, cells) in self.columns {
            let is_text = schema.holds[column] == Holds::Text && !schema.is_untyped;
            let numbers = Some(notation).filter(|_| !is_text && item != Some(column));
            file.names.carried.push(cells.typed(numbers)?);
        }
        file.keys = self.keys.into_iter().map(|own| own.1).collect();
        file.lacking = self.lacking;
        Ok(())
    }
}

/// The columns of [`Extras::keys`].
pub(crate) fn find_keys(schema: &Schema, options: &Options) -> Result<Vec<usize>> {
    schema.find_all(&options.extras.keys, Setting::Keys)
}
