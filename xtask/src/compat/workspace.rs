//! A Cargo workspace: today's, or one of its commits unpacked.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::shell;

pub(super) struct Workspace {
    pub(super) root: PathBuf,
    /// Where Cargo builds it.
    pub(super) target: PathBuf,
    pub(super) packages: Vec<Package>,
}

/// The parts of `cargo metadata` that matter here.
#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
pub(super) struct Package {
    pub(super) name: String,
    pub(super) manifest_path: PathBuf,
    pub(super) features: std::collections::BTreeMap<String, Vec<String>>,
    pub(super) dependencies: Vec<Dependency>,
    pub(super) targets: Vec<Target>,
    publish: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub(super) struct Dependency {
    pub(super) name: String,
    pub(super) req: String,
}

#[derive(Deserialize)]
pub(super) struct Target {
    pub(super) name: String,
    pub(super) src_path: PathBuf,
    pub(super) edition: String,
    kind: Vec<String>,
}

impl Package {
    pub(super) fn is_published(&self) -> bool {
        self.publish.is_none()
    }
}

impl Target {
    pub(super) fn is(&self, kind: &str) -> bool {
        self.kind.iter().any(|own| own == kind)
    }
}

impl Workspace {
    pub(super) fn open(root: &Path, target: &Path) -> Result<Self> {
        let mut workspace = Self { root: root.into(), target: target.into(), packages: Vec::new() };
        let metadata = shell::read(&mut workspace.cargo("metadata --no-deps --format-version 1"))?;
        workspace.packages = serde_json::from_str::<Metadata>(&metadata)?.packages;
        Ok(workspace)
    }

    pub(super) fn at_commit(&self, commit: &str) -> Result<Self> {
        let folder = self.target.join("compat");
        let (root, archive) = (folder.join("release"), folder.join("release.tar"));
        if root.exists() {
            fs::remove_dir_all(&root)?;
        }
        fs::create_dir_all(&root)?;
        let mut git = Command::new("git");
        shell::run(git.current_dir(&self.root).args(["archive", commit, "-o"]).arg(&archive))
            .with_context(|| format!("the history must reach back to {commit}"))?;
        shell::run(Command::new("tar").current_dir(&root).arg("-xf").arg(&archive))?;
        Self::open(&root, &folder.join("target"))
    }

    pub(super) fn cargo(&self, arguments: &str) -> Command {
        let mut cargo = shell::cargo(arguments);
        cargo.current_dir(&self.root).env("CARGO_TARGET_DIR", &self.target);
        cargo
    }
}
