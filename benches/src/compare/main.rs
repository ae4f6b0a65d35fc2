//! The comparison with other libraries, which `cargo xtask bench` runs.
//!
//! Each contender gets the same points in a process of its own. A timing includes validating the
//! points and building any index, and every answer is checked.

mod command;
mod files;
mod ours;
mod peers;
mod plot;
mod protocol;
mod report;
mod runner;
mod suites;
mod worker;

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Parser;

use runner::Runner;
use suites::Suite;

#[derive(Parser)]
#[command(name = "cargo xtask bench")]
struct Args {
    /// Run only these suites. Others run each by itself: headline, points, texts, hashes, ratios, vectors, physics, finished and index
    #[arg(long, value_delimiter = ',')]
    suite: Vec<Suite>,
    /// A fiftieth of the points, to see that everything works
    #[arg(long)]
    quick: bool,
    /// Point files for the `files` suite, which is then the default
    #[arg(long, num_args = 1..)]
    file: Vec<PathBuf>,
    /// Run only the contenders whose names start so
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Run only the point sets whose names contain this
    #[arg(long, default_value = "")]
    points: String,
    #[arg(long, hide = true, default_value = "target/bench")]
    out: PathBuf,
    #[arg(long, hide = true)]
    python: Option<PathBuf>,
    /// Answer the request in this file
    #[arg(long, hide = true)]
    worker: Option<PathBuf>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    if let Some(request) = &args.worker {
        return worker::serve(request);
    }
    fs::create_dir_all(&args.out)?;
    let suites = match (&args.suite[..], &args.file[..]) {
        ([], []) => <Suite as clap::ValueEnum>::value_variants(),
        ([], _) => &[Suite::Files],
        (chosen, _) => chosen,
    };
    let mut wrong = Vec::new();
    for &suite in suites {
        let mut rows = Vec::new();
        for trial in
            suite.trials(&args).into_iter().filter(|trial| trial.name.contains(&args.points))
        {
            rows.extend(Runner { args: &args }.run(&trial)?);
        }
        if rows.is_empty() {
            continue;
        }
        let (name, table) = (format!("{suite:?}").to_lowercase(), report::table(&rows));
        println!("\n## {name}\n\n{table}");
        fs::write(args.out.join(format!("{name}.md")), table)?;
        plot::ratios(&rows, &args.out.join(format!("{name}.svg")))?;
        wrong.extend(rows.iter().flat_map(report::Row::our_faults));
    }
    println!("Tables and plots are in {}.", args.out.display());
    ensure!(wrong.is_empty(), "wrong answers:\n{}", wrong.join("\n"));
    Ok(())
}
