//! Each point's k nearest neighbours, in the order of `(key, j)`.
//!
//! One search answers every point, each under a limit that falls as its neighbours are found. Where
//! that search is a scan of all pairs, a filter at a small radius may first answer most points for a
//! fraction of its cost: a point that has k neighbours within any radius has its nearest.

use std::sync::atomic::Ordering::Relaxed;

use closepairs_core::{Key, Neighbors, Result};

use super::Query;
use crate::collect::nearest::Neighborhoods;
use crate::data::Rows;
use crate::index::{Bounds, Goal, Index, Limits, Request};
use crate::plan::{self, Built};
use crate::support::{hash, memory};

/// So many of the waiting points are sample queries, to choose a filter's radius.
const SAMPLE_QUERIES: usize = 32;
/// Unless distances are whole, that radius gives them so many times the neighbours that they need.
/// Less leaves more points waiting, and more means more pairs to measure.
const SURPLUS: usize = 4;
/// A query whose last neighbour is so many times as far as the median one is an outlier.
const OUTLIER: f64 = 2.0;

impl<'a> Query<'a> {
    pub(crate) fn nearest(self, k: usize, radius: f64) -> Result<Neighbors> {
        if let Some(by_key) = self.by_key() {
            return self.with_table(k, |rows| {
                (0..rows.len as u32).for_each(|point| rows.write(point, std::iter::empty()));
                by_key.each(&|query, part| {
                    let table = query.nearest(k, radius)?;
                    for (row, &point) in part.members[..table.len()].iter().enumerate() {
                        rows.write(
                            point,
                            table.of(row).map(|pair| (part.ends(pair)[1], pair.distance())),
                        );
                    }
                    Ok(())
                })
            });
        }
        self.with_table(k, |rows| self.fill(&*self.index_for_neighbors(radius), radius, rows))
    }

    pub(super) fn index_for_neighbors(self, radius: f64) -> Built<'a> {
        plan::index(self, self.request(Goal::Neighbors(&Limits::new(0)), radius))
    }

    /// The same, in an index that is built for neighbours. If that can be probed, each row is at the
    /// position of its point.
    pub(super) fn nearest_by_position(
        self,
        index: &dyn Index,
        k: usize,
        radius: f64,
    ) -> Result<Neighbors> {
        self.with_table(k, |rows| self.fill(index, radius, &rows.by_position()))
    }

    /// A new table, which `fill` writes unless it has no cells.
    fn with_table(self, k: usize, fill: impl FnOnce(&Rows) -> Result<()>) -> Result<Neighbors> {
        let mut table = Neighbors::new(self.data.len(), self.data.scope(), k)?;
        if !table.is_empty() && table.columns() > 0 {
            fill(&Rows::new(&mut table, self.data.scope()))?;
        }
        Ok(table)
    }

    fn fill(self, index: &dyn Index, radius: f64, rows: &Rows) -> Result<()> {
        index.nearest(radius, rows, self.log).unwrap_or_else(|| {
            let found = Neighborhoods::new(rows.len);
            Passes { query: self, scan: index, found, k: rows.k, radius }.fill(rows)
        })
    }
}

/// Any number of filters, and then the scan for the points that still wait.
struct Passes<'a> {
    query: Query<'a>,
    scan: &'a dyn Index,
    found: Neighborhoods,
    k: usize,
    radius: f64,
}

impl<'a> Passes<'a> {
    fn fill(&self, rows: &Rows) -> Result<()> {
        let Self { query: query @ Query { data, log, .. }, scan, k, radius, .. } = *self;
        let (mut waiting, mut tried) = (memory::collect(0..rows.len as u32), f64::NEG_INFINITY);
        while !waiting.is_empty() {
            let filter = if waiting.len() > 4 * SAMPLE_QUERIES {
                self.filter(&waiting, tried)?
            } else {
                None
            };
            let (index, reach) =
                filter.as_ref().map_or((scan, radius), |(filter, reach)| (&**filter, *reach));
            log.step("waiting", &[("points", waiting.len() as f64), ("radius", reach)], 0);
            self.found.open(&waiting, radius);
            self.found.search(query, index, self.request(reach).bounds, (waiting.len(), k))?;
            let mut outcome = Ok(());
            waiting.retain(|&point| {
                let best = self.found.close(point);
                let is_done = reach >= radius || best.len() == k;
                if is_done && outcome.is_ok() {
                    outcome = rows.set(point, &best, |key| data.distance_of(key));
                }
                !is_done
            });
            outcome?;
            tried = reach;
        }
        Ok(())
    }

