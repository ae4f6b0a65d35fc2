//! A few frames side by side, over their legend.

use crate::canvas::{document, text};
use crate::frame::{Frame, Frames, SIDE, Script};

const GAP: f64 = 24.0;
const CAPTION: f64 = 60.0;
const LEGEND: f64 = 70.0;

pub(crate) fn write(script: &Script, frames: &Frames) -> String {
    let (mut body, mut left, height) = (String::new(), GAP, SIDE + frames.diagram_heights()[1]);
    for (panel, caption) in script.panels.iter().enumerate() {
        let merit =
            |frame: &Frame| frame.panel.filter(|offer| offer.0 == panel).map(|offer| offer.1);
        let Some(frame) = frames
            .list
            .iter()
            .rev()
            .filter(|frame| merit(frame).is_some())
            .max_by_key(|frame| merit(frame))
        else {
            continue;
        };
        let gauge = frame.gauge.as_ref().map_or(String::new(), |gauge| gauge.draw(SIDE));
        body += &text("cp-caption", [left + SIDE / 2.0, CAPTION - 18.0], "middle", caption);
        body += &format!(
            "\n<g transform=\"translate({left} {CAPTION})\">{}{gauge}\n\
             <rect class=\"cp-thin\" width=\"{SIDE}\" height=\"{SIDE}\"/></g>\n",
            frames.plane(frame, false).concat()
        );
        left += SIDE + GAP;
    }
    let mut x = GAP;
    for (sample, meaning) in script.legend.iter().map(|key| key.sample()) {
        let y = CAPTION + height + 18.0;
        body += &format!(r#"<g transform="translate({x} {y}) scale(1.5)">{sample}</g>"#);
        body += &text("cp-legend", [x + 62.0, y + 27.0], "start", meaning);
        x += 90.0 + 14.0 * meaning.chars().count() as f64;
    }
    let description = format!("{}. {}.", script.title, script.panels.join(". "));
    document([left.max(x), CAPTION + height + LEGEND], &description, &body)
}
