//! No module uses one above it.

use std::fs;
use std::path::{Path, PathBuf};

const FROM_THE_TOP: [&str; 7] =
    ["engine", "questions", "spaces", "sources", "kernel", "geometry", "support"];

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The lines that name anything but the allowed modules from the crate's root, or that climb to it.
fn upward<'a>(source: &'a str, depth: usize, allowed: &[&str]) -> Vec<&'a str> {
    let is_allowed = |path: &str| allowed.iter().any(|layer| path.starts_with(layer));
    let is_upward = |line: &&str| {
        line.contains(&"super::".repeat(depth)) || !line.split("crate::").skip(1).all(is_allowed)
    };
    let code = source.lines().take_while(|line| *line != "mod tests {");
    code.filter(|line| !line.trim_start().starts_with("//")).filter(is_upward).collect()
}

#[test]
fn no_import_points_upward() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in files(root.clone())
        .iter()
        .filter(|file| !file.ends_with("lib.rs") && !file.ends_with("figure.md"))
    {
        let module = file.strip_prefix(&root).unwrap().with_extension("");
        let depth = module.iter().filter(|&part| part != "mod").count();
        let layer = FROM_THE_TOP.iter().position(|layer| module.starts_with(layer)).unwrap();
        let source = fs::read_to_string(file).unwrap();
        assert_eq!(upward(&source, depth, &FROM_THE_TOP[layer..]), [""; 0], "{module:?}");
    }
}

#[test]
fn an_upward_import_is_seen() {
    let source = "use crate::support::a;\nuse crate::spaces::b;\nuse super::super::c;";
    assert_eq!(upward(source, 2, &["support"]), ["use crate::spaces::b;", "use super::super::c;"]);
}
