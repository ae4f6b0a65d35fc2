//! A point file, and the choice of its reader.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use closepairs_core::Points;

use crate::decode::{Decoded, decode};
use crate::error::{Error, Result};
use crate::{InputFormat, Options, bytes, npy, ply, printable, strings, text, tsplib, xyz};

/// What a point file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointFile {
    /// The points.
    pub content: Content,
    /// The row number and label of each point.
    pub names: Names,
    /// The periodic cell of an extended XYZ file.
    pub lattice: Option<Lattice>,
    /// What the user should be told about how the file was read.
    pub notices: Vec<Notice>,
}

/// The points of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// Coordinates.
    Points(Points<'static>),
    /// Texts, which are the labels of [`PointFile::names`].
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
            Content::Texts => self.names.ends.len(),
            Content::Hashes(hashes) => hashes.len(),
            Content::Matrix { points, .. } => *points,
        }
    }

    pub(crate) fn new(content: Content) -> Self {
        Self { content, names: Names::default(), lattice: None, notices: Vec::new() }
    }
}

/// Reads a whole point file, which may be gzipped.
pub fn read(source: impl Read, options: &Options) -> Result<PointFile> {
    bytes::with_stream(source, |bytes| parse(bytes, options))
}

/// As [`read`], and quicker for a large file.
pub fn read_path(path: impl AsRef<Path>, options: &Options) -> Result<PointFile> {
    bytes::with_file(File::open(path)?, |bytes| parse(bytes, options))
}

fn parse(bytes: &[u8], options: &Options) -> Result<PointFile> {
    let is = |format, detected: bool| options.format.map_or(detected, |given| given == format);
    let no_frames = || match options.frame {
        Some(1..) => Err(Error::new("only an XYZ file has frames")),
        _ => Ok(()),
    };
    if is(InputFormat::Npy, npy::detect(bytes)) {
        return no_frames().and_then(|()| npy::read(bytes, options));
    }
    if is(InputFormat::Ply, ply::detect(bytes)) {
        return no_frames().and_then(|()| ply::read(bytes, options));
    }
    let Decoded { text, doubt } = decode(bytes, options.encoding)?;
    // Options that describe a table say that the file is one.
    let table =
        options.delimiter.is_some() || options.header.is_some() || options.decimal.is_some();
    let mut file = if is(InputFormat::Xyz, !table && xyz::detect(&text)) {
        xyz::read(&text, options)
    } else {
        no_frames()?;
        match options.format {
            Some(InputFormat::Texts) => strings::read_texts(&text),
            Some(InputFormat::Hashes) => strings::read_hashes(&text, options),
            // An editor may have saved an ASCII PLY file with a byte-order mark.
            None if ply::detect(text.as_bytes()) => ply::read(text.as_bytes(), options),
            _ if is(InputFormat::Tsplib, tsplib::detect(&text)) => tsplib::read(&text, options),
            _ => text::read(&text, options),
        }
    }?;
    let labelled = file.names.label(0).is_some();
    file.notices.extend(doubt.filter(|_| labelled).map(Notice::new));
    Ok(file)
}

/// How a file refers to its points.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// For each skipped row, the number of points before it.
    pub(crate) skipped: Vec<usize>,
    labels: String,
    ends: Vec<usize>,
}

impl Names {
    /// The data row of a point, from 0. Skipped rows keep their numbers.
    #[inline]
    pub fn row(&self, point: usize) -> usize {
        point + self.skipped.partition_point(|&before| before <= point)
    }

    /// The label of a point, if the points have labels.
    pub fn label(&self, point: usize) -> Option<&str> {
        let end = *self.ends.get(point)?;
        Some(&self.labels[point.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    pub(crate) fn push_label(&mut self, label: &str) {
        self.labels.push_str(label);
        self.ends.push(self.labels.len());
    }
}

/// One line on a choice that the reader made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    text: String,
    routine: bool,
}

impl Notice {
    pub(crate) fn new(text: String) -> Self {
        Self { text: printable(&text).into_owned(), routine: false }
    }

    pub(crate) fn routine(text: String) -> Self {
        Self { routine: true, ..Self::new(text) }
    }

    /// Whether it only confirms the obvious, such as that every column is a coordinate.
    pub fn is_routine(&self) -> bool {
        self.routine
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
