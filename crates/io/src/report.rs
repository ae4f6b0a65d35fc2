//! The account that a reader gives of a file.

use std::fmt::{self, Display};

use crate::{InputFormat, Notice, printable};

/// How a file was read: what each column was taken for, and what was left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The format.
    pub format: Option<InputFormat>,
    /// How the format was written, in words: `("delimiter", "tab")`.
    pub dialect: Vec<(&'static str, String)>,
    /// Every column, in the file's order.
    pub columns: Vec<Column>,
    /// The parts of the file that gave no points, each with the reason, in words.
    pub skipped: Vec<String>,
}

/// One column of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Column {
    /// Its name, which is empty if it has none.
    pub name: String,
    /// What it was taken for.
    pub role: Role,
}

/// What a column was taken for. Only the first three make the points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// The coordinate on this axis, from 0.
    Coordinate(usize),
    /// Several coordinates in each cell: a list, or a geometry.
    Coordinates,
    /// The texts or hashes to compare.
    Item,
    /// The names of the points.
    Label,
    /// An id, a code or a row number.
    Identifier,
    /// A normal, a colour, an intensity or the like.
    Attribute,
    /// Other numbers.
    Numbers,
    /// Anything else.
    Other,
    /// One more number for each point, which was asked for.
    Value,
}

impl Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Coordinate(axis) => return write!(f, "coordinate {}", axis + 1),
            Self::Coordinates => "coordinates",
            Self::Item => "compared",
            Self::Value => "value",
            Self::Label => "label",
            Self::Identifier => "not used: an id",
            Self::Attribute => "not used: an attribute",
            Self::Numbers => "not used: other numbers",
            Self::Other => "not used: no numbers",
        })
    }
}

/// What a reader has to say, gathered as it goes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    pub(crate) report: Report,
    pub(crate) notices: Vec<Notice>,
}

impl Account {
    pub(crate) fn describe(&mut self, aspect: &'static str, value: impl Display) {
        self.report.dialect.push((aspect, printable(&value.to_string()).into_owned()));
    }

    /// A part that the format itself says is no point.
    pub(crate) fn skip(&mut self, what: impl Display) {
        self.report.skipped.push(printable(&what.to_string()).into_owned());
    }

    /// As [`Account::skip`], for a number of parts that may be 0.
    pub(crate) fn skip_many(&mut self, count: usize, noun: &str, why: &str) {
        if count > 0 {
            self.skip(format_args!("{}: {why}", crate::message::plural(count, noun)));
        }
    }

    /// A part that the user may have meant to be read.
    pub(crate) fn skip_and_tell(&mut self, notice: Notice) {
        self.skip(notice.statement());
        self.tell(notice);
    }

    pub(crate) fn tell(&mut self, notice: Notice) {
        self.notices.push(notice);
    }
}
