//! The candidates of a search over differences, as they fall to the weighted median.
//!
//! Each point's candidates are a column, from the lowest to the highest, as wide as they are many.
//! The columns stand in order of their middle candidate, so the weighted median is at the centre.
//! A verdict there discards half of each column on one side: a quarter of all.

use super::{BOTTOM, LEFT, TOP, WIDTH};
use crate::canvas::text;
use crate::mark::Pen;
use crate::recording::Row;
use crate::words::number;

pub(super) fn pieces(rows: &[Row], median: f64, verdict: f64) -> Vec<String> {
    let mut rows = rows.to_vec();
    rows.sort_by(|a, b| a.middle.total_cmp(&b.middle));
    let lowest = rows.iter().map(|row| row.lowest).fold(median, f64::min).min(f64::MAX);
    let highest = rows.iter().map(|row| row.highest).fold(median, f64::max).min(f64::MAX);
    let y = |value: f64| {
        let share = if highest > lowest { (value - lowest) / (highest - lowest) } else { 0.5 };
        BOTTOM - (BOTTOM - TOP) * share.min(1.0)
    };
    let (left, width) = (LEFT + 50.0, WIDTH - 50.0);
    let total: f64 = rows.iter().map(|row| row.count).sum();
    let (mut kept, mut dropped, mut middles, mut x) =
        (String::new(), String::new(), String::new(), left);
    for row in rows {
        let end = x + width * row.count / total;
        let column =
            |from, to| format!("M{x:.1} {:.1}V{:.1}H{end:.1}V{0:.1}z", y(from) + 1.0, y(to) - 1.0);
        let (lower, upper) = (column(row.lowest, row.middle), column(row.middle, row.highest));
        *if verdict < 0.0 && row.middle <= median { &mut dropped } else { &mut kept } += &lower;
        *if verdict > 0.0 && row.middle >= median { &mut dropped } else { &mut kept } += &upper;
        middles += &format!("M{x:.1} {:.1}H{end:.1}", y(row.middle));
        x = end;
    }
    let tick = |value| text("cp-label", [left - 6.0, y(value) + 5.0], "end", &number(value));
    let name = format!("weighted median {}", number(median));
    vec![
        Pen::Pale.path(&kept) + &Pen::Solid.path(&dropped),
        Pen::Cut.path(&middles) + &tick(lowest) + &tick(highest),
        Pen::Measured.path(&format!("M{left} {:.1}h{width}", y(median)))
            + &text("cp-note", [left + 4.0, y(median).max(TOP + 20.0) - 8.0], "start", &name),
    ]
}
