//! Salowe's first algorithm: the tree of ranges, the search for y, and the square around each point.

use super::MEASURED;
use super::round::{candidates, verdict};
use crate::canvas::{self, Area};
use crate::diagram::{Diagram, Drawing};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::Event;
use crate::shape::Shape;
use crate::story::Story;
use crate::words::{many, number};

fn square(story: &Story, point: u32, half: f64) -> Area {
    [-half, half].map(|shift| story.point(point).map(|x| x + shift))
}

/// A frame for each level. The nodes are told parents first.
fn build(events: &[Event], story: &mut Story) {
    let nodes = Vec::from_iter(events.iter().filter(|event| event.name == "node"));
    let mut path = Vec::new();
    for node in &nodes {
        path.truncate(node.whole("depth"));
        path.push(story.tree.add(path.last().copied(), node.points.len()));
    }
    for depth in 0..=nodes.iter().map(|node| node.whole("depth")).max().unwrap_or(0) {
        let level =
            Vec::from_iter((0..nodes.len()).filter(|&at| nodes[at].whole("depth") == depth));
        let slabs = Shape::areas(
            Pen::Box,
            level.iter().map(|&at| {
                let [low, high] =
                    canvas::bounds(nodes[at].points.iter().map(|&point| story.point(point)));
                [[low[0], f64::NEG_INFINITY], [high[0], f64::INFINITY]]
            }),
        );
        let sentence = format!(
            "Level {depth} of the tree parts x into {}, each with its points in order of y.",
            many(level.len(), "range")
        );
        let marked = level.iter().map(|&at| (at, Mark::Square)).collect();
        let drawing = Drawing::Tree { reached: nodes.len(), marked };
        story.diagram =
            Some(Diagram { caption: format!("The range tree: ■ level {depth}"), drawing });
        story.frame(0, events[0].cost, sentence).draw(slabs).panel(0, depth);
    }
}

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    build(events, story);
    let squares = |story: &Story, side: f64| {
        Shape::areas(
            Pen::Window,
            story.all().into_iter().map(|point| square(story, point, side / 2.0)),
        )
    };
    let mut half_side = 0.0;
    for event in events {
        match event.name {
            "round" => {
                let (y, has_enough) = (event.value("difference"), verdict(event) > 0);
                let (shown, written) = (squares(story, y), number(y));
                let sentence = format!(
                    "Try y = {written}: two squares that wide overlap if their points are within y on both axes."
                );
                let (has, outcome) = match has_enough {
                    true => ("has", "no larger candidate is needed"),
                    false => ("has not", "no smaller candidate will do"),
                };
                let reason = format!("The count {has} reached max(n, k), or all the pairs.");
                let quiz = Quiz::yes_or_no(
                    "Do at least max(n, k) pairs of squares overlap?",
                    has_enough,
                    reason,
                );
                story.diagram = candidates(event, false);
                story.frame(1, event.cost, sentence).draw(shown.clone()).ask(quiz);
                (story.diagram, story.depth) = (candidates(event, true), 1);
                let amount = if has_enough { "enough" } else { "too few" };
                let sentence =
                    format!("The tree counts {amount} pairs within {written}, so {outcome}.");
                story.frame(1, event.cost, sentence).draw(shown);
                story.depth = 0;
            }
            "selected" => {
                let y = event.value("distance");
                let drawing = Drawing::Tree { reached: story.tree.len(), marked: Vec::new() };
                let caption = "The range tree: a square takes at most two nodes a level".into();
                story.diagram = Some(Diagram { caption, drawing });
                let sentence =
                    format!("The least candidate with enough pairs is y = {}.", number(y));
                let shown = squares(story, y);
                story.frame(1, event.cost, sentence).draw(shown).panel(1, 1);
            }
            "enumerate" => half_side = event.value("half-side"),
            _ => {}
        }
        let mut cost = event.cost;
        for row in event.after.chunk_by(|a, b| a.0 == b.0) {
            cost = cost.plus(row.len());
            let (own, news) = (row[0].0, story.note(row));
            let sentence = format!(
                "Measure {} against the {} above it in its square{news}.",
                story.name(own),
                many(row.len(), "point")
            );
            let around = Shape::areas(Pen::Band, [square(story, own, half_side)]);
            story
                .frame(2, cost, sentence)
                .draw(around)
                .measured(row)
                .focus(own)
                .panel(2, row.len());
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
            Key::Shape(Pen::Window, "y across"),
            Key::Point(Mark::Diamond, "u"),
            Key::Shape(Pen::Band, "within 2y"),
            MEASURED,
        ],
        panels: &["The tree halves x", "Counting selects y", "A square around each point"],
    }
}
