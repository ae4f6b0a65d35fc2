//! From the options to a file that has been read.

use std::io;
use std::path::Path;

use closepairs::metric::{DataKind, Named};
use closepairs_io::{
    Copier, Error, ErrorKind, Extras, InputFormat, Items, Label, Options, PointFile, Setting,
};

use crate::args::{Reading, Source};
use crate::failure::{Failure, Result, say};
use crate::index::Saved;
use crate::loaded::usage;
use crate::progress::during;
use crate::rows::Rows;

/// What a command wants of its input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wishes<'a> {
    /// A column of weights, radii or priorities.
    pub(crate) value: Option<&'a str>,
    /// The other columns of each file, if any are wanted.
    pub(crate) extras: &'a [Extras],
    /// The first file's rows are to be copied.
    pub(crate) rows: Option<Rows<'a>>,
    /// The result lists each point of the first file.
    pub(crate) is_per_point: bool,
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

impl Source {
    /// The first file or the second, which may be this index.
    pub(crate) fn read_one(
        &self,
        at: usize,
        saved: Option<&Saved>,
        wishes: Wishes,
    ) -> Result<(PointFile, Option<Copier>)> {
        let (path, rows) = (self.paths()[at], wishes.rows.filter(|_| at == 0));
        let extras: Extras = wishes.extras.get(at).cloned().unwrap_or_default();
        if let Some(saved) = saved {
            saved.check_columns(wishes.value, &extras)?;
            let file = match rows {
                Some(_) => {
                    return usage(format!(
                        "{} is an index, which keeps no rows; give --rows the file itself",
                        saved.name
                    ));
                }
                None if wishes.in_place == Some(at) => saved.part(Vec::new()),
                None => saved.to_file(wishes.threads),
            };
            return Ok((file?, None));
        }
        let mut options = options(&self.reading, self.metric(), wishes)?;
        options.extras = Extras { takes_sets: options.extras.takes_sets, ..extras };
        if at == 1 && !self.to_columns.is_empty() {
            options.columns.clone_from(&self.to_columns);
        }
        if let Some(label) = self.to_label.as_ref().filter(|_| at == 1) {
            options.label = Label::Column(label.clone());
        }
        if let Some(rows) = rows {
            return rows
                .read(path, options, wishes.quiet)
                .map(|(file, copier)| (file, Some(copier)));
        }
        let explain = |error: Error| {
            let is_about_columns = error
                .setting()
                .map_or(error.kind() == ErrorKind::Mismatch, |it| it == Setting::Columns);
            match refusal(path, &error) {
                Failure::Data(message)
                    if at == 1 && !wishes.extras.is_empty() && is_about_columns =>
                {
                    Failure::Data(format!(
                        "{message}; the second file has its own --to-columns, --to-label, --to-by and --to-with"
                    ))
                }
                failure => failure,
            }
        };
        Ok((telling(path, wishes.quiet, || parse(path, &options).map_err(explain))?, None))
    }
}

pub(crate) fn refusal(path: &Path, error: &Error) -> Failure {
    Failure::data(name(path), error.with_names(flag))
}

/// Reads a file by `read`, and passes on the reader's notices. If `quiet`, it leaves out the routine ones.
pub(crate) fn telling(
    path: &Path,
    quiet: bool,
    read: impl FnOnce() -> Result<PointFile>,
) -> Result<PointFile> {
    let name = name(path);
    let file = during(&format!("reading {name}"), read)?;
    for notice in file.notices.iter().filter(|notice| !(quiet && notice.is_routine())) {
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

pub(crate) fn parse(path: &Path, options: &Options) -> std::result::Result<PointFile, Error> {
    if is_standard(path) {
        closepairs_io::read(io::stdin().lock(), options)
    } else {
        closepairs_io::read_path(path, options)
    }
}

impl Reading {
    /// The metric that was named, with `--shingles`, which implies the Jaccard distance.
    pub(crate) fn metric(&self, named: Option<Named>) -> Result<Option<Named>> {
        let Some(words) = self.shingles else { return Ok(named) };
        let named = named.unwrap_or_else(|| "jaccard".parse().expect("it is in the table"));
        match named.of_shingles(words) {
            None => {
                usage(format!("--shingles makes sets, which jaccard measures and {named} does not"))
            }
            metric => Ok(metric),
        }
    }
}

pub(crate) fn options(reading: &Reading, metric: Named, wishes: Wishes) -> Result<Options> {
    let kind = metric.data_kind();
    // A list of hashes with names is of little use without them.
    let mut options =
        as_given(reading, wishes.labels || matches!(kind, DataKind::Bits | DataKind::Sets));
    options.extras.takes_sets = kind == DataKind::Sets;
    options.threads = wishes.threads;
    options.value = wishes.value.map(Into::into);
    options.ignore_lattice = wishes.own_cell;
    options.geographic = kind == DataKind::Places;
    options.items = match kind {
        DataKind::Coordinates | DataKind::Places => Items::Coordinates,
        DataKind::Bits | DataKind::Sets => Items::Hashes,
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
    Ok(options)
}

fn as_given(reading: &Reading, find_labels: bool) -> Options {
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
