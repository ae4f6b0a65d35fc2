//! Every pair of a bulky set, widened a few tiles at a time.
//!
//! A grid or a tree holds a copy of all the points as `f64`, which for embeddings is twice the
//! input. Where neither would spare many pairs, this runs the same kernel with no such copy.

use std::ops::Range;

use closepairs_core::{Observer, Result, Scope, Space, Step};

use super::copies::{Copies, Twins};
use super::grid::Task;
use super::{Catch, Finder, Hit, Round, Source};
use crate::geometry::View;
use crate::kernel::{Batch, Filter, Hits, Strip, pair_cycles};
use crate::support::records::{self, Records};
use crate::support::simd::dispatch;
use crate::support::{Context, Workers, hash};

/// The items that stay widened, and those that pass by them. Widening then takes about a twentieth
/// of the time.
const HEIGHT: usize = 256;
const WIDTH: usize = 64;

/// Whether a wide copy of the points would matter. In fewer dimensions a hit costs more than its key.
pub(crate) fn is_bulky(view: View) -> bool {
    let (n, dimension) = (view.space.len(), view.space.dimension());
    dimension >= 64 && n >= 8 * HEIGHT && view.cell.is_none() && view.space.has_plain_keys()
}

pub(crate) struct Scan<'a> {
    context: &'a Context,
    space: &'a Space<'a>,
    copies: Copies,
    /// At the radius 0, the items of two sets that are equal. Nothing is then scanned.
    twins: Option<Twins>,
    cycles: f64,
}

impl<'a> Scan<'a> {
    /// For a view that [`is_bulky`].
    pub(crate) fn new(context: &'a Context, view: View<'a>, radius: f64) -> Self {
        let (space, points) = (view.space, view.space.points());
        let read = |at: usize, scratch: &mut Vec<f64>| dispatch!(context.level, _simd => hash::long_fingerprint(points.read(at..at + 1, scratch)));
        let key = |at: usize| hash::of_words([read(at, &mut Vec::new())].into_iter());
        let workers = context.workers((space.len() * space.dimension()) as f64);
        let copies = Copies::of_points(workers, view, key);
        let twins = (radius == 0.0).then(|| match view.scope.split() {
            None => Twins(Vec::new()),
            Some(split) => copies.twins(
                &Copies::of_points(workers, View { scope: Scope::default(), ..view }, key),
                split,
            ),
        });
        let pairs = if twins.is_some() { space.len() as u64 } else { view.pair_count() };
        Self {
            context,
            space,
            copies,
            twins,
            cycles: pairs as f64 * pair_cycles(space.dimension()),
        }
    }

    /// The items of a unit.
    fn rows(&self, unit: usize) -> Range<usize> {
        unit * HEIGHT..self.copies.split.unwrap_or(self.copies.len()).min((unit + 1) * HEIGHT)
    }
}

impl Source for Scan<'_> {
    fn cycles(&self) -> f64 {
        self.cycles
    }

    fn announce(&self, observer: &mut dyn Observer) {
        observer.step(Step::new("tile scan", &[("distinct", self.copies.len() as f64)]));
        observer.work(self.space.len());
    }

    fn copies(&self) -> Option<&Copies> {
        Some(&self.copies)
    }

    fn rounds(&self) -> usize {
        1
    }

    fn round(&self, _: usize, _: Workers) -> Result<Box<dyn Round + '_>> {
        Ok(match &self.twins {
            Some(twins) => Box::new(twins),
            None => Box::new(self),
        })
    }
}

/// A unit is one tile of rows, against itself and all that follows.
impl Round for &Scan<'_> {
    fn units(&self) -> usize {
        self.copies.split.unwrap_or(self.copies.len()).div_ceil(HEIGHT)
    }

    fn units_in_a_job(&self) -> usize {
        1
    }

    fn finder(&self) -> Box<dyn Finder + '_> {
        let records = Records { words: Vec::new(), dimension: self.space.dimension() };
        let (columns, task, strips, hits, scratch) = Default::default();
        Box::new(Scanner { scan: self, records, columns, task, strips, hits, scratch })
    }
}

#[repr(align(128))]
struct Scanner<'a> {
    scan: &'a Scan<'a>,
    /// The unit's rows, and then one tile of columns. They are tagged with their items.
    records: Records,
    /// The items that the unit has yet to meet. `None` between units.
    columns: Option<Range<usize>>,
    task: Task,
    strips: Vec<Strip>,
    hits: Hits,
    scratch: Vec<f64>,
}

impl Scanner<'_> {
    /// Widens the items into the records from position `first` on.
    fn load(&mut self, first: usize, items: Range<usize>) {
        let (Scan { context, space, copies, .. }, stride) = (self.scan, self.records.stride());
        self.records.words.resize((first + items.len()) * stride, 0);
        let slots = self.records.words[first * stride..].chunks_exact_mut(stride);
        dispatch!(context.level, _simd => for (item, slot) in items.zip(slots) {
            let at = copies.members(item as u32)[0] as usize;
            records::write(slot, space.points().read(at..at + 1, &mut self.scratch), item as u64);
        });
    }

    /// Begins the unit's next task. Returns whether it has one.
    fn next_task(&mut self, rows: Range<usize>) -> bool {
        let (copies, height) = (&self.scan.copies, rows.len());
        let Some(columns) = self.columns.take() else {
            self.columns = Some(copies.split.unwrap_or(rows.end)..copies.len());
            self.load(0, rows);
            self.task = Task::new(0..if copies.split.is_some() { 0 } else { height }, 0..height);
            return true;
        };
        let tile = columns.start..columns.end.min(columns.start + WIDTH);
        self.columns = Some(tile.end..columns.end).filter(|_| !tile.is_empty());
        self.task = Task::new(0..height.min(height * tile.len()), height..height + tile.len());
        self.load(height, tile);
        self.columns.is_some()
    }
}

impl Finder for Scanner<'_> {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        let Scan { context, space, copies, .. } = self.scan;
        let filter = Filter::new(space, catch.radius);
        let only_counted = catch.counts_from.map(|least| Filter::new(space, least).limit);
        while !catch.is_full() {
            if self.task.is_done() && !self.next_task(self.scan.rows(units.start)) {
                units.start += 1;
                break;
            }
            self.strips.clear();
            self.task.take(&self.records, None, HEIGHT, &mut self.strips);
            catch.evaluations += Strip::evaluations(&self.strips);
            let (records, strips) = (&self.records, &self.strips[..]);
            Batch { context, records, filter, offset: &[], sides: &[], strips }
                .find(HEIGHT, &mut self.hits);
            let mut counted = 0;
            for (norm, a, b) in self.hits.iter() {
                let (a, b) = (records.index(a), records.index(b));
                if Some(norm) <= only_counted {
                    counted += copies.members(a).len() as u64 * copies.members(b).len() as u64;
                } else {
                    let (key, distance) = (space.key_of_plain(norm), space.distance_of_plain(norm));
                    catch.hits.push(Hit { a, b, key, distance, counted: 0 });
                }
            }
            catch.add_count(0.0, counted);
        }
        Ok(())
    }
}
