//! Texts under the Levenshtein distance. A normalised radius is a number of edits for each class.
//!
//! The texts of one length form a *class*. Each class is met by its *probes*: the texts that are
//! shorter by at most the radius, and the earlier ones of its own length. A plan gives each class
//! the cheapest way to find candidates: by deletions or by segments (see [`keys`]), or else all pairs.
//! A [`sketch`] then rules most of them out, and the kernel measures the rest.
//!
//! - A pair belongs to the class of its longer text, and one probe meets all its candidates there
//!   at once. So a pair that shares several keys is still reported once.
//! - Keys are hashed, but a collision only adds a candidate.
//! - Where only some texts want pairs, those are in the table a second time, under other keys. A probe
//!   that wants none looks up only these.

mod cost;
mod keys;
mod prober;
mod sketch;
mod table;
mod trial;

use std::borrow::Cow;
use std::ops::Range;

use super::{Flow, Index, Join};
use crate::data::Texts;
use crate::kernel::bits::Sketches;
use crate::support::Context;
use keys::Keys;
use sketch::Grams;
use table::Table;

/// A round takes classes until it has so many entries. Its table then still fits the cache.
const ROUND_ENTRIES: usize = 1 << 17;

/// The texts of one set and one length, and how they are searched.
#[derive(Debug)]
struct Class {
    texts: Range<usize>,
    length: usize,
    /// The most edits between one of its texts and a probe.
    radius: usize,
    probes: Range<usize>,
    /// `None` if every probe meets every text.
    keys: Option<Keys>,
    /// Whether the texts mostly share a long start.
    is_boilerplate: bool,
    /// The share of its pairs that have a text which wants them.
    share: f64,
    /// At most so many entries in the table.
    entries: usize,
    cycles: f64,
}

impl Class {
    /// The texts that a probe is paired with.
    fn partners(&self, probe: usize) -> Range<usize> {
        if self.texts.contains(&probe) { probe + 1..self.texts.end } else { self.texts.clone() }
    }

    fn pair_count(&self) -> f64 {
        let (own, all) = (self.texts.len() as f64, self.probes.len() as f64);
        own * all
            - if self.probes.contains(&self.texts.start) { own * (own + 1.0) / 2.0 } else { 0.0 }
    }
}

pub(crate) struct EditIndex<'a> {
    texts: &'a Texts,
    context: &'a Context,
    grams: Grams,
    sketches: Sketches,
    classes: Vec<Class>,
    /// Whether each text wants pairs, unless all do.
    open: Option<Vec<bool>>,
}

impl Index for EditIndex<'_> {
    fn cycles(&self) -> f64 {
        let classes = self.classes.iter().map(|class| class.cycles).sum::<f64>();
        classes + crate::cost::TEXT_SYMBOL * self.texts.total_length() as f64
    }

    fn join(&self, join: &mut Join) -> Flow {
        for Class { texts, length, radius, keys, entries, .. } in &self.classes {
            let values = [("distinct", texts.len()), ("length", *length), ("radius", *radius)];
            let name = keys.as_ref().map_or("text scan", Keys::name);
            join.log.step(
                name,
                &values.map(|(name, count)| (name, count as f64)),
                texts.len() + entries,
            );
        }
        join.duplicates_round(&self.texts.duplicates)?;
        let mut entries = 0;
        let mut rounds = self.classes.split_inclusive(|class| {
            entries = class.entries + if entries < ROUND_ENTRIES { entries } else { 0 };
            entries >= ROUND_ENTRIES
        });
        rounds.try_for_each(|classes| Table::new(self, classes, join.workers).join(join))
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        Some(self.texts.duplicates.order[..].into())
    }
}
