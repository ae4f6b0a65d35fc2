//! From the options to a file that has been read.

use std::fs::File;
use std::io;
use std::path::Path;

use closepairs_io::{InputFormat, Label, Options, PointFile};

use crate::args::{Reading, Source};
use crate::failure::{Failure, Result};
use crate::metric::MetricName;

pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// Reads the file. With `find_labels`, a column of names is used without being asked for.
pub(crate) fn read(path: &Path, source: &Source, find_labels: bool) -> Result<PointFile> {
    let mut options = options(&source.reading, find_labels);
    options.geographic = source.metric == MetricName::Haversine;
    if let MetricName::Hamming | MetricName::Levenshtein = source.metric {
        let Reading { columns, label, input_format, delimiter, header, .. } = &source.reading;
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
        options.format = Some(if source.metric == MetricName::Hamming {
            InputFormat::Hashes
        } else {
            InputFormat::Texts
        });
    }
    let file = if is_standard(path) {
        closepairs_io::read(io::stdin().lock(), &options)
    } else {
        File::open(path).map_err(Into::into).and_then(|file| closepairs_io::read(file, &options))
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
