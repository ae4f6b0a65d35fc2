//! The engine: a radius from a sample, and a grid of that size. Its kernel reports only totals.

use super::START;
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::shape::Shape;
use crate::story::Story;
use crate::words::{many, number};

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let n = story.all().len();
    let wanted = match story.radius() {
        Some(radius) => format!("the pairs within r = {}", number(radius)),
        None => many(story.answer.len(), "closest pair"),
    };
    story.frame(0, START, format!("The engine is asked for {wanted} of {}.", many(n, "point")));
    // A sample of the sample numbers its points otherwise, so only the first is shown.
    let sample = events.iter().find(|event| event.name == "sample").map(|event| &event.points[..]);
    if let Some(sample) = sample {
        let sentence = format!(
            "Draw a random sample of {}, and find its closest pairs.",
            many(sample.len(), "point")
        );
        story.frame(1, START, sentence).only(&[]).mark(Mark::Square, sample);
    }
    let is_whole = |event: &Event| event.name == "grid" && event.whole("points") == n;
    for (event, next) in events.iter().zip(&events[1..]).filter(|(event, _)| is_whole(event)) {
        let (radius, r) = (event.value("radius"), number(event.value("radius")));
        if let Some(sample) = sample {
            let discs =
                Vec::from_iter(sample.iter().map(|&at| story.ball(Pen::Box, at, radius / 2.0)));
            let sentence = format!(
                "The sample suggests r = {r}: discs that wide overlap for the pairs within it."
            );
            let mut shot = story.frame(2, event.cost, sentence);
            discs.into_iter().for_each(|disc| _ = shot.draw(disc));
            shot.only(&[]).mark(Mark::Square, sample).panel(0, 1);
        }
        let first = event.whole("first axis");
        let axes = &[first, 1 - first][..event.whole("axes")];
        let lines = Shape::Grid(radius, axes.into());
        let sentence = match axes {
            [] => "For so few points no grid is worth its cost, so all the points count as neighbours.".into(),
            [axis] => format!("One axis is enough here: sort the points into slabs of width {r} along {}.", ["x", "y"][*axis]),
            _ => format!("Sort the points by cell, of side {r}, so that a row of neighbouring cells is one range."),
        };
        story.frame(3, event.cost, sentence).draw(lines.clone()).panel(1, 1);
        let outcome = match next.get("pairs").filter(|_| next.name == "radius too small") {
            Some(pairs) => format!("but only {pairs} are within r, so try a larger one"),
            None => "and keep the best".into(),
        };
        let lanes = many((next.cost.distances - event.cost.distances) as usize, "distance");
        story
            .frame(
                4,
                next.cost,
                format!(
                    "Compare neighbouring ranges eight points at a time, {lanes} in all, {outcome}."
                ),
            )
            .draw(lines);
    }
    Script {
        title: "The engine",
        pseudocode: vec![
            "Closest(P, k):",
            "  S ← a random sample, unless P is small or r given",
            "  r ← a distance in S, likely above the k-th",
            "  sort P into cells of side r",
            "  scan neighbouring cells with vectors;\n  if fewer than k pairs, raise r and repeat",
            "return the k closest",
        ],
        legend: vec![Key::Point(Mark::Square, "sample"), Key::Shape(Pen::Box, "r across")],
        panels: &[
            "A sample gives a radius",
            "The points are sorted by cell",
            "Neighbouring cells hold the pairs",
        ],
    }
}
