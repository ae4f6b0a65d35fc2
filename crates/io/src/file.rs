//! What a point file holds.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use closepairs_core::Points;

use crate::copy::LineMap;
use crate::error::Result;
use crate::report::Account;
use crate::{Carried, Error, Notice, ReferenceSystem, Report, memory};

/// What a point file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointFile {
    /// The points.
    pub content: Content,
    /// The row number and label of each point.
    pub names: Names,
    /// The numbers in the column [`Options::value`](crate::Options::value), if one was asked for.
    pub values: Vec<f64>,
    /// The periodic cell of an XYZ, PDB, GRO or LAMMPS file.
    pub lattice: Option<Lattice>,
    /// The reference system of the coordinates, if the file declares one or one was given.
    pub reference_system: Option<ReferenceSystem>,
    /// What the user should be told about how the file was read.
    pub notices: Vec<Notice>,
    /// How the file was read, in full.
    pub report: Report,
    /// The texts, where they are not the labels.
    pub(crate) texts: Option<Strings>,
    pub(crate) map: LineMap,
    /// The columns of keys. This serves the command, and is no part of the public API.
    #[doc(hidden)]
    pub keys: Vec<Carried>,
    /// Each optional column that the file lacks, with the error that it would otherwise have been. This
    /// too serves the command.
    #[doc(hidden)]
    pub lacking: Vec<(String, Error)>,
}

/// The points of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// Coordinates.
    Points(Points<'static>),
    /// Texts, which [`PointFile::text`] gives. They are also the labels, unless a column was named.
    Texts,
    /// Bit strings of one length.
    Hashes(Vec<Vec<u8>>),
    /// A table of distances.
    Matrix {
        /// The number of points.
        points: usize,
        /// The upper triangle, row by row and without the diagonal.
        condensed: Vec<f64>,
    },
}

/// A periodic cell in three dimensions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lattice {
    /// The three cell vectors, one after another.
    pub vectors: [f64; 9],
    /// Whether space repeats along each.
    pub periodic: [bool; 3],
}

impl PointFile {
    /// The coordinates, if the file has any.
    pub fn points(&self) -> Option<&Points<'static>> {
        match &self.content {
            Content::Points(points) => Some(points),
            _ => None,
        }
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        match &self.content {
            Content::Points(points) => points.len(),
            Content::Texts => self.texts.as_ref().unwrap_or(&self.names.labels).len(),
            Content::Hashes(hashes) => hashes.len(),
            Content::Matrix { points, .. } => *points,
        }
    }

    /// The text of a point, if the file holds texts.
    pub fn text(&self, point: usize) -> Option<&str> {
        let texts = self.texts.as_ref().unwrap_or(&self.names.labels);
        texts.get(point).filter(|_| matches!(self.content, Content::Texts))
    }

    /// Points that were not read by this crate. This serves the command, and is no part of the public API.
    #[doc(hidden)]
    pub fn from_parts(content: Content, names: Names, texts: &[String]) -> Result<Self> {
        let mut all = Strings::default();
        texts.iter().try_for_each(|text| all.push(text))?;
        Ok(Self { names, texts: Some(all), ..Self::new(content, Account::default()) })
    }

    pub(crate) fn new(content: Content, Account { report, notices }: Account) -> Self {
        let (names, values, lattice, reference_system, texts, map, keys, lacking) =
            Default::default();
        Self {
            content,
            names,
            values,
            lattice,
            reference_system,
            notices,
            report,
            texts,
            map,
            keys,
            lacking,
        }
    }
}

/// How a file refers to its points.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// For each skipped row, the number of points before it.
    pub(crate) skipped: Vec<usize>,
    pub(crate) labels: Strings,
    /// In place of those two: the row of each point, unless this is empty, and the label of each row.
    rows: Vec<u32>,
    labels_by_row: Option<Arc<dyn Labels>>,
    /// The columns that a result gives with each point.
    pub(crate) carried: Vec<Carried>,
}

/// Labels that are kept elsewhere. This serves the command, and is no part of the public API.
#[doc(hidden)]
pub trait Labels: Debug + Send + Sync + RefUnwindSafe {
    fn label(&self, row: usize) -> Option<&str>;
}

impl Names {
    /// This serves the command, and is no part of the public API.
    #[doc(hidden)]
    pub fn from_parts(rows: Vec<u32>, labels: impl Labels + 'static) -> Self {
        Self { rows, labels_by_row: Some(Arc::new(labels)), ..Self::default() }
    }

    /// The columns that were carried. This serves the command, and is no part of the public API.
    #[doc(hidden)]
    pub fn columns(&self) -> &[Carried] {
        &self.carried
    }

    /// One of those.
    #[doc(hidden)]
    pub fn column(&self, name: &str) -> Option<&Carried> {
        self.carried.iter().find(|column| column.name().eq_ignore_ascii_case(name))
    }

    /// Whether each point's row is its own number.
    pub(crate) fn skips_none(&self) -> bool {
        self.skipped.is_empty() && self.rows.is_empty()
    }

    /// The data row of a point, from 0. Skipped rows keep their numbers.
    #[inline]
    pub fn row(&self, point: usize) -> usize {
        match self.rows.get(point) {
            Some(&row) => row as usize,
            None => point + self.skipped.partition_point(|&before| before <= point),
        }
    }

    /// The label of a point, if the points have labels.
    pub fn label(&self, point: usize) -> Option<&str> {
        self.labels_by_row
            .as_ref()
            .map_or_else(|| self.labels.get(point), |labels| labels.label(self.row(point)))
    }
}

/// Many short texts in one buffer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings {
    all: String,
    ends: Vec<usize>,
}

impl Strings {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The length of all together.
    pub(crate) fn bytes(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn get(&self, at: usize) -> Option<&str> {
        let end = *self.ends.get(at)?;
        Some(&self.all[at.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).filter_map(|at| self.get(at))
    }

    pub(crate) fn pop(&mut self) {
        self.ends.pop();
        self.all.truncate(self.ends.last().map_or(0, |&end| end));
    }

    pub(crate) fn push(&mut self, text: &str) -> Result<()> {
        self.all.try_reserve(text.len()).map_err(|_| memory::exhausted())?;
        memory::reserve(&mut self.ends, 1)?;
        self.all.push_str(text);
        self.ends.push(self.all.len());
        Ok(())
    }
}
