//! Each point's count of neighbours, and the density clusters that follow from those counts.
//!
//! DBSCAN is two joins of one index, neither of which holds or even visits all the pairs. The first finds
//! the *core* points, which have enough neighbours. The second links those, and gives each other point
//! its nearest core point.

use closepairs_core::Result;

use super::Query;
use crate::collect::{clusters, degrees};
use crate::index::{Degrees, Goal, Index};
use crate::plan::{self, Built};
use crate::support::bit_set::BitSet;
use crate::support::memory;
use crate::support::union_find::UnionFind;

/// In place of the name of a cluster.
const NOISE: u32 = u32::MAX;

impl<'a> Query<'a> {
    /// The number of pairs of each point of the first set.
    pub(crate) fn count_neighbors(self, radius: f64) -> Result<Vec<u32>> {
        let (n, split) = (self.data.len(), self.data.scope().split().map(|split| split as usize));
        if let Some(by_key) = self.by_key() {
            return by_key.values(memory::zeroed(split.unwrap_or(n)), &|part, _| {
                part.count_neighbors(radius)
            });
        } else if !self.data.scope().skips_duplicates()
            && radius >= self.data.widest().unwrap_or(f64::INFINITY)
        {
            let others = n.saturating_sub(split.unwrap_or(1)) as u32;
            return Ok(memory::collect(std::iter::repeat_n(others, split.unwrap_or(n))));
        }
        let (index, mut counts) = self.degrees(radius, u32::MAX)?;
        if let Some(order) = index.order() {
            let by_position = std::mem::replace(&mut counts, memory::zeroed(n));
            order
                .iter()
                .zip(by_position)
                .for_each(|(&point, count)| counts[point as usize] = count);
        }
        counts.truncate(split.unwrap_or(n));
        counts.shrink_to_fit();
        Ok(counts)
    }

    /// An index, and the number of pairs of each of its positions. A count that reaches `enough` may be
    /// any number from there.
    fn degrees(self, radius: f64, enough: u32) -> Result<(Built<'a>, Vec<u32>)> {
        let degrees = &Degrees::new(self.data.len(), enough);
        let request = self.request(Goal::Degrees(degrees), radius);
        let index = plan::index(self, request);
        degrees::count(self, &*index, request, degrees).map(|counts| (index, counts))
    }

    pub(crate) fn dbscan(self, radius: f64, min_samples: usize) -> Result<Vec<Option<u32>>> {
        self.data.scope().check_one_set("DBSCAN")?;
        let names = self.lowest_cores(radius, (min_samples - 1).try_into().unwrap_or(u32::MAX))?;
        // A cluster's number is that of the lowest core points before its own.
        let mut before = 0;
        let numbers = memory::collect(names.iter().zip(0..).map(|(&name, point)| {
            before += u32::from(name == point);
            before.wrapping_sub(1)
        }));
        Ok(memory::collect(names.iter().map(|&name| numbers.get(name as usize).copied())))
    }

    /// The lowest core point of each point's cluster, or [`NOISE`]. A core point has `enough` neighbours.
    fn lowest_cores(self, radius: f64, enough: u32) -> Result<Vec<u32>> {
        let n = self.data.len() as u32;
        if enough == 0 {
            return self.groups(radius);
        }
        let mut names = memory::collect(std::iter::repeat_n(NOISE, n as usize));
        if let Some(by_key) = self.by_key() {
            return by_key.names(names, &|part, _| part.lowest_cores(radius, enough));
        } else if enough >= n {
            return Ok(names);
        }
        let (index, counts) = self.degrees(radius, enough)?;
        let order = index.order();
        let paired = counts.iter().filter(|&&count| count > 0).count();
        // Near-duplicates are few among many, and only they need a second search.
        if paired < n as usize / 4 {
            let point =
                |position: u32| order.as_ref().map_or(position, |order| order[position as usize]);
            let mut some = memory::collect(
                (0..n).filter(|&position| counts[position as usize] > 0).map(point),
            );
            some.sort_unstable();
            let found = self.on_subset(&some, |some| some.lowest_cores(radius, enough))?;
            for (&point, name) in some.iter().zip(found).filter(|&(_, name)| name != NOISE) {
                names[point as usize] = some[name as usize];
            }
            return Ok(names);
        }
        let mut cores = BitSet::new(n as usize);
        (0..n as usize)
            .filter(|&position| counts[position] >= enough)
            .for_each(|core| _ = cores.insert(core));
        self.name_clusters(&*index, order.as_deref(), radius, &cores, &mut names).map(|()| names)
    }

    /// Writes the lowest core point of each point's cluster, given the positions of the core points.
    fn name_clusters(
        self,
        index: &dyn Index,
        order: Option<&[u32]>,
        radius: f64,
        cores: &BitSet,
        names: &mut [u32],
    ) -> Result<()> {
        let (n, sets) = (names.len(), UnionFind::new(names.len()));
        let mut nearest = clusters::link(
            self,
            index,
            self.request(Goal::Link(&sets), radius),
            &sets,
            cores,
            order,
        )?;
        let (firsts, point) = (sets.into_names(), |position: usize| {
            order.map_or(position as u32, |order| order[position])
        });
        let mut lowest = memory::collect(std::iter::repeat_n(NOISE, n));
        for core in (0..n).filter(|&position| cores.contains(position)) {
            let lowest = &mut lowest[firsts[core] as usize];
            (*lowest, nearest[core]) = (point(core).min(*lowest), core as u32);
        }
        for (position, &core) in
            nearest.iter().enumerate().filter(|&(_, &core)| core != clusters::NONE)
        {
            names[point(position) as usize] = lowest[firsts[core as usize] as usize];
        }
        Ok(())
    }
}
