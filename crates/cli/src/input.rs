//! From the options to a file that has been read.

use std::io;
use std::path::Path;

use closepairs::metric::{DataKind, Named};
use closepairs_io::{InputFormat, Items, Label, Options, PointFile, Setting};

use crate::args::Reading;
use crate::failure::{Failure, Result, say};
use crate::progress::during;

/// What a command wants of its input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wishes<'a> {
    /// A column of weights or radii.
    pub(crate) value: Option<&'a str>,
    /// Use a column of names without being asked to.
    pub(crate) labels: bool,
    /// Leave out the notices that only confirm the obvious.
    pub(crate) quiet: bool,
    /// Keep a copy of the coordinates, to draw them.
    pub(crate) coordinates: bool,
    /// The most threads to read with, or 0 for all.
    pub(crate) threads: usize,
    /// Leave out the file's periodic cell.
    pub(crate) own_cell: bool,
    /// Leave places as latitudes and longitudes, and vectors at their own length.
    pub(crate) as_given: bool,
    /// The file that is an index whose points are not to be read.
    pub(crate) in_place: Option<usize>,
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
    metric: Named,
    wishes: Wishes,
) -> Result<PointFile> {
    let name = name(path);
    let file = during(&format!("reading {name}"), || parse(path, reading, metric, wishes))?;
    for notice in file.notices.iter().filter(|notice| !(wishes.quiet && notice.is_routine())) {
        say(format_args!("note: {name}: {}", notice.with_names(flag)));
    }
    Ok(file)
}

/// The flag that sets an option of the reader.
pub(crate) fn flag(setting: Setting) -> Option<String> {
    let flag = match setting {
        Setting::Format => "--input-format",
        Setting::Columns => "--columns",
        Setting::Label => "--label",
        Setting::SkipInvalid => "--skip-invalid",
        Setting::Geographic => "--metric haversine",
        Setting::Encoding => "--encoding",
        Setting::Delimiter => "--delimiter",
        Setting::Decimal => "--decimal",
        Setting::Header => "--header",
        Setting::Frame => "--frame",
        Setting::Quotes => "--quotes",
        Setting::Comments => "--comments",
        Setting::SkipLines => "--skip-lines",
        Setting::HashBase => "--hash-base",
        Setting::IgnoreLattice => "--box",
        Setting::ReferenceSystem => "--crs",
        Setting::Footer => "--footer",
        _ => return None,
    };
    Some(flag.into())
}

pub(crate) fn parse(
    path: &Path,
    reading: &Reading,
    metric: Named,
    wishes: Wishes,
) -> Result<PointFile> {
    let kind = metric.data_kind();
    // A list of hashes with names is of little use without them.
    let mut options = options(reading, wishes.labels || kind == DataKind::Bits);
    options.threads = wishes.threads;
    options.value = wishes.value.map(Into::into);
    options.ignore_lattice = wishes.own_cell;
    options.geographic = kind == DataKind::Places;
    options.items = match kind {
        DataKind::Coordinates | DataKind::Places => Items::Coordinates,
        DataKind::Bits => Items::Hashes,
        DataKind::Texts => Items::Texts,
    };
    match (options.format, options.items) {
        (Some(InputFormat::Texts), Items::Texts) | (Some(InputFormat::Hashes), Items::Hashes) => {}
        (Some(InputFormat::Texts | InputFormat::Hashes), _) => {
            return Err(Failure::Usage(
                "texts need --metric levenshtein, and hashes --metric hamming".into(),
            ));
        }
        _ => {}
    }
    let file = if is_standard(path) {
        closepairs_io::read(io::stdin().lock(), &options)
    } else {
        closepairs_io::read_path(path, &options)
    };
    file.map_err(|error| Failure::data(name(path), error.with_names(flag)))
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
    options.footer = reading.footer;
    options.reference_system = reading.crs.clone();
    options.frame = reading.frame;
    options.quotes = reading.quotes;
    options.comments = reading.comments;
    options.skip_lines = reading.skip_lines;
    options.hash_base = reading.hash_base;
    options
}
