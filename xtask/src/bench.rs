//! `cargo xtask bench`: prepares the peers, and runs the comparison in `benches/`.

use anyhow::Result;

use crate::{python, shell};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Passed on to the comparison; try --help
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut compare =
        shell::cargo("run --quiet --release --package closepairs-benches --features peers --");
    compare.args(&args.arguments).arg("--out").arg(shell::target().join("bench"));
    if !args.arguments.iter().any(|argument| argument == "--help" || argument == "-h") {
        shell::run(&mut shell::cargo("build --quiet --release --package closepairs-cli"))?;
        let prepared =
            python::environment(&shell::target().join("bench-venv")).and_then(|python| {
                python::install(&python, &["-r", "benches/python/requirements.txt", "."])
                    .map(|()| python)
            });
        match prepared {
            Ok(python) => _ = compare.arg("--python").arg(python),
            Err(error) => eprintln!("The Python peers are skipped: {error}"),
        }
    }
    shell::run(&mut compare)
}
