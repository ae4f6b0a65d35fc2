//! The cut, the strip, and the neighbours that are compared in it.

use super::{MEASURED, enter_call, holds};
use crate::canvas::{Area, EVERYWHERE};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::{Cost, Event};
use crate::shape::Shape;
use crate::story::{Shot, Story};
use crate::words::{many, number};

const SORT: usize = 0;
const CALL: usize = 1;
const BASE: usize = 2;
const CUT: usize = 3;
const RECURSE: usize = 4;
const STRIP: usize = 5;
const SCAN: usize = 6;

const SIDES: [[&str; 2]; 2] = [["left", "right"], ["lower", "upper"]];

pub(super) fn kleinberg_tardos(events: &[Event], story: &mut Story) -> Script {
    let lines = [
        "  cut P at its median x",
        "  δ ← min(Closest(left), Closest(right))",
        "  for p in S, from the bottom:\n    measure p against the next 15",
    ];
    tell(events, story, "Divide and conquer (Kleinberg and Tardos)", lines, next_fifteen)
}

pub(super) fn indyk(events: &[Event], story: &mut Story) -> Script {
    let lines = [
        "  cut P at its median on this axis",
        "  Closest(each side); δ ← the best so far",
        "  solve S with one axis fewer. On the last:\n    measure p across the cut, up to δ higher",
    ];
    tell(events, story, "Divide and conquer on the dimension (Indyk)", lines, across_the_cut)
}

pub(super) fn bentley_shamos(events: &[Event], story: &mut Story) -> Script {
    let lines = [
        "  cut P where it is sparse, on either axis",
        "  Closest(each side); δ ← the best so far",
        "  solve the small set S on the other axis:\n    measure p across the cut, up to δ higher",
    ];
    tell(
        events,
        story,
        "Divide and conquer with a sparse cut (Bentley and Shamos)",
        lines,
        across_the_cut,
    )
}

/// Says which points of the strip a point is measured against, from their number and δ.
type Partners = fn(usize, &str) -> String;

fn next_fifteen(others: usize, delta: &str) -> String {
    let others = many(others, "point");
    format!("the next {others} of the strip, which include all up to {delta} higher")
}

fn across_the_cut(others: usize, delta: &str) -> String {
    format!("the {} across the cut and up to {delta} higher", many(others, "point"))
}

/// A set of points and its part of the plane.
#[derive(Clone)]
struct Part<'e> {
    set: &'e [u32],
    area: Area,
    /// The axis and coordinate at which it is cut. A strip has none.
    cut: Option<(usize, f64)>,
    /// Its call in the recursion tree.
    node: usize,
}

impl Part<'_> {
    /// Its area between two coordinates on an axis.
    fn between(&self, axis: usize, from: f64, to: f64) -> Area {
        let [mut low, mut high] = self.area;
        (low[axis], high[axis]) = (low[axis].max(from), high[axis].min(to));
        [low, high]
    }

    fn line(&self) -> Option<Area> {
        self.cut.map(|(axis, at)| self.between(axis, at, at))
    }
}

struct Narrator<'e, 'a, 's> {
    story: &'a mut Story<'s>,
    /// Every part that was cut, and every strip.
    history: Vec<Part<'e>>,
    /// The parts that wait for their strips.
    open: Vec<Part<'e>>,
    current: Part<'e>,
    strip: Part<'e>,
    /// The boxes of side δ/2 in that strip.
    boxes: Option<Shape>,
    delta: f64,
}

