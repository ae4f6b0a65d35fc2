//! Lenhof and Smid: the δ-covering, with Σ against its window as the search narrows.

use super::round::{VERDICTS, candidates, verdict};
use super::{MEASURED, START};
use crate::canvas::Area;
use crate::diagram::Gauge;
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::Event;
use crate::shape::Shape;
use crate::story::Story;
use crate::words::{many, number};

const CUBE: Key = Key::Shape(Pen::Box, "slab, or cube");

/// A covering as it is drawn.
#[derive(Default)]
struct Covering {
    side: f64,
    slabs: Vec<Area>,
    cubes: Vec<Area>,
    /// The points that share a cube.
    sharing: Vec<u32>,
}

impl Covering {
    /// From the steps that end with a `covering`: its intervals come just before it.
    fn new(steps: &[Event], story: &Story) -> Self {
        let (covering, earlier) = steps.split_last().expect("there is a covering");
        let (side, mut slab_of) = (covering.value("side"), vec![0.0; story.all().len()]);
        let intervals = earlier.iter().rev().take_while(|step| step.name == "interval");
        let on = |axis| intervals.clone().filter(move |interval| interval.whole("axis") == axis);
        let slab = |slab: &Event| -> Area {
            let start = slab.value("start");
            slab.points.iter().for_each(|&point| slab_of[point as usize] = start);
            [[start, f64::NEG_INFINITY], [start + side, f64::INFINITY]]
        };
        let slabs = on(0).map(slab).collect();
        let cube = |cube: &Event| {
            let corner = [slab_of[cube.points[0] as usize], cube.value("start")];
            [corner, corner.map(|x| x + side)]
        };
        let shared = on(1).filter(|cube| cube.points.len() > 1);
        let sharing = shared.flat_map(|cube| cube.points.clone()).collect();
        Self { side, slabs, cubes: on(1).map(cube).collect(), sharing }
    }

    fn slabs(&self) -> Shape {
        Shape::areas(Pen::Box, self.slabs.clone())
    }

    fn cubes(&self) -> Shape {
        Shape::areas(Pen::Box, self.cubes.clone())
    }

    /// The frame of an `enumerate` step's pairs.
    fn enumerate(&self, story: &mut Story, line: usize, event: &Event) {
        let sentence = format!(
            "Measure the {} in the same or neighbouring cubes, which include all within r.",
            many(event.after.len(), "pair")
        );
        let mut shot = story.frame(line, event.cost_after(), sentence);
        shot.draw(self.cubes()).measured(&event.after).panel(2, 1);
    }
}

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let (n, k) = (story.all().len(), story.answer.len());
    let mut covering = Covering::default();
    for (at, event) in events.iter().enumerate() {
        // Pairs inside the cubes are measured just before the last covering is begun.
        if !event.before.is_empty() && events[at - 1].name != "enumerate" {
            let sentence = format!(
                "Measure {} inside the cubes, to bound the k-th distance.",
                many(event.before.len(), "pair")
            );
            story.frame(4, event.cost, sentence).draw(covering.cubes()).measured(&event.before);
        }
        match event.name {
            "window" => {
                let window @ [least, most] = [event.value("least"), event.value("most")];
                let top = (n * (n - 1) / 2) as f64;
                story.gauge = Some(Gauge { symbol: "Σ", window, top, tries: Vec::new() });
                let sentence = format!(
                    "For k = {k} among {}, look for a cube side δ at which from {least} to {most} pairs share a cube.",
                    many(n, "point")
                );
                story.frame(0, event.cost, sentence);
            }
            "covering" => covering = Covering::new(&events[..=at], story),
            "round" if events[at - 1].get("side") == event.get("difference") => {
                round(story, &covering, &events[at - 1], event);
            }
            "round" => {
                story.diagram = candidates(event, true);
                let sentence = format!(
                    "The weighted median, {}, is known to be {} without a covering.",
                    number(event.value("difference")),
                    VERDICTS[verdict(event)]
                );
                story.frame(1, event.cost, sentence);
            }
            "enumerate" => {
                let sentence = format!(
                    "The k-th of those distances is r = {}, so cover again with cubes of side {}.",
                    number(event.value("radius")),
                    number(covering.side)
                );
                story.frame(5, event.cost, sentence).draw(covering.cubes());
                covering.enumerate(story, 6, event);
            }
            _ => {}
        }
    }
    Script {
        title: "The k closest pairs (Lenhof and Smid)",
        pseudocode: vec![
            "the candidates for δ ← all coordinate differences",
            "repeat: δ ← a weighted median of the candidates",
            "  cover with δ-cubes; Σ ← pairs that share one",
            "  if Σ is in the window: stop\n  else drop a quarter of the candidates",
            "r ← the k-th distance inside the cubes",
            "cover with r-cubes",
            "measure the pairs of neighbouring cubes",
            "return the k closest of them",
        ],
        legend: vec![
            CUBE,
            Key::Point(Mark::Square, "shares a cube"),
            Key::Point(Mark::Cross, "an earlier Σ"),
            MEASURED,
        ],
        panels: &[
            "Σ is above the window",
            "A smaller δ is accepted",
            "Neighbouring cubes hold the pairs",
        ],
    }
}

