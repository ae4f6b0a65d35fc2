//! Borůvka's algorithm: in each round every component takes the lightest edge that leaves it, so their
//! number at least halves.
//!
//! A round first offers the edges in the table of nearest neighbours. Each point has a *floor*, which no
//! other edge from it to another component is below. Only a point whose floor is not above its
//! component's best so far is *open*, and is searched. The largest component is never searched, since
//! the others' edges alone make progress.

use std::ops::Range;

use closepairs_core::{Candidate, Key, Neighbors, Result};

use crate::collect::lightest::{Cores, Lightest};
use crate::cost;
use crate::data::{Dataset, Query};
use crate::index::{Goal, Index, Probe, Seeker};
use crate::support::union_find::UnionFind;
use crate::support::{Context, Workers, memory};

/// A worker takes so many points at a time.
const JOB: usize = 2048;
/// Where at least half of so many positions are open and all are of one component, they are first tested
/// together. That clears the inside of a cluster.
const TOGETHER: usize = 32;

/// The edges of the tree of distinct points, in no order.
pub(super) fn edges(
    query: Query,
    index: &dyn Index,
    table: Neighbors,
    cores: &Cores,
) -> Result<Vec<Candidate>> {
    let Query { context, data, log } = query;
    let (n, workers) = (data.len(), context.workers(cost::BUCKET_ITEM * data.len() as f64));
    let order =
        index.order().map_or_else(|| memory::collect(0..n as u32), |order| order.into_owned());
    let table = Table::new(table);
    let mut floors = memory::zeroed(n);
    workers.fill(&mut floors, 1, |positions, floors| {
        for (floor, &point) in floors.iter_mut().zip(&order[positions]) {
            *floor =
                table.beyond(point).map_or(f64::INFINITY, |last| last.1.max(cores.distance(point)));
        }
    });
    let mut forest = Forest::new(&order);
    // The points whose rows may still have a point of another component.
    let mut outer = Vec::from_iter(
        (0..n).step_by(JOB).map(|start| Vec::from_iter(start as u32..n.min(start + JOB) as u32)),
    );
    while forest.sizes.len() > 1 {
        log.step("components", &[("components", forest.sizes.len() as f64)], n);
        let lightest = Lightest::new(forest.sizes.len(), cores);
        let round = Round {
            context,
            data,
            table: &table,
            forest: &forest,
            lightest: &lightest,
            order: &order,
        };
        let offered = workers.share(context.pass(&mut outer), |jobs| {
            jobs.into_iter().try_for_each(|points| round.offer_rows(points))
        });
        offered.into_iter().collect::<Result<()>>()?;
        round.search(query, index, workers, &mut floors)?;
        context.check()?;
        if !forest.merge(&lightest, workers) {
            break;
        }
    }
    Ok(forest.edges)
}

/// Each point's nearest neighbours.
struct Table {
    distances: Vec<f64>,
    indices: Vec<u32>,
    len: usize,
    columns: usize,
}

impl Table {
    fn new(table: Neighbors) -> Self {
        let (len, columns) = (table.len(), table.columns());
        let (distances, indices) = table.into_tables();
        Self { distances, indices, len, columns }
    }

    #[inline]
    fn row(&self, point: u32) -> impl Iterator<Item = (u32, f64)> {
        let row = point as usize * self.columns..(point as usize + 1) * self.columns;
        let cells =
            self.indices[row.clone()].iter().copied().zip(self.distances[row].iter().copied());
        cells.take_while(|cell| cell.1.is_finite())
    }

    /// The last cell of a row. All the points that the row lacks rank after it. `None` if it lacks none.
    #[inline]
    fn beyond(&self, point: u32) -> Option<(u32, f64)> {
        let last = point as usize * self.columns + self.columns.checked_sub(1)?;
        let is_whole = self.columns + 1 == self.len && self.distances[last].is_finite();
        (!is_whole).then(|| (self.indices[last], self.distances[last]))
    }
}

