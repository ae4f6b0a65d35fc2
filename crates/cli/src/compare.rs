//! `closepairs compare`: the lab's comparison on a file, as a table, a plot and a record.

use std::io::Write;
use std::path::{Path, absolute};
use std::time::Duration;

use closepairs::Algorithm;
use closepairs_io::{OutputFormat, Value, write_rows};
use closepairs_lab::{Comparison, Measurement, Omission, Sample, Task, Timings};
use serde_json::json;

use crate::args::Compare;
use crate::failure::{Failure, Result};
use crate::input::{self, Wishes};
use crate::loaded::{Data, Files};
use crate::memory;
use crate::output::Output;
use crate::progress::Progress;
use crate::radius::Threshold;

const COLUMNS: [&str; 15] = [
    "algorithm",
    "seconds",
    "distances",
    "answer",
    "agrees",
    "note",
    "points",
    "threads",
    "repeats",
    "min_seconds",
    "max_seconds",
    "peak_bytes",
    "operations",
    "exponent",
    "operations_exponent",
];

const EMPTY: Value = Value::Text("");

pub(crate) fn compare(args: &Compare) -> Result<()> {
    let task = match *args {
        Compare { radius: Some(radius), .. } => Task::Within(radius.under(&args.source)?),
        Compare { similarity: similarity @ Some(_), .. } => {
            Task::Within(Threshold { radius: None, similarity }.under(&args.source)?)
        }
        Compare { groups: Some(radius), .. } => Task::Groups(radius.under(&args.source)?),
        Compare { nearest: Some(k), .. } => Task::Nearest(k),
        Compare { farthest: Some(k), .. } => Task::KFarthest(k),
        Compare { k, .. } => Task::KClosest(k),
    };
    let format = args.destination.format()?;
    if format == OutputFormat::Npy {
        return Err(Failure::Usage("npy output holds no text; use csv or jsonl".into()));
    }
    let mut out = args.destination.open(&args.source.paths())?;
    let plot = beside(args, args.plot.as_deref(), "--plot", "svg")?;
    let record = beside(args, args.record.as_deref(), "--record", "json")?;
    let timings = measure(args, task)?;

    let notes =
        Vec::from_iter(timings.omissions().iter().map(|omission| match omission.is_wrong {
            true => omission.reason.clone(),
            false => format!("skipped: {}", omission.reason),
        }));
    let mut rows = Vec::new();
    for algorithm in chosen(args) {
        let runs = timings.measurements().iter().filter(|run| run.contender == algorithm.name());
        rows.extend(runs.map(|run| measured_row(run, task, &timings)));
        let end =
            timings.omissions().iter().zip(&notes).find(|end| end.0.contender == algorithm.name());
        rows.extend(end.map(|(omission, note)| omitted_row(omission, note)));
    }
    write_rows(&mut out, format, COLUMNS, &rows)?;
    out.finish()?;
    if let Some(mut plot) = plot {
        plot.write_all(timings.svg().as_bytes())?;
        plot.finish()?;
    }
    if let Some(mut record) = record {
        writeln!(record, "{:#}", record_of(args, task, &timings))?;
        record.finish()?;
    }
    match timings.omissions().iter().find(|omission| omission.is_wrong) {
        Some(wrong) => Err(Failure::Data(format!("{} disagrees with auto", wrong.contender))),
        None => Ok(()),
    }
}

/// Each once, in the order of the rows.
fn chosen(args: &Compare) -> Vec<Algorithm> {
    let all = if args.algorithms.is_empty() { Algorithm::ALL } else { &args.algorithms };
    let is_first = |&(at, algorithm): &(usize, &Algorithm)| !all[..at].contains(algorithm);
    all.iter().enumerate().filter(is_first).map(|entry| *entry.1).collect()
}

/// Opens a file that is written beside the table, before any time is spent.
fn beside(
    args: &Compare,
    path: Option<&Path>,
    flag: &str,
    extension: &str,
) -> Result<Option<Output>> {
    let Some(path) = path else { return Ok(None) };
    if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
        let format = extension.to_uppercase();
        return Err(Failure::Usage(format!(
            "{flag} writes {format}; end the name in .{extension}"
        )));
    }
    if args
        .destination
        .output
        .as_ref()
        .is_some_and(|table| absolute(table).ok() == absolute(path).ok())
    {
        return Err(Failure::Usage(format!("{flag} and -o name the same file")));
    }
    Output::open(Some(path), &args.source.paths()).map(Some)
}

