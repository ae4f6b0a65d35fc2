//! The `closepairs` command.

mod args;
mod calls;
mod cell;
mod compare;
mod explain;
mod failure;
mod generate;
mod index;
mod input;
mod inspect;
mod loaded;
mod memory;
#[cfg(unix)]
mod out_of_memory;
mod output;
mod plot;
mod progress;
mod radius;
mod run;
mod sample;
mod signals;
mod sink;
mod stats;
mod temporary;
mod within;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command, Ranking};
use failure::{Failure, Result};
use plot::Request;
use run::Run;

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
    match dispatch(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn dispatch(mut command: Command) -> Result<()> {
    command.source_mut().map_or(Ok(()), args::Source::open_indexes)?;
    match command {
        Command::Closest(Ranking { common, k, plot }) => {
            Run::with(&common, plot.map(Request::Pairs), |run| run.closest(k))
        }
        Command::Within(args) => within::within(&args),
        Command::Count { common, radius, weights, plot } => {
            let radii = radius.iter().map(|radius| radius.under(&common.source));
            let radii = radii.collect::<Result<Vec<_>>>()?;
            Run::with_column(&common, plot.map(Request::Curve), weights.as_deref(), |run| {
                run.count(&radii)
            })
        }
        Command::Select { common, k, quantile } => {
            Run::with(&common, None, |run| run.select(k, quantile))
        }
        Command::Nearest { common, k, radius, plot } => {
            let radius = radius.map_or(Ok(f64::INFINITY), |radius| radius.under(&common.source))?;
            Run::with(&common, plot.map(Request::Neighbors), |run| run.nearest(k, radius))
        }
        Command::Groups { common, radius, min_size, plot } => {
            if common.source.to.is_some() {
                return Err(Failure::Usage(
                    "a group is named by one row, so groups takes one file and no --to".into(),
                ));
            }
            let radius = radius.under(&common.source)?;
            Run::with(&common, plot.map(Request::Pairs), |run| run.groups(radius, min_size))
        }
        Command::Farthest(Ranking { common, k, plot }) => {
            Run::with(&common, plot.map(Request::Farthest), |run| run.farthest(k))
        }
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
