//! The project's own tools: `cargo xtask --help`.

mod bench;
mod python;
mod shell;
mod validate;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Check every algorithm against brute force and against the others
    Validate(validate::Args),
    /// Time every algorithm beside other libraries
    #[command(disable_help_flag = true)]
    Bench(bench::Args),
    /// Run everything that continuous integration runs
    Ci,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Validate(args) => validate::run(&args),
        Task::Bench(args) => bench::run(&args),
        Task::Ci => shell::run(shell::command("bash").arg(".ci/run")),
    }
}
