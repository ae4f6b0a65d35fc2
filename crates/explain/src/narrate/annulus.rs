//! The ball, the annulus, and the two overlapping halves.

use super::{MEASURED, enter_call, holds};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::{Cost, Event};
use crate::shape::Shape;
use crate::story::{Shot, Story};
use crate::words::{many, number};

/// A set, sorted by a ring around a pivot.
struct Cut {
    pivot: u32,
    inner: f64,
    outer: f64,
    set: Vec<u32>,
    /// Its call in the recursion tree, and how many of its two halves have been entered.
    node: usize,
    entered: usize,
}

impl Cut {
    fn side(&self, story: &Story, point: u32) -> Mark {
        match story.distance((self.pivot, point)) {
            away if away <= self.inner => Mark::Dot,
            away if away <= self.outer => Mark::Square,
            _ => Mark::Triangle,
        }
    }

    fn ring(&self, story: &Story) -> Shape {
        Shape::Ring(Pen::Band, story.point(self.pivot), [self.inner, self.outer])
    }

    /// A frame in which these points are marked by their side of the ring.
    fn frame<'a, 's>(
        &self,
        story: &'a mut Story<'s>,
        (line, cost): (usize, Cost),
        sentence: String,
        set: &[u32],
    ) -> Shot<'a, 's> {
        let marks = Vec::from_iter(set.iter().map(|&point| self.side(story, point)));
        let ring = self.ring(story);
        let mut shot = story.frame(line, cost, sentence);
        shot.only(&[]).draw(ring);
        set.iter().zip(marks).for_each(|(&point, mark)| _ = shot.mark(mark, &[point]));
        shot.mark(Mark::Diamond, &[self.pivot]);
        shot
    }

    /// The ring, and then its three parts.
    fn tell(&self, story: &mut Story, event: &Event) {
        let [ball, ring, outside] = ["ball", "ring", "outside"].map(|part| event.whole(part));
        let [from, to, width] = [self.inner, self.outer, self.outer - self.inner].map(number);
        let is_in_ring = |point: &u32| self.side(story, *point) == Mark::Square;
        let in_ring = Vec::from_iter(self.set.iter().copied().filter(is_in_ring));
        let reason = "The ring's points go into both, since each may be close to the ball or to the outside.";
        let quiz = Quiz::points("Which points will go into both halves?", &in_ring, reason.into());
        let (shape, sentence) = (
            self.ring(story),
            format!("Take the ring from {from} to {to}, which is {width} wide."),
        );
        story
            .frame(3, event.cost, sentence)
            .only(&self.set)
            .draw(shape)
            .mark(Mark::Diamond, &[self.pivot])
            .ask(quiz);
        let sentence = format!(
            "The ring holds {ring}. The {ball} in the ball and the {outside} outside are over {width} apart, which rules out {}.",
            many(ball * outside, "pair")
        );
        self.frame(story, (4, event.cost), sentence, &self.set).panel(0, self.set.len());
    }

    /// The step into one of the two halves.
    fn enter(&mut self, story: &mut Story, event: &Event) {
        let (half, size) = (&event.points, many(event.points.len(), "point"));
        let is_outside = half.iter().any(|&point| self.side(story, point) == Mark::Triangle);
        let (line, panel, which, radii) = match is_outside {
            false => (5, 1, "the ball with the ring", [0.0, self.outer]),
            true => (6, 2, "the ring with the outside", [self.inner, f64::INFINITY]),
        };
        let zone = Shape::Ring(Pen::Zone, story.point(self.pivot), radii);
        let sentence =
            format!("Search {which}, {size}: a pair closer than the ring is wide cannot cross it.");
        enter_call(story, self.node);
        self.frame(story, (line, event.cost), sentence, half)
            .draw(zone)
            .panel(panel, self.set.len());
        self.entered += 1;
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
    let (mut set, mut cuts, mut node) = (Vec::new(), Vec::<Cut>::new(), 0);
    for (at, event) in events.iter().enumerate() {
        match event.name {
            "guess" => {
                let d = event.value("dimension");
                let why = if d > 1.0 { "That guess proved too small. " } else { "" };
                story.depth = 0;
                story.frame(
                    0,
                    event.cost,
                    format!("{why}Guess that the doubling dimension is {d}."),
                );
                cuts.clear();
            }
            "fallback" => {
                story.note(&event.after);
                let sentence = "The halves overlap too much to be worth it, so measure every pair.";
                story.frame(1, event.cost_after(), sentence);
            }
            "enter" => {
                set.clone_from(&event.points);
                let parent = cuts.iter_mut().rfind(|cut| cut.entered < 2 && holds(&cut.set, &set));
                let parent = parent.map(|cut| {
                    cut.enter(story, event);
                    cut.node
                });
                node = story.tree.add(parent, set.len());
                enter_call(story, node);
                if parent.is_none() {
                    let size = many(set.len(), "point");
                    let sentence =
                        format!("Begin with {size}; only distances are used, never coordinates.");
                    story.frame(0, event.cost, sentence).only(&set);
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
                let mut shot = story.frame(2, event.cost_after(), sentence);
                shot.only(&set).focus(pivot).measured(&event.after);
                // The default is done with its pivot. The paper's stays in the set.
                if events[0].name != "guess" {
                    set = event.after.iter().map(|pair| pair.1).collect();
                }
            }
            "annulus" => {
                let (inner, outer) = (event.value("inner"), event.value("outer"));
                let (pivot, set) = (event.points[0], set.clone());
                let cut = Cut { pivot, inner, outer, set, node, entered: 0 };
                cut.tell(story, event);
                cuts.push(cut);
            }
            "scan" => {
                let (size, news) = (many(event.points.len(), "point"), story.note(&event.after));
                let sentence = format!(
                    "Among these {size}, measure {} directly{news}.",
                    many(event.after.len(), "pair")
                );
                story
                    .frame(1, event.cost_after(), sentence)
                    .only(&event.points)
                    .measured(&event.after);
            }
            _ => {}
        }
    }
    Script {
        title: "The annulus algorithm (Maheshwari, Mulzer and Smid)",
        pseudocode: vec![
            match story.radius() {
                Some(_) => "Search(S), with δ = r:",
                None => "Search(S), with δ the k-th best distance so far:",
            },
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
