//! `cargo xtask compat`: programs written against the last release still work.
//!
//! The release's own tests, examples and doc examples run against today's code. They do not use
//! every public item, so the two lists of items and features are compared as well.

mod examples;
mod exceptions;
mod items;
mod python;
mod rust;
#[cfg(test)]
mod tests;
mod unchanged;
mod workspace;

use std::path::Path;

use anyhow::{Result, bail};

use crate::shell;
use exceptions::{EXCEPTIONS, Exception};
use workspace::Workspace;

/// The commit of the last release.
const RELEASE: &str = "f0acd68";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Check only this part
    #[arg(long)]
    only: Option<Part>,
    /// Leave out the tests that are still among today's, word for word
    #[arg(long)]
    changed: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The public items and the features
    Items,
    /// The tests and examples of the crates and the command
    Rust,
    /// The tests of the Python package
    Python,
}

/// What one part found.
#[derive(Debug, Default)]
struct Outcome {
    passed: usize,
    failed: Vec<Failure>,
}

#[derive(Debug)]
struct Failure {
    name: String,
    details: String,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let today = Workspace::open(shell::root(), &shell::target())?;
    let release = today.at_commit(RELEASE)?;
    type Check = fn(&Workspace, &Workspace) -> Result<Outcome>;
    let parts: [(Part, &str, Check); 3] = [
        (Part::Items, "public items and features", items::check_with_record),
        (
            Part::Rust,
            "Rust tests and examples",
            if args.changed { rust::check_changed } else { rust::check },
        ),
        (
            Part::Python,
            "Python tests",
            if args.changed { python::check_changed } else { python::check },
        ),
    ];
    for (_, name, check) in parts.iter().filter(|part| args.only.is_none_or(|only| only == part.0))
    {
        let outcome = check(&release, &today)?;
        judge(&outcome, EXCEPTIONS)?;
        println!("ok: {} {name} of {RELEASE}", outcome.passed);
    }
    Ok(())
}

fn judge(outcome: &Outcome, exceptions: &[Exception]) -> Result<()> {
    let mut broken = Vec::new();
    for Failure { name, details } in &outcome.failed {
        match exceptions.iter().find(|exception| exception.test == name) {
            Some(exception) => println!("excepted: {name}: {}", exception.reason),
            None => {
                eprintln!("--- {name}\n{details}");
                broken.push(name.as_str());
            }
        }
    }
    if !broken.is_empty() {
        bail!("today's code breaks the release:\n  {}", broken.join("\n  "));
    }
    if outcome.passed == 0 {
        bail!("nothing of the release was checked");
    }
    Ok(())
}

fn exe(folder: &Path, name: &str) -> std::path::PathBuf {
    folder.join(format!("{name}{}", std::env::consts::EXE_SUFFIX))
}
