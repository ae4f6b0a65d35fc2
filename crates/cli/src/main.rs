//! The `closepairs` command.

mod args;
mod calls;
mod cell;
mod compare;
mod each;
mod explain;
mod extras;
mod failure;
mod generate;
mod index;
mod input;
mod inspect;
mod keys;
mod loaded;
mod memory;
#[cfg(unix)]
mod out_of_memory;
mod output;
mod plot;
mod progress;
mod radius;
mod rdf;
mod rows;
mod run;
mod sample;
mod signals;
mod sink;
mod stats;
mod temporary;
mod types;
mod within;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use args::{Cli, Command, Match, Ranking, Tree};
use extras::Subject;
use failure::{Failure, Result};
use plot::Request;
use radius::Threshold;
use run::{Needs, Run};

/// A search frees and asks for buffers of some megabytes many times. Kept by the allocator, they
/// need not be cleared by the system each time, which took a fifth of a large search.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
fn keep_freed_memory() {
    // SAFETY: these only set thresholds, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
    }
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
    #[cfg(unix)]
    out_of_memory::watch();
    let matches = args::help::grouped(Cli::command()).get_matches();
    match dispatch(Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn dispatch(mut command: Command) -> Result<()> {
    command.source_mut().map_or(Ok(()), args::Source::open_indexes)?;
    match command {
        Command::Closest(Ranking { common, k, plot }) => {
            Run::pairs(&common, plot.map(Request::Points), |search| search.k_closest(k))
        }
        Command::Within(args) => within::within(&args),
        Command::Count { common, radius, similarity, weights, each, all_images, result } => {
            let (radii, shown) = radius::all_under(&radius, &similarity, &common.source)?;
            if each {
                return each::count(&common, &result, &radii);
            }
            let (plot, value) = (result.plot.map(Request::Curve), weights.as_deref());
            let needs = Needs { subject: Subject::Total, plot, value, rows: None };
            Run::with(&common, needs, |run| run.count(&radii, &shown, all_images))
        }
        Command::Select { common, k, quantile } => {
            let needs = Needs { subject: Subject::Total, ..Needs::default() };
            Run::with(&common, needs, |run| run.select(k, quantile))
        }
        Command::Nearest { common, k, radius, similarity, plot } => {
            let radius = Threshold { radius, similarity }.under(&common.source)?;
            let needs = Needs { plot: plot.map(Request::Neighbors), ..Needs::default() };
            Run::with(&common, needs, |run| run.nearest(k, radius))
        }
        Command::Groups(args) => each::groups(&args),
        Command::Thin(args) => each::thin(&args),
        Command::Dbscan(args) => each::dbscan(&args),
        Command::Tree(Tree { common, min_samples, plot }) => {
            common.refuse_second_file("a tree spans one set", "tree")?;
            Run::pairs(&common, plot.map(Request::Tree), |search| {
                search.spanning_tree(min_samples.get())
            })
        }
        Command::Match(Match { common, radius, plot }) => {
            let radius = radius.under(&common.source)?;
            Run::pairs(&common, plot.map(Request::Points), |search| search.matching(radius))
        }
        Command::Farthest(Ranking { common, k, plot }) => {
            Run::pairs(&common, plot.map(Request::Farthest), |search| search.k_farthest(k))
        }
        Command::Rdf(args) => rdf::rdf(&args),
        Command::Index(mut args) => index::index(&mut args),
        Command::Compare(args) => compare::compare(&args),
        Command::Explain(args) => explain::explain(&args),
        Command::Inspect(args) => inspect::inspect(&args),
        Command::Generate(args) => generate::generate(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "closepairs", &mut script);
            std::io::stdout().write_all(&script).map_err(Failure::from)
        }
    }
}
