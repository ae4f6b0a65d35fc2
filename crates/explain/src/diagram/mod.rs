//! The drawings beside the plane, which show why an algorithm is fast.

mod bars;
mod candidates;
mod gauge;
mod tree;

use std::sync::Arc;

use crate::canvas::text;
use crate::frame::SIDE;
use crate::mark::Mark;
pub(crate) use bars::Bars;
pub(crate) use gauge::Gauge;
pub(crate) use tree::{DrawnTree, Tree};

use crate::recording::Row;

pub(crate) const HEIGHT: f64 = 170.0;

/// The edges of the drawing, which is under its caption.
const LEFT: f64 = 20.0;
const WIDTH: f64 = SIDE - 2.0 * LEFT;
const TOP: f64 = 42.0;
const BOTTOM: f64 = HEIGHT - 14.0;

#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    pub(crate) caption: String,
    pub(crate) drawing: Drawing,
}

#[derive(Clone, Debug)]
pub(crate) enum Drawing {
    /// The story's tree. So many of its nodes have been reached, and a diamond gets its path from the root.
    Tree {
        reached: usize,
        marked: Vec<(usize, Mark)>,
    },
    Bars(Bars),
    /// The candidates of a search over differences, their weighted median, and once it is known
    /// whether that was too small (below 0) or too large.
    Candidates {
        rows: Arc<[Row]>,
        median: f64,
        verdict: f64,
    },
}

impl Diagram {
    pub(crate) fn pieces(&self, tree: &DrawnTree) -> Vec<String> {
        let mut pieces = match &self.drawing {
            Drawing::Tree { reached, marked } => tree.pieces(*reached, marked),
            Drawing::Bars(bars) => bars.pieces(),
            Drawing::Candidates { rows, median, verdict } => {
                candidates::pieces(rows, *median, *verdict)
            }
        };
        pieces.push(text("cp-note", [SIDE / 2.0, 20.0], "middle", &self.caption));
        pieces
    }
}
