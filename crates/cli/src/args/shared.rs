//! The options that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::OnceLock;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use closepairs::metric::Named;
use closepairs::{Algorithm, Unit};
use closepairs_io::{Decimal, Encoding, HashBase, InputFormat, OutputFormat, ReferenceSystem};

use crate::index::Saved;

pub(super) const SECOND_FILE: &str = "The second file";

/// Hides the options for a second file from the help of a command that takes none.
pub(super) fn for_one_file(arg: clap::Arg) -> clap::Arg {
    match arg.get_id() == "to" || arg.get_help_heading() == Some(SECOND_FILE) {
        true => arg.hide(true),
        false => arg,
    }
}

/// What every search takes.
#[derive(Args)]
pub(crate) struct Common {
    #[command(flatten)]
    pub(crate) source: Source,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", help_heading = "Search")]
    #[arg(value_parser = algorithm())]
    pub(crate) algorithm: Algorithm,
    #[command(flatten)]
    pub(crate) others: OtherColumns,
    #[command(flatten)]
    pub(crate) destination: Destination,
    /// Print sizes and times as one line of JSON on standard error
    #[arg(long, help_heading = "Output")]
    pub(crate) stats: bool,
}

/// The columns that a search takes besides the points and their labels.
#[derive(Args)]
pub(crate) struct OtherColumns {
    /// Pair only points that agree in these columns
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Search")]
    pub(crate) by: Vec<String>,
    /// Add these columns of the input to the result, or all
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Output")]
    pub(crate) with: Vec<String>,
    /// As --by, where FILE2 has other names
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires_all = ["to", "by"], help_heading = SECOND_FILE)]
    pub(crate) to_by: Vec<String>,
    /// As --with, which then serves only FILE
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "to", help_heading = SECOND_FILE)]
    pub(crate) to_with: Vec<String>,
}

