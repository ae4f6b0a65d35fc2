//! The shape of a typical row: how many cells it has, and what each holds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::record::{Record, is_value};
use crate::columns::Holds;
use crate::gather::cell::classify;
use crate::number::is_missing;

#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub(super) holds: Vec<Holds>,
    /// The columns that could give coordinates.
    pub(super) valued: Vec<usize>,
    /// The first row of this width.
    pub(super) first: usize,
}

/// What at least half of the cells that are not missing hold.
pub(super) fn majority<'c>(cells: impl Iterator<Item = &'c str>) -> Holds {
    Holds::of_most(cells.filter_map(classify))
}

impl Shape {
    /// `None` if no column holds values.
    pub(super) fn of(rows: &[&Record]) -> Option<Self> {
        let mut votes = BTreeMap::new();
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| row.has_value()) {
            votes.entry(row.len()).or_insert((0, at)).0 += 1;
        }
        // In a tie, a lone number is likelier a count than a point.
        let (&width, &(_, first)) = votes
            .iter()
            .max_by_key(|&(&width, &(votes, first))| (votes, width > 1, Reverse(first)))?;
        let column = |at: usize| majority(rows[first..].iter().map(move |row| row.cell(at)));
        let holds: Vec<_> = (0..width).map(column).collect();
        let valued: Vec<_> = (0..width).filter(|&at| holds[at] != Holds::Text).collect();
        (!valued.is_empty()).then_some(Self { holds, valued, first })
    }

    pub(super) fn width(&self) -> usize {
        self.holds.len()
    }

    /// The cells of a row where values belong.
    pub(super) fn values<'r>(&self, row: &'r Record) -> impl Iterator<Item = &'r str> + Clone {
        self.valued.iter().map(|&at| row.cell(at))
    }

    pub(super) fn is_clean(&self, row: &Record) -> bool {
        self.values(row).all(is_value)
    }

    /// Whether a row that is not clean was still meant as a point.
    pub(super) fn is_faulty_data(&self, row: &Record) -> bool {
        self.values(row).all(|cell| is_value(cell) || is_missing(cell))
            && (row.len() > 1 || row.has_value())
            || row.len() <= self.width() && self.values(row).any(is_value)
    }
}
