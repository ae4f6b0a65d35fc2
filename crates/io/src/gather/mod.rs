//! Gathers the rows of any format into points, texts or hashes.

pub(crate) mod cell;
pub(crate) mod coordinates;
pub(crate) mod geometry;
mod georeference;
pub(crate) mod hashes;
mod sets;

use std::fmt::Display;

use crate::carried::{Carrier, Datum};
use crate::columns::roles::{self, Choice};
use crate::columns::{Holds, Schema};
use crate::copy::LineMap;
use crate::error::{Error, ErrorKind, Place, Position, Result};
use crate::file::Strings;
use crate::message::plural;
use crate::number::Notation;
use crate::report::Account;
use crate::{Content, Items, Notice, Options, PointFile, Setting, memory};
pub(crate) use cell::Cell;
use coordinates::Coordinates;
use georeference::Georeference;
use hashes::Written;

pub(crate) struct Gatherer<'o> {
    pub(crate) schema: Schema,
    pub(crate) choice: Choice,
    pub(crate) account: Account,
    pub(crate) notation: Notation,
    pub(crate) coordinates: Coordinates,
    pub(crate) carrier: Carrier,
    /// A reader of text whose rows can be copied fills this in.
    pub(crate) map: LineMap,
    /// Whether a list may be a set of tokens. A reader that knows its lists to be bytes clears this.
    pub(crate) takes_sets: bool,
    options: &'o Options,
    georeference: Georeference,
    /// The texts, or the hashes as they are written.
    items: Strings,
    /// Where each hash was, since they are decoded only once all are known.
    positions: Vec<Position>,
    labels: Strings,
    /// The numbers of [`Choice::value`].
    values: Vec<f64>,
    skips: Skips,
    /// The rows so far, kept or not.
    rows: usize,
}

impl<'o> Gatherer<'o> {
    pub(crate) fn new(schema: Schema, options: &'o Options, mut account: Account) -> Result<Self> {
        let choice = roles::choose(&schema, options, &mut account)?;
        Self::with_choice(schema, choice, options, account)
    }

    pub(crate) fn with_choice(
        schema: Schema,
        choice: Choice,
        options: &'o Options,
        account: Account,
    ) -> Result<Self> {
        let is_one_number =
            |&at: &usize| !matches!(schema.holds[at], Holds::Vectors | Holds::Geometry);
        let dimension = choice.columns.iter().all(is_one_number).then_some(choice.columns.len());
        Ok(Self {
            carrier: Carrier::new(&schema, &choice, options)?,
            map: LineMap::default(),
            takes_sets: options.extras.takes_sets,
            georeference: Georeference::new(&choice, options),
            schema,
            choice,
            account,
            notation: Notation::PLAIN,
            coordinates: Coordinates::new(dimension),
            options,
            items: Strings::default(),
            positions: Vec::new(),
            labels: Strings::default(),
            values: Vec::new(),
            skips: Skips { allowed: options.skip_invalid, points_before: Vec::new(), first: None },
            rows: 0,
        })
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    fn kept(&self) -> usize {
        self.rows - self.skips.points_before.len()
    }

    /// The columns whose cells [`Gatherer::row`] asks for.
    pub(crate) fn used(&self) -> impl Iterator<Item = usize> {
        self.choice.numbers().chain(self.choice.label)
    }

    /// Adds one row. `cell` gives the value in a column.
    pub(crate) fn row<'c>(&mut self, at: Position, cell: impl Fn(usize) -> Cell<'c>) -> Result<()> {
        self.typed_row(at, &cell, |column| Datum::of_cell(cell(column)))
    }

    /// The same, for a format that knows more of a value's type than a cell says. `datum` gives the value
    /// in a column that the carrier uses.
    pub(crate) fn typed_row<'c, 'd>(
        &mut self,
        at: Position,
        cell: impl Fn(usize) -> Cell<'c>,
        datum: impl Fn(usize) -> std::result::Result<Datum<'d>, String>,
    ) -> Result<()> {
        let first = self.choice.columns[0];
        let value = match self.choice.value.map(|column| self.value(cell(column))).transpose() {
            Ok(value) => value,
            Err(cause) => return self.reject_in(at, self.choice.value, cause),
        };
        let key_fault = |&column: &usize| match datum(column) {
            Ok(key) => key.is_missing().then(|| (column, "the key is missing".into())),
            Err(cause) => Some((column, cause)),
        };
        if let Some((column, cause)) = self.choice.keys.iter().find_map(key_fault) {
            return self.reject_in(at, Some(column), cause);
        }
        let fault = match self.options.items() {
            Items::Coordinates => self.add_point(at, &cell)?,
            Items::Texts => match cell(first).into_text() {
                text if text.trim().is_empty() => Some((Some(first), "the text is missing".into())),
                text => self.items.push(&text).map(|()| None)?,
            },
            Items::Hashes => {
                memory::reserve(&mut self.positions, 1)?;
                self.positions.push(at);
                let cell = cell(first);
                let set = self
                    .takes_sets
                    .then(|| sets::written(&cell, self.schema.holds[first]))
                    .flatten();
                self.items
                    .push(&set.map_or_else(|| hashes::written(cell), Into::into))
                    .map(|()| None)?
            }
        };
        if let Some((column, cause)) = fault {
            return self.reject_in(at, column, cause);
        }
        if !self.carrier.is_empty() {
            self.carrier.push(self.rows, datum, &mut self.account)?;
        }
        self.rows += 1;
        memory::reserve(&mut self.values, usize::from(value.is_some()))?;
        self.values.extend(value);
        self.choice.label.map_or(Ok(()), |column| self.labels.push(&cell(column).into_text()))
    }

