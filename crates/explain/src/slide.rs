//! One step as a picture of its own: the plane on the left, and what the page says of it on the right.

use crate::canvas::{document, text};
use crate::frame::{Frames, SIDE, Script};
use crate::words::many;

const GAP: f64 = 24.0;

/// So many letters of the sentence fit on a line.
const LETTERS: usize = 54;

pub(crate) fn write(script: &Script, frames: &Frames, step: usize) -> Option<String> {
    let frame = frames.list.get(step.checked_sub(1)?)?;
    let [left, top, width, height] = frames.view_box();
    let placed =
        |x: f64, y: f64, svg: &str| format!("<g transform=\"translate({x} {y})\">{svg}</g>\n");
    let mut body = text("cp-caption", [GAP, 40.0], "start", script.title);
    body += &placed(-left, 56.0 - top, &frames.picture(frame).concat());

    let (x, mut y) = (width + GAP, 76.0);
    let mut write = |class, advance, words: &str| {
        y += advance;
        text(class, [x, y], "start", words)
    };
    let distances = many(frame.cost.distances as usize, "distance");
    body += &write(
        "cp-note",
        20.0,
        &format!("Step {step} of {}; {distances} so far", frames.list.len()),
    );
    for (at, line) in wrapped(&frame.sentence).iter().enumerate() {
        body += &write("cp-sentence", if at == 0 { 40.0 } else { 27.0 }, line);
    }
    for (number, lines) in script.pseudocode.iter().enumerate() {
        for (at, line) in lines.lines().enumerate() {
            let mark = if number == frame.line && at == 0 { '►' } else { ' ' };
            let class = if number == frame.line { "cp-code cp-current" } else { "cp-code" };
            // SVG would fold the spaces of an indent into one.
            let line = format!("{mark} {line}").replace(' ', "\u{a0}");
            body += &write(class, if number + at == 0 { 40.0 } else { 22.0 }, &line);
        }
    }
    body += &placed(x, y + GAP, &frames.diagram(frame).concat());

    let diagram: f64 = frames.diagram_heights().iter().sum();
    let (mut x, mut y, right) = (GAP, (56.0 + height).max(y + GAP + diagram) + 8.0, x + SIDE + GAP);
    for (sample, meaning) in script.legend.iter().map(|key| key.sample()) {
        let room = 64.0 + 10.0 * meaning.chars().count() as f64;
        if x + room > right {
            (x, y) = (GAP, y + 30.0);
        }
        body += &placed(x, y, &(sample + &text("cp-note", [42.0, 18.0], "start", meaning)));
        x += room;
    }
    Some(document([right, y + 40.0], &frame.sentence, &body))
}

fn wrapped(sentence: &str) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in sentence.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < LETTERS => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}
