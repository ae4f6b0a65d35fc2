//! The grammar and help of the command line.

mod answers;
pub(crate) mod help;
mod rdf;
mod shared;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use closepairs::Algorithm;
use closepairs::metric::{Minkowski, Named};
use closepairs_datasets::Kind;

pub(crate) use answers::{Dbscan, Groups, Match, PerPoint, Thin, Tree};
pub(crate) use rdf::{Rdf, Slice, as_written};
pub(crate) use shared::{Common, Destination, OtherColumns, Reading, Source};
use shared::{algorithm, for_one_file, one_of};

use crate::radius::{Radius, Threshold};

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
  closepairs thin points.csv -r 0.01 --rows -o thinned.csv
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
  closepairs within embeddings.npy --similarity 0.9 --metric cosine
  closepairs within compounds.fps --similarity 0.75 --metric tanimoto
  closepairs within airports.csv -r 2km --metric haversine
  closepairs within crystal.xyz -r 6 --all-images
  closepairs within spheres.csv --radii radius")]
    Within(Within),
    /// How many pairs are at distance R or less
    #[command(after_help = "\
Examples:
  closepairs count points.csv -r 0.1,0.2,0.5
  closepairs count galaxies.csv -r 1,2,5,10 --box 500,500,500 --weights w
  closepairs count crystal.xyz -r 3,6 --all-images
  closepairs count homes.csv --to shops.csv -r 1km --metric haversine --each --rows")]
    #[command(mut_args(|arg| match arg.get_id().as_str() {
        "rows" => arg.requires("each"),
        "plot" => arg.help("Also draw the count against the radius, or with --each the points by their counts"),
        _ => arg,
    }))]
    Count {
        /// The radii, with commas between them
        #[arg(
            short,
            long,
            value_name = "R",
            required_unless_present = "similarity",
            value_delimiter = ','
        )]
        #[arg(allow_hyphen_values = true)]
        radius: Vec<Radius>,
        /// In place of the radii, least similarities: for jaccard, normalized-levenshtein and cosine
        #[arg(
            long,
            value_name = "S",
            value_delimiter = ',',
            allow_hyphen_values = true,
            conflicts_with = "radius"
        )]
        similarity: Vec<f64>,
        /// Also sum, over the pairs, the product of their two numbers in this column
        #[arg(long, value_name = "COLUMN")]
        weights: Option<String>,
        /// For each point, how many others are at distance R or less
        #[arg(long, conflicts_with = "weights")]
        each: bool,
        /// Count every periodic image, and not only each pair's nearest
        #[arg(long, conflicts_with_all = ["each", "similarity"])]
        all_images: bool,
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        result: PerPoint,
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
        /// Only those of similarity S or more: for jaccard, normalized-levenshtein and cosine
        #[arg(long, value_name = "S", allow_negative_numbers = true, conflicts_with = "radius")]
        similarity: Option<f64>,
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
    Groups(Groups),
    /// Keep no two points at distance R or less: remove near-duplicates, or thin a scan
    #[command(after_help = "\
Examples:
  closepairs thin scan.laz -r 0.05 --rows -o thinned.laz
  closepairs thin names.txt -r 1 --metric levenshtein --rows
  closepairs thin pages.jsonl --columns text --shingles 5 --similarity 0.8 --rows -o clean.jsonl
  closepairs thin places.csv -r 5km --metric haversine --by country --priority population --rows -o clean.csv

Each point is given with the kept point that stands for it, which is itself if it is kept.")]
    Thin(Thin),
    /// Density clusters, numbered from 0, and noise as -1
    #[command(after_help = "\
Examples:
  closepairs dbscan points.csv -r 0.01 --min-samples 10 --plot clusters.svg
  closepairs dbscan stops.parquet -r 200m --metric haversine --rows -o labelled.parquet")]
    Dbscan(Dbscan),
    /// The minimum spanning tree, shortest edge first
    #[command(after_help = "\
Examples:
  closepairs tree towns.csv --label name --plot tree.svg
  closepairs tree points.npy --min-samples 5 -o edges.npy")]
    Tree(Tree),
    /// At most one partner each: the closest pair, then the closest of the rest, and so on
    #[command(after_help = "\
Examples:
  closepairs match stars.csv --to gaia.parquet -r 2 --unit arcsec --metric haversine --with all
  closepairs match old.csv --to new.csv -r 2 --metric levenshtein --columns name --to-columns title --by city")]
    Match(Match),
    /// The radial distribution function g(r), averaged over the frames of a trajectory
    #[command(after_help = "\
Examples:
  closepairs rdf water.xyz --bins 0:7:70 --types O,O --plot rdf.svg
  closepairs rdf melt.lammpstrj --bins 0:5:100 --frames 100::10 -o rdf.csv

Each bin is given with its middle r, g, its pairs in all the frames, and the mean number of neighbours
below its upper edge. Every periodic image counts.")]
    Rdf(Rdf),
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
            | Self::Groups(Groups { common, .. })
            | Self::Thin(Thin { common, .. })
            | Self::Dbscan(Dbscan { common, .. })
            | Self::Tree(Tree { common, .. })
            | Self::Match(Match { common, .. }) => Some(&mut common.source),
            Self::Compare(Compare { source, .. }) => Some(source),
            Self::Index(_)
            | Self::Rdf(_)
            | Self::Explain(_)
            | Self::Inspect(_)
            | Self::Generate(_)
            | Self::Completions { .. } => None,
        }
    }
}

#[derive(Args)]
#[command(mut_args(|arg| match arg.get_id().as_str() {
    "skip_duplicates" | "seed" => arg.hide(true),
    _ => for_one_file(arg),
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
#[command(mut_arg("radius", |arg| arg.required_unless_present("radii")))]
pub(crate) struct Within {
    #[command(flatten)]
    pub(crate) threshold: Threshold,
    /// The column of the points' own radii. A pair then counts up to their sum plus R, which
    /// defaults to 0 and may be negative
    #[arg(long, value_name = "COLUMN", conflicts_with = "similarity")]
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
#[command(group = clap::ArgGroup::new("question").args(["k", "radius", "similarity", "nearest", "groups", "farthest"]))]
pub(crate) struct Compare {
    /// Ask for the N closest pairs
    #[arg(short, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    pub(crate) k: usize,
    /// Instead, ask for the pairs at distance R or less
    #[arg(short, long, value_name = "R", allow_hyphen_values = true)]
    pub(crate) radius: Option<Radius>,
    /// Instead, ask for the pairs of similarity S or more
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub(crate) similarity: Option<f64>,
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
    /// The metric of the search, which says what a point is [default: euclidean]
    #[arg(long, value_name = "NAME")]
    pub(crate) metric: Option<Named>,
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

fn quantile(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|q| (0.0..=1.0).contains(q)).ok_or("give a number from 0 to 1")
}