    fn value(&self, cell: Cell) -> std::result::Result<f64, String> {
        cell.number(self.notation).or_else(|cause| {
            let is_allowed =
                |value: &f64| value.is_infinite() && self.options.extras.are_values_priorities;
            cell.into_text().parse().ok().filter(is_allowed).ok_or(cause)
        })
    }

    /// Adds one row of words. Those that it lacks are missing.
    pub(crate) fn words(&mut self, at: Position, words: &[&str]) -> Result<()> {
        self.row(at, |column| words.get(column).copied().unwrap_or("").into())
    }

    /// Adds whole rows of valid [numbers](Choice::numbers), which have no labels.
    pub(crate) fn extend(&mut self, numbers: &[f64]) -> Result<()> {
        let (dimension, rows) =
            (self.choice.columns.len(), numbers.chunks_exact(self.choice.numbers().count()));
        self.rows += rows.len();
        if self.choice.value.is_none() {
            return self.coordinates.extend(numbers);
        }
        memory::reserve(&mut self.values, rows.len())?;
        self.values.extend(rows.clone().map(|row| row[dimension]));
        rows.into_iter().try_for_each(|row| self.coordinates.extend(&row[..dimension]))
    }

    /// Returns the column and the cause, if the row has no point.
    fn add_point<'c>(
        &mut self,
        at: Position,
        cell: impl Fn(usize) -> Cell<'c>,
    ) -> Result<Option<(Option<usize>, String)>> {
        let Self { coordinates, notation, georeference, .. } = self;
        coordinates.start(at);
        for &column in &self.choice.columns {
            let added = match (self.schema.holds[column], cell(column)) {
                (Holds::Geometry, cell) => match cell.into_point() {
                    Ok(point) => {
                        let placed = georeference.coordinates(point);
                        let placed = placed.map_err(|error| error.at(Place::new(at, None)))?;
                        placed
                            .into_iter()
                            .try_for_each(|x| coordinates.push(&Cell::Real(x), *notation))
                    }
                    Err(cause) => Err(cause),
                },
                (Holds::Vectors, cell) => coordinates.push_list(cell),
                (_, cell) => coordinates.push(&cell, *notation),
            };
            if let Err(cause) = added {
                return Ok(Some((Some(column), cause)));
            }
        }
        if self.choice.is_longitude_first {
            coordinates.put_latitude_first();
        }
        Ok(coordinates.keep()?.map(|cause| (None, cause)))
    }

    /// Drops a row if the options allow that, and fails if not.
    pub(crate) fn reject(&mut self, at: Position, cause: impl Display) -> Result<()> {
        self.reject_in(at, None, cause)
    }

    fn reject_in(
        &mut self,
        at: Position,
        column: Option<usize>,
        cause: impl Display,
    ) -> Result<()> {
        let (kept, schema) = (self.kept(), &self.schema);
        let place = || Place::new(at, column.map(|column| (column, schema.describe(column))));
        self.skips.reject(kept, place, cause)?;
        self.rows += 1;
        Ok(())
    }

    /// Drops a row that the format itself marks as no point. It keeps its number.
    pub(crate) fn pass(&mut self) -> Result<()> {
        memory::reserve(&mut self.skips.points_before, 1)?;
        self.skips.points_before.push(self.kept());
        self.rows += 1;
        Ok(())
    }

    /// The coordinates of the points so far, and how many make one.
    pub(crate) fn points(&mut self) -> (&[f64], usize) {
        let (values, dimension) = self.coordinates.all(1);
        (values, dimension)
    }

    /// Whether the last row gave a point.
    pub(crate) fn is_last_kept(&self) -> bool {
        self.kept() > 0 && self.skips.points_before.last() != Some(&self.kept())
    }

    /// Forgets the last row of coordinates.
    pub(crate) fn take_back(&mut self) {
        if self.is_last_kept() {
            let (values, dimension) = self.coordinates.all(1);
            values.truncate(values.len() - dimension);
            self.values.pop();
            self.labels.pop();
        } else {
            self.skips.points_before.pop();
            self.skips.first.take_if(|_| self.skips.points_before.is_empty());
        }
        self.rows -= 1;
        self.carrier.truncate(self.rows);
        self.map.take_back();
    }

    pub(crate) fn finish(mut self) -> Result<PointFile> {
        let mut system = None;
        let content = match self.options.items() {
            Items::Coordinates => {
                let least = if self.options.geographic { 2 } else { 1 };
                let (values, dimension) = self.coordinates.all(least);
                system = std::mem::take(&mut self.georeference).finish(
                    values,
                    dimension,
                    &mut self.account,
                )?;
                Content::Points(std::mem::take(&mut self.coordinates).finish(least)?)
            }
            Items::Texts => Content::Texts,
            Items::Hashes
                if self.takes_sets && sets::settle(&mut self.items, &mut self.account)? =>
            {
                self.account.describe("lists", "sets of tokens");
                self.decode(|item| Ok(((), sets::decode(item)?)))?;
                Content::Texts
            }
            Items::Hashes => Content::Hashes(self.decode_hashes()?),
        };
        if let Some(first) = self.skips.first {
            if self.skips.points_before.len() == self.rows {
                let cause = format_args!("no row has a usable point; the first is {first}");
                return Err(Error::new(ErrorKind::BadRow, cause).advise(Setting::Columns, "see {}"));
            }
            let rows = plural(self.skips.points_before.len(), "row");
            self.account
                .skip_and_tell(Notice::new(format!("skipped {rows}; the first is {first}")));
        }
        let mut file = PointFile::new(content, self.account);
        (file.reference_system, file.map) = (system, self.map);
        let item = (self.options.items() != Items::Coordinates).then(|| self.choice.columns[0]);
        self.carrier.finish(&self.schema, item, self.notation, &mut file)?;
        (file.names.skipped, file.values) = (self.skips.points_before, self.values);
        // Texts and hashes name themselves, unless a column does.
        (file.names.labels, file.texts) = match self.choice.label {
            Some(_) => (self.labels, matches!(file.content, Content::Texts).then_some(self.items)),
            None => (self.items, None),
        };
        Ok(file)
    }

    fn decode_hashes(&mut self) -> Result<Vec<Vec<u8>>> {
        let is_typed = self.schema.holds[self.choice.columns[0]] == Holds::Numbers;
        let base = self.options.hash_base.or(is_typed.then_some(crate::HashBase::Decimal));
        let (mut written, takes_sets) =
            (Written::of(self.items.iter(), base, &mut self.account)?, self.takes_sets);
        if base.is_none() && !takes_sets && hashes::are_letters(self.items.iter()) {
            self.account.tell(Notice::new(
                "the texts have only the letters A to F, and were read as hexadecimal; the metric mismatches counts unequal letters",
            ));
        }
        self.decode(|item| match written.decode(item) {
            Ok(hash) => Ok((hash, item)),
            Err(cause) if item.is_empty() || hashes::is_hash(item) => Err(cause),
            Err(cause) if takes_sets => {
                Err(format!("{cause}, nor a list of tokens; a text needs shingles"))
            }
            Err(cause) if item.chars().all(char::is_alphabetic) => {
                Err(format!("{cause}; the metric mismatches compares letters"))
            }
            Err(cause) => Err(cause),
        })
    }

    /// Decodes each item, into a value and the text that stays, and drops the rows where that fails.
    fn decode<T>(
        &mut self,
        mut decode: impl FnMut(&str) -> std::result::Result<(T, &str), String>,
    ) -> Result<Vec<T>> {
        let (items, labels) = (std::mem::take(&mut self.items), std::mem::take(&mut self.labels));
        let mut earlier = std::mem::take(&mut self.skips.points_before).into_iter().peekable();
        let (mut kept, values) = (Vec::new(), std::mem::take(&mut self.values));
        memory::reserve(&mut kept, items.len())?;
        for (row, item) in items.iter().enumerate() {
            while earlier.next_if(|&before| before <= row).is_some() {
                self.skips.points_before.push(kept.len());
            }
            match decode(item) {
                Ok((value, item)) => {
                    kept.push(value);
                    self.values.extend(values.get(row));
                    self.items.push(item)?;
                    labels.get(row).map_or(Ok(()), |label| self.labels.push(label))?;
                }
                Err(cause) => self.skips.reject(
                    kept.len(),
                    || Place::new(self.positions[row], None),
                    cause,
                )?,
            }
        }
        self.skips.points_before.extend(earlier.map(|_| kept.len()));
        Ok(kept)
    }
}

/// The rows without a usable point.
struct Skips {
    allowed: bool,
    /// For each, the number of points before it.
    points_before: Vec<usize>,
    first: Option<String>,
}

impl Skips {
    fn reject(
        &mut self,
        points: usize,
        place: impl Fn() -> Place,
        cause: impl Display,
    ) -> Result<()> {
        if !self.allowed {
            let error = Error::new(ErrorKind::BadRow, cause).at(place());
            return Err(error.advise(Setting::SkipInvalid, "{} drops such rows"));
        }
        self.first.get_or_insert_with(|| format!("{}: {cause}", place()));
        memory::reserve(&mut self.points_before, 1)?;
        self.points_before.push(points);
        Ok(())
    }
}
