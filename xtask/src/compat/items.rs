//! Every public item and feature of the release is still there.
//!
//! Rustdoc gives each item a page and each member an anchor, wherever its source has moved.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::Result;

use super::workspace::Workspace;
use super::{Failure, Outcome};
use crate::shell;

/// How the anchors of members and of trait implementations begin.
const ANCHORS: [&str; 7] = [
    "method.",
    "tymethod.",
    "structfield.",
    "variant.",
    "associatedconstant.",
    "associatedtype.",
    "impl-",
];

/// From here on, a page lists what follows from other crates' code.
const INHERITED: [&str; 2] = ["id=\"blanket-implementations\"", "id=\"deref-methods"];

/// A release never changes and takes minutes to document, so its list is kept under its commit's name.
pub(super) fn check_with_record(release: &Workspace, today: &Workspace) -> Result<Outcome> {
    let record = today.root.join(format!("xtask/released/{}.txt", super::RELEASE));
    if !record.exists() {
        fs::create_dir_all(record.with_file_name(""))?;
        fs::write(&record, String::from_iter(list(release)?.into_iter().map(|item| item + "\n")))?;
    }
    check(&fs::read_to_string(record)?.lines().map(String::from).collect(), today)
}

pub(super) fn check(promised: &BTreeSet<String>, today: &Workspace) -> Result<Outcome> {
    let kept = list(today)?;
    // A method that was required may gain a default. A new required one breaks every implementor.
    let is_kept = |item: &&String| {
        kept.contains(*item) || kept.contains(&item.replace("#tymethod.", "#method."))
    };
    let is_new_duty = |item: &&String| {
        item.split_once("#tymethod.").is_some_and(|(page, _)| promised.contains(page))
    };
    let failure = |details: &'static str| {
        move |name: &String| Failure { name: name.clone(), details: details.into() }
    };
    let gone = promised.iter().filter(|item| !is_kept(item)).map(failure("It is gone."));
    let duties = kept.difference(promised).filter(is_new_duty).map(failure("It has no default."));
    Ok(Outcome {
        passed: promised.iter().filter(is_kept).count(),
        failed: gone.chain(duties).collect(),
    })
}

pub(super) fn list(workspace: &Workspace) -> Result<BTreeSet<String>> {
    let pages = workspace.target.join("doc");
    // Rustdoc never removes the page of an item that is gone.
    if pages.exists() {
        fs::remove_dir_all(&pages)?;
    }
    let published = || workspace.packages.iter().filter(|package| package.is_published());
    // With the whole workspace, the dependencies are those that the lints have checked.
    shell::run(&mut workspace.cargo("doc --quiet --no-deps --all-features --workspace"))?;
    let mut items = BTreeSet::new();
    for package in published() {
        let features = package.features.keys().filter(|name| !name.starts_with('_'));
        items.extend(features.map(|name| format!("{}: feature {name}", package.name)));
        for library in package.targets.iter().filter(|target| target.is("lib")) {
            walk(&pages, Path::new(&library.name), &mut items)?;
        }
    }
    Ok(items)
}

fn walk(pages: &Path, folder: &Path, items: &mut BTreeSet<String>) -> Result<()> {
    for entry in fs::read_dir(pages.join(folder))? {
        let entry = entry?;
        let path = folder.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            walk(pages, &path, items)?;
            continue;
        }
        let html = fs::read_to_string(entry.path())?;
        // An item in a private module has a page that only forwards to its public one.
        let Some(page) = path.to_str().and_then(|path| path.strip_suffix(".html")) else {
            continue;
        };
        if html.contains("http-equiv=\"refresh\"") {
            continue;
        }
        let end = INHERITED.iter().filter_map(|mark| html.find(mark)).min().unwrap_or(html.len());
        let anchors = html[..end].split(" id=\"").skip(1).filter_map(|rest| rest.split('"').next());
        let members = anchors.filter(|anchor| {
            anchor.starts_with("reexport.") || ANCHORS.iter().any(|kind| anchor.starts_with(kind))
        });
        items.extend(members.map(|anchor| format!("{page}#{}", without_serial(anchor))));
        items.insert(page.into());
    }
    Ok(())
}

/// Rustdoc numbers an anchor that comes again: `method.fmt-1`.
fn without_serial(anchor: &str) -> &str {
    anchor
        .rsplit_once('-')
        .filter(|(_, end)| end.parse::<u32>().is_ok())
        .map_or(anchor, |cut| cut.0)
}
