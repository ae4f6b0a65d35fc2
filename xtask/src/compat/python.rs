//! The release's Python tests, against today's package.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;

use super::workspace::Workspace;
use super::{Failure, Outcome, unchanged};
use crate::{python, shell};

const TESTS: &str = "crates/python/tests";

pub(super) fn check(release: &Workspace, today: &Workspace) -> Result<Outcome> {
    check_all_but(release, today, &[])
}

pub(super) fn check_changed(release: &Workspace, today: &Workspace) -> Result<Outcome> {
    let names = fs::read_dir(release.root.join(TESTS))?.flatten().map(|entry| entry.file_name());
    let files = names.map(|name| Path::new(TESTS).join(name));
    let (tests, helpers): (Vec<_>, Vec<_>) =
        files.filter(|file| file.extension().is_some_and(|end| end == "py")).partition(|file| {
            file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"test_"))
        });
    let is_kept =
        |file: &PathBuf| unchanged::is_kept(&release.root.join(file), &today.root.join(file));
    let has_same_helpers = helpers.iter().all(is_kept);
    let mut left_out =
        Vec::from_iter(tests.iter().filter(|file| has_same_helpers && is_kept(file)).cloned());
    // One file always runs, since to check nothing is a failure.
    left_out.truncate(tests.len().saturating_sub(1));
    check_all_but(release, today, &left_out)
}

fn check_all_but(release: &Workspace, today: &Workspace, left_out: &[PathBuf]) -> Result<Outcome> {
    let mut pytest = shell::command(interpreter(today)?);
    pytest.current_dir(&release.root).args("-m pytest -q -rA --tb=short".split(' '));
    left_out.iter().for_each(|file| _ = pytest.arg("--ignore").arg(file));
    let output = pytest.output()?;
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let marked = |mark: &'static str| out.lines().filter_map(move |line| line.strip_prefix(mark));
    let failure = |line: &str| {
        let (name, details) = line.split_once(" - ").unwrap_or((line, ""));
        Failure { name: name.into(), details: details.into() }
    };
    let mut failed: Vec<_> = marked("FAILED ").chain(marked("ERROR crates")).map(failure).collect();
    // Status 1 means that the tests ran, and some failed.
    if !output.status.success() && (failed.is_empty() || output.status.code() != Some(1)) {
        failed.push(Failure { name: "pytest".into(), details: format!("{out}{err}") });
    }
    Ok(Outcome { passed: marked("PASSED ").count(), failed })
}

/// The variable `CLOSEPAIRS_PYTHON` names one that already has today's package and the test tools.
fn interpreter(today: &Workspace) -> Result<PathBuf> {
    if let Some(ready) = env::var_os("CLOSEPAIRS_PYTHON") {
        return Ok(ready.into());
    }
    let python = python::environment(&today.target.join("compat/venv"))?;
    python::install(&python, &["--requirement", "crates/python/requirements-dev.txt"])?;
    python::install(&python, &["--force-reinstall", "--no-deps", "."])?;
    Ok(python)
}
