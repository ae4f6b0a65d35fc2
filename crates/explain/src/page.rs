//! Fills in the page's template.

use serde_json::json;

use crate::canvas;
use crate::mark::Mark;
use crate::story::{Frame, Frames, SIDE, Script};
use crate::words::escape;

const TEMPLATE: &str = include_str!("../page/page.html");

pub(crate) fn write(script: &Script, frames: &Frames) -> String {
    let part = |name: &str| match name {
        "title" => escape(script.title),
        "style" => {
            format!("<style>\n{}{}</style>", canvas::STYLE, include_str!("../page/page.css"))
        }
        "script" => {
            format!("<script type=\"module\">\n{}</script>", include_str!("../page/page.js"))
        }
        "size" => format!("{SIDE} {}", frames.height),
        "layers" => frames.layers.iter().map(|svg| format!("<g>{svg}</g>\n")).collect(),
        "points" => {
            let point = |(&place, name): (_, &String)| {
                format!(
                    "<g><title>{}</title>{}</g>",
                    escape(name),
                    Mark::Dot.at(place, frames.scale())
                )
            };
            frames.places.iter().zip(&frames.names).map(point).collect()
        }
        "legend" => {
            let entry = |(sample, meaning): (String, &str)| {
                format!(
                    r#"<li><svg viewBox="0 0 36 24" aria-hidden="true">{sample}</svg>{}</li>"#,
                    escape(meaning)
                )
            };
            script.legend.iter().map(|key| entry(key.sample())).collect()
        }
        "pseudocode" => {
            let line = |line: &&str| {
                format!("<li>{}</li>", Vec::from_iter(line.lines().map(escape)).join("\n"))
            };
            script.pseudocode.iter().map(line).collect()
        }
        "recording" => recording(frames),
        _ => unreachable!("the template has no part {name}"),
    };
    // One pass, so that no name from a user's file is ever read as a part of the template.
    let mut pieces = TEMPLATE.split("{{");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces
        .filter_map(|piece| piece.split_once("}}"))
        .fold(start, |page, (name, rest)| page + &part(name) + rest)
}

fn recording(frames: &Frames) -> String {
    let frame = |frame: &Frame| {
        let marks: String = frame.marks.iter().map(|&mark| char::from(b'0' + mark as u8)).collect();
        let Frame { line, sentence, calls, under, over, .. } = frame;
        json!({ "line": line, "sentence": sentence, "calls": calls, "marks": marks, "under": under, "over": over })
    };
    let n = frames.places.len();
    let data = json!({
        "bruteForce": n * (n - 1) / 2,
        "symbols": Mark::ALL.map(Mark::symbol),
        "frames": Vec::from_iter(frames.list.iter().map(frame)),
    });
    // Inside a script element, only `<` can end the element or open a comment.
    let data = data.to_string().replace('<', "\\u003c");
    format!(r#"<script id="recording" type="application/json">{data}</script>"#)
}
