//! The release's tests that are still today's tests, word for word.
//!
//! Where today's tests have just passed, to run those again would only take time.

use std::fs;
use std::path::Path;

/// What of a test program is unchanged.
#[derive(Debug, PartialEq)]
pub(super) enum Unchanged {
    Whole,
    /// The tests of these modules.
    Modules(Vec<String>),
}

/// Whether today's file has every top-level item of the release's. It may have gained others.
pub(super) fn is_kept(old: &Path, new: &Path) -> bool {
    let items = |path: &Path| {
        let mut items = Vec::<String>::new();
        for paragraph in
            fs::read_to_string(path).ok()?.split("\n\n").map(|own| own.trim_matches('\n'))
        {
            match items.last_mut() {
                Some(item) if paragraph.starts_with(' ') => *item += paragraph,
                _ => items.push(paragraph.into()),
            }
        }
        Some(items)
    };
    items(old).zip(items(new)).is_some_and(|(old, new)| old.iter().all(|item| new.contains(item)))
}

/// `old` and `new` are a program's root file in the release and today.
pub(super) fn of(old: &Path, new: &Path) -> Unchanged {
    let is_same = |name: &Path| is_kept(&old.with_file_name(name), &new.with_file_name(name));
    // A program of one file shares its folder with others, and perhaps with their helpers.
    let is_alone = !old.ends_with("main.rs");
    let (mut modules, mut is_whole) = (Vec::new(), true);
    for entry in fs::read_dir(old.with_file_name("")).into_iter().flatten().flatten() {
        let path = entry.path();
        let has_tests = fs::read_to_string(&path).is_ok_and(|text| text.contains("#[test]"));
        let is_module = has_tests && path != old;
        match (is_module, is_same(entry.file_name().as_ref())) {
            (true, _) if is_alone => {}
            (true, true) => modules.extend(path.file_stem().map(|stem| stem.display().to_string())),
            (true, false) => is_whole = false,
            (false, true) => {}
            // Every test may depend on the root, a helper or a folder.
            (false, false) => return Unchanged::Modules(Vec::new()),
        }
    }
    if is_whole { Unchanged::Whole } else { Unchanged::Modules(modules) }
}

#[test]
fn a_changed_module_runs_and_a_changed_helper_runs_all() {
    let unchanged_but = |changed: &str, root: &str| {
        let [old, new] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        for (name, text) in
            [("main.rs", "#[test]"), ("a.rs", "#[test]"), ("b.rs", "#[test]"), ("help.rs", "")]
        {
            fs::write(old.path().join(name), text).unwrap();
            fs::write(new.path().join(name), if name == changed { "other" } else { text }).unwrap();
        }
        of(&old.path().join(root), &new.path().join(root))
    };
    assert_eq!(unchanged_but("", "main.rs"), Unchanged::Whole);
    assert_eq!(unchanged_but("b.rs", "main.rs"), Unchanged::Modules(vec!["a".into()]));
    assert_eq!(unchanged_but("b.rs", "a.rs"), Unchanged::Whole);
    for (changed, root) in [("help.rs", "main.rs"), ("main.rs", "main.rs"), ("a.rs", "a.rs")] {
        assert_eq!(unchanged_but(changed, root), Unchanged::Modules(Vec::new()));
    }
}

#[test]
fn a_file_may_gain_items_but_an_item_may_not_change() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = ["old", "new"].map(|name| folder.path().join(name));
    fs::write(&old, "def a():\n    one\n\n    two\n\n\ndef b():\n    three\n").unwrap();
    let is_kept_in = |text: &str| fs::write(&new, text).map(|()| is_kept(&old, &new)).unwrap();
    assert!(is_kept_in(
        "def a():\n    one\n\n    two\n\n\ndef c(): pass\n\n\ndef b():\n    three\n"
    ));
    assert!(!is_kept_in("def a():\n    one\n\n    return\n\n    two\n\n\ndef b():\n    three\n"));
    assert!(!is_kept_in("def b():\n    three\n"));
}
