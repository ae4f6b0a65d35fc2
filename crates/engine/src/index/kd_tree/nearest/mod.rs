//! Each point's nearest neighbours in a tree.
//!
//! The kernel ranks the candidates of a whole leaf by a norm. Where that is not the key itself, it
//! keeps a few spare candidates and their keys decide. A row is then done if no point with a larger
//! norm can be nearer. The few points that this leaves are searched one by one.

mod by_leaf;
mod by_point;

use closepairs_core::{Key, MetricSpace, Result};

use by_leaf::{LeafSearch, MOST_IN_LANES, Wanted};

use super::walk::Walk;
use super::{KdTree, Node, images};
use crate::data::{Images, Rows, View};
use crate::index::Probe;
use crate::kernel::{Filter, Norm};
use crate::support::Log;
use crate::support::records::{point_of, read_one};

/// A worker takes subtrees of about so many points.
const JOB: usize = 2048;
/// The squared chord of less than a quarter of the way round the globe. Up to there it is the key.
const NEAR_ON_THE_GLOBE: f64 = 1.99;
/// Up to so many rows of a leaf are searched one by one sooner than the leaf is searched again.
const FEW_LEFT: usize = 2;

pub(super) fn fill(tree: &KdTree, radius: f64, rows: &Rows, log: &dyn Log) -> Result<()> {
    let (KdTree { context, view, .. }, workers) = (tree, tree.context.workers(tree.cycles));
    let mut images = images(*view, &tree.roots, radius, true);
    images.shortest_first();
    let filter = Some(Filter::new(view.space, radius))
        .filter(|filter| filter.exact && !view.cell.is_some_and(|cell| cell.is_skewed()));
    let jobs = subtrees(tree.trees()[0], JOB.min(rows.len / (8 * workers.count())));
    context.begin_pass(rows.len);
    let evaluations =
        workers.share(jobs.inspect(|job| context.advance(job.len())), |jobs| -> Result<u64> {
            let mut together = LeafSearch::new(tree, &images, rows.k);
            let mut alone = Walk::new(tree, radius);
            let (keys, scratch, left) = Default::default();
            let mut judge =
                Judge { tree, images: &images, radius, rows, filter, keys, scratch, left };
            for job in jobs {
                // The next leaf is likely to need as many candidates as this one did.
                let mut kept =
                    rows.k + usize::from(filter.is_none() && !view.space.points().is_on_globe());
                for leaf in subtrees(job, 0) {
                    context.check()?;
                    leaf.positions
                        .clone()
                        .for_each(|position| rows.prefetch(rows.of(&tree.records, position)));
                    judge.search(leaf, &mut together, &mut kept);
                    for position in judge.left.drain(..) {
                        context.check()?;
                        let best = by_point::search(tree, &mut alone, position, rows.k, radius);
                        rows.set(rows.of(&tree.records, position), &best, |key| {
                            view.space.distance_of(key)
                        })?;
                    }
                }
            }
            Ok(together.evaluations + alone.evaluations())
        });
    log.distances(evaluations.into_iter().sum::<Result<u64>>()?);
    Ok(())
}

/// Turns the kernel's candidates into rows.
struct Judge<'a> {
    tree: &'a KdTree<'a>,
    images: &'a Images,
    radius: f64,
    rows: &'a Rows<'a>,
    /// The kernel's test of the radius, if its norm is the key.
    filter: Option<Filter>,
    keys: Vec<(Key, u32)>,
    scratch: Vec<f64>,
    /// The positions whose rows are not yet written.
    left: Vec<usize>,
}

