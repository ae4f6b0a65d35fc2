//! The commands that search.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use closepairs::{Algorithm, Pair, Points, Question, Search};
use closepairs_io::{Content, Names, OutputFormat, PairWriter, Value, write_rows};

use crate::args::Common;
use crate::calls::Calls;
use crate::failure::{Failure, Result, say};
use crate::input;
use crate::output::Output;
use crate::progress::{Progress, during};

/// A file that has been read, and the place for the answer.
pub(crate) struct Run<'a> {
    common: &'a Common,
    search: Search<'static>,
    names: Names,
    format: OutputFormat,
    out: Output,
    searching: Duration,
}

impl<'a> Run<'a> {
    /// Reads the input, lets `answer` write, and puts the output in place.
    pub(crate) fn with(
        common: &'a Common,
        answer: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let Common { source, destination, .. } = common;
        let format = destination.format()?;
        if format == OutputFormat::Npy && source.reading.label.is_some() {
            return Err(Failure::Usage("npy output holds no labels; use csv or jsonl".into()));
        }
        let out = destination.open(&[&source.file])?;
        let (start, name) = (Instant::now(), input::name(&source.file));
        let read = || input::read(&source.file, source, format == OutputFormat::Table);
        let file = during(&format!("reading {name}"), read)?;
        let reading = start.elapsed();
        for notice in file.notices.iter().filter(|notice| !(common.stats && notice.is_routine())) {
            say(format_args!("note: {name}: {notice}"));
        }
        if matches!(file.content, Content::Matrix { .. }) && common.algorithm == Algorithm::ANNULUS
        {
            say(
                "note: annulus may miss pairs if the matrix breaks the triangle inequality; auto cannot",
            );
        }
        let (points, dimension) = (file.point_count(), file.points().map(Points::dimension));
        let mut search =
            input::search(file.content, &file.names, source)?.algorithm(common.algorithm);
        // Counting slows an algorithm down, so it is done only where the calls are the cost.
        let counted =
            common.stats && (dimension.is_none() || common.algorithm == Algorithm::ANNULUS);
        let calls = Calls::default();
        if counted {
            search = search.observer(calls.clone());
        }
        let mut run =
            Self { common, search, names: file.names, format, out, searching: Duration::ZERO };
        answer(&mut run)?;
        run.out.finish()?;
        if common.stats {
            let mut stats = serde_json::json!({
                "points": points,
                "dimension": dimension,
                "algorithm": common.algorithm.name(),
                "read_seconds": reading.as_secs_f64(),
                "search_seconds": run.searching.as_secs_f64(),
                "write_seconds": start.elapsed().saturating_sub(reading + run.searching).as_secs_f64(),
            });
            if counted {
                stats["distance_calls"] = calls.total().into();
            }
            say(stats);
        }
        Ok(())
    }

    fn ask<R>(&mut self, question: impl FnOnce(&Search) -> closepairs::Result<R>) -> Result<R> {
        let start = Instant::now();
        let answer = during("searching", || question(&self.search));
        self.searching += start.elapsed();
        Ok(answer?)
    }

    pub(crate) fn closest(&mut self, k: usize) -> Result<()> {
        let pairs = self.ask(|search| search.k_closest(k))?;
        self.write_all(&pairs)
    }

    pub(crate) fn within(&mut self, radius: f64, sorted: bool) -> Result<()> {
        self.search.supports(Question::Within)?;
        if sorted {
            let pairs = self.ask(|search| search.within_sorted(radius))?;
            return self.write_all(&pairs);
        }
        // The header of an array gives its length.
        let counted = self.format == OutputFormat::Npy;
        let count = if counted { self.ask(|search| search.count_within(radius))? } else { 0 };
        let (search, start) = (self.search.clone(), Instant::now());
        let writing = self.write(count, |visit| search.for_each_within(radius, visit))?;
        self.searching += start.elapsed().saturating_sub(writing);
        Ok(())
    }

    pub(crate) fn count(&mut self, radii: &[f64]) -> Result<()> {
        let row = |search: &Search, radius| {
            Ok([Value::Real(radius), Value::Whole(search.count_within(radius)?)])
        };
        let rows: Vec<_> =
            self.ask(|search| radii.iter().map(|&radius| row(search, radius)).collect())?;
        Ok(write_rows(&mut self.out, self.format, ["radius", "count"], &rows)?)
    }

    fn write_all(&mut self, pairs: &[Pair]) -> Result<()> {
        self.write(pairs.len() as u64, |visit| {
            let _ = pairs.chunks(1 << 17).try_for_each(visit);
            Ok(())
        })?;
        Ok(())
    }

    /// Writes the batches that `produce` gives, and returns how long the writing took.
    fn write(
        &mut self,
        count: u64,
        produce: impl FnOnce(&mut dyn FnMut(&[Pair]) -> ControlFlow<()>) -> closepairs::Result<()>,
    ) -> Result<Duration> {
        let labelled = self.common.source.reading.label.is_some() || self.names.label(0).is_some();
        let mut writer =
            PairWriter::new(&mut self.out, self.format, [&self.names; 2], labelled, count)?;
        let mut progress = Progress::start("searching");
        let (mut written, mut writing, mut outcome) = (0, Duration::ZERO, Ok(()));
        let on_terminal = self.common.destination.is_terminal();
        produce(&mut |batch| {
            if on_terminal {
                progress.clear();
            }
            let start = Instant::now();
            outcome = writer.write(batch);
            (written, writing) = (written + batch.len() as u64, writing + start.elapsed());
            progress.pairs_written(written);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        drop(progress);
        outcome.and_then(|()| writer.finish())?;
        Ok(writing)
    }
}
