//! Each point's count of neighbours, and the density clusters that follow from those counts.
//!
//! DBSCAN is three other questions, none of which holds or even visits all the pairs: which points have
//! enough neighbours, the groups of those *core* points, and the nearest core point of each other.

use closepairs_core::{Result, Scope};

use super::Query;
use crate::collect::degrees;
use crate::index::{Degrees, Goal};
use crate::plan;
use crate::support::memory;

/// In place of the name of a cluster.
const NOISE: u32 = u32::MAX;

impl Query<'_> {
    /// The number of pairs of each point of the first set.
    pub(crate) fn count_neighbors(self, radius: f64) -> Result<Vec<u32>> {
        let (n, split) = (self.data.len(), self.data.scope().split().map(|split| split as usize));
        if let Some(by_key) = self.by_key() {
            return by_key.values(memory::zeroed(split.unwrap_or(n)), &|part, _| {
                part.count_neighbors(radius)
            });
        } else if !self.data.scope().skips_duplicates()
            && radius >= self.data.widest_whole().unwrap_or(f64::INFINITY)
        {
            let others = n.saturating_sub(split.unwrap_or(1)) as u32;
            return Ok(memory::collect(std::iter::repeat_n(others, split.unwrap_or(n))));
        }
        let mut counts = self.degrees(radius, u32::MAX)?;
        counts.truncate(split.unwrap_or(n));
        counts.shrink_to_fit();
        Ok(counts)
    }

    /// The same for both sets. A count that reaches `enough` may be any number from there.
    fn degrees(self, radius: f64, enough: u32) -> Result<Vec<u32>> {
        let degrees = &Degrees::new(self.data.len(), enough);
        let request = self.request(Goal::Degrees(degrees), radius);
        degrees::count(self, &*plan::index(self, request), request, degrees)
    }

    pub(crate) fn dbscan(self, radius: f64, min_samples: usize) -> Result<Vec<Option<u32>>> {
        self.data.scope().check_one_set("DBSCAN")?;
        let names = self.lowest_cores(radius, (min_samples - 1).try_into().unwrap_or(u32::MAX))?;
        let mut clusters = memory::collect(std::iter::repeat_n(None, names.len()));
        let lowest = (0..names.len()).filter(|&point| names[point] == point as u32);
        lowest.zip(0..).for_each(|(point, number)| clusters[point] = Some(number));
        for (point, &name) in names.iter().enumerate().filter(|&(_, &name)| name != NOISE) {
            clusters[point] = clusters[name as usize];
        }
        Ok(clusters)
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
        let counts = self.degrees(radius, enough)?;
        let cores = memory::collect((0..n).filter(|&point| counts[point as usize] >= enough));
        let groups = self.on_subset(&cores, |cores| cores.groups(radius))?;
        cores
            .iter()
            .zip(&groups)
            .for_each(|(&core, &group)| names[core as usize] = cores[group as usize]);

        let mut both =
            memory::collect((0..n).filter(|&point| (1..enough).contains(&counts[point as usize])));
        let borders = both.len();
        if borders > 0 && !cores.is_empty() {
            both.extend(&cores);
            let scope = Scope::between(self.data.scope(), borders as u32);
            for pair in self.among(&both, scope, |both| both.nearest(1, radius))?.pairs() {
                names[both[pair.i()] as usize] = cores[groups[pair.j()] as usize];
            }
        }
        Ok(names)
    }
}
