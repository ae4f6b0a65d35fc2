//! `cargo xtask validate`: every algorithm on every kind of input.

mod data;

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use closepairs_lab::{Case, Contender, Depth, Validation};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A rotating part of the combinations, in about a minute
    #[arg(long)]
    quick: bool,
    /// Seeds the points and the algorithms
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run one case, as a failure names it
    #[arg(long, conflicts_with = "data")]
    case: Option<Case>,
    /// Instead, run the command line on the files that FOLDER/expected.csv lists
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// Only these algorithms, beside the reference
    #[arg(long, value_delimiter = ',')]
    algorithm: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut contenders = Contender::built_in();
    let names = Vec::from_iter(contenders.iter().map(Contender::name));
    if let Some(unknown) = args.algorithm.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("{unknown} is not one of {}", names.join(", "));
    }
    contenders.retain(|contender| {
        args.algorithm.is_empty() || args.algorithm.iter().any(|name| name == contender.name())
    });
    if let Some(folder) = &args.data {
        let algorithms = contenders.iter().filter_map(|contender| contender.name().parse().ok());
        return data::validate(folder, &Vec::from_iter(algorithms), args.quick);
    }
    let depth = if args.quick { Depth::Quick } else { Depth::Full };
    let validation = Validation::new(contenders).depth(depth).seed(args.seed);
    let report = args.case.into_iter().fold(validation, Validation::case).run();
    println!("{report}");
    for failure in report.failures() {
        let (name, case) = (failure.contender(), failure.case());
        println!("To reproduce it: cargo xtask validate --algorithm {name} --case {case}");
    }
    ensure!(report.passed(), "the validation failed");
    Ok(())
}
