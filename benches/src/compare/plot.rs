use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::Row;

const BAR: RGBColor = RGBColor(0, 114, 178);

/// A bar for our lead in each row, with one panel for each set of points.
pub(crate) fn ratios(rows: &[Row], path: &Path) -> Result<()> {
    let sets: Vec<_> = rows.chunk_by(|a, b| a.points == b.points).collect();
    let Some(longest) = rows.iter().filter_map(Row::lead).reduce(f64::max) else { return Ok(()) };
    let (across, jobs) = (sets.len().min(3), sets.iter().map(|set| set.len()).max().unwrap_or(0));
    let down = sets.len().div_ceil(across);
    let size = (300 * across.max(2) as u32, 50 + down as u32 * (45 + 22 * jobs as u32));
    let page = SVGBackend::new(path, size).into_drawing_area();
    page.fill(&WHITE)?;
    let page = page
        .margin(12, 0, 0, 0)
        .titled("Times faster than the fastest other library", ("sans-serif", 22))?;
    for (set, panel) in sets.iter().zip(page.split_evenly((down, across))) {
        let mut chart = ChartBuilder::on(&panel)
            .caption(&set[0].points, ("sans-serif", 17).into_font().style(FontStyle::Bold))
            .margin(8)
            .build_cartesian_2d(-1.2 * longest..1.4 * longest, jobs as f64..0.0)?;
        let text = |side| TextStyle::from(("sans-serif", 15)).pos(Pos::new(side, VPos::Center));
        for (at, row) in set.iter().enumerate() {
            let (y, lead, gap) = (at as f64 + 0.5, row.lead().unwrap_or(0.0), longest / 25.0);
            chart
                .draw_series([Rectangle::new([(0.0, y - 0.35), (lead, y + 0.35)], BAR.filled())])?;
            chart.draw_series([
                Text::new(row.job.clone(), (-gap, y), text(HPos::Right)),
                Text::new(format!("{lead:.1}×"), (lead + gap, y), text(HPos::Left)),
            ])?;
        }
    }
    Ok(page.present()?)
}
