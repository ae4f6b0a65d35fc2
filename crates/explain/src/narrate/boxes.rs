//! Salowe: the tree of boxes, and the neighbour lists.

use std::collections::BTreeMap;

use super::MEASURED;
use super::round::{VERDICTS, verdict};
use crate::canvas::{Area, bounds};
use crate::diagram::{Diagram, Drawing, Gauge};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::{Cost, Event};
use crate::shape::Shape;
use crate::story::Story;
use crate::words::{many, number};

/// A box is drawn this much wider than its points, so that one around a single point shows.
const PADDING: f64 = 9.0;

const BUILD: &str = "build the tree of boxes";
const SPLIT: &str =
    "  split each box that is wider than x,\n    keeping its list of the boxes within x";
const COMPARE: &str = "  compare each narrow box with its list";
const PANELS: &[&str] = &[
    "Boxes shrink to their points",
    "A box lists those within x",
    "Only listed boxes are compared",
];
const LEGEND: [Key; 4] = [
    Key::Shape(Pen::Window, "this box"),
    Key::Shape(Pen::Band, "within x of it"),
    Key::Shape(Pen::Box, "box, or on the list"),
    MEASURED,
];

struct Node<'e> {
    points: &'e [u32],
    area: Area,
    side: f64,
    parent_side: f64,
    depth: usize,
    /// Its number in the story's tree.
    shown: usize,
}

struct Tree<'e>(BTreeMap<usize, Node<'e>>);

fn outlines(pen: Pen, nodes: &[&Node]) -> Shape {
    Shape::Areas(pen, PADDING, nodes.iter().map(|node| node.area).collect())
}

/// The diagram of the tree, with some boxes marked, and perhaps the one whose turn it is.
fn show(story: &mut Story, caption: &str, nodes: &[&Node], own: Option<&Node>) {
    let marked = nodes.iter().map(|node| (node.shown, Mark::Square));
    let marked = marked.chain(own.map(|own| (own.shown, Mark::Diamond))).collect();
    let drawing = Drawing::Tree { reached: story.tree.len(), marked };
    story.diagram = Some(Diagram { caption: format!("The tree of boxes: {caption}"), drawing });
}

impl<'e> Tree<'e> {
    /// Tells how the tree was built, a level at a time.
    fn grow(events: &'e [Event], story: &mut Story) -> Self {
        let (mut nodes, mut cost) = (BTreeMap::<usize, Node>::new(), Cost::default());
        for event in events.iter().filter(|event| event.name == "box") {
            let parent = nodes.get(&event.whole("parent"));
            let shown = story.tree.add(parent.map(|parent| parent.shown), event.points.len());
            let node = Node {
                points: &event.points,
                area: bounds(event.points.iter().map(|&point| story.point(point))),
                side: event.value("side"),
                parent_side: parent.map_or(f64::NAN, |parent| parent.side),
                depth: story.tree.depth(shown),
                shown,
            };
            nodes.insert(event.whole("number"), node);
            cost = event.cost;
        }
        let mut above = Vec::new();
        for depth in 0..=nodes.values().map(|node| node.depth).max().unwrap_or(0) {
            let level = Vec::from_iter(nodes.values().filter(|node| node.depth == depth));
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
            show(story, &format!("■ level {depth}"), &level, None);
            story.depth = depth.min(1);
            let mut shot = story.frame(0, cost, sentence);
            above.iter().for_each(|level: &Shape| _ = shot.draw(level.clone()));
            shot.draw(outlines(Pen::Box, &level)).panel(0, depth.min(2));
            above.push(outlines(Pen::Thin, &level));
        }
        story.depth = 0;
        Self(nodes)
    }

