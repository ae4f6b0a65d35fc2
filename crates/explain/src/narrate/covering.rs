//! Lenhof and Smid: the δ-covering, with Σ against its window as the search narrows.

use super::{MEASURED, verdict};
use crate::canvas::Area;
use crate::gauge::Gauge;
use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Story};
use crate::words::{many, number};

/// A covering as it is drawn.
#[derive(Default)]
struct Picture {
    slabs: String,
    cubes: String,
    /// The points that share a cube.
    sharing: Vec<u32>,
}

impl Picture {
    fn new(story: &Story, intervals: &[&Event], side: f64) -> Self {
        let on = |axis| intervals.iter().filter(move |interval| interval.whole("axis") == axis);
        let slab = |slab: &&Event| -> Area {
            [[slab.value("start"), f64::NEG_INFINITY], [slab.value("start") + side, f64::INFINITY]]
        };
        let cube = |cube: &&Event| {
            let slab = on(0).find(|slab| slab.points.contains(&cube.points[0]))?;
            let corner = [slab.value("start"), cube.value("start")];
            Some([corner, corner.map(|x| x + side)])
        };
        Self {
            slabs: story.canvas.areas(Pen::Box, 0.0, on(0).map(slab)),
            cubes: story.canvas.areas(Pen::Box, 0.0, on(1).filter_map(cube)),
            sharing: on(1)
                .filter(|cube| cube.points.len() > 1)
                .flat_map(|cube| cube.points.clone())
                .collect(),
        }
    }
}

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let (n, k) = (story.all().len(), story.answer.len());
    let (mut intervals, mut picture, mut side) = (Vec::new(), Picture::default(), 0.0);
    for (at, event) in events.iter().enumerate() {
        let next = events.get(at + 1).unwrap_or(event);
        // Pairs inside the cubes are measured just before the last covering is begun.
        if !event.before.is_empty() && events[at - 1].name != "enumerate" {
            let sentence = format!(
                "Measure {} inside the cubes, to bound the k-th distance.",
                many(event.before.len(), "pair")
            );
            story.frame(4, event.calls, sentence).draw(&picture.cubes).measured(&event.before);
        }
        match event.name {
            "window" => {
                let window = [event.value("least"), event.value("most")];
                story.gauge = Some(Gauge {
                    symbol: "Σ",
                    window,
                    top: (n * (n - 1) / 2) as f64,
                    tries: Vec::new(),
                });
                let sentence = format!(
                    "For k = {k} among {}, look for a cube side δ at which from {} to {} pairs share a cube.",
                    many(n, "point"),
                    window[0],
                    window[1]
                );
                story.frame(0, event.calls, sentence);
            }
            "interval" => intervals.push(event),
            "covering" => {
                side = event.value("side");
                picture = Picture::new(story, &std::mem::take(&mut intervals), side);
                if next.name == "round" && next.value("difference") == side {
                    round(story, &picture, event, next);
                }
            }
            "enumerate" => {
                let radius = number(event.value("radius"));
                let sentence = format!(
                    "The k-th of those distances is r = {radius}, so cover again with cubes of side {}.",
                    number(side)
                );
                story.frame(5, event.calls, sentence).draw(&picture.cubes);
                let sentence = format!(
                    "Measure the {} in the same or neighbouring cubes, which include all within r.",
                    many(event.after.len(), "pair")
                );
                story
                    .frame(6, event.calls_after(), sentence)
                    .draw(&picture.cubes)
                    .measured(&event.after)
                    .panel(2, 1);
            }
            _ => {}
        }
    }
    Script {
        title: "The k closest pairs (Lenhof and Smid)",
        pseudocode: vec![
            "sort on each axis; the candidates for δ\n  are the differences between coordinates",
            "repeat:\n  δ ← a weighted median of the candidates",
            "  cover with δ-cubes; Σ ← pairs that share one",
            "  if Σ is in the window: stop\n  else drop a quarter of the candidates",
            "r ← the k-th distance inside the cubes",
            "cover with r-cubes",
            "measure the pairs of neighbouring cubes",
            "return the k closest of them",
        ],
        legend: vec![
            Key::Shape(Pen::Box, "slab, or cube"),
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

/// With the paper's constants, every set that can be drawn is stopped by its guard.
pub(super) fn guard(events: &[Event], story: &mut Story) -> Script {
    let (guard, n) = (&events[0], story.all().len());
    let [most, pairs] = ["most", "pairs"].map(|name| many(guard.whole(name), "pair"));
    let sentence = format!(
        "The paper's search may leave {most} to measure, but {} have only {pairs}.",
        many(n, "point")
    );
    story.frame(0, 0, sentence).panel(0, 1);
    let measured = Vec::from_iter(events.iter().flat_map(|event| event.before.iter().copied()));
    super::row_by_row(&measured, story, 1);
    Script {
        title: "The k closest pairs, with Lenhof and Smid's own constants",
        pseudocode: vec![
            "if 20² (k + 2n) ≤ n (n − 1) / 2, as from n = 1,602:\n  search for a cube side, as lenhof-smid does",
            "else for each point p:\n  measure p against every later point",
            "return the k closest",
        ],
        legend: vec![Key::Point(Mark::Diamond, "p"), Key::Point(Mark::Faint, "done"), MEASURED],
        panels: &["Too few points for the search", "So every pair is measured", "The answer"],
    }
}

fn round(story: &mut Story, picture: &Picture, covering: &Event, round: &Event) {
    let (delta, sigma, calls) =
        (number(covering.value("side")), covering.value("sigma"), covering.calls);
    let candidates = many(round.whole("candidates"), "candidate");
    let sentence = format!(
        "Of {candidates} try δ = {delta}, and cut x into slabs that wide, each starting at a point."
    );
    story.frame(1, calls, sentence).draw(&picture.slabs);

    story.gauge.iter_mut().for_each(|gauge| gauge.tries.push((sigma, format!("= {sigma}"))));
    let cubes = many(covering.whole("cubes"), "cube");
    let sentence = format!(
        "Cutting each slab on y gives {cubes}, whose sizes alone say that Σ = {sigma} pairs share one."
    );
    story.frame(2, calls, sentence).draw(&picture.cubes).mark(Mark::Square, &picture.sharing);

    let sentence = match verdict(round) {
        "accepted" => format!("Σ = {sigma} is in the window, so δ = {delta} is accepted."),
        fault => format!(
            "Σ = {sigma} misses the window, so δ = {delta} is {fault}, as is every candidate beyond it."
        ),
    };
    let panel = usize::from(verdict(round) == "accepted");
    story
        .frame(3, calls, sentence)
        .draw(&picture.cubes)
        .mark(Mark::Square, &picture.sharing)
        .panel(panel, 1);
}
