//! Puts one trial to each contender.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Error, Result};
use closepairs::{Algorithm, Search};
use closepairs_io::{OutputFormat, write_points};

use crate::protocol::{Job, Reply, Request, Space};
use crate::report::{Entry, Row};
use crate::suites::{Source, Task, Trial};
use crate::worker::Input;
use crate::{Args, command, ours, peers};

/// How long each job is repeated for; up to ten times that, to get three runs. The best counts.
const SECONDS: f64 = 1.0;

pub(crate) const FROM_PYTHON: &str = "engine, from Python";

pub(crate) struct Runner<'a> {
    pub(crate) args: &'a Args,
}

pub(crate) fn is_ours(contender: &str) -> bool {
    contender.starts_with("engine") || contender.parse::<Algorithm>().is_ok()
}

impl Runner<'_> {
    pub(crate) fn run(&self, trial: &Trial) -> Result<Vec<Row>> {
        let input = load(trial)?;
        let (search, n) = (ours::search(&input)?, input.double.len() / input.shape.dimension);
        let (mut rows, mut jobs, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        for &task in trial.tasks {
            let (name, job) = plan(task, &search, &input, &self.args.out.join("table.csv"))?;
            expected.push(ours::run(&input, &job, Algorithm::AUTO, 0).map_err(Error::msg)?());
            rows.push(Row { points: trial.name.clone(), job: name, entries: Vec::new() });
            jobs.push(job);
        }
        let points = self.args.out.join("points.bin");
        fs::write(&points, bytemuck::cast_slice(&input.double))?;
        let seconds = if self.args.quick || n <= 10_000 { SECONDS / 10.0 } else { SECONDS };
        let chosen = |name: &&&str| {
            self.args.only.is_empty() || self.args.only.iter().any(|start| name.starts_with(start))
        };
        for &contender in trial.contenders.iter().filter(chosen) {
            for ((row, job), &expected) in rows.iter_mut().zip(&jobs).zip(&expected) {
                let (points, job, shape) = (points.clone(), job.clone(), input.shape);
                let request = Request { contender: contender.into(), points, shape, job, seconds };
                let reply = match contender {
                    command::NAME => command::time(&input, &request.job, seconds, &self.args.out)?,
                    _ => self.ask(&request)?,
                };
                let loosely = input.shape.single_precision && !is_ours(contender);
                let right = !matches!(&reply, Reply::Timed { digest, .. } if !digest.agrees(expected, loosely));
                row.entries.push(Entry { contender, reply, right });
            }
        }
        fs::remove_file(points)?;
        fs::remove_file(self.args.out.join("table.csv")).ok();
        Ok(rows)
    }

    /// Each job has a new process, since memory left over from another would hide its peak.
    fn ask(&self, request: &Request) -> Result<Reply> {
        let (name, path) = (request.contender.as_str(), self.args.out.join("request.json"));
        fs::write(&path, serde_json::to_vec(request)?)?;
        let mut command;
        if is_ours(name) && name != FROM_PYTHON || peers::RUST.iter().any(|peer| peer.0 == name) {
            command = Command::new(std::env::current_exe()?);
            command.arg("--worker");
        } else if let Some(python) = &self.args.python {
            command = Command::new(python);
            command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/python/peers.py"));
        } else {
            return Ok(Reply::Skipped("was skipped, for want of Python".into()));
        }
        let output = command.arg(path).stderr(Stdio::inherit()).output()?;
        Ok(serde_json::from_slice(&output.stdout).unwrap_or(Reply::Skipped("crashed".into())))
    }
}

fn load(trial: &Trial) -> Result<Input> {
    let mut shape = trial.shape;
    let mut flat = match &trial.source {
        Source::Generated(kind, n) => kind.generate(*n, shape.dimension, 1),
        Source::File(path) => {
            let mut options = closepairs_io::Options::default();
            options.skip_invalid = true;
            let file = closepairs_io::read_path(path, &options)
                .with_context(|| path.display().to_string())?;
            let points = file.points().context("the file has no coordinates")?;
            shape.dimension = points.dimension();
            points.read(0..points.len(), &mut Vec::new()).to_vec()
        }
    };
    if shape.space == Space::Globe {
        let place = |x: &[f64]| [x[2].asin(), x[1].atan2(x[0])].map(f64::to_degrees);
        (flat, shape.dimension) = (flat.chunks(3).flat_map(place).collect(), 2);
    } else if shape.space == Space::Distinct {
        // As where a missing place is stored as zeros.
        flat.chunks_mut(shape.dimension).step_by(100).for_each(|point| point.fill(0.0));
    }
    if shape.single_precision {
        flat.iter_mut().for_each(|x| *x = f64::from(*x as f32));
    }
    Ok(Input::new(flat, shape))
}

fn plan(task: Task, search: &Search, input: &Input, table: &Path) -> Result<(String, Job)> {
    let sets = if input.shape.space == Space::TwoSets { 2 } else { 1 };
    let n = input.double.len() / input.shape.dimension / sets;
    let bin_edges = |top: f64| Job::Counts {
        radii: (1..=20).map(|edge| top * f64::from(edge) / 20.0).collect(),
    };
    // A little above the k-th distance, so that a peer's rounding does not lose that pair.
    let radius = |k: usize| -> Result<f64> {
        let k = (k as u64).min(closepairs_core::pair_count(n));
        Ok(search.kth_distance(k)?.context("too few points")? * (1.0 + 1e-6 * std::f64::consts::E))
    };
    let pairs = |each: usize| if each == 1 { "n pairs".into() } else { format!("{each}n pairs") };
    Ok(match task {
        Task::Top(1) => ("closest".into(), Job::Top { k: 1, radius: radius(1)? }),
        Task::Top(k) => (format!("k = {k}"), Job::Top { k, radius: radius(k)? }),
        Task::TopN => ("k = n".into(), Job::Top { k: n, radius: radius(n)? }),
        Task::Within(each) => {
            (format!("within, {}", pairs(each)), Job::Within { radius: radius(each * n)? })
        }
        Task::Count(each) => {
            (format!("count, {}", pairs(each)), Job::Count { radius: radius(each * n)? })
        }
        Task::CountsUpTo(each) => {
            (format!("20 radii, to {}", pairs(each)), bin_edges(radius(each * n)?))
        }
        Task::WideCounts => ("20 radii, to 1/4 side".into(), bin_edges(0.25)),
        Task::Median => ("median distance".into(), Job::Median),
        Task::Nearest(k) => (format!("{k} nearest"), Job::Nearest { k }),
        Task::Groups(radius) => (format!("groups, r = {radius}"), Job::Groups { radius }),
        Task::Farthest(k) => (format!("{k} farthest"), Job::Farthest { k }),
        Task::Read => {
            write_points(
                &mut File::create(table)?,
                OutputFormat::Csv,
                &input.double,
                input.shape.dimension,
            )?;
            ("read CSV".into(), Job::Read { path: table.into() })
        }
        Task::Write => ("write CSV".into(), Job::Write { path: table.into() }),
    })
}
