//! `cargo xtask bench`: prepares the peers, and runs the comparison in `benches/`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::{python, shell};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Passed on to the comparison; try --help
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

/// The suites that are programs in `benches/python`, since users and peers come by Python.
const SCRIPTS: [&str; 9] =
    ["headline", "points", "texts", "hashes", "vectors", "physics", "index", "finished", "ratios"];

const COMMAND: &str = "build --quiet --release --package closepairs-cli";
const BENCHES: &str = "run --quiet --release --package closepairs-benches --features peers";

fn prepared_python() -> Result<PathBuf> {
    let python = python::environment(&shell::target().join("bench-venv"))?;
    python::install(&python, &["-r", "benches/python/requirements.txt", "."]).map(|()| python)
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if let [flag, suite, rest @ ..] = &args.arguments[..]
        && flag == "--suite"
        && SCRIPTS.contains(&suite.as_str())
    {
        if suite == "index" && rest.is_empty() {
            shell::run(&mut shell::cargo(&format!("{BENCHES} --bin index")))?;
        } else if suite == "headline" || suite == "points" {
            shell::run(&mut shell::cargo(COMMAND))?;
            shell::run(&mut shell::cargo(&BENCHES.replacen("run", "build", 1)))?;
        }
        let script = shell::root().join(format!("benches/python/{suite}.py"));
        return shell::run(
            Command::new(prepared_python()?)
                .arg(script)
                .args(rest)
                .env("CLOSEPAIRS_PROGRAMS", shell::target().join("release")),
        );
    }
    let mut compare = shell::cargo(&format!("{BENCHES} --"));
    compare.args(&args.arguments).arg("--out").arg(shell::target().join("bench"));
    if !args.arguments.iter().any(|argument| argument == "--help" || argument == "-h") {
        shell::run(&mut shell::cargo(COMMAND))?;
        match prepared_python() {
            Ok(python) => _ = compare.arg("--python").arg(python),
            Err(error) => eprintln!("The Python peers are skipped: {error}"),
        }
    }
    shell::run(&mut compare)
}
