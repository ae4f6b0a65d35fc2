//! The algorithms that the page offers.

use closepairs::{Algorithm, Question};
use serde_json::{Value, json};

use crate::presets::{
    Draw, PRESETS, clusters, column, cross, lattice, snake, spiral, uniform, unlucky_pivots,
};

/// An algorithm, its family, its name within that, and the input that costs it most.
pub(crate) struct Entry(pub(crate) Algorithm, &'static str, &'static str, pub(crate) Draw);

const DIVIDE: &str = "Divide and conquer";
const GRIDS: &str = "Randomized grids";

/// The engine is left out: its steps depend on the processor.
const ENTRIES: [Entry; 14] = [
    Entry(Algorithm::BRUTE_FORCE, "All pairs", "Brute force", uniform),
    Entry(Algorithm::KLEINBERG_TARDOS, DIVIDE, "Kleinberg–Tardos", column),
    Entry(Algorithm::INDYK_DIVIDE, DIVIDE, "Indyk, on the dimension", column),
    Entry(Algorithm::BENTLEY_SHAMOS, DIVIDE, "Bentley–Shamos", cross),
    Entry(Algorithm::INCREMENTAL_GRID, GRIDS, "Incremental grid", snake),
    Entry(Algorithm::INDYK_SIEVE, GRIDS, "Indyk's sieve", unlucky_pivots),
    Entry(Algorithm::INDYK_HELPED_GRID, GRIDS, "Sieve, one point to a cell", unlucky_pivots),
    Entry(Algorithm::LENHOF_SMID, "Coverings", "Lenhof–Smid", spiral),
    Entry(Algorithm::LENHOF_SMID_PAPER, "Coverings", "Lenhof–Smid, paper's constants", uniform),
    Entry(Algorithm::SALOWE, "Trees", "Salowe, box tree", column),
    Entry(Algorithm::SALOWE_RANGE_TREE, "Trees", "Salowe, range tree", clusters),
    Entry(Algorithm::ANNULUS, "Distances alone", "Annulus", lattice),
    Entry(Algorithm::ANNULUS_PAPER, "Distances alone", "Annulus, paper's constants", spiral),
    Entry(Algorithm::DYNAMIC, "Insertion and deletion", "Dynamic set", spiral),
];

pub(crate) fn find(name: &str) -> Result<&'static Entry, String> {
    let found = ENTRIES.iter().find(|entry| entry.0.name() == name);
    found.ok_or_else(|| format!("there is no algorithm {name:?} here"))
}

/// `Catalogue` in `page/controls.js`.
pub(crate) fn describe() -> Value {
    let algorithm = |Entry(algorithm, family, title, _): &Entry| {
        let [k, r] = [Question::KClosest, Question::Within].map(|ask| algorithm.answers(ask));
        json!({ "name": algorithm.name(), "family": family, "title": title, "k": k, "r": r })
    };
    json!({
        "algorithms": ENTRIES.each_ref().map(algorithm),
        "presets": PRESETS.map(|(name, title, _)| [name, title]),
    })
}

#[test]
fn every_algorithm_but_the_engine_is_offered() {
    for &algorithm in Algorithm::ALL {
        assert_eq!(find(algorithm.name()).is_ok(), algorithm != Algorithm::AUTO, "{algorithm}");
    }
}