/// The edges so far, and the components that they make, which are numbered from 0.
struct Forest {
    edges: Vec<Candidate>,
    sizes: Vec<u32>,
    largest: u32,
    of_point: Vec<u32>,
    of_position: Vec<u32>,
}

impl Forest {
    fn new(order: &[u32]) -> Self {
        let n = order.len();
        Self {
            edges: memory::with_capacity(n),
            sizes: memory::collect(std::iter::repeat_n(1, n)),
            largest: 0,
            of_point: memory::collect(0..n as u32),
            of_position: memory::collect(order.iter().copied()),
        }
    }

    /// Takes the round's edges. Returns whether there were any.
    fn merge(&mut self, lightest: &Lightest, workers: Workers) -> bool {
        let (count, before) = (self.sizes.len(), self.edges.len());
        let sets = UnionFind::new(count);
        // The edges have no cycle, but two components may have chosen the same one. Whichever worker
        // joins them keeps it.
        let taken = workers.map(workers.shares(count), |components| {
            let edges = components
                .filter(|&at| at as u32 != self.largest)
                .filter_map(|at| lightest.edge(at as u32));
            memory::collect(edges.filter(|edge| {
                let (a, b) = edge.points();
                sets.join(self.of_point[a as usize], self.of_point[b as usize])
            }))
        });
        taken.into_iter().for_each(|edges| self.edges.extend(edges));
        let (mut numbers, mut sizes) =
            (sets.into_names(), memory::with_capacity(count + before - self.edges.len()));
        for at in 0..count {
            if numbers[at] == at as u32 {
                numbers[at] = sizes.len() as u32;
                sizes.push(0);
            } else {
                numbers[at] = numbers[numbers[at] as usize];
            }
            sizes[numbers[at] as usize] += self.sizes[at];
        }
        for components in [&mut self.of_point, &mut self.of_position] {
            workers.fill(components, 1, |_, some| {
                some.iter_mut().for_each(|own| *own = numbers[*own as usize])
            });
        }
        self.largest = (0..sizes.len()).max_by_key(|&at| sizes[at]).unwrap_or(0) as u32;
        self.sizes = sizes;
        self.edges.len() > before
    }
}

/// What the workers of one round share.
#[derive(Clone, Copy)]
struct Round<'a> {
    context: &'a Context,
    data: Dataset<'a>,
    table: &'a Table,
    forest: &'a Forest,
    lightest: &'a Lightest<'a>,
    order: &'a [u32],
}

