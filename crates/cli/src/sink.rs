//! Takes pairs to the output and the plot, and shows how many have gone.

use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use closepairs::{NeighborList, Pair, Search};
use closepairs_io::PairWriter;

use crate::failure::Result;
use crate::output::Output;
use crate::plot::Plot;
use crate::progress::Progress;

type Writer<'a> = PairWriter<'a, &'a mut Output>;

pub(crate) struct PairSink<'a> {
    writer: Writer<'a>,
    plot: Option<&'a mut Plot>,
    on_terminal: bool,
    progress: Progress,
    written: u64,
    writing: Duration,
    outcome: io::Result<()>,
}

impl<'a> PairSink<'a> {
    pub(crate) fn new(writer: Writer<'a>, plot: Option<&'a mut Plot>, on_terminal: bool) -> Self {
        let (progress, writing) = (Progress::start("searching"), Duration::ZERO);
        Self { writer, plot, on_terminal, progress, written: 0, writing, outcome: Ok(()) }
    }

    /// Breaks once a write has failed.
    pub(crate) fn take(&mut self, batch: &[Pair]) -> ControlFlow<()> {
        self.plot.iter_mut().for_each(|plot| plot.add_pairs(batch));
        self.write(batch.len(), |writer| writer.write(batch))
    }

    pub(crate) fn take_images(&mut self, list: &NeighborList) -> ControlFlow<()> {
        self.write(list.len(), |writer| writer.write_shifted(list.pairs(), list.shifts()))
    }

    /// Takes all the pairs within the radius. The search's own threads encode them where they can.
    pub(crate) fn stream(&mut self, search: &Search, radius: f64) -> closepairs::Result<()> {
        match self.writer.encoder().filter(|_| self.plot.is_none()) {
            Some(encode) => search.encode_within(radius, encode, |bytes, pairs| {
                self.write(pairs, |writer| writer.write_encoded(bytes, pairs))
            }),
            None => search.for_each_within(radius, |batch| self.take(batch)),
        }
    }

    fn write(
        &mut self,
        pairs: usize,
        write: impl FnOnce(&mut Writer) -> io::Result<()>,
    ) -> ControlFlow<()> {
        if self.on_terminal {
            self.progress.clear();
        }
        let start = Instant::now();
        self.outcome = write(&mut self.writer);
        self.writing += start.elapsed();
        self.written += pairs as u64;
        self.progress.pairs_written(self.written);
        if self.outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Returns how long the writing took. Unless the pairs `were_counted` first, their number is put
    /// into the header now.
    pub(crate) fn finish(self, were_counted: bool) -> Result<Duration> {
        drop(self.progress);
        self.outcome?;
        if were_counted { self.writer.finish() } else { self.writer.finish_counted() }?;
        Ok(self.writing)
    }
}