    /// The boxes of B for the distance `x`, which the diagram then marks.
    fn partition(&self, story: &mut Story, x: f64) -> Vec<&Node<'e>> {
        let is_in = |node: &&Node| node.side <= x && (node.depth == 0 || node.parent_side > x);
        let boxes = Vec::from_iter(self.0.values().filter(is_in));
        show(story, "■ the largest that are no wider than x", &boxes, None);
        boxes
    }

    /// A frame for each box that these steps visit, with its list.
    fn lists(&self, story: &mut Story, steps: &[Event], x: f64) {
        let (partition, mut list) = (outlines(Pen::Thin, &self.partition(story, x)), Vec::new());
        for event in
            steps.iter().filter(|event| matches!(event.name, "neighbour" | "subdivide" | "keep"))
        {
            let node = &self.0[&event.whole("number")];
            if event.name == "neighbour" {
                list.push(node);
                continue;
            }
            list.retain(|other| other.shown != node.shown);
            let (side, listed) = (number(node.side), many(list.len(), "other box"));
            let (line, panel, merit, sentence) = match (event.name, event.after.len()) {
                ("keep", measured) => (
                    3,
                    2,
                    measured,
                    format!(
                        "A box of side {side} is narrow enough: it lists {listed}, so measure {}.",
                        many(measured, "new pair")
                    ),
                ),
                _ => (
                    2,
                    1,
                    list.len(),
                    format!(
                        "A box of side {side} is wider than x: its parts will draw on its list of {listed}."
                    ),
                ),
            };
            let around = [node.area[0].map(|low| low - x), node.area[1].map(|high| high + x)];
            let near = Vec::from_iter(list.iter().flat_map(|other| other.points).copied());
            show(story, "◆ this box, ■ its list", &list, Some(node));
            story.depth = 1 + node.depth;
            let mut shot = story.frame(line, event.cost_after(), sentence);
            shot.only(&near).mark(Mark::Square, node.points).draw(partition.clone());
            shot.draw(Shape::areas(Pen::Band, [around])).draw(outlines(Pen::Box, &list));
            shot.draw(outlines(Pen::Window, &[node])).measured(&event.after).panel(panel, merit);
            list.clear();
        }
        story.depth = 0;
    }
}

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let (n, k) = (story.all().len(), story.answer.len());
    if let Some(rank) = events.iter().find(|event| event.name == "rank") {
        let (window, top) = ([k as f64, rank.value("limit")], (n * (n - 1) / 2) as f64);
        story.gauge = Some(Gauge { symbol: "rank", window, top, tries: Vec::new() });
    }
    let tree = Tree::grow(events, story);

    // Each test of a distance ends in a `rank`. Only the last is shown box by box.
    let tests = Vec::from_iter(events.split_inclusive(|event| event.name == "rank"));
    for (at, test) in tests.iter().enumerate().take(tests.len() - 1) {
        let rank = &test[test.len() - 1];
        let (x, limit) = (rank.value("distance"), rank.value("limit"));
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
        // When ties carry every rank past the window, the last x is listed without a round.
        let outcome = Some(&tests[at + 1][0]).filter(|event| event.name == "round").map(verdict);
        let boxes = tree.partition(story, x);
        let sentence = format!(
            "Try x = {}: the largest boxes no wider than x are these {}.",
            number(x),
            boxes.len()
        );
        let begun = test.iter().find(|step| step.name == "partition").unwrap_or(rank).cost;
        let mut shot = story.frame(1, begun, sentence);
        shot.draw(outlines(Pen::Box, &boxes)).draw(Shape::Ruler {
            name: "x",
            axis: 0,
            from: tree.0[&0].area[0][0],
            length: x,
        });
        if let Some(outcome) = outcome {
            shot.ask(Quiz::choice(
                format!("For the window, x = {} is…", number(x)),
                VERDICTS,
                outcome,
                format!("{found}."),
            ));
        }
        if at + 2 == tests.len() {
            tree.lists(story, test, x);
            tree.partition(story, x);
        }
        story.gauge.iter_mut().for_each(|gauge| gauge.tries.push((count, written.clone())));
        let sentence =
            format!("{found}, so x = {} is {}.", number(x), VERDICTS[outcome.unwrap_or(1)]);
        story.depth = 1;
        story.frame(4, rank.cost, sentence).draw(outlines(Pen::Box, &boxes));
        story.depth = 0;
    }

    let last = tests[tests.len() - 1];
    let enumerate =
        last.iter().position(|event| event.name == "enumerate").unwrap_or(last.len() - 1);
    let (bound, rest) = (&last[enumerate], &last[enumerate + 1..]);
    let sentence = format!(
        "Measure {} in the metric itself: the k-th of them bounds the answer.",
        many(bound.before.len(), "such pair")
    );
    story.frame(5, bound.cost, sentence).measured(&bound.before);
    if let (Some(radius), Some(end)) = (bound.get("radius"), rest.last()) {
        let measured = Vec::from_iter(rest.iter().flat_map(|event| event.before.clone()));
        let sentence = format!(
            "That bound, {}, is above x, so list the neighbours once more for it.",
            number(radius)
        );
        let boxes = outlines(Pen::Box, &tree.partition(story, radius));
        story.frame(5, end.cost, sentence).draw(boxes).measured(&measured);
    }
    Script {
        title: "Shallow selection on a tree of boxes (Salowe)",
        pseudocode: vec![
            BUILD,
            "repeat, for a difference x of coordinates:",
            SPLIT,
            COMPARE,
            "  if the rank of x is in the window: stop",
            "measure those pairs; widen x if need be",
            "return the k closest",
        ],
        legend: [&LEGEND[..], &[Key::Point(Mark::Cross, "an earlier rank")]].concat(),
        panels: PANELS,
    }
}

pub(super) fn within(events: &[Event], story: &mut Story) -> Script {
    let tree = Tree::grow(events, story);
    if let Some((at, event)) = events.iter().enumerate().find(|event| event.1.name == "enumerate") {
        let x = event.value("radius");
        let boxes = tree.partition(story, x);
        let sentence = format!(
            "For x = r = {}, the largest boxes no wider than x are these {}.",
            number(x),
            boxes.len()
        );
        story.frame(1, event.cost, sentence).draw(outlines(Pen::Box, &boxes));
        tree.lists(story, &events[at..], x);
    }
    Script {
        title: "The pairs within a radius, on a tree of boxes (Salowe)",
        pseudocode: vec![BUILD, "with x = r, from the root down:", SPLIT, COMPARE, ""],
        legend: LEGEND.into(),
        panels: PANELS,
    }
}