fn tell(
    events: &[Event],
    story: &mut Story,
    title: &'static str,
    [cut, recurse, scan]: [&'static str; 3],
    partners: Partners,
) -> Script {
    story.frame(
        SORT,
        events[0].cost,
        format!(
            "Sort the {} by x and by y, so that no later step has to.",
            many(story.all().len(), "point")
        ),
    );
    let whole = Part { set: &[], area: EVERYWHERE, cut: None, node: 0 };
    let (history, open, delta) = (Vec::new(), Vec::new(), f64::INFINITY);
    let mut narrator =
        Narrator { story, history, open, current: whole.clone(), strip: whole, boxes: None, delta };
    for event in events {
        match event.name {
            "enter" => narrator.enter(event),
            "base" => narrator.base(event),
            "cut" => narrator.cut(event),
            "slab" => narrator.strip(event),
            "scan" if !event.before.is_empty() => narrator.scan(event, partners),
            _ => {}
        }
    }
    Script {
        title,
        pseudocode: vec![
            "sort the points by x and by y",
            "Closest(P):",
            "  if |P| ≤ 3: measure all its pairs, return",
            cut,
            recurse,
            "  S ← the points within δ of the cut",
            scan,
            "return the closest pair that was measured",
        ],
        legend: vec![
            Key::Shape(Pen::Zone, "P"),
            Key::Shape(Pen::Cut, "cut"),
            Key::Shape(Pen::Band, "strip"),
            Key::Shape(Pen::Thin, "δ/2 boxes"),
            Key::Point(Mark::Square, "S"),
            Key::Point(Mark::Diamond, "p"),
            Key::Shape(Pen::Window, "up to δ higher"),
            MEASURED,
        ],
        panels: &[
            "Cut, and solve each side",
            "Keep the strip within δ of the cut",
            "Compare only near neighbours",
        ],
    }
}

impl<'e, 's> Narrator<'e, '_, 's> {
    /// A frame of the current part, among the cuts that led to it.
    fn frame(&mut self, line: usize, cost: Cost, sentence: String) -> Shot<'_, 's> {
        let mut shot = self.story.frame(line, cost, sentence);
        shot.only(self.current.set).draw(Shape::areas(Pen::Zone, [self.current.area]));
        shot.draw(Shape::Lines(Pen::Thin, self.open.iter().filter_map(Part::line).collect()));
        shot.draw(Shape::Lines(Pen::Cut, Vec::from_iter(self.current.line())));
        shot
    }

    /// A frame of the current strip, with its boxes once they have been told.
    fn in_strip(&mut self, line: usize, cost: Cost, sentence: String) -> Shot<'_, 's> {
        let (Part { set, area, .. }, boxes) = (self.strip.clone(), self.boxes.clone());
        let mut shot = self.frame(line, cost, sentence);
        shot.draw(Shape::areas(Pen::Band, [area])).mark(Mark::Square, set);
        boxes.into_iter().for_each(|boxes| _ = shot.draw(boxes));
        shot
    }

    fn enter(&mut self, event: &'e Event) {
        let (set, size) = (&event.points[..], many(event.points.len(), "point"));
        let parent = self.history.iter().rfind(|part| holds(part.set, set));
        let (line, area, sentence) = match parent.map(|parent| (parent, parent.cut)) {
            None => (CALL, EVERYWHERE, format!("Begin with all {size}.")),
            // On the last axis the strip is scanned, which has frames of its own.
            Some((_, None)) if event.value("axis") > 0.0 => return,
            Some((strip, None)) => (
                SCAN,
                strip.area,
                format!("The strip's {size} are a smaller problem, to be cut on x."),
            ),
            Some((parent, Some((axis, at)))) => {
                // Points on the cut itself may be in either side, and the low side goes first.
                let is_high = self.story.tree.len() > parent.node + 1
                    || set.iter().any(|&point| self.story.point(point)[axis] > at);
                let (from, to) =
                    if is_high { (at, f64::INFINITY) } else { (f64::NEG_INFINITY, at) };
                let side = SIDES[axis][usize::from(is_high)];
                (
                    RECURSE,
                    parent.between(axis, from, to),
                    format!("Solve the {side} side, which has {size}."),
                )
            }
        };
        let node = self.story.tree.add(parent.map(|parent| parent.node), set.len());
        self.current = Part { set, area, cut: None, node };
        enter_call(self.story, node);
        // The call is a step of the caller's, so that stepping over it skips all that it does.
        self.story.depth = self.story.depth.saturating_sub(1);
        self.frame(line, event.cost, sentence);
        enter_call(self.story, node);
    }

    fn base(&mut self, event: &Event) {
        let (size, news) = (many(event.points.len(), "point"), self.story.note(&event.after));
        let sentence =
            format!("With only {size}, measure {}{news}.", many(event.after.len(), "pair"));
        self.frame(BASE, event.cost_after(), sentence).measured(&event.after);
    }

    fn cut(&mut self, event: &Event) {
        let (axis, at, size) = (event.whole("axis"), event.value("at"), self.current.set.len());
        self.current.cut = Some((axis, at));
        let sentence =
            format!("Cut these {} at {} = {}.", many(size, "point"), ["x", "y"][axis], number(at));
        self.frame(CUT, event.cost, sentence).panel(0, size);
        self.open.push(self.current.clone());
        self.history.push(self.current.clone());
    }

    fn strip(&mut self, event: &'e Event) {
        let Some(part) = self.open.pop() else { return };
        let (axis, at, delta) = (event.whole("axis"), event.value("at"), event.value("delta"));
        let (set, area) = (&event.points[..], part.between(axis, at - delta, at + delta));
        self.strip = Part { set, area, cut: None, node: part.node };
        self.history.push(self.strip.clone());
        enter_call(self.story, part.node);
        (self.current, self.delta, self.boxes) = (part, delta, None);

        let reason = "The strip reaches δ to each side of the cut. A point beyond it is more than δ \
            from all that lie across.";
        let quiz = Quiz::points("Which points are in the strip?", set, reason.into());
        let sentence = format!(
            "Both sides are solved, and no pair inside one is closer than δ = {}.",
            number(delta)
        );
        let ruler = Shape::Ruler { name: "δ", axis, from: at, length: delta };
        self.frame(RECURSE, event.cost, sentence).draw(ruler.clone()).ask(quiz);

        let size = event.whole("of");
        let sentence = format!(
            "A closer pair must cross the cut, so it is in the strip, which holds {} of the {}.",
            set.len(),
            many(size, "point"),
        );
        self.in_strip(STRIP, event.cost, sentence).draw(ruler).panel(1, size);
        if let [first, _, ..] = set {
            let mut anchor = self.story.point(*first);
            anchor[axis] = at;
            self.boxes = Some(Shape::Boxes { area, anchor, side: delta / 2.0 });
            let sentence = "Two points in one box of side δ/2 would be a closer pair on one side. \
                So each box holds at most one, and few can be near any point.";
            self.in_strip(STRIP, event.cost, sentence.into());
        }
    }

    fn scan(&mut self, event: &Event, partners: Partners) {
        let own = event.points[0];
        let y = self.story.point(own)[1];
        let window = Shape::areas(Pen::Window, [self.strip.between(1, y, y + self.delta)]);
        let (news, delta) = (self.story.note(&event.before), number(self.delta));
        let others = partners(event.before.len(), &delta);
        let sentence = format!("Measure {} against {others}{news}.", self.story.name(own));
        self.delta =
            event.before.iter().map(|&pair| self.story.distance(pair)).fold(self.delta, f64::min);
        let merit = 10 * self.current.set.len() + event.before.len();
        let mut shot = self.in_strip(SCAN, event.cost, sentence);
        shot.draw(window).measured(&event.before).focus(own).panel(2, merit);
    }
}
