//! The table of verdicts: a row for each kind of input, a column for each algorithm.

use std::collections::BTreeMap;
use std::fmt;

use super::judge::Verdict;

#[derive(Clone, Debug, Default)]
struct Cell {
    right: usize,
    wrong: usize,
    /// The right answers for which the algorithm went beyond its base case.
    earned: usize,
    /// Whether some case called for that.
    had_to: bool,
    /// For the closest pair, the distances measured and the number of pairs.
    measured: (u64, u64),
}

impl Cell {
    fn text(&self) -> String {
        let share = match self.measured {
            (_, 0) => String::new(),
            (measured, pairs) => format!(" {:.2}%", 100.0 * measured as f64 / pairs as f64),
        };
        match (self.right, self.earned, self.wrong) {
            (_, _, wrong @ 1..) => format!("{wrong} WRONG"),
            (0, ..) => "-".into(),
            (right, 0, _) => format!("{right} {}", if self.had_to { "BASE" } else { "base" }),
            (right, earned, _) => format!("{earned}/{right}{share}"),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    columns: Vec<String>,
    rows: Vec<(String, Vec<Cell>)>,
    /// For each reason why some questions were not put, how many in each column.
    excuses: BTreeMap<String, BTreeMap<usize, usize>>,
}

impl Matrix {
    pub(super) fn new<'n>(columns: impl Iterator<Item = &'n str>) -> Self {
        Self {
            columns: columns.map(String::from).collect(),
            rows: Vec::new(),
            excuses: BTreeMap::new(),
        }
    }

    /// The number of the row with this name, which is added at the end if it is new.
    pub(super) fn row(&mut self, row: &str) -> usize {
        self.rows.iter().position(|(name, _)| name == row).unwrap_or_else(|| {
            self.rows.push((row.into(), vec![Cell::default(); self.columns.len()]));
            self.rows.len() - 1
        })
    }

    pub(super) fn record(&mut self, at: usize, column: usize, verdict: &Verdict) {
        let cell = &mut self.rows[at].1[column];
        match verdict {
            Verdict::Right(evidence) => {
                let (measured, pairs) = evidence.measured.unwrap_or_default();
                cell.right += 1;
                cell.earned += usize::from(evidence.own_steps);
                cell.had_to |= evidence.had_to;
                cell.measured = (cell.measured.0 + measured, cell.measured.1 + pairs);
            }
            Verdict::Wrong(..) => cell.wrong += 1,
            Verdict::Excused(reason) => {
                *self.excuses.entry(reason.clone()).or_default().entry(column).or_default() += 1
            }
        }
    }

    pub(super) fn right_in(&self, column: usize) -> usize {
        self.rows.iter().map(|row| row.1[column].right).sum()
    }

    /// The cells in which only a base case ran, although the points called for more.
    pub(super) fn unproven(&self) -> Vec<String> {
        let cells = self.rows.iter().flat_map(|(row, cells)| {
            cells.iter().zip(&self.columns).map(move |(cell, column)| (row, cell, column))
        });
        let unproven = cells.filter(|(_, cell, _)| cell.had_to && cell.earned == 0);
        unproven
            .map(|(row, _, column)| format!("{column} ran only its base case on {row}"))
            .collect()
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = self.rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
        let mut line = |name: &str, cells: Vec<String>| {
            write!(f, "{name:first$}")?;
            for (cell, column) in cells.iter().zip(&self.columns) {
                write!(f, "  {cell:>0$}", column.len().max(16))?;
            }
            writeln!(f)
        };
        line("", self.columns.clone())?;
        let is_tried = |cell: &Cell| cell.right + cell.wrong > 0;
        for (name, cells) in self.rows.iter().filter(|row| row.1.iter().any(is_tried)) {
            line(name, cells.iter().map(Cell::text).collect())?;
        }
        let cells = || self.rows.iter().flat_map(|row| &row.1);
        let (right, earned): (usize, usize) =
            (cells().map(|cell| cell.right).sum(), cells().map(|cell| cell.earned).sum());
        let base = cells().filter(|cell| cell.right > 0 && cell.earned == 0).count();
        write!(
            f,
            "\n{right} answers are right, {earned} of them by the algorithm's own steps. A cell gives those two numbers, \
             and the share\nof all pairs that was measured for the closest one."
        )?;
        if base > 0 {
            write!(f, " In {base} cells only a base case ran: they prove nothing.")?;
        }
        if !self.excuses.is_empty() {
            write!(f, "\nThese questions, or whole cases, were left out:")?;
        }
        for (reason, columns) in &self.excuses {
            let names: Vec<_> = columns.keys().map(|&column| &*self.columns[column]).collect();
            write!(f, "\n{:8}  {reason}: {}", columns.values().sum::<usize>(), names.join(", "))?;
        }
        Ok(())
    }
}
