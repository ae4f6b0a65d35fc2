//! A spreadsheet may end in rows of totals or means, which are no points.
//!
//! A place may be named "Total" too. So such rows are left out only if their numbers bear the label
//! out, and are refused if not.

use super::record::{Dialect, Record};
use crate::error::{Error, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::{Notice, Options, Setting};

/// So many bytes at the end of a table are searched for its footer.
const TAIL: usize = 1 << 14;

const SUMS: &str = "total totals sum sums subtotal summe gesamt gesamtsumme insgesamt gesamtergebnis \
    totale totaal totalt totaux totales somme suma somma razem итого всего 合计 合計";
const MEANS: &str = "mean average avg mittelwert durchschnitt moyenne promedio";

/// These are names too often to make a footer by themselves.
const OTHERS: &str = "all min max minimum maximum median std stdev sd count";

/// The end of the text that has been read.
#[derive(Default)]
pub(super) struct Tail(Vec<u8>);

impl Tail {
    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(&bytes[bytes.len().saturating_sub(TAIL)..]);
        self.0.drain(..self.0.len().saturating_sub(TAIL));
    }

    /// Takes the rows of a footer back from the gatherer.
    pub(super) fn drop_footer(
        &self,
        dialect: Dialect,
        gatherer: &mut Gatherer,
        options: &Options,
    ) -> Result<()> {
        let text = String::from_utf8_lossy(&self.0);
        // The first line may be cut off.
        let lines = Vec::from_iter(Lines::new(&text).skip(usize::from(self.0.len() == TAIL)));
        let rows = lines.iter().rev().filter_map(|line| {
            let (mut line, mut row) = (Lines::new(line), Record::new(Lines::new("")));
            (dialect.next(&mut line, &mut row).unwrap_or(false) && !row.is_blank()).then_some(row)
        });
        let mut labels = rows.filter(|row| !row.is_marked()).map(|row| label(&row));
        let footer = Vec::from_iter(labels.by_ref().map_while(|label| label));
        let telling = footer.iter().rfind(|label| label.is_sum || label.is_mean);
        // A word that labels other rows too is a name.
        let is_footer = |telling: &&Label| {
            footer.len() < gatherer.rows()
                && !labels.any(|other| other.is_some_and(|other| other.text == telling.text))
        };
        let Some(telling) = telling.filter(is_footer).filter(|_| options.footer != Some(false))
        else {
            return Ok(());
        };
        let mut taken = Vec::new();
        for label in &footer {
            let is_kept = gatherer.is_last_kept();
            let (values, dimension) = gatherer.points();
            taken.extend(is_kept.then(|| (label, values[values.len() - dimension..].to_vec())));
            gatherer.take_back();
        }
        let (values, dimension) = gatherer.points();
        let is_borne_out = taken.is_empty()
            || taken.iter().any(|(label, point)| label.fits(point, values, dimension));
        let name = quoted(&telling.text);
        if !is_borne_out && options.footer.is_none() {
            let cause = format_args!("the row {name} at the end may be a point or a summary");
            return Err(Error::ambiguous(
                cause,
                Setting::Footer,
                "{} yes passes over it, and {} no reads it",
            ));
        }
        let notice = Notice::new(format!(
            "passed over {} at the end, from {name}",
            plural(footer.len(), "row")
        ));
        gatherer
            .account
            .skip_and_tell(notice.advise(Setting::Footer, "{} no reads them as points"));
        Ok(())
    }
}

struct Label {
    text: String,
    is_sum: bool,
    is_mean: bool,
}

/// The row's label, if it is that of a summary: `Total`, `Grand total:`, `Mean (n=9)`.
fn label(row: &Record) -> Option<Label> {
    let cell = row
        .cells
        .iter()
        .find(|cell| cell.contains(char::is_alphabetic) && !super::record::is_value(cell))?;
    let lower = cell.split('(').next()?.to_lowercase();
    let words = lower.split(|c: char| !c.is_alphanumeric());
    let mut words =
        words.filter(|word| !["", "grand", "overall", "général", "general"].contains(word));
    let word = words.next().filter(|_| words.next().is_none())?;
    let [is_sum, is_mean, is_other] =
        [SUMS, MEANS, OTHERS].map(|list| list.split_whitespace().any(|listed| listed == word));
    (is_sum || is_mean || is_other).then(|| Label { text: cell.to_string(), is_sum, is_mean })
}

impl Label {
    /// Whether the point is the sum or the mean of the others, as far as a rounded figure shows.
    fn fits(&self, point: &[f64], others: &[f64], dimension: usize) -> bool {
        let count = (others.len() / dimension) as f64;
        let is = |divisor: f64| {
            point.iter().enumerate().all(|(axis, &figure)| {
                let column = others.iter().skip(axis).step_by(dimension);
                let (sum, size) =
                    column.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
                (sum - figure * divisor).abs() <= 2e-3 * size
            })
        };
        // A row of totals may hold the means of what cannot be added.
        count > 1.0 && (self.is_sum && is(1.0) || (self.is_sum || self.is_mean) && is(count))
    }
}
