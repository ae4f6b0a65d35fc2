//! A round of the search over coordinate differences, which three algorithms share.

use crate::diagram::{Diagram, Drawing};
use crate::recording::Event;
use crate::words::many;

pub(super) const VERDICTS: &[&str] = &["too small", "accepted", "too large"];

/// What the round decided, as a place in [`VERDICTS`].
pub(super) fn verdict(round: &Event) -> usize {
    (round.value("verdict") + 1.0) as usize
}

/// The round's candidates, before its verdict or with it.
pub(super) fn candidates(round: &Event, is_decided: bool) -> Option<Diagram> {
    let verdict = if is_decided { round.value("verdict") } else { 0.0 };
    let caption = match verdict {
        0.0 => format!(
            "{}, a column for each point and axis",
            many(round.whole("candidates"), "candidate")
        ),
        ..0.0 => "Too small: the solid lower halves go, at least a quarter".into(),
        _ => "Too large: the solid upper halves go, at least a quarter".into(),
    };
    let (rows, median) = (round.rows.clone(), round.value("difference"));
    Some(Diagram { caption, drawing: Drawing::Candidates { rows, median, verdict } })
}