fn measure(args: &Compare, task: Task) -> Result<Timings> {
    args.source.open_piped_index()?;
    let Files { data, cell, .. } = args.source.read(Wishes::default())?;
    let mut sizes = Vec::from_iter(args.sizes.iter().map(|&size| size as usize));
    sizes.sort_unstable();
    sizes.dedup();
    let all: usize = data.lens.iter().sum();
    if let Some(size) = sizes.last().filter(|&&size| size > all) {
        return Err(Failure::Usage(format!("--sizes asks for {size} points, but there are {all}")));
    }
    let sample = |data: Data| {
        let (lens, is_matrix) = (data.lens.clone(), data.is_matrix());
        let sample = Sample::new(args.source.search(data, cell.clone())?, lens[0]);
        let sample = lens.get(1).copied().into_iter().fold(sample, Sample::paired_with);
        let sample = if is_matrix { sample.not_metric() } else { sample };
        Ok(sample.threads(args.source.threads.unwrap_or(0)))
    };

    // A rival is stopped if it turns quadratic. An algorithm that was asked for by name is not.
    let (named, rivals) = if args.algorithms.is_empty() {
        (Vec::new(), chosen(args))
    } else {
        (chosen(args), Vec::new())
    };
    let comparison = Comparison::new(named).rivals(rivals).patience(Duration::MAX);
    let comparison = comparison.repeat(args.repeat as usize).memory(memory::peak_of);
    let mut progress = Progress::start("running auto");
    let announce = |name: &str, points: usize| {
        progress.clear();
        progress = Progress::start(&format!("running {name} on {points} points"));
    };
    match sizes.is_empty() {
        true => comparison.run_on(task, [sample(data)], announce),
        false => comparison.run_on(
            task,
            sizes.iter().map(|&size| sample(data.sample(size, args.source.seed))),
            announce,
        ),
    }
}

/// Of the median time, and of the operations.
fn exponents(name: &str, timings: &Timings) -> [Option<f64>; 2] {
    let operations = |run: &Measurement| run.operations as f64;
    let fitted = [timings.exponent(name, Measurement::median), timings.exponent(name, operations)];
    fitted.map(|exponent| exponent.map(|exponent| (100.0 * exponent).round() / 100.0))
}

fn measured_row<'r>(run: &'r Measurement, task: Task, timings: &Timings) -> [Value<'r>; 15] {
    let seconds = |seconds: f64| Value::Real((seconds * 1e6).round() / 1e6);
    let whole = |count: usize| Value::Whole(count as u64);
    let answer = run.answer.map_or(EMPTY, |answer| match task {
        Task::Within(_) | Task::Groups(_) => Value::Whole(answer as u64),
        _ => Value::Real(answer),
    });
    let [of_time, of_work] =
        exponents(&run.contender, timings).map(|fit| fit.map_or(EMPTY, Value::Real));
    [
        Value::Text(&run.contender),
        seconds(run.median()),
        Value::Whole(run.distances),
        answer,
        Value::Text("yes"),
        EMPTY,
        whole(run.points),
        whole(run.threads),
        whole(run.times.len()),
        seconds(run.seconds),
        seconds(run.times.iter().copied().fold(0.0, f64::max)),
        run.peak_bytes.map_or(EMPTY, Value::Whole),
        Value::Whole(run.operations),
        of_time,
        of_work,
    ]
}

fn omitted_row<'r>(omission: &'r Omission, note: &'r str) -> [Value<'r>; 15] {
    COLUMNS.map(|column| match column {
        "algorithm" => Value::Text(&omission.contender),
        "agrees" if omission.is_wrong => Value::Text("NO"),
        "note" => Value::Text(note),
        "points" => Value::Whole(omission.points as u64),
        _ => EMPTY,
    })
}

/// All that it takes to cite the timings, or to make them again.
fn record_of(args: &Compare, task: Task, timings: &Timings) -> serde_json::Value {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let runs = timings.measurements().iter().map(|run| {
        let [exponent, operations_exponent] = exponents(&run.contender, timings);
        json!({
            "algorithm": run.contender, "points": run.points, "threads": run.threads,
            "seconds": run.median(), "times": run.times, "peak_bytes": run.peak_bytes,
            "distances": run.distances, "operations": run.operations, "answer": run.answer,
            "exponent": exponent, "operations_exponent": operations_exponent,
        })
    });
    let omissions = timings.omissions().iter().map(|it| {
        json!({ "algorithm": it.contender, "points": it.points, "reason": it.reason, "wrong": it.is_wrong })
    });
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "debug_build": cfg!(debug_assertions),
        "machine": {
            "os": std::env::consts::OS,
            "architecture": std::env::consts::ARCH,
            "processor": model.map(|(_, name)| name.trim()),
            "cores": std::thread::available_parallelism().ok(),
        },
        "arguments": Vec::from_iter(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned())),
        "files": Vec::from_iter(args.source.paths().into_iter().map(input::name)),
        "question": task.to_string(),
        "seed": args.source.seed,
        "repeat": args.repeat,
        "runs": Vec::from_iter(runs),
        "skipped": Vec::from_iter(omissions),
    })
}
