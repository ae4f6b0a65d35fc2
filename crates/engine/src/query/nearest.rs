//! Each point's k nearest neighbours, in the order of `(key, j)`.
//!
//! One search answers every point, each under a limit that falls as its neighbours are found. Where
//! that search is a scan of all pairs, a filter at a small radius may first answer most points for a
//! fraction of its cost: a point that has k neighbours within any radius has its nearest.

use closepairs_core::{Neighbors, Observer, Result, Step};

use super::{Query, next_whole};
use crate::collect::nearest::Neighborhoods;
use crate::data::Rows;
use crate::index::{Bounds, Goal, Index, Limits};
use crate::plan;
use crate::support::{hash, memory};

/// So many of the waiting points are sample queries, to choose a filter's radius.
const SAMPLE_QUERIES: usize = 12;
/// That radius gives them so many times the neighbours that they need. Less leaves more points
/// waiting, and more means more pairs to measure.
const SURPLUS: usize = 4;

impl Query<'_> {
    pub(crate) fn nearest(
        self,
        k: usize,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Result<Neighbors> {
        let mut table = Neighbors::new(self.data.len(), self.data.scope(), k)?;
        if table.is_empty() || table.columns() == 0 {
            return Ok(table);
        }
        let rows = Rows::new(&mut table, self.data.scope());
        let index = self.index(self.request(Goal::Neighbors(&Limits::new(0)), radius), observer);
        match index.nearest(radius, &rows, observer) {
            Some(outcome) => outcome?,
            None => self.collect_rows(&*index, radius, &rows, observer)?,
        }
        Ok(table)
    }

    fn collect_rows(
        self,
        scan: &dyn Index,
        radius: f64,
        rows: &Rows,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let (Self { context, data }, found) = (self, Neighborhoods::new(rows.len));
        let (mut waiting, mut tried) = (memory::collect(0..rows.len as u32), None);
        // All the filters together may cost half as much as the scan.
        let mut budget = scan.cycles() / 2.0;
        while !waiting.is_empty() {
            let guess = match data.widest_whole() {
                _ if waiting.len() <= 4 * SAMPLE_QUERIES => None,
                Some(_) => Some(tried.map_or(1.0, next_whole)),
                None => self.sampled_radius(scan, &found, &waiting, rows.k, observer)?,
            };
            // Those that wait have fewer than k within the last radius, so this one must be larger.
            let guess = guess.map(|guess| {
                tried.filter(|&tried| guess <= tried).map_or(guess, |tried| 2.0 * tried).min(radius)
            });
            found.open(&waiting, radius);
            let request = |radius| self.request(Goal::Neighbors(&found.limits), radius);
            // A filter must cost well below what is left of the scan.
            let most = budget.min(
                scan.cycles() * request(radius).share_of_pairs(data.len(), data.scope()) / 2.0,
            );
            let filter = guess.and_then(|reach| {
                Some((plan::filter(context, data, request(reach), most)?, reach))
            });
            let (index, reach) =
                filter.as_ref().map_or((scan, radius), |(filter, reach)| (&**filter, *reach));
            observer
                .step(Step::new("waiting", &[("points", waiting.len() as f64), ("radius", reach)]));
            found.search(
                context,
                index,
                request(reach).bounds,
                (waiting.len(), rows.k),
                observer,
            )?;
            let (is_last, mut outcome) =
                (reach >= radius.min(data.widest_whole().unwrap_or(radius)), Ok(()));
            waiting.retain(|&point| {
                let best = found.close(point);
                let is_done = is_last || best.len() == rows.k;
                if is_done && outcome.is_ok() {
                    outcome = rows.set(point, &best, |key| data.distance_of(key));
                }
                !is_done
            });
            outcome?;
            (tried, budget) = (Some(reach), budget - index.cycles());
        }
        Ok(())
    }

    /// A radius that suits some of the waiting points, if they have any neighbours but duplicates. Those
    /// are paired all at once, and so say nothing of a filter's cost.
    fn sampled_radius(
        self,
        scan: &dyn Index,
        found: &Neighborhoods,
        waiting: &[u32],
        k: usize,
        observer: &mut dyn Observer,
    ) -> Result<Option<f64>> {
        let draw = |turn: usize| {
            waiting[hash::mix(self.context.seed ^ turn as u64, waiting.len() as u64) as usize
                % waiting.len()]
        };
        let queries: [u32; SAMPLE_QUERIES] = std::array::from_fn(draw);
        let (enough, bounds) = (
            self.data.len().min(SAMPLE_QUERIES * SURPLUS * k),
            Bounds { floor: Some(0.0), radius: f64::INFINITY, last: None },
        );
        found.open(&queries, bounds.radius);
        found.search(self.context, scan, bounds, (SAMPLE_QUERIES, enough), observer)?;
        let mut keys = memory::concat(queries.map(|query| found.close(query)).into());
        keys.sort_unstable();
        Ok(keys.get(enough - 1).or(keys.last()).map(|&(key, _)| self.data.distance_of(key)))
    }
}
