//! The commands that search.

use std::time::{Duration, Instant};

use closepairs::metric::DataKind;
use closepairs::{Algorithm, Pair, Question, Search, WeightedCount};
use closepairs_io::{OutputFormat, PairWriter, Value, write_groups, write_rows};

use crate::args::{Common, Source};
use crate::failure::{Failure, Result, say};
use crate::input::Wishes;
use crate::loaded::{Loaded, Set};
use crate::output::Output;
use crate::plot::{Plot, Request};
use crate::progress::during;
use crate::sink::PairSink;
use crate::stats::Stats;

/// So many pairs of a whole answer go to the writer at a time.
const BATCH: usize = 1 << 17;

/// A file that has been read, and the place for the answer.
pub(crate) struct Run<'a> {
    common: &'a Common,
    pub(crate) search: Search<'static>,
    pub(crate) sets: Vec<Set>,
    /// The weights or radii of both sets, if a column of them was asked for.
    pub(crate) values: Option<Vec<f64>>,
    format: OutputFormat,
    out: Output,
    plot: Option<Plot>,
    stats: Stats,
}

impl<'a> Run<'a> {
    /// Reads the input, lets `answer` write, and puts the output in place.
    pub(crate) fn with(
        common: &'a Common,
        plot: Option<Request>,
        answer: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        Self::with_column(common, plot, None, answer)
    }

    /// The same, with a column of weights or radii.
    pub(crate) fn with_column(
        common: &'a Common,
        plot: Option<Request>,
        value: Option<&str>,
        answer: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut run = Self::start(common, plot, value)?;
        answer(&mut run)?;
        run.finish()
    }

    /// Opens the outputs before it reads, so that a wrong path fails at once.
    fn start(common: &'a Common, plot: Option<Request>, value: Option<&str>) -> Result<Self> {
        let Common { source, destination, algorithm, .. } = common;
        let format = destination.format()?;
        if format == OutputFormat::Npy && source.reading.label.is_some() {
            return Err(Failure::Usage(
                "npy output holds no labels; use csv, jsonl or parquet".into(),
            ));
        }
        let out = destination.open(&source.paths())?;
        let mut plot = plot.map(|request| Plot::open(request, common)).transpose()?;

        let mut stats = Stats::start();
        let Loaded { search, mut sets, is_matrix, values } = source.load(Wishes {
            value,
            labels: format == OutputFormat::Table,
            quiet: common.stats,
            coordinates: plot.as_ref().is_some_and(Plot::shows_points),
            ..Wishes::default()
        })?;
        stats.end_reading();
        plot.iter_mut()
            .try_for_each(|plot| plot.take_points(&mut sets, source.metric().data_kind()))?;

        let is_annulus = [Algorithm::ANNULUS, Algorithm::ANNULUS_PAPER].contains(algorithm);
        if is_matrix && is_annulus {
            say(
                "note: annulus may miss pairs if the matrix breaks the triangle inequality; auto cannot",
            );
        }
        let mut search = search.algorithm(*algorithm);
        // Counting slows an algorithm down, so it is done only where the calls are the cost.
        if common.stats && (sets[0].dimension.is_none() || is_annulus) {
            search = search.observer(stats.count_calls());
        }
        Ok(Self { common, search, sets, values: value.map(|_| values), format, out, plot, stats })
    }

    fn finish(self) -> Result<()> {
        self.out.finish()?;
        self.plot.map_or(Ok(()), |plot| plot.finish(&self.search))?;
        if self.common.stats {
            say(self.stats.json(&self.sets, self.common.algorithm));
        }
        Ok(())
    }

    pub(crate) fn ask<R>(
        &mut self,
        question: impl FnOnce(&Search) -> closepairs::Result<R>,
    ) -> Result<R> {
        let start = Instant::now();
        let answer = during("searching", || question(&self.search));
        self.stats.searching += start.elapsed();
        Ok(answer?)
    }

    pub(crate) fn closest(&mut self, k: usize) -> Result<()> {
        let pairs = self.ask(|search| search.k_closest(k))?;
        self.write_all(&pairs)
    }

