//! One narrator for each family. Each reads the steps that its crate documents.

mod annulus;
mod boxes;
mod covering;
mod divide;
mod dynamic;
mod engine;
mod grid;
mod range_tree;

use closepairs::Algorithm;

use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Story};
use crate::words::many;

/// Makes the frames. The last event is the end of the run.
pub(crate) fn tell(algorithm: Algorithm, events: &[Event], story: &mut Story) -> Script {
    let narrator = match algorithm.name() {
        "auto" => engine::tell,
        "lenhof-smid" => covering::tell,
        "salowe" => boxes::tell,
        "kleinberg-tardos" => divide::kleinberg_tardos,
        "indyk-divide" => divide::indyk,
        "bentley-shamos" => divide::bentley_shamos,
        "indyk-sieve" => grid::sieve,
        "incremental-grid" => grid::incremental,
        "annulus" => annulus::tell,
        "dynamic" => dynamic::tell,
        "salowe-range-tree" => range_tree::tell,
        "indyk-helped-grid" => grid::helped,
        "annulus-paper" => annulus::paper,
        "lenhof-smid-paper" => covering::guard,
        _ => rows,
    };
    let mut script = narrator(events, story);
    let calls = events.last().map_or(0, |end| end.calls);
    let mut last = story.conclude(script.pseudocode.len() - 1, calls);
    // The answer stands in for a panel that the run had no step for.
    last.panel(script.panels.len() - 1, 0);
    script.legend.push(Key::Shape(Pen::Answer, "closest"));
    script
}

/// Brute force, and any algorithm without a narrator: the measured pairs, a point at a time.
fn rows(events: &[Event], story: &mut Story) -> Script {
    let n = story.all().len();
    story.frame(
        0,
        0,
        format!("Among {} there are {}.", many(n, "point"), many(n * (n - 1) / 2, "pair")),
    );
    let measured = Vec::from_iter(events.iter().flat_map(|event| event.before.iter().copied()));
    row_by_row(&measured, story, 0);
    Script {
        title: "Brute force",
        pseudocode: vec![
            "best ← no pair",
            "for each point p:\n  measure p against every later point",
            "return the best",
        ],
        legend: vec![Key::Point(Mark::Diamond, "p"), Key::Point(Mark::Faint, "done"), MEASURED],
        panels: &["Each point against the later ones", "The closest pair"],
    }
}

/// A frame, on the second line of the pseudocode, for each point and all that it was measured against.
fn row_by_row(measured: &[(u32, u32)], story: &mut Story, panel: usize) {
    let mut calls = 0;
    for row in measured.chunk_by(|a, b| a.0 == b.0) {
        calls += row.len() as u64;
        let (own, news) = (row[0].0, story.note(row));
        let sentence =
            format!("Measure {} against {}{news}.", story.name(own), many(row.len(), "point"));
        let others: Vec<u32> = row.iter().map(|pair| pair.1).collect();
        let mut shot = story.frame(1, calls, sentence);
        shot.only(&others).mark(Mark::Diamond, &[own]).label(&[own]).measured(row);
        shot.panel(panel, row.len());
    }
}

const MEASURED: Key = Key::Shape(Pen::Measured, "measured");

fn holds(set: &[u32], part: &[u32]) -> bool {
    part.iter().all(|point| set.contains(point))
}

/// What a `round` of the search over differences decided.
fn verdict(round: &Event) -> &'static str {
    match round.value("verdict") {
        0.0 => "accepted",
        ..0.0 => "too small",
        _ => "too large",
    }
}