impl Round<'_> {
    /// Offers the edges in the rows of these points, and drops the points whose rows have none left.
    fn offer_rows(self, points: &mut Vec<u32>) -> Result<()> {
        let (Self { data, table, forest, lightest, .. }, mut scratch) = (self, Default::default());
        let mut kept = 0;
        for at in 0..points.len() {
            let point = points[at];
            let (own, mut is_outer) = (forest.of_point[point as usize], false);
            for (other, distance) in table.row(point) {
                if distance > lightest.bound(own) || own == forest.largest {
                    is_outer = true;
                    break;
                } else if forest.of_point[other as usize] != own {
                    is_outer = true;
                    lightest.offer(own, [point, other], distance, || {
                        data.key(point as usize, other as usize, &mut scratch)
                    })?;
                }
            }
            (points[kept], kept) = (point, kept + usize::from(is_outer));
        }
        points.truncate(kept);
        Ok(())
    }

    /// Whether the point at a position may have an edge that beats its component's best so far.
    #[inline]
    fn is_open(self, position: usize, floor: f64) -> Result<bool> {
        let own = self.forest.of_position[position];
        let bound = self.lightest.bound(own);
        if floor != bound || own == self.forest.largest {
            return Ok(floor < bound && own != self.forest.largest);
        }
        // Whole distances and lattices tie all the time. The table breaks ties as the edges do.
        let point = self.order[position];
        match (self.table.beyond(point), self.lightest.edge(own)) {
            (None, _) => Ok(false),
            (Some((last, distance)), Some(best)) if distance == bound && distance.is_finite() => {
                let key = self.data.key(point as usize, last as usize, &mut Default::default())?;
                Ok(Candidate::new(key, point, last) < best)
            }
            _ => Ok(true),
        }
    }

    /// Offers the edges of the open points: one point at a time if the index can, and else by a join.
    fn search(
        self,
        query: Query,
        index: &dyn Index,
        workers: Workers,
        floors: &mut [f64],
    ) -> Result<()> {
        let Self { context, forest, lightest, order, .. } = self;
        if index.probe(f64::INFINITY).is_none() {
            let mut open = Vec::new();
            for (position, &floor) in floors.iter().enumerate() {
                if self.is_open(position, floor)? {
                    memory::push(&mut open, order[position]);
                }
            }
            let bounds = query.request(Goal::List, f64::INFINITY).bounds;
            return if open.is_empty() {
                Ok(())
            } else {
                lightest.join(query, index, bounds, &forest.of_point, &open)
            };
        }
        let mut run_ends: Vec<u32> = memory::zeroed(order.len());
        for at in (0..order.len()).rev() {
            let goes_on = forest.of_position.get(at + 1) == Some(&forest.of_position[at]);
            run_ends[at] = if goes_on { run_ends[at + 1] } else { at as u32 + 1 };
        }
        let evaluations = workers.share(
            context.pass(floors.chunks_mut(JOB).enumerate()),
            |jobs| -> Result<u64> {
                let mut probe = index.probe(f64::INFINITY).expect("as before");
                for (job, floors) in jobs {
                    for (start, floors) in
                        (job * JOB..).step_by(TOGETHER).zip(floors.chunks_mut(TOGETHER))
                    {
                        self.probe(&mut *probe, &run_ends, start..start + floors.len(), floors)?;
                    }
                }
                Ok(probe.evaluations())
            },
        );
        query.log.distances(evaluations.into_iter().sum::<Result<u64>>()?);
        Ok(())
    }

    /// Searches from the open points at a few positions, and raises their floors.
    fn probe(
        self,
        probe: &mut dyn Probe,
        run_ends: &[u32],
        positions: Range<usize>,
        floors: &mut [f64],
    ) -> Result<()> {
        let seeker = |position: usize| Outsiders {
            round: self,
            run_ends,
            point: self.order[position],
            own: self.forest.of_position[position],
        };
        if run_ends[positions.start] as usize >= positions.end {
            let mut seeker = seeker(positions.start);
            if seeker.own == self.forest.largest {
                return Ok(());
            }
            let open = floors.iter().filter(|&&floor| floor <= seeker.reach()).count();
            if 2 * open >= TOGETHER
                && let Some(least) = probe.clearance(positions.clone(), &mut seeker)
            {
                floors.iter_mut().for_each(|floor| *floor = floor.max(least));
                return Ok(());
            }
        }
        for (position, floor) in positions.zip(floors) {
            if self.is_open(position, *floor)? {
                *floor = floor.max(probe.search(position, &mut seeker(position))?);
            }
        }
        Ok(())
    }
}

/// Wants the points of other components.
struct Outsiders<'a> {
    round: Round<'a>,
    /// For each position, the next that is of another component.
    run_ends: &'a [u32],
    point: u32,
    own: u32,
}

impl Seeker for Outsiders<'_> {
    fn reach(&self) -> f64 {
        self.round.lightest.bound(self.own)
    }

    fn next(&mut self, position: usize) -> usize {
        let is_own = self.round.forest.of_position[position] == self.own;
        if is_own { self.run_ends[position] as usize } else { position }
    }

    fn offer(&mut self, point: u32, key: Key, distance: f64) -> bool {
        self.round.lightest.offer(self.own, [self.point, point], distance, || Ok(key)).is_ok()
    }
}
