//! The grammar and help of the command line.

use std::path::PathBuf;
use std::sync::OnceLock;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use closepairs::metric::{Minkowski, Named};
use closepairs::{Algorithm, Unit};
use closepairs_datasets::Kind;
use closepairs_io::{Decimal, Encoding, HashBase, InputFormat, OutputFormat, ReferenceSystem};

use crate::index::Saved;
use crate::radius::Radius;

/// Which points are close to each other? Exact answers, fast.
#[derive(Parser)]
#[command(
    name = "closepairs",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  closepairs generate uniform -n 100000 -o points.csv
  closepairs closest points.csv -k 10
  closepairs within points.csv -r 0.001 -o pairs.csv
  closepairs count points.csv -r 0.001,0.01,0.1
  closepairs nearest points.csv -k 5
  closepairs compare points.csv -k 100
  closepairs explain --algorithm kleinberg-tardos -o page.html

Exit status: 0 done, 1 bad data or I/O, 2 bad usage."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// The closest pairs, nearest first
    #[command(after_help = "\
Examples:
  closepairs closest points.csv
  closepairs closest towns.csv -k 10 --columns x,y --label name
  closepairs closest homes.csv --to shops.csv --metric haversine")]
    Closest(Ranking),
    /// All pairs at distance R or less, streamed
    #[command(after_help = "\
Examples:
  closepairs within points.csv -r 0.5 --sorted
  closepairs within cloud.npy -r 0.01 -o pairs.npy
  closepairs within atoms.csv -r 3.5 --box 20,20,0
  closepairs within embeddings.npy -r 0.1 --metric cosine
  closepairs within airports.csv -r 2km --metric haversine
  closepairs within crystal.xyz -r 6 --all-images
  closepairs within spheres.csv --radii radius")]
    Within(Within),
    /// How many pairs are at distance R or less
    #[command(after_help = "\
Examples:
  closepairs count points.csv -r 0.1,0.2,0.5
  closepairs count galaxies.csv -r 1,2,5,10 --box 500,500,500 --weights w")]
    Count {
        /// The radii, with commas between them
        #[arg(short, long, value_name = "R", required = true, value_delimiter = ',')]
        #[arg(allow_hyphen_values = true)]
        radius: Vec<Radius>,
        /// Also sum, over the pairs, the product of their two numbers in this column
        #[arg(long, value_name = "COLUMN")]
        weights: Option<String>,
        #[command(flatten)]
        common: Common,
        /// Also draw the count against the radius
        #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
        plot: Option<PathBuf>,
    },
    /// The N-th smallest distance, for any N
    #[command(after_help = "\
Examples:
  closepairs select points.csv -k 1000000
  closepairs select points.csv --quantile 0.5")]
    #[command(group = clap::ArgGroup::new("rank").required(true))]
    Select {
        /// The rank, counting from 1
        #[arg(short, value_name = "N", group = "rank", allow_negative_numbers = true)]
        k: Option<u64>,
        /// The rank max(1, ceil(Q × pairs)); 0.5 is the median
        #[arg(long, value_name = "Q", group = "rank", allow_negative_numbers = true, value_parser = quantile)]
        quantile: Option<f64>,
        #[command(flatten)]
        common: Common,
    },
    /// Each point's nearest neighbours
    #[command(after_help = "\
Examples:
  closepairs nearest points.csv -k 10
  closepairs nearest homes.csv --to shops.csv -r 2km --metric haversine
  closepairs nearest stars.csv --to gaia.csv -r 2 --unit arcsec --metric haversine")]
    Nearest {
        /// How many for each point
        #[arg(short, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
        k: usize,
        /// Only those at distance R or less
        #[arg(short, long, value_name = "R", allow_hyphen_values = true)]
        radius: Option<Radius>,
        #[command(flatten)]
        common: Common,
        /// Also draw the points and their neighbours
        #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
        plot: Option<PathBuf>,
    },
    /// The groups that pairs at distance R or less link, each named by its first point
    #[command(after_help = "\
Examples:
  closepairs groups galaxies.npy -r 0.2 --min-size 20
  closepairs groups names.txt -r 1 --metric levenshtein")]
    Groups {
        /// The radius, which is inclusive
        #[arg(short, long, value_name = "R", allow_hyphen_values = true)]
        radius: Radius,
        /// Leave out the groups of fewer points
        #[arg(long, value_name = "N", default_value_t = 2, allow_negative_numbers = true)]
        min_size: usize,
        #[command(flatten)]
        common: Common,
        /// Also draw the points and the groups
        #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
        plot: Option<PathBuf>,
    },
    /// The farthest pairs, farthest first
    #[command(after_help = "Example:\n  closepairs farthest airports.csv -k 10 --metric haversine")]
    Farthest(Ranking),
    /// Save an index, which any command then takes as a file; or change one
    #[command(after_help = "\
