//! A point file, and the choice of its reader.

use std::fmt;
use std::io::Read;

use closepairs_core::Points;

use crate::decode::decode;
use crate::error::Result;
use crate::{InputFormat, Options, bytes, npy, printable, strings, text};

/// What a point file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointFile {
    /// The points.
    pub content: Content,
    /// The row number and label of each point.
    pub names: Names,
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
        }
    }

    pub(crate) fn new(content: Content) -> Self {
        Self { content, names: Names::default(), notices: Vec::new() }
    }
}

/// Reads a whole point file, which may be gzipped.
pub fn read(source: impl Read, options: &Options) -> Result<PointFile> {
    let bytes = bytes::load(source)?;
    if options.format.map_or(npy::detect(&bytes), |format| format == InputFormat::Npy) {
        return npy::read(&bytes, options);
    }
    let decoded = decode(&bytes, options.encoding)?;
    let mut file = match options.format {
        Some(InputFormat::Texts) => strings::read_texts(&decoded.text),
        Some(InputFormat::Hashes) => strings::read_hashes(&decoded.text, options),
        _ => text::read(&decoded.text, options),
    }?;
    file.notices.extend(decoded.doubt.map(Notice::new));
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
