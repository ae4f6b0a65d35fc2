//! The commands that search.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use closepairs::{Algorithm, Pair, Question, Search};
use closepairs_io::{OutputFormat, PairWriter, Value, write_rows};

use crate::args::{Common, Source};
use crate::calls::Calls;
use crate::failure::{Failure, Result, say};
use crate::input::Wishes;
use crate::loaded::{Loaded, Set};
use crate::metric::MetricName;
use crate::output::Output;
use crate::plot::{Plot, Request};
use crate::progress::{Progress, during};

/// A file that has been read, and the place for the answer.
pub(crate) struct Run<'a> {
    common: &'a Common,
    search: Search<'static>,
    sets: Vec<Set>,
    format: OutputFormat,
    out: Output,
    plot: Option<Plot>,
    searching: Duration,
}

impl<'a> Run<'a> {
    /// Reads the input, lets `answer` write, and puts the output in place.
    pub(crate) fn with(
        common: &'a Common,
        plot: Option<Request>,
        answer: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let Common { source, destination, .. } = common;
        let format = destination.format()?;
        if format == OutputFormat::Npy && source.reading.label.is_some() {
            return Err(Failure::Usage(
                "npy output holds no labels; use csv, jsonl or parquet".into(),
            ));
        }
        let out = destination.open(&source.paths())?;
        let mut plot = plot.map(|request| Plot::open(request, common)).transpose()?;
        let start = Instant::now();
        let wishes = Wishes {
            labels: format == OutputFormat::Table,
            quiet: common.stats,
            coordinates: plot.as_ref().is_some_and(Plot::shows_points),
            ..Wishes::default()
        };
        let Loaded { search, mut sets, is_matrix } = source.load(wishes)?;
        let reading = start.elapsed();
        plot.iter_mut().try_for_each(|plot| plot.take_points(&mut sets, source.metric))?;
        if is_matrix && common.algorithm == Algorithm::ANNULUS {
            say(
                "note: annulus may miss pairs if the matrix breaks the triangle inequality; auto cannot",
            );
        }
        let (mut search, dimension) = (search.algorithm(common.algorithm), sets[0].dimension);
        // Counting slows an algorithm down, so it is done only where the calls are the cost.
        let counted =
            common.stats && (dimension.is_none() || common.algorithm == Algorithm::ANNULUS);
        let calls = Calls::default();
        if counted {
            search = search.observer(calls.clone());
        }
        let mut run = Self { common, search, sets, format, out, plot, searching: Duration::ZERO };
        answer(&mut run)?;
        run.out.finish()?;
        run.plot.map_or(Ok(()), |plot| plot.finish(&run.search))?;
        if common.stats {
            let mut stats = serde_json::json!({
                "points": run.sets[0].len,
                "dimension": dimension,
                "algorithm": common.algorithm.name(),
                "read_seconds": reading.as_secs_f64(),
                "search_seconds": run.searching.as_secs_f64(),
                "write_seconds": start.elapsed().saturating_sub(reading + run.searching).as_secs_f64(),
            });
            if let Some(second) = run.sets.get(1) {
                stats["points_to"] = second.len.into();
            }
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
        let counts = self.ask(|search| search.counts_within(radii))?;
        self.plot.iter_mut().for_each(|plot| plot.add_counts(radii, &counts));
        let row = |(&radius, &count)| [Value::Real(radius), Value::Whole(count)];
        let rows: Vec<_> = radii.iter().zip(&counts).map(row).collect();
        Ok(write_rows(&mut self.out, self.format, ["radius", "count"], &rows)?)
    }

    pub(crate) fn select(&mut self, k: Option<u64>, quantile: Option<f64>) -> Result<()> {
        self.search.supports(Question::KthDistance)?;
        let (rank, distance) = self.ask(|search| {
            let rank =
                quantile.map_or(Ok(k.unwrap_or(1)), |quantile| search.quantile_rank(quantile))?;
            Ok((rank, search.kth_distance(rank)?))
        })?;
        if distance.is_none() {
            say(format_args!("note: no pair has the rank {rank}"));
        }
        let row = distance.map(|distance| [Value::Whole(rank), Value::Real(distance)]);
        Ok(write_rows(&mut self.out, self.format, ["rank", "distance"], row.as_slice())?)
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
        let Source { reading, metric, threads, .. } = &self.common.source;
        let names = [&self.sets[0].names, &self.sets[self.sets.len() - 1].names];
        let labelled = reading.label.is_some()
            || matches!(metric, MetricName::Hamming | MetricName::Levenshtein)
            || names.iter().any(|names| names.label(0).is_some());
        let mut writer = PairWriter::new(&mut self.out, self.format, names, labelled, count)?
            .threads(threads.unwrap_or(0));
        let mut progress = Progress::start("searching");
        let (mut written, mut writing, mut outcome) = (0, Duration::ZERO, Ok(()));
        let on_terminal = self.common.destination.is_terminal();
        produce(&mut |batch| {
            if on_terminal {
                progress.clear();
            }
            let start = Instant::now();
            outcome = writer.write(batch);
            self.plot.iter_mut().for_each(|plot| plot.add_pairs(batch));
            (written, writing) = (written + batch.len() as u64, writing + start.elapsed());
            progress.pairs_written(written);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        drop(progress);
        outcome.and_then(|()| writer.finish())?;
        Ok(writing)
    }
}
