//! The release's Rust tests, examples and doc examples, against today's crates and command.
//!
//! They are linked to what `cargo test --workspace` has built. A second Cargo workspace would
//! compile the engine again, which takes minutes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::Result;
use rayon::prelude::*;
use serde::Deserialize;

use super::unchanged::{self, Unchanged};
use super::workspace::{Package, Target, Workspace};
use super::{Failure, Outcome, examples, exe};
use crate::shell;

/// Something that Cargo built.
#[derive(Deserialize)]
struct Artifact {
    package_id: String,
    target: Target,
    filenames: Vec<PathBuf>,
}

struct Bench<'a> {
    today: &'a Workspace,
    artifacts: Vec<Artifact>,
    /// Where the release's programs are put.
    folder: PathBuf,
}

pub(super) fn check(release: &Workspace, today: &Workspace) -> Result<Outcome> {
    check_all_but(release, today, |_| Unchanged::Modules(Vec::new()))
}

pub(super) fn check_changed(release: &Workspace, today: &Workspace) -> Result<Outcome> {
    check_all_but(release, today, |target| match target.src_path.strip_prefix(&release.root) {
        Ok(path) if target.is("test") => unchanged::of(&target.src_path, &today.root.join(path)),
        _ => Unchanged::Modules(Vec::new()),
    })
}

fn check_all_but(
    release: &Workspace,
    today: &Workspace,
    left_out: impl Fn(&Target) -> Unchanged + Sync,
) -> Result<Outcome> {
    let messages = shell::read(
        &mut today
            .cargo("test --quiet --workspace --no-run --message-format json-render-diagnostics"),
    )?;
    let artifacts = messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let bench = Bench { today, artifacts, folder: release.target.join("programs") };
    fs::create_dir_all(&bench.folder)?;
    let mut jobs = Vec::new();
    for package in &release.packages {
        // The doc examples of a tool are those of the manual.
        let is_for_users = |target: &&Target| {
            target.is("lib")
                || package.is_published() && (target.is("test") || target.is("example"))
        };
        jobs.extend(package.targets.iter().filter(is_for_users).map(|target| (package, target)));
    }
    let outcomes =
        jobs.par_iter().with_max_len(1).map(|&(package, target)| match left_out(target) {
            Unchanged::Whole => Ok(Outcome::default()),
            Unchanged::Modules(modules) => bench.run(package, target, &modules),
        });
    let mut all = Outcome::default();
    for outcome in outcomes.collect::<Result<Vec<_>>>()? {
        all.passed += outcome.passed;
        all.failed.extend(outcome.failed);
    }
    Ok(all)
}

impl Bench<'_> {
    /// Runs all but the tests of these modules.
    fn run(&self, package: &Package, target: &Target, modules: &[String]) -> Result<Outcome> {
        let name = format!("{} {}", package.name, target.name);
        if target.is("lib") {
            let source = self.source_of_examples(package, target)?;
            let output =
                self.compiler("rustdoc", package, target, &source).arg("--test").output()?;
            return Ok(tally(&name, &output));
        }
        let program = exe(&self.folder, &name.replace(' ', "-"));
        let mut rustc = self.compiler("rustc", package, target, &target.src_path);
        rustc
            .args(["-Copt-level=1", "-Cdebug-assertions", "--cap-lints=allow", "-o"])
            .arg(&program);
        let mut output = rustc.args(target.is("test").then_some("--test")).output()?;
        if output.status.success() {
            let folder = package.manifest_path.with_file_name("");
            let mut command = Command::new(&program);
            if !modules.is_empty() {
                let listed = shell::read(Command::new(&program).arg("--list"))?;
                let tests = listed.lines().filter_map(|line| line.strip_suffix(": test"));
                let is_left_out =
                    |test: &&str| modules.iter().any(|own| test.split("::").next() == Some(own));
                command
                    .arg("--exact")
                    .args(tests.filter(is_left_out).flat_map(|test| ["--skip", test]));
            }
            output = command.current_dir(folder).output()?;
        }
        let mut outcome = tally(&name, &output);
        outcome.passed += usize::from(target.is("example") && output.status.success());
        Ok(outcome)
    }

    /// The library itself, unless it needs a dependency that is no longer built.
    fn source_of_examples(&self, package: &Package, target: &Target) -> Result<PathBuf> {
        let mut wanted = package.dependencies.iter();
        if !package.is_published() || wanted.all(|wanted| self.library(&wanted.name, "").is_some())
        {
            return Ok(target.src_path.clone());
        }
        let source = self.folder.join(&target.name).with_extension("rs");
        fs::write(&source, examples::comments_alone(&target.src_path.with_file_name(""))?)?;
        Ok(source)
    }

    fn compiler(
        &self,
        program: &str,
        package: &Package,
        target: &Target,
        source: &Path,
    ) -> Command {
        let built = self.today.target.join("debug");
        let mut command = Command::new(program);
        let folder = package.manifest_path.with_file_name("");
        command.current_dir(&folder).env("CARGO_MANIFEST_DIR", &folder);
        command.arg(source.strip_prefix(&folder).unwrap_or(source));
        command.args([
            "--edition",
            &target.edition,
            "--crate-name",
            &target.name.replace('-', "_"),
        ]);
        command.arg("-L").arg(format!("dependency={}", built.join("deps").display()));
        for feature in package.features.keys() {
            command.arg("--cfg").arg(format!("feature={feature:?}"));
        }
        for binary in package.targets.iter().filter(|target| target.is("bin")) {
            command.env(format!("CARGO_BIN_EXE_{}", binary.name), exe(&built, &binary.name));
        }
        let wanted = package.dependencies.iter().map(|wanted| (&*wanted.name, &*wanted.req));
        let mut libraries: Vec<_> = wanted
            .chain([(&*package.name, "")])
            .filter_map(|(name, version)| self.library(name, version))
            .collect();
        libraries.sort();
        libraries.dedup();
        command.args(libraries.iter().flat_map(|library| ["--extern", library]));
        command
    }

    /// `name=path` for today's build of a package. Of several versions, the one that was asked for.
    fn library(&self, package: &str, version: &str) -> Option<String> {
        let (name, version) = (package.replace('-', "_"), version.trim_start_matches('^'));
        let built = self.artifacts.iter().filter(|artifact| artifact.target.name == name);
        let archives = built.filter_map(|artifact| {
            let is_archive = |file: &&PathBuf| file.extension().is_some_and(|end| end == "rlib");
            let fits = artifact.package_id.contains(&format!("@{version}"));
            Some((fits, artifact.filenames.iter().find(is_archive)?))
        });
        archives.max_by_key(|found| found.0).map(|found| format!("{name}={}", found.1.display()))
    }
}

/// Reads the test harness's lines. A program that fails without naming a test fails as a whole.
fn tally(program: &str, output: &Output) -> Outcome {
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let ending = |end: &'static str| {
        out.lines().filter_map(move |line| line.strip_prefix("test ")?.strip_suffix(end))
    };
    let failure = |test: &str| {
        let report = out.split_once(&format!("---- {test} stdout ----\n"));
        let details = report.and_then(|report| report.1.split("\n---- ").next()).unwrap_or("");
        Failure { name: format!("{program} {test}"), details: details.into() }
    };
    let mut failed: Vec<_> = ending(" ... FAILED").map(failure).collect();
    if !output.status.success() && (failed.is_empty() || !out.contains("test result: FAILED")) {
        failed.push(Failure { name: program.into(), details: format!("{out}{err}") });
    }
    Outcome { passed: ending(" ... ok").count(), failed }
}
