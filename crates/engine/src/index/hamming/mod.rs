//! Hashes, and texts of one length, under the Hamming distance. For a text, read "letter" for "bit".
//!
//! Two hashes that differ in at most r bits agree on some whole block, if there are more than r
//! blocks. So each *table* sorts the hashes by some blocks, and compares those that agree there.
//! This is Norouzi, Punjani and Fleet's multi-index hashing, with the tables of several blocks of
//! Manku, Jain and Das Sarma. With no table, one round compares all the folded hashes.
//!
//! - Every pair within the radius is *owned* by exactly one table, and agrees on its blocks.
//! - The kernel compares hashes that are folded onto fewer words, which differ in no more bits. Where
//!   a letter takes several bits, the kernel allows for all of them.

mod cost;
mod scheme;
mod table;

use std::borrow::Cow;

use super::{Flow, Index, Join};
use crate::data::BitRows;
use crate::support::Context;
use scheme::Scheme;
use table::Table;

pub(crate) struct HammingIndex<'a> {
    context: &'a Context,
    hashes: &'a BitRows<'a>,
    radius: usize,
    /// The words that a hash is folded onto.
    sketch_width: usize,
    /// `None` for no tables.
    scheme: Option<Scheme>,
    cycles: f64,
}

impl Index for HammingIndex<'_> {
    fn cycles(&self) -> f64 {
        self.cycles
    }

    fn join(&self, join: &mut Join) -> Flow {
        let (items, tables) = (self.hashes.len(), self.scheme.as_ref().map(Scheme::tables));
        let values =
            [("distinct", items), ("radius", self.radius), ("tables", tables.unwrap_or(0))];
        let name = if tables.is_some() { "blocks" } else { "bit scan" };
        join.log.step(
            name,
            &values.map(|(name, count)| (name, count as f64)),
            items * (tables.unwrap_or(0) + 1),
        );
        join.duplicates_round(&self.hashes.duplicates)?;
        (0..tables.unwrap_or(1))
            .try_for_each(|number| Table::new(self, number, join.workers).join(join))
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        Some(self.hashes.duplicates.order[..].into())
    }
}
