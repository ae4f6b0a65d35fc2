//! `cargo xtask validate`: every algorithm on every kind of input.

mod case;
mod contender;
mod data;
mod judge;
mod matrix;
mod metric;
mod question;
mod setting;
mod shrink;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use anyhow::{Result, bail};
use rayon::prelude::*;

use case::Case;
use contender::Contender;
use judge::Verdict;
use matrix::Matrix;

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
    let mut contenders = Contender::all();
    let names = Vec::from_iter(contenders.iter().map(|contender| contender.name));
    if let Some(unknown) = args.algorithm.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("{unknown} is not one of {}", names.join(", "));
    }
    contenders.retain(|contender| {
        args.algorithm.is_empty() || args.algorithm.iter().any(|name| name == contender.name)
    });
    let (matrix, failures) = match &args.data {
        Some(folder) => data::validate(
            folder,
            &Vec::from_iter(contenders.iter().filter_map(Contender::algorithm)),
            args.quick,
        )?,
        None => {
            let cases =
                args.case.map_or_else(|| case::all(args.quick, args.seed), |case| vec![case]);
            validate(&cases, &contenders)
        }
    };
    println!("{matrix}");
    if !failures.is_empty() {
        bail!("the answers disagree\n\n{}", failures.join("\n\n"));
    }
    match matrix.unproven() {
        unproven if unproven.is_empty() || args.case.is_some() => Ok(()),
        unproven => bail!("some cells prove nothing\n\n{}", unproven.join("\n")),
    }
}

/// The matrix, and a report on each contender's smallest failure.
fn validate(cases: &[Case], contenders: &[Contender]) -> (Matrix, Vec<String>) {
    let verdicts: Vec<_> = cases
        .par_iter()
        .with_max_len(1)
        .map(|case| judge::judge(case, &case.points(), contenders))
        .collect();
    let mut matrix = Matrix::new(contenders.iter().map(|contender| contender.name));
    for (case, verdicts) in cases.iter().zip(&verdicts) {
        for (column, verdict) in verdicts {
            matrix.record(&case.row(), *column, verdict);
        }
    }
    let report = |(column, contender)| {
        let failed = |verdicts: &[(usize, Verdict)]| {
            verdicts
                .iter()
                .any(|(at, verdict)| *at == column && matches!(verdict, Verdict::Wrong(_)))
        };
        let failures = cases.iter().zip(&verdicts).filter(|(_, verdicts)| failed(verdicts));
        failures
            .min_by_key(|(case, _)| case.n * case.dimension)
            .map(|(case, _)| shrink::report(case, contender))
    };
    (matrix, contenders.iter().enumerate().filter_map(report).collect())
}
