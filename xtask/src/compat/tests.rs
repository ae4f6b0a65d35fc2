//! The guard, on a crate of a few lines that is released and then changed.

use std::fs;
use std::process::Command;

use super::*;

const LIBRARY: &str = "
    /// ```
    /// assert_eq!(tiny::documented(), 2);
    /// ```
    pub fn documented() -> u32 { 2 }
    pub fn tested() -> u32 { 1 }
    pub struct Unused;
    impl Unused { pub fn untested(&self) {} }
    pub trait Open { fn first(&self); }
    pub trait Mark {}
    impl Mark for u8 {}
    pub struct Marked;
    impl Mark for Marked {}
";

/// The outcomes for the items and for the tests, once `from` has become `to`.
fn after_changing(from: &str, to: &str) -> [Outcome; 2] {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    for (path, text) in [
        (
            "Cargo.toml",
            "[package]\nname = \"tiny\"\nversion = \"0.1.0\"\nedition = \"2024\"\n[workspace]",
        ),
        ("src/lib.rs", LIBRARY),
        ("tests/user.rs", "#[test] fn one() { assert_eq!(tiny::tested(), 1) }"),
    ] {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), text).unwrap();
    }
    let commit =
        "-c user.name=check -c user.email= -c commit.gpgsign=false commit -q --no-verify -m r";
    for line in ["init -q --initial-branch main", "add --all", commit] {
        shell::run(Command::new("git").current_dir(root).args(line.split(' '))).unwrap();
    }
    // Whoever makes the change mends today's tests to match.
    for path in ["src/lib.rs", "tests/user.rs"] {
        let text = fs::read_to_string(root.join(path)).unwrap();
        fs::write(root.join(path), text.replace(from, to)).unwrap();
    }
    let today = Workspace::open(root, &root.join("target")).unwrap();
    let release = today.at_commit("HEAD").unwrap();
    let items = items::check(&items::list(&release).unwrap(), &today);
    [items, rust::check(&release, &today)].map(Result::unwrap)
}

fn failures(outcome: &Outcome) -> Vec<&str> {
    assert_eq!(judge(outcome, &[]).is_ok(), outcome.failed.is_empty());
    outcome.failed.iter().map(|failure| failure.name.as_str()).collect()
}

#[test]
fn an_addition_passes() {
    let [items, tests] = after_changing("fn first(&self);", "fn first(&self); fn more(&self) {}");
    assert!(failures(&items).is_empty() && failures(&tests).is_empty());
    assert_eq!(tests.passed, 2);
}

#[test]
fn a_renamed_item_fails_whether_or_not_a_test_uses_it() {
    let [items, tests] = after_changing("tested", "tried");
    assert_eq!(failures(&items), ["tiny/fn.tested", "tiny/struct.Unused#method.untested"]);
    assert_eq!(failures(&tests), ["tiny user"]);
}

#[test]
fn a_trait_keeps_its_implementations_for_other_crates_types() {
    let [items, _] = after_changing("impl Mark for u8 {}", "impl Mark for u16 {}");
    assert_eq!(failures(&items), ["tiny/trait.Mark#impl-Mark-for-u8"]);
}

#[test]
fn a_new_required_method_fails() {
    let [items, _] = after_changing("fn first(&self);", "fn first(&self); fn more(&self);");
    assert_eq!(failures(&items), ["tiny/trait.Open#tymethod.more"]);
}

#[test]
fn a_changed_result_fails_unless_it_is_listed() {
    let [_, tests] = after_changing("{ 1 }", "{ 3 }");
    assert_eq!(failures(&tests), ["tiny user one"]);
    assert!(judge(&tests, &[Exception { test: "tiny user one", reason: "1 was wrong" }]).is_ok());
}
