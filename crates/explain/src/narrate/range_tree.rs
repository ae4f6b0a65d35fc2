//! Salowe's first algorithm: the tree of ranges, the search for y, and the square around each point.

use super::{MEASURED, verdict};
use crate::canvas::{self, Area};
use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Story};
use crate::words::{many, number};

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let (all, canvas) = (story.all(), story.canvas);
    let square = |story: &Story, point: u32, half: f64| -> Area {
        [-half, half].map(|shift| story.point(point).map(|x| x + shift))
    };
    for depth in 0.. {
        let nodes =
            events.iter().filter(|event| event.name == "node" && event.whole("depth") == depth);
        let slabs = Vec::from_iter(nodes.map(|node| {
            let [low, high] = canvas::bounds(node.points.iter().map(|&point| story.point(point)));
            [[low[0], f64::NEG_INFINITY], [high[0], f64::INFINITY]]
        }));
        if slabs.is_empty() {
            break;
        }
        let sentence = format!(
            "Level {depth} of the tree parts x into {}, each with its points in order of y.",
            many(slabs.len(), "range")
        );
        story.frame(0, 0, sentence).draw(canvas.areas(Pen::Box, 0.0, slabs)).panel(0, depth);
    }
    let mut half_side = 0.0;
    for event in events {
        match event.name {
            "round" => {
                let y = event.value("difference");
                let outcome = if verdict(event) == "too small" { "too few" } else { "enough" };
                let sentence = format!(
                    "Count the points in the square that reaches {} from each: that is {outcome} pairs.",
                    number(y)
                );
                // One square stands for all, which would hide the picture.
                let shown = canvas.areas(Pen::Window, 0.0, [square(story, all[0], y)]);
                story.frame(1, event.calls, sentence).draw(shown).mark(Mark::Diamond, &all[..1]);
            }
            "selected" => {
                let y = event.value("distance");
                let squares = all.iter().map(|&point| square(story, point, y / 2.0));
                let squares = canvas.areas(Pen::Window, 0.0, squares);
                let sentence = format!(
                    "The least reach with enough is y = {}: squares that wide overlap in about n pairs.",
                    number(y)
                );
                story.frame(1, event.calls, sentence).draw(squares).panel(1, 1);
            }
            "enumerate" => half_side = event.value("half-side"),
            _ => {}
        }
        let mut calls = event.calls;
        for row in event.after.chunk_by(|a, b| a.0 == b.0) {
            calls += row.len() as u64;
            let (own, news) = (row[0].0, story.note(row));
            let sentence = format!(
                "Measure {} against the {} above it in its square{news}.",
                story.name(own),
                many(row.len(), "point")
            );
            let around = canvas.areas(Pen::Band, 0.0, [square(story, own, half_side)]);
            let mut shot = story.frame(2, calls, sentence);
            shot.draw(around).measured(row).mark(Mark::Diamond, &[own]).label(&[own]);
            shot.panel(2, row.len());
        }
    }
    Script {
        title: "Selection by a range tree (Salowe's baseline)",
        pseudocode: vec![
            "build a layered range tree",
            "y ← the n-th smallest L∞ distance, by\n  counting the points in a square around each",
            "for each point u:\n  measure the points within 2y of u on both axes",
            "return the k closest of those pairs",
        ],
        legend: vec![
            Key::Shape(Pen::Box, "range"),
            Key::Shape(Pen::Window, "counted square"),
            Key::Point(Mark::Diamond, "u"),
            Key::Shape(Pen::Band, "within 2y"),
            MEASURED,
        ],
        panels: &["The tree halves x", "Counting selects y", "A square around each point"],
    }
}
