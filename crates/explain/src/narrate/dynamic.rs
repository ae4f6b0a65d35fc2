//! The list of short pairs, as points come and go.

use super::START;
use crate::diagram::{Bars, Diagram, Drawing};
use crate::frame::Script;
use crate::mark::{Key, Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::{Cost, Event};
use crate::story::{Shot, Story};
use crate::words::{many, number};

const INSERT: usize = 1;
const DELETE: usize = 2;
const REBUILD: usize = 3;

/// Each step that calls for a rebuild, and what it means.
const CAUSES: [(&str, &str); 4] = [
    ("dry", "L has run dry"),
    ("long", "L has grown too long"),
    ("grown", "Insertions have raised the count fourfold"),
    ("shrunk", "The set has shrunk to a quarter"),
];

struct Narrator<'a, 's> {
    story: &'a mut Story<'s>,
    present: Vec<u32>,
    threshold: f64,
    /// The pairs under the threshold, by their later point.
    list: Vec<Vec<(u32, u32)>>,
    /// The length of the list after each update.
    lengths: Bars,
    cost: Cost,
}

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let is_update = |event: &Event| matches!(event.name, "insert" | "delete");
    story.frame(0, START, "The set is empty, and so is the list L of its short pairs.").only(&[]);
    let lengths = Bars {
        values: Vec::new(),
        slots: events.iter().filter(|event| is_update(event)).count(),
        top: events.iter().filter_map(|event| event.get("pairs")).fold(0.0, f64::max),
        flagged: Vec::new(),
    };
    let (present, list) = (Vec::new(), Vec::new());
    let mut narrator =
        Narrator { story, present, threshold: f64::INFINITY, list, lengths, cost: START };
    // The set's own steps are told before the update that caused them.
    for steps in events.split_inclusive(is_update) {
        if let Some((update, steps)) = steps.split_last().filter(|last| is_update(last.0)) {
            narrator.update(update, steps);
        }
    }
    Script {
        title: "The dynamic closest pair (Salowe, after Smid)",
        pseudocode: vec![
            "L ← an ordered list of the pairs under t",
            "to insert p:\n  add to L its pairs under t, from a grid",
            "to delete p:\n  strike its pairs from L",
            "if L is dry or long, or n has changed fourfold:\n  L ← the closest Θ(n) pairs; t ← the last",
            "the closest pair is the first of L",
        ],
        legend: vec![
            Key::Point(Mark::Diamond, "p"),
            Key::Point(Mark::Cross, "deleted"),
            Key::Point(Mark::Faint, "not yet inserted"),
            Key::Shape(Pen::Band, "within t"),
            Key::Shape(Pen::Measured, "in L"),
        ],
        panels: &[
            "The list has grown long",
            "A rebuild keeps the closest",
            "An insertion adds few",
        ],
    }
}

impl<'s> Narrator<'_, 's> {
    fn frame(&mut self, line: usize, sentence: String) -> Shot<'_, 's> {
        let caption = "Entries of L after each update; ▲ marks a rebuild".into();
        self.story.diagram =
            Some(Diagram { caption, drawing: Drawing::Bars(self.lengths.clone()) });
        let listed = self.list.iter().filter(|pairs| !pairs.is_empty());
        let lines = Vec::from_iter(listed.map(|pairs| self.story.lines(Pen::Measured, pairs)));
        let mut shot = self.story.frame(line, self.cost, sentence);
        lines.into_iter().for_each(|lines| _ = shot.draw(lines));
        shot.only(&self.present);
        shot
    }

    /// The pairs under the threshold from a point to the earlier ones. Equal points are one site.
    fn short_pairs(&self, own: u32) -> Vec<(u32, u32)> {
        let earlier = self.present.iter().take_while(|&&other| other < own);
        let is_short =
            |&pair: &_| (0f64.next_up()..=self.threshold).contains(&self.story.distance(pair));
        earlier.map(|&other| (other, own)).filter(is_short).collect()
    }

    fn update(&mut self, update: &Event, steps: &[Event]) {
        let step = |name| steps.iter().rfind(|step| step.name == name);
        let (own, closest) =
            (update.points[0], update.points.get(1..3).map(|ends| (ends[0], ends[1])));
        let (name, cause) =
            (self.story.name(own), CAUSES.iter().find(|cause| step(cause.0).is_some()));
        // A list for one point is not worth a frame.
        let rebuild = step("rebuild").filter(|rebuild| rebuild.whole("sites") > 1);
        let cause = cause.filter(|_| rebuild.is_some());
        let length =
            step("list").map(|list| list.value("pairs")).or(self.lengths.values.last().copied());
        let (line, mark, sentence) = if update.name == "insert" {
            let pairs = self.short_pairs(own);
            let sentence = match step("list") {
                Some(_) => format!(
                    "Insert {name}, which has {} under t = {}.",
                    many(pairs.len(), "pair"),
                    number(self.threshold)
                ),
                None => format!(
                    "Insert {name}, which equals an earlier point: that pair is 0 long, and L stays as it is."
                ),
            };
            self.present.push(own);
            self.list.push(pairs);
            (INSERT, Mark::Diamond, sentence)
        } else {
            let is_dry = step("dry").is_some();
            let reason = match is_dry {
                true => "It is in every pair that L has left, so L no longer knows the closest.",
                false => "Either some pair of L is without it, or no pair is missing from L.",
            };
            let quiz =
                Quiz::yes_or_no(format!("Will L run dry without {name}?"), is_dry, reason.into());
            self.frame(DELETE, format!("Next, {name} is to be deleted.")).focus(own).ask(quiz);
            let count = |list: &[Vec<_>]| list.iter().map(Vec::len).sum::<usize>();
            let before = count(&self.list);
            self.list.iter_mut().for_each(|pairs| pairs.retain(|&(a, b)| a != own && b != own));
            self.present.retain(|&point| point != own);
            self.story.deleted.push(own);
            let struck = many(before - count(&self.list), "pair");
            (DELETE, Mark::Cross, format!("Delete {name}, and strike its {struck} from L."))
        };
        self.lengths.values.push(length.unwrap_or(0.0));
        self.cost = step("list").unwrap_or(update).cost;
        // A dry list does not know the closest pair until it is rebuilt.
        self.story.best = closest.filter(|_| step("dry").is_none());
        let (size, reach) = (self.present.len(), if line == INSERT { self.threshold } else { 0.0 });
        let circle = self.story.ball(Pen::Band, own, reach);
        let panel = if cause.is_some() { 0 } else { 2 };
        let merit = if line == INSERT { size } else { 0 };
        self.frame(line, sentence).draw(circle).focus(own).mark(mark, &[own]).panel(panel, merit);

        self.threshold =
            step("rebuild").map_or(self.threshold, |rebuild| rebuild.value("threshold"));
        (self.cost, self.story.best) = (update.cost, closest);
        if let Some(cause) = cause {
            self.list = self.present.iter().map(|&point| self.short_pairs(point)).collect();
            self.lengths.flagged.push(self.lengths.values.len() - 1);
            let sentence = format!(
                "{}, so rebuild L from the closest pairs, up to t = {}.",
                cause.1,
                number(self.threshold)
            );
            self.frame(REBUILD, sentence).panel(1, merit);
        }
    }
}
