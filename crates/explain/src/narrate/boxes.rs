//! Salowe: the tree of boxes, and the neighbour lists.

use std::collections::BTreeMap;

use super::{MEASURED, verdict};
use crate::canvas::{Area, bounds};
use crate::gauge::Gauge;
use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Story};
use crate::words::{many, number};

/// A box is drawn this much wider than its points, so that one around a single point shows.
const PADDING: f64 = 9.0;

struct Node<'e> {
    points: &'e [u32],
    area: Area,
    side: f64,
    parent_side: f64,
    depth: usize,
}

struct Tree<'e>(BTreeMap<usize, Node<'e>>);

impl<'e> Tree<'e> {
    fn new(events: &'e [Event], story: &Story) -> Self {
        let mut nodes = BTreeMap::<usize, Node>::new();
        for event in events.iter().filter(|event| event.name == "box") {
            let parent = nodes.get(&event.whole("parent"));
            let node = Node {
                points: &event.points,
                area: bounds(event.points.iter().map(|&point| story.point(point))),
                side: event.value("side"),
                parent_side: parent.map_or(f64::NAN, |parent| parent.side),
                depth: parent.map_or(0, |parent| parent.depth + 1),
            };
            nodes.insert(event.whole("number"), node);
        }
        Self(nodes)
    }

    /// The boxes of B for the distance `x`.
    fn partition(&self, x: f64) -> Vec<Area> {
        let is_in = |node: &&Node| node.side <= x && (node.depth == 0 || node.parent_side > x);
        self.0.values().filter(is_in).map(|node| node.area).collect()
    }

    fn grow(&self, story: &mut Story) {
        let (canvas, mut above) = (story.canvas, Vec::new());
        for depth in 0..=self.0.values().map(|node| node.depth).max().unwrap_or(0) {
            let level: Vec<_> =
                self.0.values().filter(|node| node.depth == depth).map(|node| node.area).collect();
            let sentence = match depth {
                0 => format!(
                    "The root is the smallest box around the {}.",
                    many(story.all().len(), "point")
                ),
                _ => format!(
                    "Halve each box of level {}, and shrink the parts to their points: {}.",
                    depth - 1,
                    many(level.len(), "box")
                ),
            };
            let mut shot = story.frame(0, 0, sentence);
            above.iter().for_each(|layer: &String| _ = shot.draw(layer));
            shot.draw(canvas.areas(Pen::Box, PADDING, level.clone())).panel(0, depth.min(2));
            above.push(canvas.areas(Pen::Thin, PADDING, level));
        }
    }
}

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let (tree, canvas) = (Tree::new(events, story), story.canvas);
    let (n, k) = (story.all().len(), story.answer.len());
    if let Some(rank) = events.iter().find(|event| event.name == "rank") {
        let (window, top) = ([k as f64, rank.value("limit")], (n * (n - 1) / 2) as f64);
        story.gauge = Some(Gauge { symbol: "rank", window, top, tries: Vec::new() });
    }
    tree.grow(story);

    // Each test of a distance ends in a `rank`. Only the last is shown box by box.
    let tests: Vec<_> = events.split_inclusive(|event| event.name == "rank").collect();
    for (at, test) in tests.iter().enumerate().take(tests.len() - 1) {
        let rank = &test[test.len() - 1];
        let x = rank.value("distance");
        let boxes = tree.partition(x);
        let sentence = format!(
            "Try x = {}: the largest boxes no wider than x are these {}.",
            number(x),
            boxes.len()
        );
        story.frame(1, test[0].calls, sentence).draw(canvas.areas(
            Pen::Box,
            PADDING,
            boxes.clone(),
        ));
        if at + 2 == tests.len() {
            lists(story, &tree, test, &canvas.areas(Pen::Thin, PADDING, boxes.clone()));
        }
        let limit = rank.value("limit");
        let (count, written, found) = match rank.get("rank") {
            Some(count) => (
                count,
                format!("= {count}"),
                format!("The pairs within x on both axes number {count}"),
            ),
            None => (
                1.2 * limit,
                format!("> {limit}"),
                format!("The count stops once it is sure to pass {limit}"),
            ),
        };
        story.gauge.iter_mut().for_each(|gauge| gauge.tries.push((count, written.clone())));
        let round = Some(&tests[at + 1][0]).filter(|event| event.name == "round");
        let sentence =
            format!("{found}, so x = {} is {}.", number(x), round.map_or("accepted", verdict));
        story.frame(4, rank.calls, sentence).draw(canvas.areas(Pen::Box, PADDING, boxes));
    }

    let last = tests[tests.len() - 1];
    let enumerate =
        last.iter().position(|event| event.name == "enumerate").unwrap_or(last.len() - 1);
    let (bound, rest) = (&last[enumerate], &last[enumerate + 1..]);
    let sentence = format!(
        "Measure {} by Euclid: the k-th of them bounds the answer.",
        many(bound.before.len(), "such pair")
    );
    story.frame(5, bound.calls, sentence).measured(&bound.before);
    if let (Some(radius), Some(end)) = (bound.get("radius"), rest.last()) {
        let measured: Vec<_> = rest.iter().flat_map(|event| event.before.clone()).collect();
        let sentence = format!(
            "That bound, {}, is above x, so list the neighbours once more for it.",
            number(radius)
        );
        let boxes = canvas.areas(Pen::Box, PADDING, tree.partition(radius));
        story.frame(5, end.calls, sentence).draw(boxes).measured(&measured);
    }
    Script {
        title: "Shallow selection on a tree of boxes (Salowe)",
        pseudocode: vec![
            "build the tree of boxes",
            "repeat, for a difference x of coordinates:",
            "  split each box that is wider than x,\n    keeping its list of the boxes within x",
            "  compare each narrow box with its list",
            "  if the rank of x is in the window: stop",
            "measure those pairs; widen x if need be",
            "return the k closest",
        ],
        legend: vec![
            Key::Shape(Pen::Window, "this box"),
            Key::Shape(Pen::Band, "within x of it"),
            Key::Shape(Pen::Box, "box, or on the list"),
            Key::Point(Mark::Cross, "an earlier rank"),
            MEASURED,
        ],
        panels: &[
            "Boxes shrink to their points",
            "A box lists those within x",
            "Only listed boxes are compared",
        ],
    }
}

