//! One round: some classes, the keys of their texts in one table, and their probes as units.

use std::ops::Range;

use super::prober::Prober;
use super::{Class, EditIndex};
use crate::index::{Flow, Join};
use crate::kernel::LANES;
use crate::support::buckets::{Buckets, entry};
use crate::support::{Workers, memory};

/// Turns the key of a text into its second key.
pub(super) const OPEN: u32 = 0x9E37_79B9;

pub(super) struct Table<'a> {
    pub(super) index: &'a EditIndex<'a>,
    classes: &'a [Class],

    pub(super) buckets: Buckets,
    /// Where each class's units end. A unit is eight probes.
    ends: Vec<usize>,
}

impl<'a> Table<'a> {
    pub(super) fn new(index: &'a EditIndex<'a>, classes: &'a [Class], workers: Workers) -> Self {
        let open = index.open.as_ref();
        let keyed = || classes.iter().filter_map(|class| Some((class, class.keys.as_ref()?)));
        let parts = workers.map(0..workers.count(), |worker| {
            let share =
                |class: &Class| workers.shares(class.texts.len()).nth(worker).unwrap_or(0..0);
            let room =
                keyed().map(|(class, _)| class.entries / class.texts.len() * share(class).len());
            let (mut entries, mut scratch, mut own) =
                (memory::with_capacity(room.sum()), Vec::new(), Vec::new());

            for (class, keys) in keyed() {
                for text in share(class).map(|at| class.texts.start + at) {
                    keys.of_member(index.texts.get(text), &mut scratch, &mut own);
                    memory::reserve(&mut entries, own.len() * (1 + usize::from(open.is_some())));
                    if open.is_some_and(|open| open[text]) {
                        entries.extend(own.iter().map(|key| entry(key ^ OPEN, text)));
                    }
                    entries.extend(own.drain(..).map(|key| entry(key, text)));
                }
                index.context.stop_if_interrupted();
            }
            entries
        });
        let add = |end: &mut usize, class: &Class| {
            *end += class.probes.len().div_ceil(LANES);
            Some(*end)
        };
        let ends = classes.iter().scan(0, add).collect();
        Self { index, classes, buckets: Buckets::of_parts(workers, parts), ends }
    }

    #[inline]
    pub(super) fn is_open(&self, text: usize) -> bool {
        self.index.open.as_ref().is_none_or(|open| open[text])
    }

    /// The class of a unit, and its probes.
    pub(super) fn unit(&self, unit: usize) -> (&'a Class, Range<usize>) {
        let at = self.ends.partition_point(|&end| end <= unit);
        let Range { start, end } = self.classes[at].probes;
        let first =
            start + LANES * (unit - at.checked_sub(1).map_or(0, |before| self.ends[before]));
        (&self.classes[at], first..end.min(first + LANES))
    }

    pub(super) fn join(&self, join: &mut Join) -> Flow {
        let (units, keyed) = (
            self.ends.last().copied().unwrap_or(0),
            self.classes.iter().filter(|class| class.keys.is_some()),
        );
        let largest = keyed.map(|class| class.texts.len()).max().unwrap_or(0);
        let items = (&self.index.texts.duplicates).into();
        join.item_round(items, (units, (units / 256).min(32)), &|| {
            Box::new(Prober::new(self, largest))
        })
    }
}
