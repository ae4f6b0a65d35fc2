//! Runs the command line on real files whose answers are known.
//!
//! The columns of `expected.csv` are `file`, `options`, `points`, `closest`, `k`, `kth_distance`,
//! `radius` and `pairs_within`.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use closepairs::Algorithm;
use rayon::prelude::*;

use crate::shell;

/// The quick profile spares the slow algorithms the files with more points than this.
const QUICK_POINTS: f64 = 7000.0;

enum Verdict {
    Right,
    Wrong(String),
    /// The question was not put, for this reason.
    Excused(String),
}

struct Row(HashMap<String, String>);

impl Row {
    fn text(&self, column: &str) -> &str {
        self.0.get(column).map_or("", String::as_str)
    }

    fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or(f64::NAN)
    }

    fn name(&self) -> String {
        let metric = self.text("options").split(' ').skip_while(|&word| word != "--metric").nth(1);
        format!("{} {}", self.text("file"), metric.unwrap_or(""))
    }
}

pub(super) fn validate(folder: &Path, algorithms: &[Algorithm], quick: bool) -> Result<()> {
    let list = folder.join("expected.csv");
    let mut reader = csv::Reader::from_path(&list).with_context(|| list.display().to_string())?;
    let rows: Vec<Row> = reader.deserialize().map(|row| row.map(Row)).collect::<Result<_, _>>()?;
    let cli = shell::build_cli()?;
    let mut jobs = Vec::new();
    for row in &rows {
        for column in 0..algorithms.len() {
            jobs.extend(
                ["closest", "kth_distance", "select", "pairs_within"]
                    .map(|field| (row, column, field)),
            );
        }
    }
    let run = |&(row, column, field): &(&Row, usize, &str)| {
        let algorithm = algorithms[column];
        // The literal variants measure most pairs of such files, and the baseline takes seconds each time.
        let slow =
            [Algorithm::LENHOF_SMID_PAPER, Algorithm::ANNULUS_PAPER, Algorithm::SALOWE_RANGE_TREE];
        let is_slow = algorithm.is_quadratic() || slow.contains(&algorithm);
        if quick && is_slow && row.number("points") > QUICK_POINTS {
            return Ok(Verdict::Excused(
                "is too slow for the large files in the quick profile".into(),
            ));
        }
        let mut command = Command::new(&cli);
        match field {
            "closest" => command.arg("closest"),
            "kth_distance" => command.args(["closest", "-k", row.text("k")]),
            "select" => command.args(["select", "-k", row.text("k")]),
            _ => command.args(["count", "-r", row.text("radius")]),
        };
        command.arg(folder.join(row.text("file"))).args(row.text("options").split_whitespace());
        check(command.args(["--stats", "--algorithm", algorithm.name()]), algorithm, row, field)
    };
    let verdicts: Vec<_> = jobs.par_iter().with_max_len(1).map(run).collect::<Result<_>>()?;
    let (mut right, mut excuses, mut failures) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
    for ((row, column, _), verdict) in jobs.into_iter().zip(verdicts) {
        match verdict {
            Verdict::Right => *right.entry(row.name()).or_insert(0) += 1,
            Verdict::Wrong(fault) => failures.push(fault),
            Verdict::Excused(why) => {
                *excuses.entry(format!("{} {why}", algorithms[column])).or_insert(0) += 1;
            }
        }
    }
    right.iter().for_each(|(file, count)| println!("{count:6} right: {file}"));
    excuses.iter().for_each(|(why, count)| println!("{count:6} left out: {why}"));
    ensure!(failures.is_empty(), "the answers disagree\n\n{}", failures.join("\n\n"));
    ensure!(!right.is_empty(), "no answer was checked");
    Ok(())
}

fn check(command: &mut Command, algorithm: Algorithm, row: &Row, field: &str) -> Result<Verdict> {
    let output = command.output()?;
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let [answer, message] = [&stdout, &stderr].map(|text| text.lines().last().unwrap_or(""));
    let refusal = message
        .strip_prefix(&format!("error: {algorithm} "))
        .and_then(|rest| rest.split_once("; use"));
    if let (Some(2), Some((reason, _)), false) =
        (output.status.code(), refusal, algorithm == Algorithm::AUTO)
    {
        return Ok(Verdict::Excused(reason.into()));
    }
    let points = serde_json::from_str::<serde_json::Value>(message)
        .ok()
        .and_then(|stats| stats["points"].as_f64());
    let found = answer.rsplit(',').next().and_then(|cell| cell.parse().ok()).unwrap_or(f64::NAN);
    let expected = row.number(if field == "select" { "kth_distance" } else { field });
    let tolerance = match field {
        "pairs_within" => 0.0,
        _ if row.text("options").contains("haversine") => (1e-9 * expected).max(1e-6),
        _ => 1e-9 * expected,
    };
    Ok(if points == Some(row.number("points")) && (found - expected).abs() <= tolerance {
        Verdict::Right
    } else {
        Verdict::Wrong(format!("{command:?}\n{field} is {found}, not {expected}; {message}"))
    })
}
