//! Borůvka's algorithm: in each round every component takes the lightest edge that leaves it, so their
//! number about halves.
//!
//! A round first offers the edges in the table of nearest neighbours. Each point has a *floor*, which no
//! other edge from it to another component is below. Only a point whose floor is not above its
//! component's best so far is *open*, and is searched. The largest component is never searched, since
//! the others' edges alone make progress.

use closepairs_core::{Candidate, Key, Result};

use super::forest::Forest;
use super::table::Table;
use crate::collect::lightest::{Cores, Lightest};
use crate::data::Query;
use crate::index::{Goal, Probe, Seeker};
use crate::support::memory;

/// A worker takes so many slots at a time.
const JOB: usize = 8192;
/// Where several of so many slots are open and all are of one component, they are first tested together.
/// That clears the inside of a cluster.
const TOGETHER: usize = 64;
const SEVERAL: usize = 6;

/// The edges of the tree of distinct points, in no order.
pub(super) fn edges(query: Query, table: &Table, cores: &Cores) -> Result<Vec<Candidate>> {
    let (Query { context, log, .. }, n, probe) = (query, table.len(), table.probe(query));
    let mut floors = memory::zeroed(n);
    table.workers.fill(&mut floors, 1, |slots, floors| {
        for (slot, floor) in slots.zip(floors) {
            *floor =
                table.last(slot).map_or(f64::INFINITY, |last| last.1.max(cores.distance(slot)));
        }
    });
    // In jobs, the slots whose rows may still have a point of another component.
    memory::require::<u32>(n);
    let mut outer = Vec::from_iter(
        (0..n).step_by(JOB).map(|start| Vec::from_iter(start as u32..n.min(start + JOB) as u32)),
    );
    let mut forest = Forest::new(n);
    while forest.len() > 1 {
        log.step("components", &[("components", forest.len() as f64)], n);
        let lightest = Lightest::new(forest.len(), &forest.components, &table.points, cores);
        let round = Round { table, forest: &forest, lightest: &lightest };
        let offered = table.workers.share(context.pass(&mut outer), |mut jobs| {
            let mut probe = probe();
            jobs.try_for_each(|slots| round.offer_rows(&mut *probe, slots))
        });
        offered.into_iter().collect::<Result<()>>()?;
        if table.has_probes {
            let evaluations =
                table.workers.share(context.pass(floors.chunks_mut(JOB).enumerate()), |jobs| {
                    let mut probe = probe();
                    for (job, floors) in jobs {
                        for (start, floors) in
                            (job * JOB..).step_by(TOGETHER).zip(floors.chunks_mut(TOGETHER))
                        {
                            round.search_from(&mut *probe, start, floors)?;
                        }
                    }
                    Ok(probe.evaluations())
                });
            log.distances(evaluations.into_iter().sum::<Result<u64>>()?);
        } else {
            round.join(query, &mut *probe(), &floors)?;
        }
        // An interrupt ends a pass early, and its edges are then not the lightest.
        context.check()?;
        let edges = lightest.into_edges();
        if !forest.merge(edges, table.workers) {
            break;
        }
    }
    Ok(forest.edges)
}

/// What the workers of one round share.
#[derive(Clone, Copy)]
struct Round<'a> {
    table: &'a Table<'a>,
    forest: &'a Forest,
    lightest: &'a Lightest<'a>,
}

impl Round<'_> {
    /// Offers the edges in the rows of these slots, and drops the slots whose rows have none left.
    fn offer_rows(self, probe: &mut dyn Probe, slots: &mut Vec<u32>) -> Result<()> {
        let (Self { table, forest, lightest }, mut kept) = (self, 0);
        for at in 0..slots.len() {
            let (slot, mut is_outer) = (slots[at] as usize, false);
            let own = forest.components[slot];
            let mut bound = if own == forest.largest { -1.0 } else { lightest.bound(own) };
            for (other, distance) in table.row(slot) {
                if distance > bound {
                    is_outer = true;
                    break;
                } else if forest.components[other] != own {
                    is_outer = true;
                    bound = lightest.offer([slot, other], distance, || probe.key(slot, other))?;
                }
            }
            (slots[kept], kept) = (slot as u32, kept + usize::from(is_outer));
        }
        slots.truncate(kept);
        Ok(())
    }

    /// Whether a slot may have an edge that beats its component's best so far.
    #[inline(always)]
    fn is_open(self, probe: &mut dyn Probe, slot: usize, floor: f64) -> Result<bool> {
        let own = self.forest.components[slot];
        let bound = self.lightest.bound(own);
        Ok(floor <= bound
            && own != self.forest.largest
            && (floor < bound || self.may_win_tie(probe, slot, bound)?))
    }

    /// Whole distances and lattices tie all the time. The table breaks ties as the edges do.
    fn may_win_tie(self, probe: &mut dyn Probe, slot: usize, bound: f64) -> Result<bool> {
        let (points, best) = (&self.table.points, self.lightest.edge(self.forest.components[slot]));
        Ok(match (self.table.last(slot), best) {
            (None, _) => false,
            (Some((last, distance)), Some(best)) if distance == bound && distance.is_finite() => {
                Candidate::new(probe.key(slot, last)?, points[slot], points[last]) < best
            }
            _ => true,
        })
    }

    /// Offers the edges of all the open slots at once, for an index that cannot be probed.
    fn join(self, query: Query, probe: &mut dyn Probe, floors: &[f64]) -> Result<()> {
        let mut open = Vec::new();
        for (slot, &floor) in floors.iter().enumerate() {
            if self.is_open(probe, slot, floor)? {
                memory::push(&mut open, slot as u32);
            }
        }
        let bounds = query.request(Goal::List, f64::INFINITY).bounds;
        if open.is_empty() {
            Ok(())
        } else {
            self.lightest.join(query, self.table.index, bounds, &open)
        }
    }

    /// Searches from the open ones of a few slots, and raises their floors.
    fn search_from(self, probe: &mut dyn Probe, start: usize, floors: &mut [f64]) -> Result<()> {
        let seeker =
            |slot: usize| Outsiders { round: self, slot, own: self.forest.components[slot] };
        let (slots, mut first) = (start..start + floors.len(), seeker(start));
        if self.forest.run_ends[start] as usize >= slots.end {
            let bound = first.reach();
            let open = floors.iter().filter(|&&floor| floor <= bound).count();
            if open == 0 || first.own == self.forest.largest {
                return Ok(());
            } else if open >= SEVERAL
                && let Some(least) = probe.clearance(slots.clone(), &mut first)
            {
                floors.iter_mut().for_each(|floor| *floor = floor.max(least));
                return Ok(());
            }
        }
        for (slot, floor) in slots.zip(floors) {
            if self.is_open(probe, slot, *floor)? {
                *floor = floor.max(probe.search(slot, &mut seeker(slot))?);
            }
        }
        Ok(())
    }
}

/// Wants the points of other components.
struct Outsiders<'a> {
    round: Round<'a>,
    slot: usize,
    own: u32,
}

impl Seeker for Outsiders<'_> {
    fn reach(&self) -> f64 {
        self.round.lightest.bound(self.own)
    }

    fn next(&mut self, slot: usize) -> usize {
        let Forest { components, run_ends, .. } = self.round.forest;
        if components[slot] == self.own { run_ends[slot] as usize } else { slot }
    }

    fn offer(&mut self, other: usize, key: Key, distance: f64) -> bool {
        self.round.lightest.offer([self.slot, other], distance, || Ok(key)).is_ok()
    }
}
