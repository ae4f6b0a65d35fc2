//! The timings as Markdown, in columns that also line up in a terminal.

use std::fmt;

use super::timings::{Measurement, QUANTITIES, Timings};

/// The width of a column of numbers.
const WIDTH: usize = 10;

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let threads = match self.measurements.iter().map(|run| run.threads).max() {
            Some(most @ 2..) => format!("with {most} threads for auto and one for the others"),
            _ => "on one thread".into(),
        };
        writeln!(f, "To find {}, {threads}:", self.title)?;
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
        let fitted = self.names.iter().filter_map(|name| {
            Some(format!("{name} n^{:.2}", self.exponent(name, Measurement::median)?))
        });
        let fitted = Vec::from_iter(fitted);
        let growth = (!fitted.is_empty()).then(|| format!("Time grows as: {}", fitted.join(", ")));
        let omissions = self.omissions.iter().map(|it| format!("{} {}", it.contender, it.reason));
        let debug =
            cfg!(debug_assertions).then(|| "This is a debug build; time with --release".into());
        growth
            .into_iter()
            .chain(omissions)
            .chain(debug)
            .try_for_each(|note| write!(f, "\n- {note}."))
    }
}

/// With three significant digits, or all those before the point.
fn short(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).max(0.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}