    /// Writes the pairs that `produce` finds, as it finds them. If the format must know their number
    /// first, `count` gives it.
    pub(crate) fn stream(
        &mut self,
        shifts: usize,
        count: impl FnOnce(&Search) -> closepairs::Result<u64>,
        produce: impl FnOnce(&mut PairSink, &Search) -> closepairs::Result<()>,
    ) -> Result<()> {
        // The header of an array gives its length, which a pipe cannot be told afterwards.
        let needs_count = self.format == OutputFormat::Npy && !self.out.can_rewind();
        let (count, start) = (needs_count.then(|| self.ask(count)).transpose()?, Instant::now());
        let writing = self.write(count, shifts, produce)?;
        self.stats.searching += start.elapsed().saturating_sub(writing);
        Ok(())
    }

    pub(crate) fn count(&mut self, radii: &[f64]) -> Result<()> {
        if let Some(weights) = self.values.take() {
            let counts = self.ask(|search| search.weighted_counts_within(radii, &weights))?;
            let plain = Vec::from_iter(counts.iter().map(|count| count.count()));
            self.plot.iter_mut().for_each(|plot| plot.add_counts(radii, &plain));
            let row = |(&radius, count): (&f64, WeightedCount)| {
                [Value::Real(radius), Value::Whole(count.count()), Value::Real(count.weight())]
            };
            let rows = Vec::from_iter(radii.iter().zip(counts).map(row));
            return Ok(write_rows(
                &mut self.out,
                self.format,
                ["radius", "count", "weight"],
                &rows,
            )?);
        }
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

    pub(crate) fn farthest(&mut self, k: usize) -> Result<()> {
        let pairs = self.ask(|search| search.k_farthest(k))?;
        self.write_all(&pairs)
    }

    pub(crate) fn nearest(&mut self, k: usize, radius: f64) -> Result<()> {
        let table = self.ask(|search| search.nearest_within(k, radius))?;
        self.write(Some(table.pairs().count() as u64), 0, |sink, _| {
            let (mut pairs, mut batch) = (table.pairs(), Vec::new());
            loop {
                batch.clear();
                batch.extend(pairs.by_ref().take(BATCH));
                if batch.is_empty() || sink.take(&batch).is_break() {
                    return Ok(());
                }
            }
        })?;
        Ok(())
    }

    pub(crate) fn groups(&mut self, radius: f64, min_size: usize) -> Result<()> {
        let groups = self.ask(|search| search.groups(radius))?;
        let mut sizes = vec![0u32; groups.len()];
        groups.iter().for_each(|&group| sizes[group as usize] += 1);
        let listed =
            (0..).zip(groups).filter(|&(_, group)| sizes[group as usize] as usize >= min_size);
        let mut members = Vec::from_iter(listed.map(|(point, group)| (group, point)));
        members.sort_unstable();
        self.plot.iter_mut().for_each(|plot| plot.add_groups(&members));
        let labelled = self.is_labelled();
        Ok(write_groups(&mut self.out, self.format, &self.sets[0].names, labelled, &members)?)
    }

    fn is_labelled(&self) -> bool {
        let source @ Source { reading, .. } = &self.common.source;
        let is_always_labelled = match source.metric().data_kind() {
            DataKind::Bits | DataKind::Texts => true,
            DataKind::Coordinates | DataKind::Places => false,
        };
        reading.label.is_some()
            || is_always_labelled
            || source.all_indexes().any(|saved| {
                saved.index.kept().has_labels()
                    && (saved.shows_labels || self.format == OutputFormat::Table)
            })
            || self.sets.iter().any(|set| set.names.label(0).is_some())
    }

    pub(crate) fn write_all(&mut self, pairs: &[Pair]) -> Result<()> {
        self.write(Some(pairs.len() as u64), 0, |sink, _| {
            let _ = pairs.chunks(BATCH).try_for_each(|batch| sink.take(batch));
            Ok(())
        })?;
        Ok(())
    }

    /// Writes the batches that `produce` gives, and returns how long the writing took.
    pub(crate) fn write(
        &mut self,
        count: Option<u64>,
        shifts: usize,
        produce: impl FnOnce(&mut PairSink, &Search) -> closepairs::Result<()>,
    ) -> Result<Duration> {
        let (labelled, threads) = (self.is_labelled(), self.common.source.threads);
        let names = [&self.sets[0].names, &self.sets[self.sets.len() - 1].names];
        let writer = PairWriter::with_shifts(
            &mut self.out,
            self.format,
            names,
            labelled,
            count.unwrap_or(0),
            shifts,
        )?;
        let on_terminal = self.common.destination.is_terminal();
        let mut sink =
            PairSink::new(writer.threads(threads.unwrap_or(0)), self.plot.as_mut(), on_terminal);
        produce(&mut sink, &self.search)?;
        sink.finish(count.is_some())
    }
}
