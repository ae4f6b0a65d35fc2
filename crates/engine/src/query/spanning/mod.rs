//! The minimum spanning tree, plain or under HDBSCAN's mutual reachability.
//!
//! Only distinct points are searched. A table of their nearest neighbours gives the [`cores`], and most
//! of the edges that [`boruvka`] needs. The copies of each point are then hung on that tree.

mod boruvka;
mod cores;
mod forest;
mod table;

use closepairs_core::{Candidate, Key, Pair, Result};

use super::Query;
use crate::data::Copies;
use crate::support::memory;
use table::Table;

/// The table has so many columns beyond those that the cores need. Fewer leave more points to be
/// searched again, and more take longer to find.
const SPARE: usize = 6;
/// Cores that need more columns than this get a search of their own, so that memory stays O(n).
const MOST_FOR_CORES: usize = 26;

impl Query<'_> {
    pub(crate) fn spanning_tree(self, min_samples: usize) -> Result<Vec<Pair>> {
        self.data.scope().check_one_set("a spanning tree")?;
        let edges = match self.by_key() {
            None => self.spanning_edges(min_samples - 1)?,
            Some(by_key) => by_key.list(&|query, part| {
                let mut edges = query.spanning_edges(min_samples - 1)?;
                edges.iter_mut().for_each(|edge| *edge = edge.among(part.members));
                Ok(edges)
            })?,
        };
        self.data.report_in_order(self.context, &edges)
    }

    /// The edges, in no order. A point's core distance is that of its `others`-th neighbour.
    fn spanning_edges(self, others: usize) -> Result<Vec<Candidate>> {
        let copies = self.data.copies(self.context);
        let (firsts, k) =
            (copies.firsts(), SPARE + if others <= MOST_FOR_CORES { others } else { 0 });
        let repeated = if copies.are_none() { &[] } else { &firsts[..] };
        let sizes = memory::collect(repeated.iter().map(|&first| copies.of(first).count() as u32));
        self.on_subset(&firsts, |distinct| {
            let index = &*distinct.index_for_neighbors(f64::INFINITY);
            let table = Table::new(distinct, index, k)?;
            let cores = cores::find(distinct, &table, &sizes, others)?;
            let mut edges = boruvka::edges(distinct, &table, &cores)?;
            if repeated.is_empty() {
                return Ok(edges);
            }
            let cores =
                table.points.iter().enumerate().map(|(slot, &point)| (point, cores.key(slot)));
            let hung = self.hang(&copies, &firsts, &edges, cores);
            edges.iter_mut().for_each(|edge| *edge = edge.among(&firsts));
            Ok(memory::concat(vec![edges, hung]))
        })
    }

    /// An edge for each later copy of a point, given the tree of the `firsts` and the core key of each.
    ///
    /// The first copy has the same neighbours and a lower index, so its edge to any point ranks before a
    /// later copy's. A later copy is therefore a leaf. It hangs on the first, or on the point at the other
    /// end of the first's lightest edge.
    fn hang(
        self,
        copies: &Copies,
        firsts: &[u32],
        edges: &[Candidate],
        cores: impl Iterator<Item = (u32, Key)>,
    ) -> Vec<Candidate> {
        let mut lightest: Vec<Option<(Key, u32)>> = memory::collect(firsts.iter().map(|_| None));
        for edge in edges {
            let (a, b) = edge.points();
            for (own, other) in [(a, b), (b, a)] {
                let (lightest, edge) =
                    (&mut lightest[own as usize], (edge.key(), firsts[other as usize]));
                *lightest = Some(lightest.map_or(edge, |lightest| lightest.min(edge)));
            }
        }
        let mut hung = memory::with_capacity(self.data.len() - firsts.len());
        for (at, core) in cores {
            let (first, lightest) = (firsts[at as usize], lightest[at as usize]);
            let to_first = self.data.scope().admits(0.0).then_some((core, first));
            if let Some((key, point)) = to_first.into_iter().chain(lightest).min() {
                hung.extend(copies.of(first).skip(1).map(|copy| Candidate::new(key, point, copy)));
            }
        }
        hung
    }
}
