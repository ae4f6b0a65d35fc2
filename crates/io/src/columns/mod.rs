//! The columns of a file, whatever its format, and the role of each.

pub(crate) mod headings;
mod lookup;
pub(crate) mod measure;
pub(crate) mod places;
pub(crate) mod roles;
pub(crate) mod units;

use std::borrow::Cow;
use std::fmt::Display;

use crate::ReferenceSystem;
use crate::error::{Error, ErrorKind};
use crate::message::{Setting, shortened};

/// Lists of columns in messages stop here.
const MOST_LISTED: usize = 24;

/// What the cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    Numbers,
    /// A list of numbers each.
    Vectors,
    /// A shape each, whose x is the longitude.
    Geometry,
    Text,
    /// Times, flags and the like, which are used only if they are asked for.
    Other,
}

impl Holds {
    /// What at least half of the cells hold. A column with no such majority is text.
    pub(crate) fn of_most(cells: impl Iterator<Item = Self>) -> Self {
        let mut votes = [0; 5];
        cells.for_each(|holds| votes[holds as usize] += 1);
        let all: usize = votes.iter().sum();
        let is_most = |&holds: &Self| votes[holds as usize] > 0 && 2 * votes[holds as usize] >= all;
        [Self::Numbers, Self::Vectors, Self::Geometry]
            .into_iter()
            .find(is_most)
            .unwrap_or(Self::Text)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    /// One for each column, or none at all.
    pub(crate) names: Vec<String>,
    pub(crate) holds: Vec<Holds>,
    /// The unit that the file declares for each column, or none at all.
    pub(crate) units: Vec<String>,
    /// The positions on a map that the format marks as such.
    pub(crate) geometries: Vec<Geometry>,
    /// The coordinates, where the format says which they are.
    pub(crate) own_coordinates: Option<Vec<usize>>,
    pub(crate) own_label: Option<usize>,
    /// Whether the file's name says that x, y and z come first.
    pub(crate) is_cloud: bool,
    /// The columns whose cells look like the texts or hashes that are wanted.
    pub(crate) items: Vec<usize>,
    /// Whether the format has no types, so that `holds` is only a guess from the first rows.
    pub(crate) is_untyped: bool,
}

/// A position whose x is the longitude or the easting.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    /// x, y and perhaps z; or one column of shapes.
    pub(crate) columns: Vec<usize>,
    pub(crate) system: Option<ReferenceSystem>,
}

impl Schema {
    pub(crate) fn new(names: Vec<String>, holds: Vec<Holds>) -> Self {
        Self { names, holds, ..Self::default() }
    }

    pub(crate) fn of_numbers(names: &[impl AsRef<str>]) -> Self {
        let names = Vec::from_iter(names.iter().map(|name| name.as_ref().to_owned()));
        Self { holds: vec![Holds::Numbers; names.len()], names, ..Self::default() }
    }

    /// The same, with this geometry as the format's own coordinates.
    pub(crate) fn located(mut self, geometry: Geometry) -> Self {
        self.own_coordinates = Some(geometry.columns.clone());
        self.geometries.push(geometry);
        self
    }

    /// For a format that says which columns are the coordinates. `label` is its one text.
    pub(crate) fn fixed(
        names: impl IntoIterator<Item = impl Into<String>>,
        coordinates: impl IntoIterator<Item = usize>,
        label: Option<usize>,
    ) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let holds = |at| if Some(at) == label { Holds::Text } else { Holds::Numbers };
        Self {
            holds: (0..names.len()).map(holds).collect(),
            names,
            own_coordinates: Some(Vec::from_iter(coordinates)),
            own_label: label,
            ..Self::default()
        }
    }

    /// The same, where these columns say nothing of the position.
    pub(crate) fn without(&self, columns: impl Iterator<Item = usize>) -> Cow<'_, Self> {
        let mut others = Cow::Borrowed(self);
        for column in columns {
            let others = others.to_mut();
            others.holds[column] = Holds::Other;
            others.names.get_mut(column).into_iter().for_each(|name| *name = "value".into());
        }
        others
    }

    /// Adds a column that is used only if it is asked for.
    pub(crate) fn add_other(&mut self, name: &str) {
        self.names.push(name.into());
        self.holds.push(Holds::Other);
    }

    pub(crate) fn width(&self) -> usize {
        self.holds.len()
    }

    pub(crate) fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", |name| name)
    }

    pub(crate) fn unit(&self, column: usize) -> &str {
        self.units.get(column).map_or("", |unit| unit)
    }

    /// The columns that hold this.
    pub(crate) fn holding(&self, holds: Holds) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(move |&column| self.holds[column] == holds)
    }

    /// "2", or "2 (y)".
    pub(crate) fn describe(&self, column: usize) -> String {
        match self.name(column) {
            "" => (column + 1).to_string(),
            name => format!("{} ({})", column + 1, shortened(name)),
        }
    }

    pub(crate) fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let mut columns = columns.into_iter();
        let listed = columns.by_ref().take(MOST_LISTED).map(|column| self.describe(column));
        let mut listed: Vec<_> = listed.collect();
        listed.extend(columns.last().map(|last| format!("… {}", self.describe(last))));
        listed.join(", ")
    }

    pub(crate) fn rivals(&self, columns: impl IntoIterator<Item = usize>) -> Error {
        self.ambiguous(format_args!("columns {} could be the same coordinate", self.list(columns)))
    }

    /// The refusal for when it is not clear which columns are the coordinates.
    pub(crate) fn ambiguous(&self, why: impl Display) -> Error {
        self.ask(why, "choose the coordinates with {}, from ")
    }

    pub(crate) fn ask(&self, why: impl Display, advice: &'static str) -> Error {
        let all = self.list(0..self.width());
        Error::new(ErrorKind::Ambiguous, why).advise_from(Setting::Columns, advice, &all)
    }
}
