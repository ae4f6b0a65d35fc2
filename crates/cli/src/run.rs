//! The commands that search.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use closepairs::metric::DataKind;
use closepairs::{Algorithm, Pair, Question, Search, WeightedCount};
use closepairs_explain::plot::PairPlot;
use closepairs_io::{
    Fate, Names, OutputFormat, PairWriter, Value, write_each, write_groups, write_rows,
};

use crate::args::Common;
use crate::extras::Subject;
use crate::failure::{Failure, Result, say};
use crate::input::Wishes;
use crate::loaded::{Loaded, Set};
use crate::output::Output;
use crate::plot::{Plot, Request};
use crate::progress::during;
use crate::rows::{self, Rows};
use crate::sink::PairSink;
use crate::stats::Stats;

/// So many pairs of a whole answer go to the writer at a time.
const BATCH: usize = 1 << 17;

/// A file that has been read, and the place for the answer.
pub(crate) struct Run<'a> {
    common: &'a Common,
    pub(crate) search: Search<'static>,
    pub(crate) sets: Vec<Set>,
    /// The weights, radii or priorities of both sets, if a column of them was asked for.
    pub(crate) values: Option<Vec<f64>>,
    /// From this radius on, a pair can have two periodic images.
    half_period: f64,
    format: OutputFormat,
    out: Output,
    plot: Option<Plot>,
    stats: Stats,
}

/// What a question needs besides the points.
#[derive(Default)]
pub(crate) struct Needs<'a> {
    pub(crate) subject: Subject,
    pub(crate) plot: Option<Request>,
    /// A column of weights, radii or priorities.
    pub(crate) value: Option<&'a str>,
    pub(crate) rows: Option<Rows<'a>>,
}

impl<'a> Run<'a> {
    /// Reads the input, lets `answer` write, and puts the output in place.
    pub(crate) fn with(
        common: &'a Common,
        needs: Needs,
        answer: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut run = Self::start(common, needs)?;
        answer(&mut run)?;
        run.finish()
    }

    /// The same, for a question whose answer is a list of pairs.
    pub(crate) fn pairs(
        common: &'a Common,
        plot: Option<Request>,
        question: impl FnOnce(&Search) -> closepairs::Result<Vec<Pair>>,
    ) -> Result<()> {
        Self::with(common, Needs { plot, ..Needs::default() }, |run| {
            let pairs = run.ask(question)?;
            run.write_all(&pairs)
        })
    }

    /// Opens the outputs before it reads, so that a wrong path fails at once.
    fn start(common: &'a Common, Needs { subject, plot, value, rows }: Needs) -> Result<Self> {
        let Common { source, destination, algorithm, .. } = common;
        // Rows are copied in their own format, and this one is then not used.
        let format = if rows.is_some() { OutputFormat::Csv } else { destination.format()? };
        let extras = &common.extras(subject, format)?;
        let out = destination.open(&source.paths())?;
        let mut plot = plot.map(|request| Plot::open(request, source, destination)).transpose()?;

        let mut stats = Stats::start();
        let Loaded { search, mut sets, is_matrix, values, half_period } = source.load(Wishes {
            value,
            extras,
            rows,
            is_per_point: subject == Subject::Point,
            labels: format == OutputFormat::Table,
            quiet: common.stats,
            coordinates: plot.as_ref().is_some_and(Plot::shows_points),
            ..Wishes::default()
        })?;
        stats.end_reading();
        sets.iter().try_for_each(|set| set.names.check_for(format)).map_err(Failure::Usage)?;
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
        Ok(Self {
            common,
            search,
            sets,
            values: value.map(|_| values),
            half_period,
            format,
            out,
            plot,
            stats,
        })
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

    pub(crate) fn draw(&mut self, draw: impl FnOnce(&mut PairPlot)) {
        self.plot.as_mut().and_then(Plot::of_points).map(draw);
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

    /// `shown` are the radii as the result gives them.
    pub(crate) fn count(&mut self, radii: &[f64], shown: &[f64], all_images: bool) -> Result<()> {
        let is_past_half =
            |radius: &&f64| !all_images && **radius >= self.half_period && radius.is_finite();
        if let Some(radius) = radii.iter().find(is_past_half) {
            say(format_args!(
                "note: -r {radius} reaches half the cell, {}, and each pair counts only at its nearest image; --all-images counts every one",
                crate::args::as_written(self.half_period)
            ));
        }
        if let Some(weights) = self.values.take() {
            let counts = self.ask(|search| match all_images {
                true => search.weighted_image_counts_within(radii, &weights),
                false => search.weighted_counts_within(radii, &weights),
            })?;
            let plain = Vec::from_iter(counts.iter().map(|count| count.count()));
            self.plot.iter_mut().for_each(|plot| plot.add_counts(radii, &plain));
            let row = |(&radius, count): (&f64, WeightedCount)| {
                [Value::Real(radius), Value::Whole(count.count()), Value::Real(count.weight())]
            };
            let rows = Vec::from_iter(shown.iter().zip(counts).map(row));
            return Ok(write_rows(
                &mut self.out,
                self.format,
                ["radius", "count", "weight"],
                &rows,
            )?);
        }
        let counts = self.ask(|search| {
            if all_images { search.image_counts_within(radii) } else { search.counts_within(radii) }
        })?;
        self.plot.iter_mut().for_each(|plot| plot.add_counts(radii, &counts));
        let row = |(&radius, &count)| [Value::Real(radius), Value::Whole(count)];
        let rows: Vec<_> = shown.iter().zip(&counts).map(row).collect();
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

    /// Each member is its group and its point.
    pub(crate) fn write_groups(&mut self, members: &[(u32, u32)]) -> Result<()> {
        let labelled = self.is_labelled(1);
        Ok(write_groups(&mut self.out, self.format, &self.sets[0].names, labelled, members)?)
    }

    /// Writes a number for each point of the first file: beside its row's number, or with `--rows` in its row.
    pub(crate) fn write_each(
        &mut self,
        heading: &str,
        number: impl Fn(&Names, usize) -> i64,
    ) -> Result<()> {
        let (labelled, Set { names, len, copier, .. }) = (self.is_labelled(1), &self.sets[0]);
        if copier.is_some() {
            return self.copy_rows(|names, point| Fate::Labelled(number(names, point)));
        }
        let mut rows = (0..*len).map(|point| (point, number(names, point)));
        Ok(write_each(&mut self.out, self.format, names, labelled, heading, &mut rows)?)
    }

    /// Writes the first file's own rows, as `fate` says for each point.
    pub(crate) fn copy_rows(&mut self, fate: impl Fn(&Names, usize) -> Fate) -> Result<()> {
        let set = &self.sets[0];
        let copier = set.copier.as_ref().expect("the file was read for its rows");
        rows::write(self.common, set, copier, |point| fate(&set.names, point), &mut self.out)
    }

    /// For a result that names the points of so many files.
    fn is_labelled(&self, files: usize) -> bool {
        let source = &self.common.source;
        let is_always_labelled = match source.metric().data_kind() {
            DataKind::Bits | DataKind::Sets | DataKind::Texts => true,
            DataKind::Coordinates | DataKind::Places => false,
        };
        source.has_label()
            || is_always_labelled
            || source.indexes[..files].iter().filter_map(OnceLock::get).any(|saved| {
                saved.index.kept().has_labels()
                    && (saved.shows_labels || self.format == OutputFormat::Table)
            })
            || self.sets.iter().take(files).any(|set| set.names.label(0).is_some())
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
        let (labelled, threads) = (self.is_labelled(2), self.common.source.threads);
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
