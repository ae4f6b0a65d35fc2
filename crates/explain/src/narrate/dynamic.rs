//! The list of short pairs, as points arrive.

use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Story};
use crate::words::{many, number};

pub(super) fn tell(events: &[Event], story: &mut Story) -> Script {
    let all = story.all();
    let sentence = format!(
        "The first of {} arrives, and the list of short pairs is empty.",
        many(all.len(), "point")
    );
    story.frame(0, 0, sentence).only(&[0]);
    // The lines from one point to the earlier ones that are under the threshold.
    let short = |story: &Story, own: u32, threshold: f64| {
        let is_short =
            |&pair: &(u32, u32)| (f64::MIN_POSITIVE..=threshold).contains(&story.distance(pair));
        story.lines(
            Pen::Measured,
            &Vec::from_iter((0..own).map(|other| (other, own)).filter(is_short)),
        )
    };
    let (mut threshold, mut list) = (f64::INFINITY, Vec::new());
    for (at, event) in events.iter().enumerate().filter(|event| event.1.name == "insert") {
        let (own, pairs) = (event.points[0], many(event.whole("pairs"), "pair"));
        let present = &all[..=own as usize];
        // A rebuild is told before the insertion that caused it.
        let rebuild =
            events[..at].last().filter(|event| event.name == "rebuild" && event.whole("sites") > 1);
        story.note(&[(event.points[1], event.points[2])]);
        list.push(short(story, own, threshold));
        let outcome = match rebuild {
            Some(_) => "the set has now outgrown its list".into(),
            None => format!(
                "the list now has {pairs}, and the first is {} long",
                number(event.value("minimum"))
            ),
        };
        let sentence = format!(
            "Insert {} with its pairs under t = {}: {outcome}.",
            story.name(own),
            number(threshold)
        );
        let circle = story.canvas.ring(Pen::Band, story.point(own), 0.0, threshold);
        let mut shot = story.frame(1, event.calls, sentence);
        list.iter().for_each(|lines| _ = shot.draw(lines));
        shot.only(present).draw(circle).mark(Mark::Diamond, &[own]).label(&[own]);
        shot.panel(if rebuild.is_some() { 0 } else { 2 }, present.len());
        drop(shot);

        if let Some(rebuild) = rebuild {
            threshold = rebuild.value("threshold");
            list = present.iter().map(|&point| short(story, point, threshold)).collect();
            let sentence = format!(
                "Rebuild the list from the closest pairs: it has {pairs}, up to t = {}.",
                number(threshold)
            );
            story
                .frame(2, event.calls, sentence)
                .only(present)
                .draw(list.concat())
                .panel(1, present.len());
        }
    }
    Script {
        title: "The dynamic closest pair (Salowe, after Smid)",
        pseudocode: vec![
            "L ← an ordered list of the pairs under t",
            "to insert p:\n  add to L its pairs under t, from a grid",
            "  if L or the set has grown fourfold:\n    L ← the closest Θ(n) pairs; t ← the last",
            "the closest pair is the first of L",
        ],
        legend: vec![
            Key::Point(Mark::Diamond, "p"),
            Key::Point(Mark::Faint, "not yet inserted"),
            Key::Shape(Pen::Band, "within t"),
            Key::Shape(Pen::Measured, "under t"),
        ],
        panels: &[
            "The list has grown too long",
            "A rebuild keeps the closest",
            "An insertion adds few",
        ],
    }
}
