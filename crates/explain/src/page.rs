//! The page of a recorded run, and the parts that it shares with the playground.

use std::collections::HashMap;

use closepairs::closepairs_core::pair_count;
use serde_json::{Value, json};

use crate::Explanation;
use crate::canvas;
use crate::frame::{Frame, SIDE};
use crate::words::escape;

pub(crate) fn write(run: &Explanation) -> String {
    // Each piece of SVG is kept once, and a frame lists the numbers of its own.
    let (mut outline, mut numbers) = (outline(run), HashMap::new());
    for (at, frame) in run.frames.list.iter().enumerate() {
        let drawn = [run.frames.picture(frame), run.frames.diagram(frame)];
        for (name, pieces) in ["picture", "diagram"].into_iter().zip(drawn) {
            let number = |piece| {
                let next = numbers.len();
                *numbers.entry(piece).or_insert(next)
            };
            outline["frames"][at][name] = pieces.into_iter().map(number).collect();
        }
    }
    let mut pieces = Vec::from_iter(numbers);
    pieces.sort_unstable_by_key(|piece| piece.1);
    outline["pieces"] = pieces.into_iter().map(|piece| piece.0).collect();
    // Inside a script element, only `<` can end the element or open a comment.
    let data = outline.to_string().replace('<', "\\u003c");
    let parts = [
        ("title", &*escape(run.script.title)),
        (
            "recording",
            &format!(r#"<script id="recording" type="application/json">{data}</script>"#),
        ),
    ];
    fill(include_str!("../page/page.html"), "", &[include_str!("../page/page.js")], &parts)
}

/// A page around the player. The template's `{{style}}`, `{{player}}` and `{{script}}` are the
/// player's own, with these additions; `parts` has the rest.
pub fn fill(template: &str, style: &str, modules: &[&str], parts: &[(&str, &str)]) -> String {
    let part = |name: &str| match name {
        "style" => {
            let player = include_str!("../page/player.css");
            format!("<style>\n{}{player}{style}</style>", canvas::STYLE)
        }
        "player" => include_str!("../page/player.html").into(),
        "script" => {
            let player = [
                include_str!("../page/dom.js"),
                include_str!("../page/pane.js"),
                include_str!("../page/quiz.js"),
                include_str!("../page/player.js"),
            ];
            // A page that is opened as a file cannot import, so the modules become one.
            let lines = player.iter().chain(modules).flat_map(|module| module.lines());
            let lines = lines.filter(|line| !line.starts_with("import "));
            let lines = Vec::from_iter(lines.map(|line| line.trim_start_matches("export ")));
            format!("<script type=\"module\">\n{}\n</script>", lines.join("\n"))
        }
        _ => parts.iter().find(|part| part.0 == name).expect("the template's part").1.into(),
    };
    // One pass, so that no name from a user's file is ever read as a part of the template.
    let mut pieces = template.split("{{");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces
        .filter_map(|piece| piece.split_once("}}"))
        .fold(start, |page, (name, rest)| page + &part(name) + rest)
}

/// All that the player needs but the pictures: `Outline` in `page/pane.js`.
pub fn outline(run: &Explanation) -> Value {
    let Explanation { script, frames } = run;
    let frame = |frame: &Frame| {
        let Frame { line, sentence, cost, depth, .. } = frame;
        let quiz = frame.quiz.as_ref().map(|quiz| {
            json!({
                "question": quiz.question, "options": quiz.options,
                "right": quiz.right, "reason": quiz.reason,
            })
        });
        json!({
            "line": line, "sentence": sentence, "depth": depth, "quiz": quiz,
            "calls": cost.distances, "operations": cost.operations,
        })
    };
    let places = frames.places.iter().map(|place| place.map(|x| (10.0 * x).round() / 10.0));
    json!({
        "title": script.title,
        "pseudocode": script.pseudocode,
        "legend": Vec::from_iter(script.legend.iter().map(|key| key.sample())),
        "bruteForce": pair_count(frames.places.len()),
        "names": frames.names,
        "places": Vec::from_iter(places),
        "isLabelled": frames.is_labelled,
        "area": frames.canvas.area(),
        "side": SIDE,
        "viewBox": frames.view_box(),
        "diagramHeight": frames.diagram_heights().iter().sum::<f64>(),
        "frames": Vec::from_iter(frames.list.iter().map(frame)),
    })
}