fn lists(story: &mut Story, tree: &Tree, test: &[Event], partition: &str) {
    let (canvas, x, mut list) = (story.canvas, test[test.len() - 1].value("distance"), Vec::new());
    for event in
        test.iter().filter(|event| matches!(event.name, "neighbour" | "subdivide" | "keep"))
    {
        let node = &tree.0[&event.whole("number")];
        if event.name == "neighbour" {
            list.push(node);
            continue;
        }
        list.retain(|other| !std::ptr::eq(*other, node));
        let (side, listed, measured) =
            (number(node.side), many(list.len(), "other box"), event.after.len());
        let (line, sentence, panel, merit) = match event.name {
            "keep" => {
                let sentence = format!(
                    "A box of side {side} is narrow enough: it lists {listed}, so measure {}.",
                    many(measured, "new pair")
                );
                (3, sentence, 2, measured)
            }
            _ => {
                let sentence = format!(
                    "A box of side {side} is wider than x: its parts will draw on its list of {listed}."
                );
                (2, sentence, 1, list.len())
            }
        };
        let around = [node.area[0].map(|low| low - x), node.area[1].map(|high| high + x)];
        let near: Vec<u32> = list.iter().flat_map(|other| other.points).copied().collect();
        let mut shot = story.frame(line, event.calls_after(), sentence);
        shot.only(&near).mark(Mark::Square, node.points).draw(partition).draw(canvas.areas(
            Pen::Band,
            0.0,
            [around],
        ));
        shot.draw(canvas.areas(Pen::Box, PADDING, list.drain(..).map(|other| other.area)));
        shot.draw(canvas.areas(Pen::Window, PADDING, [node.area]))
            .measured(&event.after)
            .panel(panel, merit);
    }
}
