//! The arguments of the commands that group, thin, cluster, span and match.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::{Common, for_one_file};
use crate::radius::Threshold;

/// The other forms of an answer for each point.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct PerPoint {
    /// Write the file's own rows, in its own format, with the answer as one more column
    #[arg(long, conflicts_with = "with")]
    pub(crate) rows: bool,
    /// Also draw the points and the answer
    #[arg(long, value_name = "FILE.svg")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Args)]
#[command(mut_args(for_one_file))]
pub(crate) struct Groups {
    #[command(flatten)]
    pub(crate) radius: Threshold,
    /// Leave out the groups of fewer points [default: 2, or 1 with --rows]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(crate) min_size: Option<usize>,
    #[command(flatten)]
    pub(crate) common: Common,
    #[command(flatten)]
    pub(crate) result: PerPoint,
}

#[derive(Args)]
#[command(mut_args(|arg| match arg.get_id().as_str() {
    "rows" => arg.help("Write the kept rows themselves, unchanged and in the file's own format"),
    _ => for_one_file(arg),
}))]
pub(crate) struct Thin {
    #[command(flatten)]
    pub(crate) radius: Threshold,
    /// Prefer the points with a higher number in this column [default: the earlier rows]
    #[arg(long, value_name = "COLUMN")]
    pub(crate) priority: Option<String>,
    #[command(flatten)]
    pub(crate) common: Common,
    #[command(flatten)]
    pub(crate) result: PerPoint,
}

#[derive(Args)]
#[command(mut_args(for_one_file))]
pub(crate) struct Dbscan {
    #[command(flatten)]
    pub(crate) radius: Threshold,
    /// A core point has so many points within R, counting itself
    #[arg(long, value_name = "N", default_value = "5", allow_negative_numbers = true, value_parser = samples)]
    pub(crate) min_samples: NonZeroUsize,
    #[command(flatten)]
    pub(crate) common: Common,
    #[command(flatten)]
    pub(crate) result: PerPoint,
}

#[derive(Args)]
#[command(mut_args(for_one_file))]
pub(crate) struct Tree {
    /// Above 1, weigh by HDBSCAN's mutual reachability, with so many points counting the point itself
    #[arg(long, value_name = "N", default_value = "1", allow_negative_numbers = true, value_parser = samples)]
    pub(crate) min_samples: NonZeroUsize,
    #[command(flatten)]
    pub(crate) common: Common,
    /// Also draw the points and the tree
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Match {
    #[command(flatten)]
    pub(crate) radius: Threshold,
    #[command(flatten)]
    pub(crate) common: Common,
    /// Also draw the points and the matches
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub(crate) plot: Option<PathBuf>,
}

fn samples(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "give a whole number, 1 or more; the point itself counts")
}
