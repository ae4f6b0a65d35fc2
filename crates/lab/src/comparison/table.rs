//! The timings as Markdown, in columns that also line up in a terminal.

use std::fmt;

use super::{QUANTITIES, Timings, short};

/// The width of a column of numbers.
const WIDTH: usize = 10;

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "To find {}, on one thread:", self.title)?;
        let headings = QUANTITIES.map(|quantity| quantity.0);
        let names = self.names.iter().map(String::as_str).chain(headings);
        let first = names.map(|name| name.chars().count()).max().unwrap_or(0);
        let row = |name: &str, cell: &dyn Fn(usize) -> String| {
            let cells = self.sizes.iter().map(|&n| format!(" {:>WIDTH$} |", cell(n)));
            format!("| {:first$} |{}", name.replace('|', "\\|"), String::from_iter(cells))
        };
        for (heading, value) in QUANTITIES {
            writeln!(f, "\n{}", row(heading, &|n| format!("n = {n}")))?;
            writeln!(f, "{}", row(&"-".repeat(first), &|_| "-".repeat(WIDTH - 1) + ":"))?;
            for name in &self.names {
                let run = |n| self.of(name).find(|run| run.points == n);
                writeln!(f, "{}", row(name, &|n| run(n).map(value).map_or("-".into(), short)))?;
            }
        }
        let debug = cfg!(debug_assertions).then_some("This is a debug build; time with --release");
        let mut notes = self.notes.iter().map(String::as_str).chain(debug);
        notes.try_for_each(|note| write!(f, "\n- {note}."))
    }
}