impl Judge<'_> {
    /// Searches a leaf with `kept` candidates a point, and raises that until few of its rows are left.
    fn search(&mut self, leaf: &Node, together: &mut LeafSearch, kept: &mut usize) {
        let (view, k) = (self.tree.view, self.rows.k);
        let norm = self.filter.map(|filter| filter.norm).or_else(|| norm_for(view, leaf));
        let Some(norm) = norm.filter(|_| *kept <= MOST_IN_LANES) else {
            return self.left.extend(leaf.positions.clone());
        };
        let limit =
            self.filter.map_or_else(|| self.limit(norm, self.radius), |filter| filter.limit);
        let limit = limit.min(by_leaf::LARGEST_NORM);
        let is_on_globe = view.space.points().is_on_globe();
        let skips_zero = view.scope.skips_duplicates() && (self.filter.is_some() || is_on_globe);
        loop {
            let mut unsettled = 0;
            together.search(
                leaf,
                Wanted { norm, limit, kept: *kept, skips_zero },
                &mut |position, best| {
                    let Some(best) = best else { return self.left.push(position) };
                    let is_near =
                        || best.get(k - 1).is_some_and(|last| last.0 <= NEAR_ON_THE_GLOBE);
                    if self.filter.is_some() || is_on_globe && is_near() {
                        let neighbors = best
                            .iter()
                            .map(|&(norm, point)| (point, view.space.distance_of_plain(norm)));
                        return self
                            .rows
                            .write(self.rows.of(&self.tree.records, position), neighbors);
                    }
                    // Every point that is not among the best has at least this norm.
                    let beyond = best.get(*kept - 1).map_or(limit.next_up(), |last| last.0);
                    if !self.decide(position, best, norm, beyond) {
                        self.left.push(position);
                        unsettled += usize::from(best.len() == *kept);
                    }
                },
            );
            let more = *kept + (*kept - k + 1).max(if *kept > k { k / 2 } else { 0 });
            if unsettled <= FEW_LEFT || more > MOST_IN_LANES.min(16 * (k + 1)) {
                return;
            }
            self.left.clear();
            *kept = more;
        }
    }

    fn limit(&self, norm: Norm, distance: f64) -> f64 {
        norm.limit(self.tree.view.space, distance + self.images.error.iter().sum::<f64>())
    }

    /// Writes a row from the keys of its candidates. Returns false if it may lack a point whose norm is
    /// `beyond` or more.
    fn decide(
        &mut self,
        position: usize,
        candidates: &[(f64, u32)],
        norm: Norm,
        beyond: f64,
    ) -> bool {
        let KdTree { view, records, .. } = self.tree;
        let (point, own) = (point_of(records.get(position)), records.index(position));
        self.keys.clear();
        for &(_, other) in candidates.iter().filter(|candidate| candidate.1 != own) {
            let key =
                view.key(point, read_one(view.space.points(), other as usize, &mut self.scratch));
            self.keys.push((key, other));
        }
        // In a skewed box a point can come through several images.
        self.keys.sort_unstable();
        self.keys.dedup();
        let distance = |&(key, _): &(Key, u32)| view.space.distance_of(key);
        let skipped = self.keys.iter().take_while(|_| view.scope.skips_duplicates());
        let skipped = skipped.take_while(|neighbor| distance(neighbor) == 0.0).count();
        let best = &self.keys[skipped..self.keys.len().min(skipped + self.rows.k)];
        let last = best.get(self.rows.k - 1).map_or(self.radius, distance).min(self.radius);
        let is_done = self.limit(norm, last) < beyond;
        if is_done {
            let neighbors = best.iter().map(|neighbor| (neighbor.1, distance(neighbor)));
            self.rows.write(
                self.rows.of(records, position),
                neighbors.take_while(|neighbor| neighbor.1 <= last),
            );
        }
        is_done
    }
}

/// A norm that bounds the distance from below, and closely. `None` for a metric of the user's own.
fn norm_for(view: View, leaf: &Node) -> Option<Norm> {
    let (low, high) = leaf.bounds();
    // In units of the leaf's width, the powers of a neighbour's gaps neither overflow nor underflow.
    let scale = low.iter().zip(high).map(|(low, high)| high - low).fold(0.0, f64::max).recip();
    match view.space.exponent() {
        None => view.space.points().is_on_globe().then_some(Norm::Squares),
        Some(2.0) if view.space.has_plain_keys() => Some(Norm::Squares),
        Some(p @ ..=16.0) => {
            scale.is_normal().then_some(Norm::Powers { scale, exponent: p.ceil() as u32 })
        }
        Some(_) => Some(Norm::Max),
    }
}

/// The largest nodes of at most so many points, and any larger leaves, in order.
fn subtrees(root: &Node, most: usize) -> impl Iterator<Item = &Node> + Send {
    let mut stack = vec![root];
    std::iter::from_fn(move || {
        loop {
            let node = stack.pop()?;
            let Some([left, right]) = node.halves().filter(|_| node.len() > most) else {
                return Some(node);
            };
            stack.extend([right, left]);
        }
    })
}
