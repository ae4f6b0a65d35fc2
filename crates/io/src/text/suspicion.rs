//! Looks for an id among columns that were taken as coordinates only because they hold numbers.

use super::columns::{Choice, ambiguous};
use super::layout::Layout;
use crate::error::Result;
use crate::{Notice, PointFile};

/// The first rows of one coordinate.
struct Column(Vec<f64>);

impl Column {
    fn steps(&self) -> impl Iterator<Item = f64> {
        self.0.windows(2).map(|two| two[1] - two[0])
    }

    fn is_whole(&self) -> bool {
        self.0.iter().all(|x| x.fract() == 0.0)
    }

    fn is_row_number(&self) -> bool {
        self.is_whole() && self.steps().all(|step| step == 1.0)
    }

    fn is_distinct(&self) -> bool {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        Self(sorted).steps().all(|step| step > 0.0)
    }

    /// Constant, or evenly spaced: what the points of a line have.
    fn is_progression(&self) -> bool {
        let first = self.steps().next().unwrap_or(0.0);
        self.steps().all(|step| (step - first).abs() <= 1e-9 * first.abs())
    }
}

/// Refuses the file if a column is as likely an id as a coordinate, and warns if it may be one.
pub(crate) fn check(mut file: PointFile, layout: &Layout, choice: &Choice) -> Result<PointFile> {
    let Some(points) = file.points() else { return Ok(file) };
    let (rows, dimension) = (points.len().min(layout.body.len()), points.dimension());
    if !choice.guessed || rows < 3 || dimension < 2 {
        return Ok(file);
    }
    let mut scratch = Vec::new();
    let flat = points.read(0..rows, &mut scratch);
    let column = |axis| Column(flat.iter().skip(axis).step_by(dimension).copied().collect());
    let columns: Vec<_> = (0..dimension).map(column).collect();
    let fractional = columns.iter().filter(|column| !column.is_whole()).count();
    let on_a_line = columns.iter().all(Column::is_progression);
    let mut warning = None;
    for (axis, column) in columns.iter().enumerate().filter(|(_, column)| column.is_whole()) {
        let at = choice.coordinates[axis];
        let odd_one_out = fractional == dimension - 1;
        let zero_padded = layout.body.iter().map(|row| row.cell(at)).any(|cell| {
            cell.len() > 1 && cell.starts_with('0') && cell.bytes().all(|c| c.is_ascii_digit())
        });
        let (why, likely) = if column.is_row_number() && !on_a_line {
            ("counts up like a row number", axis == 0 && (odd_one_out || rows >= 5))
        } else if zero_padded && fractional > 0 {
            ("has leading zeros like a code", true)
        } else if odd_one_out && !column.is_progression() {
            (
                "alone holds whole numbers, like an id",
                axis == 0 && rows >= 5 && column.is_distinct(),
            )
        } else {
            continue;
        };
        let why = format!("column {} {why}", layout.describe(at));
        // Without it, two columns would leave a line, which is seldom what a file holds.
        if likely && dimension > 2 {
            return Err(ambiguous(layout, why));
        }
        warning.get_or_insert(why);
    }
    let warn = |why| Notice::new(format!("{why}, but was used as a coordinate; see --columns"));
    file.notices.extend(warning.map(warn));
    Ok(file)
}
