//! One number for each round or update, from left to right.

use super::{BOTTOM, LEFT, TOP, WIDTH};
use crate::canvas::text;
use crate::frame::PIECE;
use crate::mark::{Mark, Pen};
use crate::words::number;

#[derive(Clone, Debug)]
pub(crate) struct Bars {
    /// The numbers so far. The last is the present one.
    pub(crate) values: Vec<f64>,
    /// How many there will be, and the highest of them.
    pub(crate) slots: usize,
    pub(crate) top: f64,
    /// The bars that get a triangle.
    pub(crate) flagged: Vec<usize>,
}

impl Bars {
    pub(super) fn pieces(&self) -> Vec<String> {
        let (left, top) = (LEFT + 30.0, TOP + 8.0);
        let width = ((WIDTH - 30.0) / self.slots.max(1) as f64).min(60.0);
        let x = |at: usize| left + width * at as f64;
        let y = |at: usize| BOTTOM - (BOTTOM - top) * self.values[at] / self.top.max(1.0);
        let bar = |&at: &usize| {
            format!("M{:.1} {BOTTOM}V{:.1}h{:.1}V{BOTTOM}z", x(at), y(at), 0.8 * width)
        };
        let mut pieces = vec![
            Pen::Thin.path(&format!("M{left} {top}h-5m5 0V{BOTTOM}H{}", LEFT + WIDTH))
                + &text("cp-label", [left - 8.0, top + 5.0], "end", &number(self.top.max(1.0)))
                + &text("cp-label", [left - 8.0, BOTTOM + 5.0], "end", "0"),
        ];
        let all = Vec::from_iter(0..self.values.len());
        let draw = |pen: Pen, bars: &[usize]| pen.path(&String::from_iter(bars.iter().map(bar)));
        if let Some((present, earlier)) = all.split_last() {
            pieces.extend(earlier.chunks(PIECE).map(|bars| draw(Pen::Pale, bars)));
            pieces.push(draw(Pen::Solid, &[*present]));
        }
        let flag = |&at: &usize| Mark::Triangle.at([x(at) + 0.4 * width, y(at) - 9.0], 0.8);
        pieces.extend(self.flagged.iter().map(flag));
        pieces
    }
}
