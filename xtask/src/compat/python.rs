//! The release's Python tests, against today's package.

use std::env;
use std::path::PathBuf;

use anyhow::Result;

use super::workspace::Workspace;
use super::{Failure, Outcome};
use crate::{python, shell};

pub(super) fn check(release: &Workspace, today: &Workspace) -> Result<Outcome> {
    let mut pytest = shell::command(interpreter(today)?);
    pytest.current_dir(&release.root).args("-m pytest -q -rA --tb=short".split(' '));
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
