//! The cut, the strip, and the neighbours that are compared in it.

use super::{MEASURED, holds};
use crate::canvas::{Area, EVERYWHERE};
use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Shot, Story};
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
        0,
        format!(
            "Sort the {} by x and by y, so that no later step has to.",
            many(story.all().len(), "point")
        ),
    );
    let whole = Part { set: &[], area: EVERYWHERE, cut: None };
    let (history, open, delta) = (Vec::new(), Vec::new(), f64::INFINITY);
    let mut narrator =
        Narrator { story, history, open, current: whole.clone(), strip: whole, delta };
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
    fn frame(&mut self, line: usize, calls: u64, sentence: String) -> Shot<'_, 's> {
        let canvas = self.story.canvas;
        let mut shot = self.story.frame(line, calls, sentence);
        shot.only(self.current.set).draw(canvas.areas(Pen::Zone, 0.0, [self.current.area]));
        shot.draw(canvas.lines(Pen::Thin, self.open.iter().filter_map(Part::line)));
        shot.draw(canvas.lines(Pen::Cut, self.current.line()));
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
                let is_high = set.iter().any(|&point| self.story.point(point)[axis] > at);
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
        self.current = Part { set, area, cut: None };
        self.frame(line, event.calls, sentence);
    }

    fn base(&mut self, event: &Event) {
        let (size, news) = (many(event.points.len(), "point"), self.story.note(&event.after));
        let sentence =
            format!("With only {size}, measure {}{news}.", many(event.after.len(), "pair"));
        self.frame(BASE, event.calls_after(), sentence).measured(&event.after);
    }

    fn cut(&mut self, event: &Event) {
        let (axis, at, size) = (event.whole("axis"), event.value("at"), self.current.set.len());
        self.current.cut = Some((axis, at));
        let sentence =
            format!("Cut these {} at {} = {}.", many(size, "point"), ["x", "y"][axis], number(at));
        self.frame(CUT, event.calls, sentence).panel(0, size);
        self.open.push(self.current.clone());
        self.history.push(self.current.clone());
    }

    fn strip(&mut self, event: &'e Event) {
        let Some(part) = self.open.pop() else { return };
        let (axis, at, delta) = (event.whole("axis"), event.value("at"), event.value("delta"));
        self.strip = Part {
            set: &event.points,
            area: part.between(axis, at - delta, at + delta),
            cut: None,
        };
        self.history.push(self.strip.clone());
        (self.current, self.delta) = (part, delta);
        let (inside, size) = (event.points.len(), event.whole("of"));
        let sentence = format!(
            "With both sides solved δ = {}, and a closer pair can only be in the strip, which holds {inside} of the {}.",
            number(delta),
            many(size, "point"),
        );
        let band = self.story.canvas.areas(Pen::Band, 0.0, [self.strip.area]);
        self.frame(STRIP, event.calls, sentence)
            .draw(band)
            .mark(Mark::Square, &event.points)
            .panel(1, size);
    }

    fn scan(&mut self, event: &Event, partners: Partners) {
        let (own, Part { set, area, .. }) = (event.points[0], self.strip.clone());
        let (y, canvas) = (self.story.point(own)[1], self.story.canvas);
        let window = canvas.areas(Pen::Window, 0.0, [self.strip.between(1, y, y + self.delta)]);
        let (news, delta) = (self.story.note(&event.before), number(self.delta));
        let others = partners(event.before.len(), &delta);
        let sentence = format!("Measure {} against {others}{news}.", self.story.name(own));
        self.delta =
            event.before.iter().map(|&pair| self.story.distance(pair)).fold(self.delta, f64::min);
        let merit = 10 * self.current.set.len() + event.before.len();
        let mut shot = self.frame(SCAN, event.calls, sentence);
        shot.draw(canvas.areas(Pen::Band, 0.0, [area])).draw(window).measured(&event.before);
        shot.mark(Mark::Square, set).mark(Mark::Diamond, &[own]).label(&[own]).panel(2, merit);
    }
}
