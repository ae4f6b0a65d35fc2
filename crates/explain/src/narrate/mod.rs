//! One narrator for each family. Each reads the steps that its crate documents.

mod annulus;
mod boxes;
mod brute_force;
mod covering;
mod divide;
mod dynamic;
mod engine;
mod grid;
mod incremental;
mod range_tree;
mod round;
mod sieve;

use closepairs::Algorithm;

use crate::diagram::{Diagram, Drawing};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::recording::{Cost, Event};
use crate::story::Story;

/// Makes the frames. The last event is the end of the run.
pub(crate) fn tell(algorithm: Algorithm, events: &[Event], story: &mut Story) -> Script {
    let narrator = match (algorithm.name(), story.radius()) {
        ("auto", _) => engine::tell,
        ("lenhof-smid", None) => covering::tell,
        ("lenhof-smid", Some(_)) => covering::within,
        ("salowe", None) => boxes::tell,
        ("salowe", Some(_)) => boxes::within,
        ("kleinberg-tardos", _) => divide::kleinberg_tardos,
        ("indyk-divide", _) => divide::indyk,
        ("bentley-shamos", _) => divide::bentley_shamos,
        ("indyk-sieve", _) => sieve::tell,
        ("incremental-grid", _) => incremental::tell,
        ("annulus", _) => annulus::tell,
        ("dynamic", _) => dynamic::tell,
        ("salowe-range-tree", _) => range_tree::tell,
        ("indyk-helped-grid", _) => sieve::helped,
        ("annulus-paper", _) => annulus::paper,
        ("lenhof-smid-paper", _) => brute_force::guard,
        _ => brute_force::tell,
    };
    let mut script = narrator(events, story);
    let (last_line, cost) = (script.pseudocode.len() - 1, events.last().map(|end| end.cost));
    // The answer stands in for a panel that the run had no step for.
    story.conclude(last_line, cost.unwrap_or_default()).panel(script.panels.len() - 1, 0);
    if story.radius().is_some() {
        script.pseudocode[last_line] = "return the measured pairs within r";
    }
    script.legend.push(Key::Shape(Pen::Answer, story.radius().map_or("closest", |_| "within r")));
    script
}

const MEASURED: Key = Key::Shape(Pen::Measured, "measured");

/// The cost before anything has happened.
const START: Cost = Cost { distances: 0, operations: 0 };

fn holds(set: &[u32], part: &[u32]) -> bool {
    part.iter().all(|point| set.contains(point))
}

/// Makes a node of the recursion tree the present call.
fn enter_call(story: &mut Story, node: usize) {
    story.depth = story.tree.depth(node);
    story.diagram = Some(Diagram {
        caption: format!("The recursion tree: this call is at depth {}", story.depth),
        drawing: Drawing::Tree { reached: story.tree.len(), marked: vec![(node, Mark::Diamond)] },
    });
}
