//! The project's own tools: `cargo xtask --help`.

mod bench;
mod compat;
mod figures;
mod playground;
mod python;
mod release;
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
    /// Draw the figures of the README, the guide and rustdoc
    Figures(figures::Args),
    /// Build the playground, docs/playground.html
    Playground(playground::Args),
    /// Package everything, and run the main job from each way of installing it
    Release(release::Args),
    /// Run the last release's tests and examples against today's code
    Compat(compat::Args),
    /// Run everything that continuous integration runs
    Ci,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Validate(args) => validate::run(&args),
        Task::Bench(args) => bench::run(&args),
        Task::Figures(args) => figures::run(&args),
        Task::Playground(args) => playground::run(&args),
        Task::Release(args) => release::run(&args),
        Task::Compat(args) => compat::run(&args),
        Task::Ci => shell::run(shell::command("bash").arg(".ci/run")),
    }
}