/// The points, and how they are measured.
#[derive(Args)]
pub(crate) struct Source {
    /// A table, array, cloud, mesh or molecule (see --input-format), gzipped or not; a folder of
    /// Parquet files; a saved index; or - for standard input
    pub(crate) file: PathBuf,
    /// euclidean, manhattan, chebyshev, minkowski:P or cosine for coordinates; haversine for
    /// latitude and longitude, or ra and dec; hamming for hashes; jaccard, also named tanimoto, for
    /// fingerprints or lists of tokens; levenshtein, normalized-levenshtein or mismatches for texts
    /// [default: euclidean, or that of an index]
    #[arg(long, value_name = "NAME", help_heading = "Search")]
    pub(crate) metric: Option<Named>,
    /// Only the pairs between FILE and this second file, which is read with the same options
    #[arg(long, value_name = "FILE2", help_heading = "Search")]
    pub(crate) to: Option<PathBuf>,
    /// A periodic box: D lengths (0 for an open axis), or D cell vectors one after another
    /// [default: the cell of an XYZ, PDB, GRO or LAMMPS file]
    #[arg(long = "box", value_name = "A,B,..", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(help_heading = "Search", action = clap::ArgAction::Set)]
    pub(crate) cell: Vec<f64>,
    /// Whether each cell vector repeats, as in 1,1,0 or T,T,F [default: all that are not zero]
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', help_heading = "Search", action = clap::ArgAction::Set)]
    #[arg(value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    pub(crate) pbc: Vec<bool>,
    /// On the globe, the unit of results and of a bare radius: m, km, mi, deg, arcmin, arcsec, mas, rad
    #[arg(long, value_name = "UNIT", help_heading = "Search")]
    pub(crate) unit: Option<Unit>,
    /// Leave out the pairs at distance 0
    #[arg(long, help_heading = "Search")]
    pub(crate) skip_duplicates: bool,
    /// The most threads to use [default: all]
    #[arg(long, value_name = "N", help_heading = "Search")]
    pub(crate) threads: Option<usize>,
    /// Seeds random choices. It never changes a distance
    #[arg(long, value_name = "S", default_value_t = 0, help_heading = "Search")]
    pub(crate) seed: u64,
    #[command(flatten)]
    pub(crate) reading: Reading,
    /// As --columns, which then serves only FILE
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "to", help_heading = SECOND_FILE)]
    pub(crate) to_columns: Vec<String>,
    /// As --label, which then serves only FILE
    #[arg(long, value_name = "COLUMN", requires = "to", help_heading = SECOND_FILE)]
    pub(crate) to_label: Option<String>,
    /// For each file, the index that it turns out to be.
    #[arg(skip)]
    pub(crate) indexes: [OnceLock<Saved>; 2],
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct Reading {
    /// The coordinate columns, or the one of texts or hashes, by name or by number from 1
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) columns: Vec<String>,
    /// Take each text as the set of its runs of N words, under the metric jaccard
    #[arg(long, value_name = "N")]
    pub(crate) shingles: Option<NonZeroUsize>,
    /// The column that names the points
    #[arg(long, value_name = "COLUMN")]
    pub(crate) label: Option<String>,
    /// Drop rows without usable coordinates, and say how many
    #[arg(long)]
    pub(crate) skip_invalid: bool,
    /// The file's format [default: found from its content and name]
    #[arg(long, value_name = "FORMAT")]
    #[arg(value_parser = one_of(InputFormat::ALL.iter().map(|&format| (format.name(), "", format))))]
    pub(crate) input_format: Option<InputFormat>,
    /// The reference system, in place of the file's own: geographic, projected, or a code such as EPSG:25832
    #[arg(long, value_name = "SYSTEM")]
    pub(crate) crs: Option<ReferenceSystem>,
    /// The frame of an XYZ, PDB, GRO or LAMMPS file, or the table of a FITS file, counting from 0 [default: 0]
    #[arg(long, value_name = "N")]
    pub(crate) frame: Option<usize>,
    /// The text's encoding, such as windows-1252 or cp850
    #[arg(long, value_name = "NAME")]
    pub(crate) encoding: Option<Encoding>,
    /// The character between cells, or tab or space
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    pub(crate) delimiter: Option<u8>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = one_of([("point", "", Decimal::Point), ("comma", "", Decimal::Comma)]))]
    pub(crate) decimal: Option<Decimal>,
    /// Whether the first row is a header
    #[arg(long, value_name = "ANSWER", value_parser = yes_or_no())]
    pub(crate) header: Option<bool>,
    /// Whether last rows that are labelled as a total or a mean are to be passed over
    #[arg(long, value_name = "ANSWER", value_parser = yes_or_no())]
    pub(crate) footer: Option<bool>,
    /// Whether double quotes enclose cells
    #[arg(long, value_name = "ANSWER", value_parser = yes_or_no())]
    pub(crate) quotes: Option<bool>,
    /// Whether all lines that start with #, % or // are comments, or none
    #[arg(long, value_name = "ANSWER", value_parser = yes_or_no())]
    pub(crate) comments: Option<bool>,
    /// Pass over so many lines above a table
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub(crate) skip_lines: usize,
    /// How hashes are written
    #[arg(long, value_name = "BASE", value_parser = one_of([
        ("hex", "", HashBase::Hexadecimal),
        ("decimal", "", HashBase::Decimal),
        ("binary", "", HashBase::Binary),
    ]))]
    pub(crate) hash_base: Option<HashBase>,
    /// Open a saved index at once, without reading all of it for its checksums
    #[arg(long)]
    pub(crate) no_verify: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct Destination {
    /// Write to this file, which is replaced only once the result is whole
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// [default: from the extension of -o, else table on a terminal and csv elsewhere]
    #[arg(long, value_parser = one_of([
        ("table", "", OutputFormat::Table),
        ("csv", "", OutputFormat::Csv),
        ("jsonl", "", OutputFormat::Jsonl),
        ("npy", "", OutputFormat::Npy),
        ("parquet", "", OutputFormat::Parquet),
    ]))]
    pub(crate) format: Option<OutputFormat>,
}

/// A parser for a fixed list of names, each with its help and its value.
pub(super) fn one_of<T: Clone + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, &'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<_> = choices.into_iter().collect();
    let possible = choices.iter().map(|&(name, help, _)| match help {
        "" => PossibleValue::new(name),
        _ => PossibleValue::new(name).help(help),
    });
    PossibleValuesParser::new(possible).try_map(move |name| {
        choices
            .iter()
            .find(|choice| choice.0 == name)
            .map(|choice| choice.2.clone())
            .ok_or("unknown")
    })
}

fn yes_or_no() -> impl TypedValueParser<Value = bool> {
    one_of([("yes", "", true), ("no", "", false)])
}

pub(super) fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    one_of(Algorithm::ALL.iter().map(|&a| (a.name(), a.summary(), a)))
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"space" | b" " => Ok(b' '),
        &[mark] if mark.is_ascii_punctuation() && !b"\".+-".contains(&mark) => Ok(mark),
        _ => Err("give tab, space, or one punctuation mark that is no part of a number"),
    }
}
