//! The table of verdicts: a row for each kind of input, a column for each algorithm.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::judge::Verdict;

#[derive(Clone, Default)]
struct Cell {
    right: usize,
    wrong: usize,
}

pub(super) struct Matrix {
    columns: Vec<&'static str>,
    rows: Vec<(String, Vec<Cell>)>,
    /// For each reason why some questions were not put, the columns that it applies to.
    excuses: BTreeMap<String, BTreeSet<usize>>,
}

impl Matrix {
    pub(super) fn new(columns: impl Iterator<Item = &'static str>) -> Self {
        Self { columns: columns.collect(), rows: Vec::new(), excuses: BTreeMap::new() }
    }

    pub(super) fn record(&mut self, row: &str, column: usize, verdict: &Verdict) {
        let at = self.rows.iter().position(|(name, _)| name == row).unwrap_or_else(|| {
            self.rows.push((row.into(), vec![Cell::default(); self.columns.len()]));
            self.rows.len() - 1
        });
        let cell = &mut self.rows[at].1[column];
        match verdict {
            Verdict::Right => cell.right += 1,
            Verdict::Wrong(_) => cell.wrong += 1,
            Verdict::Excused(reason) => {
                _ = self.excuses.entry(reason.clone()).or_default().insert(column)
            }
        }
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = self.rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
        let mut line = |name: &str, cells: Vec<String>| {
            write!(f, "{name:first$}")?;
            for (cell, column) in cells.iter().zip(&self.columns) {
                write!(f, "  {cell:>0$}", column.len().max(8))?;
            }
            writeln!(f)
        };
        line("", self.columns.iter().map(|&name| name.into()).collect())?;
        for (name, cells) in &self.rows {
            let text = |cell: &Cell| match (cell.right, cell.wrong) {
                (0, 0) => "-".into(),
                (right, 0) => format!("{right} ok"),
                (_, wrong) => format!("{wrong} WRONG"),
            };
            line(name, cells.iter().map(text).collect())?;
        }
        write!(
            f,
            "\nA cell counts the answers checked. Questions left out, or all of them at a dash:"
        )?;
        for (reason, columns) in &self.excuses {
            let names: Vec<_> = columns.iter().map(|&column| self.columns[column]).collect();
            write!(f, "\n  {reason}: {}", names.join(", "))?;
        }
        Ok(())
    }
}
