//! The run as CSV, a row for each step.

use crate::frame::{Frames, Script};

/// No sentence begins with a user's label, so no cell is a formula to a spreadsheet.
pub(crate) fn write(script: &Script, frames: &Frames) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    let header = "step,depth,distances,operations,pseudocode,sentence,question,answer";
    let rows = frames.list.iter().zip(1..).map(|(frame, step)| {
        let numbers = [step, frame.depth as u64, frame.cost.distances, frame.cost.operations];
        let code = Vec::from_iter(script.pseudocode[frame.line].split_whitespace()).join(" ");
        let (question, answer) = frame.quiz.as_ref().map_or(Default::default(), |quiz| {
            let name = |&at: &u32| &*frames.names[at as usize];
            let answer = match (quiz.options, &quiz.right[..]) {
                ([], []) => "None".into(),
                ([], points) => {
                    format!("Points: {}", Vec::from_iter(points.iter().map(name)).join(", "))
                }
                (options, _) => options[quiz.right[0] as usize].to_owned(),
            };
            (quiz.question.clone(), format!("{answer}. {}", quiz.reason))
        });
        let words = [code, frame.sentence.clone(), question, answer];
        Vec::from_iter(numbers.map(|number| number.to_string()).into_iter().chain(words))
    });
    for row in [header.split(',').map(String::from).collect()].into_iter().chain(rows) {
        table.write_record(row).expect("the rows are alike, and go to memory");
    }
    String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into_owned()
}