Examples:
  closepairs index cloud.las -o cloud.cpx
  closepairs nearest scan.las --to cloud.cpx
  closepairs index shops.csv --metric haversine --label name -o shops.cpx
  closepairs index shops.cpx --add new.csv --label name --remove 7,12")]
    Index(IndexArgs),
    /// Every algorithm that applies, side by side
    #[command(after_help = "\
Examples:
  closepairs compare points.csv
  closepairs compare points.csv -r 0.01 --threads 1
  closepairs compare points.csv --nearest 10

The exit status is 1 if the answers disagree.")]
    Compare(Compare),
    /// A page that steps through a real run of an algorithm
    #[command(after_help = "\
Examples:
  closepairs explain --algorithm kleinberg-tardos -o page.html
  closepairs explain towns.csv --algorithm lenhof-smid -k 10 -o page.html
  closepairs explain --algorithm annulus --step 4 -o slide.svg
  closepairs explain --algorithm salowe -r 8 -o steps.csv")]
    Explain(Explain),
    /// How a file is read: its format, each column's role, and what is skipped
    #[command(after_help = "\
Examples:
  closepairs inspect scan.pts
  closepairs inspect places.csv --metric haversine")]
    Inspect(Inspect),
    /// Make a seeded set of points
    #[command(after_help = "Example:\n  closepairs generate blobs -n 1000000 --dim 3 -o blobs.npy")]
    Generate(Generate),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(closepairs completions bash)")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    /// The files of a search.
    pub(crate) fn source_mut(&mut self) -> Option<&mut Source> {
        match self {
            Self::Closest(Ranking { common, .. })
            | Self::Farthest(Ranking { common, .. })
            | Self::Within(Within { common, .. })
            | Self::Count { common, .. }
            | Self::Select { common, .. }
            | Self::Nearest { common, .. }
            | Self::Groups { common, .. } => Some(&mut common.source),
            Self::Compare(Compare { source, .. }) => Some(source),
            Self::Index(_)
            | Self::Explain(_)
            | Self::Inspect(_)
            | Self::Generate(_)
            | Self::Completions { .. } => None,
        }
    }
}

#[derive(Args)]
#[command(mut_args(|arg| match arg.get_id().as_str() {
    "to" | "skip_duplicates" | "seed" => arg.hide(true),
    _ => arg,
}))]
pub(crate) struct IndexArgs {
    /// Write the index here [default: over FILE, if that is an index to be changed]
    #[arg(short, long, value_name = "FILE.cpx")]
    pub(crate) output: Option<PathBuf>,
    /// Also the points of this file, numbered on from the last number ever given
    #[arg(long, value_name = "FILE2")]
    pub(crate) add: Option<PathBuf>,
    /// Without the points of these numbers. The others keep theirs
    #[arg(long, value_name = "I,J,..", value_delimiter = ',')]
    pub(crate) remove: Vec<usize>,
    #[command(flatten)]
    pub(crate) source: Source,
}

#[derive(Args)]
pub(crate) struct Within {
    /// The radius, which is inclusive. On the globe it may have a unit, as in 500m, 2km or 2arcsec
    #[arg(
        short,
        long,
        value_name = "R",
        allow_hyphen_values = true,
        required_unless_present = "radii"
    )]
    pub(crate) radius: Option<Radius>,
    /// The column of the points' own radii. A pair then counts up to their sum plus R, which
    /// defaults to 0 and may be negative
    #[arg(long, value_name = "COLUMN")]
    pub(crate) radii: Option<String>,
    /// Every periodic image with its shift, and not only the nearest: a half neighbour list
    #[arg(long, conflicts_with = "plot")]
    pub(crate) all_images: bool,
    /// With --all-images, each pair both ways
    #[arg(long, requires = "all_images")]
    pub(crate) full: bool,
    /// Nearest first. This holds all the pairs in memory
    #[arg(long)]
    pub(crate) sorted: bool,
    #[command(flatten)]
    pub(crate) common: Common,
    /// Also draw the points and the pairs
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Ranking {
    /// How many pairs
    #[arg(short, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    pub(crate) k: usize,
    #[command(flatten)]
    pub(crate) common: Common,
    /// Also draw the points and the pairs
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("question").args(["k", "radius", "nearest", "groups", "farthest"]))]
pub(crate) struct Compare {
    /// Ask for the N closest pairs
    #[arg(short, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    pub(crate) k: usize,
    /// Instead, ask for the pairs at distance R or less
    #[arg(short, long, value_name = "R", allow_hyphen_values = true)]
    pub(crate) radius: Option<Radius>,
    /// Instead, ask for each point's N nearest neighbours
    #[arg(long, value_name = "N")]
    pub(crate) nearest: Option<usize>,
    /// Instead, ask for the groups that pairs at distance R or less link
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    pub(crate) groups: Option<Radius>,
    /// Instead, ask for the N farthest pairs
    #[arg(long, value_name = "N")]
    pub(crate) farthest: Option<usize>,
    /// Run only these, and to the end however long they take [default: all that are not quadratic here]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = algorithm(), hide_possible_values = true)]
    pub(crate) algorithms: Vec<Algorithm>,
    /// Time each so often, and give the median, the least and the most
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) repeat: u32,
    /// Run on random samples of so many points, and fit the power of n
    #[arg(long, value_name = "N,M", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(2..))]
    pub(crate) sizes: Vec<u32>,
    /// Draw the times against the sizes, on logarithmic axes
    #[arg(long, value_name = "FILE.svg", requires = "sizes")]
    pub(crate) plot: Option<PathBuf>,
    /// Keep every timing, with the machine, the version and the seed
    #[arg(long, value_name = "FILE.json")]
    pub(crate) record: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) destination: Destination,
}

