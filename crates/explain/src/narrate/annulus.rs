//! The ball, the annulus, and the two overlapping halves.

use super::{MEASURED, holds};
use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Shot, Story};
use crate::words::{many, number};

/// A set, sorted by a ring around a pivot.
struct Cut {
    pivot: u32,
    inner: f64,
    outer: f64,
    set: Vec<u32>,
}

impl Cut {
    /// A frame in which these points are marked by their side of the ring.
    fn frame<'a, 's>(
        &self,
        story: &'a mut Story<'s>,
        at: (usize, u64),
        sentence: String,
        set: &[u32],
    ) -> Shot<'a, 's> {
        let mark = |&point: &u32| match story.distance((self.pivot, point)) {
            away if away <= self.inner => Mark::Dot,
            away if away <= self.outer => Mark::Square,
            _ => Mark::Triangle,
        };
        let marks: Vec<_> = set.iter().map(mark).collect();
        let (canvas, centre) = (story.canvas, story.point(self.pivot));
        let mut shot = story.frame(at.0, at.1, sentence);
        shot.only(&[]).mark(Mark::Diamond, &[self.pivot]);
        set.iter().zip(marks).for_each(|(&point, mark)| _ = shot.mark(mark, &[point]));
        shot.draw(canvas.ring(Pen::Band, centre, self.inner, self.outer));
        shot
    }

    /// The step into one of the two halves.
    fn enter(&self, story: &mut Story, event: &Event) {
        let (half, size) = (&event.points, many(event.points.len(), "point"));
        let is_outside = half.iter().any(|&point| story.distance((self.pivot, point)) > self.outer);
        let (line, panel, which, from, to) = match is_outside {
            false => (5, 1, "the ball with the ring", 0.0, self.outer),
            true => (6, 2, "the ring with the outside", self.inner, f64::INFINITY),
        };
        let zone = story.canvas.ring(Pen::Zone, story.point(self.pivot), from, to);
        let sentence =
            format!("Search {which}, {size}: a pair closer than the ring is wide cannot cross it.");
        self.frame(story, (line, event.calls), sentence, half)
            .draw(zone)
            .panel(panel, self.set.len());
    }
}

pub(super) fn paper(events: &[Event], story: &mut Story) -> Script {
    let mut script = tell(events, story);
    script.title = "The annulus algorithm, with the paper's parameters";
    script.pseudocode[0] = "Search(S), for a guessed doubling dimension d:";
    script.pseudocode[1] = "  if |S| < 2 (16e)^d: measure its pairs";
    script.pseudocode[2] = "  measure S from random pivots, until a ball\n    with 1/c of S, grown e times, holds at most half";
    script.pseudocode[3] = "  of t rings between the two, choose a sparse one";
    script.pseudocode[7] = "return the closest, if no ring was narrower;\n  else guess a larger d";
    script.panels =
        &["A sparse ring around a pivot", "One half: ball and ring", "The other: ring and outside"];
    script
}

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let (mut set, mut cuts) = (Vec::new(), Vec::<Cut>::new());
    for (at, event) in events.iter().enumerate() {
        match event.name {
            "guess" => {
                let d = event.value("dimension");
                let why = if d > 1.0 { "That guess proved too small. " } else { "" };
                story.frame(
                    0,
                    event.calls,
                    format!("{why}Guess that the doubling dimension is {d}."),
                );
                cuts.clear();
            }
            "fallback" => {
                story.note(&event.after);
                let sentence = "The halves overlap too much to be worth it, so measure every pair.";
                story.frame(1, event.calls_after(), sentence);
            }
            "enter" => {
                set.clone_from(&event.points);
                match cuts.iter().rfind(|cut| holds(&cut.set, &set)) {
                    Some(cut) => cut.enter(story, event),
                    None => {
                        let sentence = format!(
                            "Begin with all {}; only distances are used, never coordinates.",
                            many(set.len(), "point")
                        );
                        story.frame(0, event.calls, sentence);
                    }
                }
            }
            "pivot" => {
                let (pivot, news) = (event.points[0], story.note(&event.after));
                let failed = if events[at + 1].name == "annulus" {
                    ""
                } else {
                    "; no ring around it is worth a cut"
                };
                let others = many(event.after.len(), "other point");
                let sentence = format!(
                    "Measure the pivot {} against {others}{news}{failed}.",
                    story.name(pivot)
                );
                let mut shot = story.frame(2, event.calls_after(), sentence);
                shot.only(&set)
                    .mark(Mark::Diamond, &[pivot])
                    .label(&[pivot])
                    .measured(&event.after);
                // The default is done with its pivot. The paper's stays in the set.
                if events[0].name != "guess" {
                    set = event.after.iter().map(|pair| pair.1).collect();
                }
            }
            "annulus" => {
                let (inner, outer) = (event.value("inner"), event.value("outer"));
                let cut = Cut { pivot: event.points[0], inner, outer, set: set.clone() };
                let [ball, ring, outside] =
                    ["ball", "ring", "outside"].map(|part| event.whole(part));
                let [from, to, delta] = [inner, outer, outer - inner].map(number);
                let sentence = format!(
                    "The ring from {from} to {to} is {delta} wide, with {} in it.",
                    many(ring, "point")
                );
                cut.frame(story, (3, event.calls), sentence, &set).panel(0, set.len());
                let sentence = format!(
                    "The {ball} in the ball and the {outside} outside are over {delta} apart, which rules out {}.",
                    many(ball * outside, "pair")
                );
                cut.frame(story, (4, event.calls), sentence, &set);
                cuts.push(cut);
            }
            "scan" => {
                let (size, news) = (many(event.points.len(), "point"), story.note(&event.after));
                let sentence = format!(
                    "Among these {size}, measure {} directly{news}.",
                    many(event.after.len(), "pair")
                );
                story
                    .frame(1, event.calls_after(), sentence)
                    .only(&event.points)
                    .measured(&event.after);
            }
            _ => {}
        }
    }
    Script {
        title: "The annulus algorithm (Maheshwari, Mulzer and Smid)",
        pseudocode: vec![
            "Search(S), with δ the best distance so far:",
            "  if S is small, or resists: measure its pairs",
            "  measure S from a random pivot",
            "  choose a ring of width δ near the middle",
            "  sort S into ball, ring and outside",
            "  Search(ball and ring)",
            "  Search(ring and outside)",
            "return the closest that was measured",
        ],
        legend: vec![
            Key::Point(Mark::Diamond, "pivot"),
            Key::Point(Mark::Dot, "ball"),
            Key::Point(Mark::Square, "ring"),
            Key::Point(Mark::Triangle, "outside"),
            Key::Shape(Pen::Zone, "this half"),
            MEASURED,
        ],
        panels: &[
            "A ring of width δ around a pivot",
            "One half: ball and ring",
            "The other: ring and outside",
        ],
    }
}
