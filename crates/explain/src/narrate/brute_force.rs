//! Every pair, a point at a time.

use super::{MEASURED, START};
use crate::frame::Script;
use crate::mark::{Key, Mark};
use crate::quiz::Quiz;
use crate::recording::Event;
use crate::story::Story;
use crate::words::many;

/// This also tells any algorithm that has no narrator.
pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let sentence = format!("Begin with {} and no pair.", many(story.all().len(), "point"));
    let quiz = how_many(story);
    story.frame(0, START, sentence).ask(quiz);
    row_by_row(events, story, 0);
    Script {
        title: "Brute force",
        pseudocode: vec![
            "begin with no pair",
            "for each point p:\n  measure p against every later point",
            "return the best",
        ],
        legend: LEGEND.into(),
        panels: &["Each point against the later ones", "The closest pair"],
    }
}

/// With Lenhof and Smid's own constants, every set that can be drawn is stopped by their guard.
pub(super) fn guard(events: &[Event], story: &mut Story) -> Script {
    let most = many(events[0].whole("most"), "pair");
    let sentence = format!(
        "The paper's search may leave {most} to measure, which is more than {} have.",
        many(story.all().len(), "point")
    );
    let quiz = how_many(story);
    story.frame(0, START, sentence).ask(quiz).panel(0, 1);
    row_by_row(events, story, 1);
    Script {
        title: "The k closest pairs, with Lenhof and Smid's own constants",
        pseudocode: vec![
            "if 20² (k + 2n) ≤ n (n − 1) / 2, as from n = 1,602:\n  search for a cube side, as lenhof-smid does",
            "else for each point p:\n  measure p against every later point",
            "return the k closest",
        ],
        legend: LEGEND.into(),
        panels: &["Too few points for the search", "So every pair is measured", "The answer"],
    }
}

const LEGEND: [Key; 3] =
    [Key::Point(Mark::Diamond, "p"), Key::Point(Mark::Faint, "done"), MEASURED];

fn how_many(story: &Story) -> Quiz {
    let n = story.all().len();
    let reason = format!("Each pair is measured once: {}.", many(n * (n - 1) / 2, "distance"));
    let options = &["n log n", "n (n − 1) / 2", "n²"];
    Quiz::choice("How many distances will be measured?", options, 1, reason)
}

/// A frame, on the second line of the pseudocode, for each point and all that it was measured against.
fn row_by_row(events: &[Event], story: &mut Story, panel: usize) {
    let measured = Vec::from_iter(events.iter().flat_map(|event| event.before.iter().copied()));
    let mut cost = START;
    for row in measured.chunk_by(|a, b| a.0 == b.0) {
        cost = cost.plus(row.len());
        let (own, news) = (row[0].0, story.note(row));
        let sentence =
            format!("Measure {} against {}{news}.", story.name(own), many(row.len(), "point"));
        let others = Vec::from_iter(row.iter().map(|pair| pair.1));
        story
            .frame(1, cost, sentence)
            .only(&others)
            .focus(own)
            .measured(row)
            .panel(panel, row.len());
    }
}