#[derive(Args)]
pub(crate) struct Explain {
    /// Up to 500 points in the plane [default: a set that shows the algorithm off]
    pub(crate) file: Option<PathBuf>,
    /// The algorithm to record
    #[arg(long, value_name = "NAME", value_parser = algorithm())]
    pub(crate) algorithm: Algorithm,
    /// What to write: a page (.html), a picture (.svg) or a table of the steps (.csv)
    #[arg(short, long, value_name = "PAGE.html")]
    pub(crate) output: PathBuf,
    /// Ask for the N closest pairs [default: 1 for a file]
    #[arg(short, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) k: Option<u32>,
    /// Ask for all pairs within this radius
    #[arg(short, long, value_name = "R", conflicts_with = "k", allow_negative_numbers = true)]
    pub(crate) radius: Option<f64>,
    /// euclidean, manhattan, chebyshev or minkowski:P
    #[arg(long, value_name = "NAME", default_value = "euclidean")]
    pub(crate) metric: Minkowski,
    /// Draw this step alone, counting from 1 [default: the most telling steps, side by side]
    #[arg(long, value_name = "N")]
    pub(crate) step: Option<usize>,
    /// Seeds the algorithm's random choices
    #[arg(long, value_name = "S")]
    pub(crate) seed: Option<u64>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Args)]
pub(crate) struct Inspect {
    /// Any file that a search takes, or - for standard input
    pub(crate) file: PathBuf,
    /// The metric of the search, which says what a point is
    #[arg(long, value_name = "NAME", default_value = "euclidean")]
    pub(crate) metric: Named,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Args)]
pub(crate) struct Generate {
    /// The shape of the set
    #[arg(value_parser = one_of(Kind::ALL.iter().map(|&kind| (kind.name(), kind.summary(), kind))))]
    pub(crate) kind: Kind,
    /// How many points
    #[arg(short, value_name = "N", allow_negative_numbers = true)]
    pub(crate) n: u32,
    /// How many coordinates each has
    #[arg(long, value_name = "D", default_value_t = 2)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=closepairs::Points::MAX_DIMENSION as i64))]
    pub(crate) dim: u32,
    /// The same seed gives the same points
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub(crate) seed: u64,
    #[command(flatten)]
    pub(crate) destination: Destination,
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
    pub(crate) destination: Destination,
    /// Print sizes and times as one line of JSON on standard error
    #[arg(long, help_heading = "Output")]
    pub(crate) stats: bool,
}

/// The points, and how they are measured.
#[derive(Args)]
pub(crate) struct Source {
    /// A table, array, cloud, mesh or molecule (see --input-format), gzipped or not; a folder of
    /// Parquet files; a saved index; or - for standard input
    pub(crate) file: PathBuf,
    /// euclidean, manhattan, chebyshev, minkowski:P or cosine for coordinates; haversine for
    /// latitude and longitude, or ra and dec; hamming for hashes and levenshtein for texts, one a line or in a column
    /// [default: euclidean, or that of an index]
    #[arg(long, value_name = "NAME", help_heading = "Search")]
    pub(crate) metric: Option<Named>,
    /// Only the pairs between FILE and this second file, which is read with the same options
    #[arg(long, value_name = "FILE2", help_heading = "Search")]
    pub(crate) to: Option<PathBuf>,
    /// A periodic box: D lengths (0 for an open axis), or D cell vectors one after another
    /// [default: the cell of an XYZ, PDB or GRO file]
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
    /// The frame of an XYZ, PDB or GRO file, or the table of a FITS file, counting from 0 [default: 0]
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
fn one_of<T: Clone + Send + Sync + 'static>(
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

fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    one_of(Algorithm::ALL.iter().map(|&a| (a.name(), a.summary(), a)))
}

fn quantile(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|q| (0.0..=1.0).contains(q)).ok_or("give a number from 0 to 1")
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"space" | b" " => Ok(b' '),
        &[mark] if mark.is_ascii_punctuation() && !b"\".+-".contains(&mark) => Ok(mark),
        _ => Err("give tab, space, or one punctuation mark that is no part of a number"),
    }
}
