//! Copies chosen rows of a file in a second pass over it, each unchanged or with one more cell. This
//! serves the command, and is no part of the public API.
//!
//! Text is not parsed again. Its reader leaves a [`LineMap`], which says on what lines each row is.

mod map;
mod original;
mod raw_lines;
mod text;

use std::io::{self, BufWriter, Write};

use flate2::write::GzEncoder;

pub(crate) use map::{LineMap, Part, Span, Syntax};
pub use original::Original;
pub(crate) use original::changed;

use crate::error::{Error, Result};
use crate::formats::recognise::is_listed;
use crate::write::unused_name;
use crate::{InputFormat, Notice, Options, OutputFormat, PointFile, formats, table};

/// What becomes of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is left out.
    Dropped,
    /// It is copied. If the others gain a cell, it gains an empty one.
    Kept,
    /// It is copied, with this number in the new cell.
    Labelled(i64),
}

/// How the rows of one file will be copied.
#[derive(Debug)]
pub struct Copier {
    original: Original,
    format: InputFormat,
    map: LineMap,
    options: Options,
    /// The name of the new column, if there is one.
    heading: Option<String>,
    /// That of the output, behind any `.gz`.
    extension: String,
    is_gzipped: bool,
}

impl Copier {
    /// `file` was read from `original` under `options`. Fails if its rows cannot be copied, cannot take
    /// a column named `heading`, or are not of the format that the output's name promises.
    pub fn new(
        original: Original,
        file: &mut PointFile,
        options: Options,
        heading: Option<&str>,
        output: &str,
    ) -> Result<Self> {
        use InputFormat::{Json, Las, Npy, Parquet};
        let (format, map) =
            (file.report.format.unwrap_or(InputFormat::Text), std::mem::take(&mut file.map));
        let refusal = match (map.syntax, format) {
            (None, Json) => {
                Some("these rows of JSON cannot be copied, as they are not one to a line")
            }
            (None, format) if !matches!(format, Npy | Parquet | Las) => {
                Some("the rows of this format cannot be copied")
            }
            _ if heading.is_none() => None,
            (Some(Syntax::Table { is_described: true, .. }), _) => {
                Some("no column can be added, as the lines above the table list its columns")
            }
            (Some(Syntax::Lines), _) | (_, Npy | Las) => {
                Some("a column can be added only to delimited text, JSON lines and Parquet")
            }
            _ => None,
        };
        if let Some(cause) = refusal {
            return Err(Error::unsupported(format_args!(
                "it was read as {}; {cause}",
                format.name()
            )));
        }
        let is_taken = |name: &str| {
            let mut roots = file.report.columns.iter().filter_map(|own| own.name.split('.').next());
            roots.any(|root| root.eq_ignore_ascii_case(name))
        };
        let copier = Self {
            original,
            format,
            map,
            options,
            heading: heading.map(|name| unused_name(name, is_taken)),
            extension: Options { name: Some(output.into()), ..Options::default() }.extension(),
            is_gzipped: output.to_ascii_lowercase().ends_with(".gz"),
        };
        copier.check_extension().map(|()| copier)
    }

    fn check_extension(&self) -> Result<()> {
        let own = match (self.format, self.map.syntax) {
            (_, Some(Syntax::Table { delimiter, .. })) => table::extensions(delimiter),
            (_, Some(Syntax::Empty)) => "csv tsv tab psv jsonl ndjson",
            (InputFormat::Json, _) => "jsonl ndjson",
            (InputFormat::Fasta, _) => "fasta fa fas fna faa ffn frn mpfa afa",
            (InputFormat::Fastq, _) => "fastq fq",
            (InputFormat::Fps, _) => "fps",
            (InputFormat::WordVectors, _) => "vec",
            (InputFormat::Npy, _) => "npy",
            (InputFormat::Parquet, _) => "parquet parq pq geoparquet",
            (InputFormat::Las, _) => "las laz",
            _ => "txt",
        };
        let name = format!("rows.{}", self.extension);
        if is_listed(own, &self.extension)
            || self.extension == self.options.extension()
            || OutputFormat::for_name(name.as_ref()) == Ok(None)
        {
            return Ok(());
        }
        let own = own.split(' ').next().unwrap_or(own);
        Err(Error::mismatch(format_args!(
            "its rows are copied in their own format, which is .{own} and not .{}",
            self.extension
        )))
    }

    /// The name of the new column, which differs from the one asked for if the file has that already.
    pub fn heading(&self) -> Option<&str> {
        self.heading.as_deref()
    }

    /// Whether the copy is no text.
    pub fn is_binary(&self) -> bool {
        self.map.syntax.is_none()
    }

    /// Takes one fate for each row, skipped or not. The outer error is that of `out`, and the inner one
    /// that of the file.
    pub fn copy(
        &self,
        fates: &[Fate],
        out: &mut (dyn Write + Send),
    ) -> io::Result<Result<Vec<Notice>>> {
        let mut out = Watched { out, error: None };
        let copied = self.original.check().and_then(|()| match self.is_gzipped {
            true => {
                let mut packed = GzEncoder::new(&mut out, flate2::Compression::default());
                let notices = self.write(fates, &mut packed)?;
                Ok(packed.finish().map(|_| notices)?)
            }
            false => self.write(fates, &mut out),
        });
        // If the file has changed, that is the cause of any other fault.
        out.error.map_or_else(|| Ok(self.original.check().and(copied)), Err)
    }

    fn write(&self, fates: &[Fate], out: &mut (dyn Write + Send)) -> Result<Vec<Notice>> {
        let (original, out) = (&self.original, &mut BufWriter::with_capacity(1 << 17, out));
        let mut notices = Vec::new();
        match self.format {
            InputFormat::Npy => formats::npy::copy(original, fates, out),
            #[cfg(feature = "parquet")]
            InputFormat::Parquet => formats::parquet::copy(original, fates, self.heading(), out),
            #[cfg(feature = "las")]
            InputFormat::Las => {
                formats::las::copy(original, fates, &self.extension, &mut notices, out)
            }
            _ => text::copy(self, fates, &mut notices, out),
        }?;
        out.flush()?;
        Ok(notices)
    }
}

/// Keeps the first error of the output, which the formats' libraries would mix up with their own.
struct Watched<'o> {
    out: &'o mut (dyn Write + Send),
    error: Option<io::Error>,
}

impl Watched<'_> {
    fn watch(&mut self, error: io::Error) -> io::Error {
        let kind = error.kind();
        if kind != io::ErrorKind::Interrupted {
            self.error.get_or_insert(error);
        }
        kind.into()
    }
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|error| self.watch(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|error| self.watch(error))
    }
}
