//! The doc examples of a library, without its code.
//!
//! Rustdoc resolves a crate's imports before it tests the examples. That fails for a release that
//! used a dependency which today's code has dropped, and which no user's program could name.

use std::fs;
use std::path::Path;

use anyhow::Result;

/// The source of a crate that has only the doc comments of the files below `folder`, and the README
/// beside it.
pub(super) fn comments_alone(folder: &Path) -> Result<String> {
    let mut comments = Vec::new();
    gather(folder, &mut comments)?;
    if let Ok(readme) = fs::read_to_string(folder.join("../README.md")) {
        comments.push(readme.lines().map(|line| format!("/// {line}\n")).collect());
    }
    comments.sort();
    Ok(comments.iter().zip(0..).map(|(text, at)| format!("{text}pub struct Doc{at};\n")).collect())
}

fn gather(path: &Path, comments: &mut Vec<String>) -> Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| gather(&entry?.path(), comments));
    } else if path.extension().is_some_and(|end| end == "rs") {
        comments.extend(with_examples(&fs::read_to_string(path)?));
    }
    Ok(())
}

fn with_examples(source: &str) -> Vec<String> {
    let doc = |line: &str| {
        let line = line.trim_start();
        line.strip_prefix("///").or(line.strip_prefix("//!")).map(|text| format!("///{text}\n"))
    };
    let lines = Vec::from_iter(source.lines().map(doc));
    let comments = lines.split(Option::is_none).map(|run| run.iter().flatten().cloned().collect());
    comments.filter(|comment: &String| comment.contains("```")).collect()
}

#[test]
fn inner_and_outer_comments_are_kept_if_they_have_an_example() {
    let source =
        "//! ```\n//! a\n//! ```\nuse gone::X;\n/// Text.\nmod m {\n  /// ```\n  /// ```\n}";
    assert_eq!(with_examples(source), ["/// ```\n/// a\n/// ```\n", "/// ```\n/// ```\n"]);
}
