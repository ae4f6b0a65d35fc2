//! `cargo xtask release`: the main job and a saved index, from outside the checkout, by every way of installing.
//!
//! Nothing is published. Only the packaging is on trial, so little is optimised but the wheel,
//! which is kept in `target/release-check/wheels`, for the Python tests.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{python, shell};

/// Every way must find that the closest of these are points 1 and 2, at distance 1.
const POINTS: &str = "[[0.0, 0.0], [3.0, 4.0], [3.0, 5.0], [9.0, 9.0]]";
const ANSWER: &str = "1,2,1";

/// The engine is built many times here, and each instruction set adds seconds to each.
const ONE_BACK_END: &str =
    "--cfg disable_dispatch_sse4_2 --cfg disable_dispatch_avx2 --cfg disable_dispatch_avx512";

/// A folder outside the checkout, with a git repository of the working tree.
struct Outside(tempfile::TempDir);

type Check = fn(&Outside) -> Result<String>;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Leave out the two installs from git, which build again what the archives and the wheel hold
    #[arg(long)]
    quick: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let outside = Outside::new()?;
    student(&outside).context("an algorithm of one's own")?;
    println!("ok: an algorithm of one's own");
    let checks: [(&str, Check); 6] = [
        ("the packaged crates", packaged),
        ("cargo install --git", installed),
        ("a program on the front door", |outside| {
            let call = "{ closepairs::Index::new(&points)?.save(\"kept.cpx\")?; \
                        closepairs::Index::load(\"kept.cpx\")?.search().closest()? }";
            program(outside, "closepairs", call)
        }),
        ("a program on one paper crate", |outside| {
            let call = "{ use closepairs_salowe::{Salowe, prelude::*}; \
                        Salowe::new().closest(&Space::new(Points::new(&points)?, Euclidean))? }";
            program(outside, "closepairs-salowe", call)
        }),
        ("pip install git+", |outside| from_python(outside, format!("git+{}", outside.url()))),
        // Last, because the wheel is a hard link to a file that maturin's next build overwrites.
        ("the wheel", wheel),
    ];
    for (name, check) in checks.into_iter().filter(|check| !(args.quick && check.0.contains("git")))
    {
        let printed = check(&outside).with_context(|| name)?;
        ensure!(printed.lines().last() == Some(ANSWER), "{name} printed {printed:?}, not {ANSWER}");
        println!("ok: {name}");
    }
    Ok(())
}

impl Outside {
    fn new() -> Result<Self> {
        let outside = Self(tempfile::tempdir()?);
        let list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
        for file in shell::read(shell::command("git").args(list))?.split_terminator('\0') {
            let (from, to) = (shell::root().join(file), outside.path("source").join(file));
            if from.is_file() {
                fs::create_dir_all(to.parent().context("a file has a folder")?)?;
                fs::copy(from, to)?;
            }
        }
        let commit = "-c user.name=check -c user.email= -c commit.gpgsign=false commit --quiet --no-verify -m check";
        for line in ["init --quiet --initial-branch main", "add --all", commit] {
            shell::run(outside.command("git", "source").args(line.split(' ')))?;
        }
        fs::write(
            outside.path("points.csv"),
            POINTS.trim_matches(['[', ']']).replace("], [", "\n"),
        )?;
        Ok(outside)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn url(&self) -> String {
        format!("file://{}", self.path("source").display())
    }

    /// All the builds share one folder, which keeps their dependencies from run to run.
    fn command(&self, program: impl AsRef<OsStr>, folder: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path(folder)).env("CARGO_TARGET_DIR", builds());
        command.envs([
            ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
            ("CARGO_PROFILE_DEV_DEBUG", "0"),
            ("CARGO_PROFILE_DEV_CODEGEN_UNITS", "4"),
            ("CARGO_INCREMENTAL", "0"),
            ("RUSTFLAGS", ONE_BACK_END),
        ]);
        command.envs([
            ("MATURIN_PEP517_ARGS", "--profile dev"),
            ("PIP_QUIET", "1"),
            ("PIP_DISABLE_PIP_VERSION_CHECK", "1"),
        ]);
        command
    }

    fn cargo(&self, folder: &str, arguments: &str) -> Command {
        let mut cargo = self.command("cargo", folder);
        cargo.arg("--quiet").args(arguments.split(' '));
        cargo
    }
}

fn builds() -> PathBuf {
    shell::target().join("release-check")
}

/// Builds every published crate from its archive, and runs the command.
fn packaged(outside: &Outside) -> Result<String> {
    let metadata =
        shell::read(&mut outside.cargo("source", "metadata --no-deps --format-version 1"))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let published = packages.iter().filter(|package| package["publish"].is_null());
    let names: Vec<_> = published
        .filter_map(|package| Some((package["name"].as_str()?, package["version"].as_str()?)))
        .collect();
    shell::run(
        outside
            .cargo("source", "package --no-verify")
            .args(names.iter().flat_map(|name| ["--package", name.0])),
    )?;

    let (mut members, mut patches) = (Vec::new(), String::new());
    fs::create_dir(outside.path("unpacked"))?;
    for (name, version) in names {
        let folder = format!("{name}-{version}");
        let archive = builds().join(format!("package/{folder}.crate"));
        shell::run(outside.command("tar", "unpacked").arg("-xmzf").arg(archive))?;
        patches += &format!("{name} = {{ path = \"{folder}\" }}\n");
        members.push(folder);
    }
    let manifest = format!(
        "[workspace]\nresolver = \"3\"\nmembers = {members:?}\n[patch.crates-io]\n{patches}"
    );
    fs::write(outside.path("unpacked/Cargo.toml"), manifest)?;
    fs::copy(outside.path("source/Cargo.lock"), outside.path("unpacked/Cargo.lock"))?;
    shell::run(&mut outside.cargo("unpacked", "build"))?;
    by_command(outside, &builds().join("debug/closepairs"))
}

