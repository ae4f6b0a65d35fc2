//! From cells to validated points.

use closepairs_core::Points;

use super::cell::{self, Cell};
use crate::error::{Error, ErrorKind, Place, Position, Result};
use crate::lines::MOST_CELLS;
use crate::memory;
use crate::message::{plural, quoted};
use crate::number::{EXACT, Notation};

/// What is wrong with a cell.
type Fault = std::result::Result<(), String>;

const BEYOND: &str = "is beyond ±2^53, the range of exact integers";

#[derive(Default)]
pub(crate) struct Coordinates {
    values: Vec<f64>,
    /// Where cells hold lists, the first row sets it.
    dimension: Option<usize>,
    /// The row in progress, and where it is.
    row: Vec<f64>,
    at: Option<Position>,
    /// A written integer that `f64` had to round. That is an error if all the others are whole too.
    first_rounded: Option<Error>,
}

impl Coordinates {
    pub(super) fn new(dimension: Option<usize>) -> Self {
        Self { dimension, ..Self::default() }
    }

    /// Makes room for about so many coordinates in all, if there is any.
    pub(crate) fn expect(&mut self, count: usize) {
        let more = count.saturating_sub(self.values.len());
        let _ = memory::reserve(&mut self.values, more);
    }

    pub(super) fn start(&mut self, at: Position) {
        self.row.clear();
        self.at = Some(at);
    }

    #[inline]
    pub(super) fn push(&mut self, cell: &Cell, notation: Notation) -> Fault {
        let value = match *cell {
            Cell::Text(ref text) => self.parse(text, notation)?,
            Cell::Real(value) if value.is_finite() => value,
            Cell::Real(value) => return Err(format!("{value} is not a finite number")),
            Cell::Whole(value) if value.unsigned_abs() <= EXACT as u128 => value as i64 as f64,
            Cell::Whole(value) => return Err(format!("{value} {BEYOND}")),
            Cell::Missing => return Err("the coordinate is missing".into()),
            Cell::List(_) | Cell::Point(_) => return Err("a list is not a number".into()),
            Cell::Unusable(ref cause) => return Err(cause.clone()),
        };
        self.row.push(value);
        Ok(())
    }

    #[inline]
    fn parse(&mut self, text: &str, notation: Notation) -> std::result::Result<f64, String> {
        let value = notation.coordinate(text)?;
        if value.abs() >= EXACT
            && let (None, Some(at)) = (&self.first_rounded, self.at)
            && text.parse::<i128>().is_ok_and(|whole| whole != value as i128)
        {
            let cause = format_args!("{} {BEYOND}; add .0 to have it rounded", quoted(text));
            self.first_rounded =
                Some(Error::new(ErrorKind::BadRow, cause).at(Place::new(at, None)));
        }
        Ok(value)
    }

    pub(super) fn push_list(&mut self, cell: Cell) -> Fault {
        let mut push = |item: &Cell| self.push(item, Notation::PLAIN);
        match &cell {
            Cell::List(items) => items.iter().try_for_each(push),
            Cell::Text(text) if !text.is_empty() => {
                let items = cell::list(text)
                    .ok_or_else(|| format!("{} is not a list of numbers", quoted(text)))?;
                items.take(MOST_CELLS).try_for_each(|item| push(&item.into()))
            }
            Cell::Unusable(cause) => Err(cause.clone()),
            _ => Err("the list of coordinates is missing".into()),
        }
    }

    /// Turns the longitude and the latitude of the row in progress round, and leaves out a height.
    pub(super) fn put_latitude_first(&mut self) {
        self.row.truncate(2);
        self.row.reverse();
    }

    /// Keeps the row in progress, or says why not.
    #[inline]
    pub(super) fn keep(&mut self) -> Result<Option<String>> {
        if self.row.is_empty() {
            return Ok(Some("the list of coordinates is empty".into()));
        }
        let dimension = *self.dimension.get_or_insert(self.row.len());
        if self.row.len() != dimension {
            let found = plural(self.row.len(), "coordinate");
            return Ok(Some(format!("{found}, where the first point has {dimension}")));
        }
        memory::reserve(&mut self.values, dimension)?;
        self.values.extend_from_slice(&self.row);
        Ok(None)
    }

    pub(super) fn extend(&mut self, values: &[f64]) -> Result<()> {
        memory::reserve(&mut self.values, values.len())?;
        self.values.extend_from_slice(values);
        Ok(())
    }

    /// The coordinates so far, and how many make a point. `least` is that number for a file that
    /// does not show it.
    pub(super) fn all(&mut self, least: usize) -> (&mut Vec<f64>, usize) {
        (&mut self.values, self.dimension.unwrap_or(least))
    }

    pub(super) fn finish(self, least: usize) -> Result<Points<'static>> {
        let is_whole = |x: &f64| is_exact_integer(*x) || x.abs() >= EXACT;
        match self.first_rounded {
            Some(error) if self.values.iter().all(is_whole) => Err(error),
            _ => into_points(self.values, self.dimension.unwrap_or(least)),
        }
    }
}

pub(crate) fn is_exact_integer(x: f64) -> bool {
    x == (x as i64) as f64 && x.abs() <= EXACT
}

/// The points: integers if they are all whole, so that they are ranked exactly.
pub(crate) fn into_points(values: Vec<f64>, dimension: usize) -> Result<Points<'static>> {
    Ok(if values.iter().all(|&x| is_exact_integer(x)) {
        Points::from_vec(values.into_iter().map(|x| x as i64).collect(), dimension)?
    } else {
        Points::from_vec(values, dimension)?
    })
}
