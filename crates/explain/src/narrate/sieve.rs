//! Indyk's sieve: the pivot, the points sieved away, and the grid that its last distance sizes.

use super::grid::{BLOCK, Grid};
use super::{MEASURED, START};
use crate::canvas::cells;
use crate::diagram::{Bars, Diagram, Drawing};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::Event;
use crate::shape::Shape;
use crate::story::Story;
use crate::words::{many, number};

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    sift(events, story, false)
}

pub(super) fn helped(events: &[Event], story: &mut Story) -> Script {
    let mut script = sift(events, story, true);
    script.title = "The helped grid, with one point to a cell (Indyk)";
    script.pseudocode[4] = "lay a grid so fine that a cell holds one point";
    script.pseudocode[5] =
        "for each point p of the whole set:\n  measure p against the cells within t; insert it";
    script.panels =
        &["A random pivot gives t", "Points alone in their block go", "One point to a cell"];
    script
}

fn sift(events: &[Event], story: &mut Story, has_fine_cells: bool) -> Script {
    let (mut left, mut grid) = (story.all(), Grid::default());
    let (n, rounds) = (left.len(), events.iter().filter(|event| event.name == "sieve").count());
    let mut sizes = Vec::new();
    let mut show_size = |story: &mut Story, size: usize| {
        sizes.push(size as f64);
        let bars =
            Bars { values: sizes.clone(), slots: rounds + 1, top: n as f64, flagged: Vec::new() };
        let caption = "Points in S, by round: a random pivot drops half on average".into();
        story.diagram = Some(Diagram { caption, drawing: Drawing::Bars(bars) });
    };
    show_size(story, n);
    let sentence =
        format!("The sieve starts with all {}, and looks for a good cell size.", many(n, "point"));
    story.frame(0, START, sentence);
    for event in events {
        story.depth = usize::from(matches!(event.name, "sieve" | "insert"));
        match event.name {
            "pivot" => {
                let (pivot, t) = (event.points[0], event.value("t"));
                story.note(&event.before);
                let [own, nearest] = [0, 1].map(|at| story.name(event.points[at]));
                let sentence = format!(
                    "Measure the pivot {own} against {}: the nearest is {nearest}, so t = {}.",
                    many(event.before.len(), "other point"),
                    number(t)
                );
                let circle = story.ball(Pen::Window, pivot, t);
                let mut shot = story.frame(1, event.cost, sentence);
                shot.only(&left).mark(Mark::Diamond, &[pivot]).measured(&event.before);
                shot.draw(circle).label(&event.points).panel(0, left.len());
            }
            "sieve" => {
                let (side, kept) = (event.value("side"), &event.points);
                let sentence = format!(
                    "In cells of side {}, points in adjacent cells are less than t apart.",
                    number(side)
                );
                let reason = "A point stays if another is in its cell or the eight around it, \
                    so all that stay have a neighbour nearer than t.";
                let quiz = Quiz::points("Which points will stay in S?", kept, reason.into());
                story.frame(2, event.cost, sentence).only(&left).draw(Shape::grid(side)).ask(quiz);

                left.retain(|point| !kept.contains(point));
                let blocks = left.iter().map(|&point| cells(story.point(point), side, 3.0));
                let blocks = Shape::areas(Pen::Band, blocks);
                let sentence = format!(
                    "Drop {} with no other in the 3 × 3 block, which leaves {}.",
                    many(left.len(), "point"),
                    kept.len()
                );
                show_size(story, kept.len());
                let mut shot = story.frame(3, event.cost, sentence);
                shot.only(kept).mark(Mark::Cross, &left).draw(Shape::grid(side)).draw(blocks);
                shot.panel(1, left.len() + kept.len());
                left.clone_from(kept);
            }
            "help" => {
                grid.side = event.value("side");
                grid.ball = has_fine_cells.then(|| event.value("distance"));
                let [t, above] = ["distance", "above"].map(|name| number(event.value(name)));
                let sentence = match has_fine_cells {
                    true => format!(
                        "The answer is above {above} and at most t = {t}, so a cell of side {} holds one point, and {} cells meet a ball of radius t.",
                        number(grid.side),
                        event.whole("cells")
                    ),
                    false => format!(
                        "The answer is above {above} and at most the last t = {t}, so cells of side t hold few points each."
                    ),
                };
                story.frame(4, event.cost, sentence).only(&[]).draw(Shape::grid(grid.side));
            }
            "insert" => _ = grid.insert(story, 5, event).panel(2, event.before.len()),
            _ => {}
        }
    }
    Script {
        title: "The sieve (Indyk)",
        pseudocode: vec![
            "S ← all the points",
            "while S is not empty:\n  t ← from a random pivot to its nearest in S",
            "  lay a grid in which 2 × 2 cells are t across",
            "  drop each point that is alone in its block",
            "lay a grid of side t",
            "for each point p of the whole set:\n  measure p against its block, and insert it",
            "return the closest pair that was measured",
        ],
        legend: vec![
            Key::Point(Mark::Diamond, "pivot, or p"),
            Key::Shape(Pen::Window, "radius t"),
            Key::Point(Mark::Cross, "dropped"),
            BLOCK,
            MEASURED,
        ],
        panels: &[
            "A random pivot gives t",
            "Points alone in their block go",
            "The last t sizes the grid",
        ],
    }
}
