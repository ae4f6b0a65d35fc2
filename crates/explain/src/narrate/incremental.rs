//! The randomized incremental grid: the cells around each new point, and the chance of a rebuild.

use super::grid::{BLOCK, Grid};
use super::{MEASURED, START};
use crate::diagram::{Bars, Diagram, Drawing};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::Event;
use crate::shape::Shape;
use crate::story::Story;
use crate::words::{many, number};

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let (n, mut grid) = (story.all().len(), Grid { side: f64::INFINITY, ..Grid::default() });
    let sentence = format!(
        "Shuffle the {}; with no pair yet, the grid is one endless cell.",
        many(n, "point")
    );
    story.frame(0, START, sentence).only(&[]);
    let last_rebuild = events.iter().rposition(|event| event.name == "rebuild").unwrap_or(0);
    let (mut delta, mut rebuilds, mut cost) = (f64::INFINITY, Vec::new(), START);
    for (at, event) in events.iter().enumerate() {
        if event.name == "insert" {
            story.diagram = Some(chances(grid.inserted.len() + 1, n, &rebuilds));
            let own = event.points[0];
            let nearest = event.before.iter().map(|&pair| story.distance(pair)).reduce(f64::min);
            if let Some(nearest) = nearest.filter(|_| delta.is_finite()) {
                let (name, is_closer) = (story.name(own), events[at + 1].name == "rebuild");
                let reason = match nearest {
                    0.0 => "It equals an earlier point. Nothing is closer, so the run ends.".into(),
                    _ => format!(
                        "Its nearest in the block is {} away, which is {}under δ.",
                        number(nearest),
                        if is_closer { "" } else { "not " }
                    ),
                };
                let sentence = format!(
                    "Next comes {name}. A point within δ = {} of it can only be in its block.",
                    number(delta)
                );
                let quiz =
                    Quiz::yes_or_no(format!("Will {name} cause a rebuild?"), is_closer, reason);
                grid.around(story, (1, cost), sentence, own).ask(quiz);
            }
            let (panel, circle) =
                (usize::from(at + 1 == last_rebuild), story.ball(Pen::Window, own, delta));
            let merit =
                usize::from(at < last_rebuild) * (event.before.len() + grid.inserted.len() / 4);
            grid.insert(story, 1, event).draw(circle).panel(panel, merit);
        } else if event.name == "rebuild" {
            (grid.side, delta) = (event.value("side"), event.value("distance"));
            rebuilds.push(grid.inserted.len() - 1);
            story.diagram = Some(chances(grid.inserted.len(), n, &rebuilds));
            let sentence = format!(
                "Now δ = {}, so put the {} so far into a new grid of that side.",
                number(delta),
                many(event.whole("points"), "point")
            );
            let mut shot = story.frame(2, event.cost, sentence);
            shot.only(&grid.inserted)
                .draw(Shape::grid(grid.side))
                .label(&event.points)
                .panel(2, at);
        }
        cost = event.cost;
    }
    let expected: f64 = (2..=grid.inserted.len()).map(|i| 2.0 / i as f64).sum();
    if let Some(diagram) = &mut story.diagram {
        let (real, expected) = (many(rebuilds.len(), "rebuild"), number(expected));
        diagram.caption = format!("{real} (▲); the chances add up to {expected}");
    }
    Script {
        title: "The randomized incremental grid",
        pseudocode: vec![
            "shuffle the points; δ ← ∞",
            "for each point p:\n  measure p against its block, and insert it",
            "  if a pair is closer than δ:\n    δ ← its distance; rebuild with side δ",
            "return the pair that set δ",
        ],
        legend: vec![
            Key::Point(Mark::Diamond, "p"),
            Key::Point(Mark::Faint, "not yet inserted"),
            BLOCK,
            Key::Shape(Pen::Window, "within δ"),
            MEASURED,
        ],
        panels: &[
            "A point looks in 3 × 3 cells",
            "It finds a closer pair",
            "The grid is rebuilt, finer",
        ],
    }
}

/// The last of i shuffled points is one of their closest pair with probability 2/i.
fn chances(i: usize, n: usize, rebuilds: &[usize]) -> Diagram {
    let chance = |i: usize| if i < 2 { 0.0 } else { 2.0 / i as f64 };
    let caption = match i {
        1 => "The chance of a rebuild (▲) at each insertion".into(),
        _ => format!(
            "Chance of a rebuild (▲) at insertion {i}: at most 2/{i} = {:.0}%",
            100.0 * chance(i)
        ),
    };
    let bars = Bars {
        values: (1..=i).map(chance).collect(),
        slots: n,
        top: 1.0,
        flagged: rebuilds.into(),
    };
    Diagram { caption, drawing: Drawing::Bars(bars) }
}
