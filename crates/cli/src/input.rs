//! From the options to a file that has been read.

use std::io;
use std::path::Path;

use closepairs_io::{InputFormat, Label, Options, PointFile};

use crate::args::Reading;
use crate::failure::{Failure, Result, say};
use crate::metric::MetricName;
use crate::progress::during;

/// What a command wants of its input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wishes {
    /// Use a column of names without being asked to.
    pub(crate) labels: bool,
    /// Leave out the notices that only confirm the obvious.
    pub(crate) quiet: bool,
    /// Keep a copy of the coordinates, to draw them.
    pub(crate) coordinates: bool,
    /// The most threads to read with, or 0 for all.
    pub(crate) threads: usize,
}

pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// Reads the file, and passes on the reader's notices.
pub(crate) fn read(
    path: &Path,
    reading: &Reading,
    metric: MetricName,
    wishes: Wishes,
) -> Result<PointFile> {
    let name = name(path);
    let file = during(&format!("reading {name}"), || parse(path, reading, metric, wishes))?;
    for notice in file.notices.iter().filter(|notice| !(wishes.quiet && notice.is_routine())) {
        say(format_args!("note: {name}: {notice}"));
    }
    Ok(file)
}

fn parse(path: &Path, reading: &Reading, metric: MetricName, wishes: Wishes) -> Result<PointFile> {
    let mut options = options(reading, wishes.labels);
    options.threads = wishes.threads;
    options.geographic = metric == MetricName::Haversine;
    if let MetricName::Hamming | MetricName::Levenshtein = metric {
        let Reading { columns, label, input_format, delimiter, header, .. } = reading;
        if !columns.is_empty()
            || label.is_some()
            || input_format.is_some()
            || delimiter.is_some()
            || header.is_some()
        {
            return Err(Failure::Usage(
                "this metric reads whole lines, so options for tables do not apply".into(),
            ));
        }
        options.format = Some(if metric == MetricName::Hamming {
            InputFormat::Hashes
        } else {
            InputFormat::Texts
        });
    }
    let file = if is_standard(path) {
        closepairs_io::read(io::stdin().lock(), &options)
    } else {
        closepairs_io::read_path(path, &options)
    };
    file.map_err(|error| Failure::data(name(path), error))
}

fn options(reading: &Reading, find_labels: bool) -> Options {
    let mut options = Options::default();
    options.format = reading.input_format;
    options.columns = reading.columns.clone();
    options.label = match &reading.label {
        Some(column) => Label::Column(column.clone()),
        None if find_labels => Label::Found,
        None => Label::None,
    };
    options.skip_invalid = reading.skip_invalid;
    options.encoding = reading.encoding;
    options.delimiter = reading.delimiter;
    options.decimal = reading.decimal;
    options.header = reading.header;
    options.frame = reading.frame;
    options
}
