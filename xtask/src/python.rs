//! Virtual environments under `target/`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::shell;

/// Makes the environment if it is not there, and returns its interpreter.
pub(crate) fn environment(folder: &Path) -> Result<PathBuf> {
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        shell::run(shell::command("python3").args(["-m", "venv"]).arg(folder))?;
    }
    Ok(python)
}

pub(crate) fn install(python: &Path, arguments: &[&str]) -> Result<()> {
    let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
    shell::run(shell::command(python).args(pip).args(arguments))
}