/// The main job, which a saved index must answer alike, and a page of a run.
fn by_command(outside: &Outside, program: &Path) -> Result<String> {
    let run = |line: &str| shell::read(outside.command(program, "").args(line.split(' ')));
    run("explain --algorithm kleinberg-tardos -o page.html")?;
    ensure!(fs::read_to_string(outside.path("page.html"))?.contains("<svg"), "the page is empty");
    run("index points.csv -o points.cpx")?;
    let printed = run("closest points.csv")?;
    ensure!(run("closest points.cpx")? == printed, "the saved index has another answer");
    Ok(printed)
}

fn installed(outside: &Outside) -> Result<String> {
    let mut install =
        outside.cargo("", "install --debug --locked --root installed closepairs-cli --git");
    shell::run(install.arg(outside.url()))?;
    by_command(outside, &outside.path("installed/bin/closepairs"))
}

/// Writes a project with one dependency, and returns the command that runs it.
fn project(outside: &Outside, dependency: &str, main: &str) -> Result<Command> {
    let (folder, url) = (format!("uses-{dependency}"), outside.url());
    fs::create_dir_all(outside.path(&folder).join("src"))?;
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{dependency} = {{ git = {url:?} }}\n"
    );
    fs::write(outside.path(&folder).join("Cargo.toml"), manifest)?;
    fs::write(outside.path(&folder).join("src/main.rs"), main)?;
    // The lab's cases and their reference, brute force, are compiled in these, and unoptimised take minutes.
    // With one profile for every project, they share their builds.
    let optimised = ["closepairs", "closepairs-core", "closepairs-lab"]
        .map(|package| format!("--config=profile.dev.package.{package}.opt-level=2"));
    let mut run = outside.cargo(&folder, "run");
    run.args(optimised);
    Ok(run)
}

fn program(outside: &Outside, dependency: &str, call: &str) -> Result<String> {
    let main = format!(
        "fn main() -> Result<(), Box<dyn std::error::Error>> {{
            let points = {POINTS};
            let pair = {call}.unwrap();
            Ok(println!(\"{{}},{{}},{{}}\", pair.i(), pair.j(), pair.distance()))
        }}"
    );
    shell::read(&mut project(outside, dependency, &main)?)
}

/// A student's project: the example's plane sweep passes, and one with a small slip is caught.
fn student(outside: &Outside) -> Result<()> {
    let sweep = fs::read_to_string(outside.path("source/crates/lab/examples/plane_sweep.rs"))?;
    shell::read(&mut project(outside, "closepairs-lab", &sweep)?)?;
    // A squared gap against a plain distance is harmless in the unit square, where most tests are.
    let broken = sweep.replace("axis) <= reach", "axis).powi(2) <= reach");
    let output = project(outside, "closepairs-lab", &broken)?.output()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let is_caught = !output.status.success() && printed.contains("Shrunk to 3 points");
    ensure!(is_caught, "the broken sweep was not caught and shrunk: {output:?}");
    Ok(())
}

fn wheel(outside: &Outside) -> Result<String> {
    let python = python::environment(&outside.path("venv"))?;
    let wheels = builds().join("wheels");
    if wheels.exists() {
        fs::remove_dir_all(&wheels)?;
    }
    let mut build = outside.command(python, "");
    build.args("-m pip wheel --no-deps ./source --wheel-dir".split(' ')).arg(&wheels);
    shell::run(build.env_remove("CARGO_PROFILE_DEV_OPT_LEVEL"))?;
    let wheel = fs::read_dir(wheels)?.next().context("no wheel was built")??.path();
    ensure!(
        wheel.to_string_lossy().contains("-abi3-"),
        "{} is for one Python only",
        wheel.display()
    );
    from_python(outside, wheel)
}

/// Installs, runs, and uninstalls again, so that the next check cannot lean on this one.
fn from_python(outside: &Outside, package: impl AsRef<OsStr>) -> Result<String> {
    let python = python::environment(&outside.path("venv"))?;
    shell::run(outside.command(&python, "").args(["-m", "pip", "install"]).arg(package))?;
    let job = format!(
        "import closepairs as c; c.Index({POINTS}).save('kept.cpx'); pair = c.closest({POINTS}); \
         assert c.closest(c.Index.load('kept.cpx')) == pair; print('%d,%d,%g' % pair)"
    );
    let printed = shell::read(outside.command(&python, "").args(["-c", &job]))?;
    shell::run(outside.command(&python, "").args([
        "-m",
        "pip",
        "uninstall",
        "--yes",
        "closepairs",
    ]))?;
    Ok(printed)
}
