//! `cargo xtask validate`: every algorithm on every kind of input.

mod case;
mod data;
mod judge;
mod matrix;
mod setting;
mod shrink;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use anyhow::{Result, bail};
use closepairs::Algorithm;
use rayon::prelude::*;

use case::Case;
use judge::{Contender, Verdict};
use matrix::Matrix;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A rotating part of the combinations, in under a minute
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
    algorithm: Vec<Algorithm>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let algorithms = if args.algorithm.is_empty() { Algorithm::ALL } else { &args.algorithm };
    let (matrix, failures) = match &args.data {
        Some(folder) => data::validate(folder, algorithms, args.quick)?,
        None => {
            let cases =
                args.case.map_or_else(|| case::all(args.quick, args.seed), |case| vec![case]);
            let contenders: Vec<_> =
                algorithms.iter().copied().map(Contender::registered).collect();
            validate(&cases, &contenders)
        }
    };
    println!("{matrix}");
    if !failures.is_empty() {
        bail!("the answers disagree\n\n{}", failures.join("\n\n"));
    }
    Ok(())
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