fn round(story: &mut Story, covering: &Covering, counted: &Event, round: &Event) {
    let (delta, sigma, cost) = (number(covering.side), counted.value("sigma"), counted.cost);
    story.diagram = candidates(round, false);
    let sentence = format!(
        "Try the weighted median δ = {delta}, and cut x into slabs that wide, each starting at a point."
    );
    story.frame(1, cost, sentence).draw(covering.slabs());

    story.depth = 1;
    let cubes = many(counted.whole("cubes"), "cube");
    let sentence = format!(
        "Cutting each slab on y gives {cubes}, whose sizes alone say how many pairs share one."
    );
    let reason =
        format!("A cube of m points holds m (m − 1) / 2 pairs, and these add up to Σ = {sigma}.");
    let quiz =
        Quiz::choice(format!("For the window, δ = {delta} is…"), VERDICTS, verdict(round), reason);
    story
        .frame(2, cost, sentence)
        .draw(covering.cubes())
        .mark(Mark::Square, &covering.sharing)
        .ask(quiz);

    story.gauge.iter_mut().for_each(|gauge| gauge.tries.push((sigma, format!("= {sigma}"))));
    story.diagram = candidates(round, true);
    let (panel, sentence) = match VERDICTS[verdict(round)] {
        "accepted" => (1, format!("Σ = {sigma} is in the window, so δ = {delta} is accepted.")),
        fault => (
            0,
            format!(
                "Σ = {sigma} misses the window, so δ = {delta} is {fault}, as is every candidate beyond it."
            ),
        ),
    };
    let mut shot = story.frame(3, round.cost, sentence);
    shot.draw(covering.cubes()).mark(Mark::Square, &covering.sharing).panel(panel, verdict(round));
    story.depth = 0;
}

/// With a radius given, only the enumeration phase runs.
pub(super) fn within(events: &[Event], story: &mut Story) -> Script {
    story.frame(0, START, format!("Sort the {} by x and by y.", many(story.all().len(), "point")));
    if let Some(at) = events.iter().position(|event| event.name == "enumerate") {
        let (covering, cost) = (Covering::new(&events[..at], story), events[at].cost);
        let sentence = format!(
            "Cut x into slabs of width r = {}, each starting at a point.",
            number(covering.side)
        );
        story.frame(1, cost, sentence).draw(covering.slabs()).panel(0, 1);
        let sentence =
            format!("Cutting each slab on y gives {}.", many(covering.cubes.len(), "cube"));
        let reason =
            "Two points within r differ by at most r on each axis, which is a cube's side.";
        let quiz = Quiz::yes_or_no(
            "Can a pair within r have a whole cube between its points?",
            false,
            reason.into(),
        );
        story.frame(1, cost, sentence).draw(covering.cubes()).ask(quiz).panel(1, 1);
        covering.enumerate(story, 2, &events[at]);
    }
    Script {
        title: "The pairs within a radius (Lenhof and Smid)",
        pseudocode: vec![
            "sort on each axis",
            "cover with r-cubes",
            "measure the pairs of neighbouring cubes",
            "",
        ],
        legend: vec![CUBE, MEASURED],
        panels: &["Slabs of width r", "Cubes of side r", "Neighbouring cubes hold the pairs"],
    }
}
