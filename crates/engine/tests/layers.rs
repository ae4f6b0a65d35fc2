//! No module uses one above it, and the questions know no index and no kind of data.

use std::fs;
use std::path::{Path, PathBuf};

const FROM_THE_TOP: [&str; 10] =
    ["kept", "engine", "query", "plan", "collect", "index", "data", "kernel", "support", "cost"];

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

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

#[test]
fn no_import_points_upward() {
    let root = source_root();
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
    let source = "use crate::support::a;\nuse crate::index::b;\nuse super::super::c;";
    assert_eq!(upward(source, 2, &["support"]), ["use crate::index::b;", "use super::super::c;"]);
}

/// The words of the code in a folder, without its comments.
fn words(folder: &str) -> Vec<String> {
    let sources =
        files(source_root().join(folder)).into_iter().map(|file| fs::read_to_string(file).unwrap());
    let lines = |source: String| {
        Vec::from_iter(source.lines().map(|line| line.split("//").next().unwrap().to_owned()))
    };
    let words = |line: String| {
        Vec::from_iter(line.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from))
    };
    sources.flat_map(lines).flat_map(words).filter(|word| !word.is_empty()).collect()
}

/// The types that implement `Index`. They are read from the code, so that a new one is checked too.
fn indexes() -> Vec<String> {
    let all = words("index");
    Vec::from_iter(
        all.windows(4)
            .filter(|four| four[..3] == ["impl", "Index", "for"])
            .map(|four| four[3].clone()),
    )
}

/// The variants of `Kind`, the types that they hold, and the ways to reach them.
fn kinds() -> Vec<String> {
    let source = fs::read_to_string(source_root().join("data/dataset.rs")).unwrap();
    let variants = source.split_once("enum Kind<'a> {").unwrap().1.split_once("\n}").unwrap().0;
    let code = variants.lines().filter(|line| !line.contains("//"));
    let names = code
        .flat_map(|line| line.split(|c: char| !c.is_alphanumeric()))
        .filter(|word| word.len() > 1);
    names
        .chain(["Kind", "kind", "Space", "Scene", "Points", "Hamming", "Levenshtein"])
        .map(String::from)
        .collect()
}

fn named(folder: &str, names: &[String]) -> Vec<String> {
    words(folder).into_iter().filter(|word| names.contains(word)).collect()
}

#[test]
fn queries_and_collectors_name_no_index_and_no_kind_of_data() {
    let modules = fs::read_to_string(source_root().join("index/mod.rs")).unwrap();
    let modules =
        modules.lines().filter_map(|line| line.strip_prefix("pub(crate) mod ")?.strip_suffix(';'));
    let paths = Vec::from_iter(modules.map(|module| format!("{module}::")));
    let names = [indexes(), kinds(), vec!["kernel".into()]].concat();
    for folder in ["query", "collect"] {
        assert_eq!(named(folder, &names), [""; 0], "{folder}");
        for file in files(source_root().join(folder)) {
            let source = fs::read_to_string(&file).unwrap();
            assert!(!paths.iter().any(|path| source.contains(path)), "{file:?}");
        }
    }
}

#[test]
fn the_planner_names_every_index_and_only_it_and_the_data_match_on_the_kind() {
    let indexes = indexes();
    assert!(indexes.len() >= 8 && kinds().len() >= 14, "{indexes:?}");
    let planned = named("plan", &indexes);
    assert_eq!(Vec::from_iter(indexes.iter().filter(|index| !planned.contains(index))), [""; 0]);
    assert!(!named("plan", &kinds()).is_empty());
    // The tests of an index use the generators' own `Kind`.
    for file in files(source_root().join("index")) {
        let source = fs::read_to_string(&file).unwrap();
        assert!(!source.contains(".kind") && !source.contains("Kind::Opaque"), "{file:?}");
    }
}
