//! The `closepairs` command.

mod args;
mod calls;
mod failure;
mod generate;
mod input;
mod loaded;
mod metric;
mod output;
mod progress;
mod radius;
mod run;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use failure::{Failure, Result};
use run::Run;

fn main() -> ExitCode {
    match dispatch(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn dispatch(command: Command) -> Result<()> {
    match command {
        Command::Closest { common, k } => Run::with(&common, |run| run.closest(k)),
        Command::Within { common, radius, sorted } => {
            let radius = radius.under(common.source.metric)?;
            Run::with(&common, |run| run.within(radius, sorted))
        }
        Command::Count { common, radius } => {
            let radii = radius.iter().map(|radius| radius.under(common.source.metric));
            let radii = radii.collect::<Result<Vec<_>>>()?;
            Run::with(&common, |run| run.count(&radii))
        }
        Command::Select { common, k, quantile } => {
            Run::with(&common, |run| run.select(k, quantile))
        }
        Command::Generate(args) => generate::generate(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "closepairs", &mut script);
            std::io::stdout().write_all(&script).map_err(Failure::from)
        }
    }
}
