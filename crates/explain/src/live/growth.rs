//! Counts against n, with both axes logarithmic, in the colours of the page.

use crate::canvas::{Xy, text};
use crate::mark::{Mark, Pen};
use crate::words::many;

const LEFT: f64 = 96.0;
const RIGHT: f64 = 570.0;
const TOP: f64 = 110.0;
const BOTTOM: f64 = 400.0;

/// The `svg` element for one or two algorithms. Each row is n, the distances, and all operations.
pub fn growth_plot(curves: &[(&str, Vec<[u64; 3]>)]) -> String {
    let rows = || curves.iter().flat_map(|curve| &curve.1);
    let sizes = Vec::from_iter(curves.iter().take(1).flat_map(|curve| &curve.1).map(|row| row[0]));
    let [first, last] = [sizes.first(), sizes.last()].map(|n| (*n.unwrap_or(&1) as f64).ln());
    let decades = rows().map(|row| row[2].max(1).ilog10() + 1).max().unwrap_or(1);
    let place = |n: u64, count: u64| -> Xy {
        let across = ((n as f64).ln() - first) / (last - first).max(1.0);
        let up = (count.max(1) as f64).log10() / f64::from(decades);
        [LEFT + (RIGHT - LEFT) * across, BOTTOM - (BOTTOM - TOP) * up]
    };
    let whole = |count: u64| many(count as usize, "").trim_end_matches([' ', 's']).to_owned();
    let mut svg = text("cp-note", [LEFT.midpoint(RIGHT), BOTTOM + 48.0], "middle", "points");
    for count in (0..=decades).map(|power| 10u64.pow(power)) {
        let y = place(1, count)[1];
        svg += &Pen::Thin.path(&format!("M{LEFT} {y:.1}H{RIGHT}"));
        svg += &text("cp-label", [LEFT - 12.0, y + 5.0], "end", &whole(count));
    }
    for &n in &sizes {
        svg += &text("cp-label", [place(n, 1)[0], BOTTOM + 24.0], "middle", &whole(n));
    }
    let mut y = 16.0;
    for ((name, rows), mark) in curves.iter().zip([Mark::Square, Mark::Triangle]) {
        for (column, pen, what) in
            [(2, Pen::Cut, "all operations"), (1, Pen::Measured, "distances")]
        {
            let places = Vec::from_iter(rows.iter().map(|row| place(row[0], row[column])));
            let corners = Vec::from_iter(places.iter().map(|[x, y]| format!("{x:.1} {y:.1}")));
            svg += &pen.path(&format!("M{}M20 {y}h50", corners.join("L")));
            svg.extend(places.iter().chain(&[[45.0, y]]).map(|&place| mark.at(place, 0.9)));
            // The slope over the last three doublings is the exponent of the growth.
            let slope = rows.iter().rev().nth(3).zip(rows.last()).map(|(from, to)| {
                let ratio = |at: usize| (to[at].max(1) as f64 / from[at].max(1) as f64).ln();
                format!(": slope {:.2}", ratio(column) / ratio(0))
            });
            let words = format!("{name}, {what}{}", slope.unwrap_or_default());
            svg += &text("cp-note", [82.0, y + 6.0], "start", &words);
            y += 24.0;
        }
    }
    format!(r#"<svg viewBox="0 0 600 460" role="img" aria-label="Counts as n grows">{svg}</svg>"#)
}