    fn request(&self, radius: f64) -> Request<'_> {
        self.query.request(Goal::Neighbors(&self.found.limits), radius)
    }

    /// A filter and its radius, which is above the last one `tried`, if some filter spares the scan more
    /// than it costs.
    fn filter(&self, waiting: &[u32], tried: f64) -> Result<Option<(Built<'a>, f64)>> {
        let Self { query: query @ Query { data, .. }, k, radius, .. } = *self;
        let radii = match data.is_whole() {
            // One more on a whole radius can multiply the cost, so each that a query needs is priced.
            true => {
                let rows = self.sample(waiting, self.request(f64::INFINITY).bounds.floor, k)?;
                Vec::from_iter(rows.iter().filter_map(|row| row.get(k - 1)).map(|last| last.0))
            }
            // One radius serves all but the outliers, which may have a pass of their own. Duplicates are paired
            // all at once, and so say nothing of a filter's cost.
            false if plan::filter_follows_limits(data) => {
                let rows = self.sample(waiting, Some(0.0), k)?;
                let mut lasts =
                    Vec::from_iter(rows.iter().filter_map(|row| row.last()).map(|last| last.0));
                lasts.sort_unstable();
                let median = lasts.get(lasts.len() / 2).map_or(0.0, |&key| data.distance_of(key));
                let usual = lasts.partition_point(|&key| data.distance_of(key) <= OUTLIER * median);
                let (usual, rest) = lasts.split_at(usual);
                [usual, rest]
                    .iter()
                    .flat_map(|keys| keys.iter().map(|_| keys[keys.len() - 1]))
                    .collect()
            }
            false => {
                let enough = data.len().min(SAMPLE_QUERIES * SURPLUS * k);
                let mut all = memory::concat(self.sample(waiting, Some(0.0), enough)?);
                all.sort_unstable();
                Vec::from_iter(all.get(enough - 1).or(all.last()).map(|last| last.0))
            }
        };
        let mut radii =
            Vec::from_iter(radii.into_iter().map(|key| data.distance_of(key).min(radius)));
        radii.sort_unstable_by(f64::total_cmp);

        self.found.open(waiting, radius);
        self.found.limits.neighbors.store(k, Relaxed);
        let share = waiting.len() as f64 / self.found.len() as f64;
        // In one set, a pair is scanned if either of its points waits.
        let scan = |share: f64| {
            self.scan.cycles()
                * if data.scope().split().is_some() { share } else { share * (2.0 - share) }
        };
        // The sample is small, so a filter must win by a margin, unless it also spares most of the scan's keys.
        let margin = if plan::filter_follows_limits(data) { 1.2 } else { 0.7 };
        let (mut best, mut least, mut answered) = (None, margin * scan(share), 0);
        for same in radii.chunk_by(|a, b| a == b) {
            answered += same.len();
            let rest = scan(share * (1.0 - answered as f64 / radii.len() as f64));
            let reach = if same[0] > tried { same[0] } else { radius.min(2.0 * tried) };
            if rest < least && reach > tried {
                // A larger radius costs no less, so once one filter is too expensive, so are the rest.
                let Some(filter) = plan::filter(query, self.request(reach), least) else { break };
                if rest == 0.0 || filter.cycles() + rest < least {
                    (least, best) = (filter.cycles() + rest, Some((filter, reach)));
                }
            }
        }
        Ok(best)
    }

    /// The `k` nearest beyond a floor, for some of the waiting points.
    fn sample(
        &self,
        waiting: &[u32],
        floor: Option<f64>,
        k: usize,
    ) -> Result<Vec<Vec<(Key, u32)>>> {
        let seed = hash::mix(self.query.context.seed, waiting.len() as u64);
        let draw = |turn: usize| waiting[hash::mix(seed, turn as u64) as usize % waiting.len()];
        let queries: [u32; SAMPLE_QUERIES] = std::array::from_fn(draw);
        self.found.open(&queries, f64::INFINITY);
        let bounds = Bounds { floor, radius: f64::INFINITY, last: None };
        self.found.search(self.query, self.scan, bounds, (SAMPLE_QUERIES, k))?;
        Ok(queries.map(|query| self.found.close(query)).into())
    }
}
