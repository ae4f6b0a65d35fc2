//! The dual-tree descent, which serves every question. Two boxes are passed over if the bounds rule
//! them out or the collector prunes them. Otherwise they are split, down to leaves for the kernel.

use std::cmp::Ordering;

use closepairs_core::MetricSpace;

use super::ball::Ball;
use super::sight::{SightCount, SightPlan};
use super::tiles::{Placed, TileCount, Tiles};
use super::{BoxPair, KdTree, LEAF, Node};
use crate::index::grid::Task;
use crate::index::join::Cursor;
use crate::index::sweep::{Leaves, Sweep};
use crate::index::{Bounds, Collector, Flow, Goal, Join, NodePair, Verdict};
use crate::kernel::histogram::{Findings, TILE};
use crate::support::memory;
use crate::support::records::point_of;

/// A job's nodes hold at most one in so many of the points. The number of workers has no say, since
/// the rounding of a weighted sum follows the jobs.
const JOB_SHARE: usize = 128;

/// What all the workers of one join read.
struct Shared<'a> {
    tree: &'a KdTree<'a>,
    goal: Goal<'a>,
    /// A tighter upper bound than the boxes give, for the farthest pairs.
    ball: Option<Ball>,
    /// At a finite radius the kernel can test a floor under more metrics.
    widest: f64,
    /// For a count, the low nodes in single precision.
    tiles: Option<Tiles>,
    sight: Option<SightPlan<'a>>,
}

pub(super) fn join(tree: &KdTree, join: &mut Join) -> Flow {
    let (request, layout) = (join.request, tree.layout());
    let edges = layout.edge_filters(&request);
    let mut shared = Shared {
        tree,
        goal: request.goal,
        ball: None,
        widest: f64::INFINITY,
        tiles: None,
        sight: None,
    };
    match request.goal {
        Goal::Farthest => (shared.ball, shared.widest) = (Ball::round(tree), tree.widest_pair()),
        Goal::Count(bins) => shared.tiles = Tiles::new(tree, bins, &edges, join.workers),
        Goal::Sight(sight) => shared.sight = Some(SightPlan::new(tree, *sight)),
        Goal::List | Goal::Closest | Goal::Link(_) | Goal::Neighbors(_) | Goal::Degrees(_) => {}
    }
    let tile_edges = shared.tiles.as_ref().map(Tiles::edge_count);
    if let Some(edges) = tile_edges {
        join.log.step("sheets", &[("edges", edges as f64)], 0);
    }
    let jobs = shared.jobs(request.bounds);
    join.round(jobs.len(), &|| {
        let (sweep, findings) =
            (Sweep::new(layout, &request, &edges), tile_edges.map(Findings::new));
        let sight = shared.sight.as_ref().map(SightCount::new);
        Box::new(Descent {
            shared: &shared,
            jobs: &jobs,
            stack: Vec::new(),
            sweep,
            findings,
            sight,
        })
    })
}

impl<'a> Shared<'a> {
    /// The top of the descent, which is cheap: enough box pairs to share out, the best first.
    fn jobs(&self, bounds: Bounds) -> Vec<BoxPair<'a>> {
        let small = TILE.max(self.tree.records.len() / JOB_SHARE);
        let (mut stack, mut jobs) = (Vec::from_iter(self.tree.root_pairs()), Vec::new());
        while let Some(boxes) = stack.pop() {
            if bounds.overlap(boxes.least, boxes.most) {
                match self.tree.parts(&boxes, |node| node.len() > small && self.splits(node)) {
                    Some(parts) => stack.extend(parts.into_iter().flatten()),
                    None => memory::push(&mut jobs, boxes),
                }
            }
        }
        jobs.sort_unstable_by_key(|boxes| self.priority(boxes));
        jobs
    }

    /// Orders box pairs by the best pair that each might hold.
    fn priority(&self, boxes: &BoxPair) -> (u64, u32, u32) {
        let is_farthest = matches!(self.goal, Goal::Farthest);
        let (a, b) = (boxes.a.lowest_index, boxes.b.lowest_index);
        (
            if is_farthest { !boxes.most.to_bits() } else { boxes.least.to_bits() },
            a.min(b),
            a.max(b),
        )
    }

    /// Duplicates stay together for a collector that takes them all at once.
    fn splits(&self, node: &Node) -> bool {
        let takes_all =
            matches!(self.goal, Goal::Count(_) | Goal::Link(_) | Goal::Degrees(_) | Goal::Sight(_))
                && self.tree.is_whole;
        !takes_all || node.only_point().is_none()
    }

    /// Whether the boxes may hold a pair within the bounds, and one that beats the last so far.
    fn may_matter(&self, boxes: &BoxPair, bounds: Bounds) -> bool {
        let most = self
            .ball
            .as_ref()
            .map_or(boxes.most, |ball| boxes.most.min(ball.most(self.tree, boxes)));
        let is_beaten = |bound: f64, worse: Ordering| {
            bounds.last.is_some_and(|last| {
                let first = self.tree.first_at_bound(boxes, bound);
                first.is_some_and(|first| {
                    first.key().cmp(&last.key()) == worse || bounds.loses_tie(first)
                })
            })
        };
        bounds.overlap(boxes.least, most)
            && !match self.goal {
                Goal::Farthest => is_beaten(boxes.most, Ordering::Less),
                _ => boxes.least == bounds.radius && is_beaten(boxes.least, Ordering::Greater),
            }
    }

    fn tile(&self, node: &Node) -> Option<&Placed> {
        self.tiles.as_ref()?.of(node)
    }
}

#[repr(align(128))]
struct Descent<'a> {
    shared: &'a Shared<'a>,
    jobs: &'a [BoxPair<'a>],
    /// What is left of the job, with the most promising on top.
    stack: Vec<BoxPair<'a>>,
    sweep: Sweep<'a>,
    findings: Option<Findings>,
    sight: Option<SightCount<'a>>,
}

impl Descent<'_> {
    /// Offers a large node of duplicates against each point of a leaf, which so is measured only once.
    fn offer_duplicates(
        &mut self,
        boxes: &BoxPair,
        [duplicates, leaf]: [&Node; 2],
        bounds: Bounds,
        collector: &mut dyn Collector,
    ) -> Flow {
        let KdTree { view, records, .. } = self.shared.tree;
        self.sweep.evaluations += leaf.len() as u64;
        for at in leaf.positions.clone() {
            let mut ends = [duplicates.bounds().0, point_of(records.get(at))];
            // The image translates the first of the two.
            ends.rotate_left(usize::from(std::ptr::eq(leaf, boxes.a)));
            let distance = view
                .owned_key(boxes.image, ends[0], ends[1])
                .map(|key| view.space.distance_of(key));
            if let Some(least) = distance.filter(|&distance| bounds.hold(distance)) {
                let (a, b) = (duplicates.positions.clone(), at..at + 1);
                let nodes = NodePair { a, b, least, most: least, is_whole: true, ..boxes.nodes() };
                let verdict = collector.score(&nodes)?;
                assert!(verdict == Verdict::Prune, "pairs at one distance are settled at once");
            }
        }
        Ok(())
    }
}

impl Cursor for Descent<'_> {
    fn begin(&mut self, job: usize) {
        self.stack.push(self.jobs[job]);
    }

    fn advance(&mut self, mut bounds: Bounds, collector: &mut dyn Collector) -> Flow<bool> {
        let (shared, tree) = (self.shared, self.shared.tree);
        bounds.radius = bounds.radius.min(shared.widest);
        while !self.sweep.advance(bounds) {
            let Some(boxes @ BoxPair { a, b, image, owns_all, .. }) = self.stack.pop() else {
                self.sight.iter_mut().for_each(|sight| sight.end_job(collector.sight_counts()));
                return Ok(false);
            };
            if !shared.may_matter(&boxes, bounds)
                || tree.is_whole && collector.score(&boxes.nodes())? == Verdict::Prune
            {
                continue;
            }
            if let (Some(tiles), Some(findings), Goal::Count(bins)) =
                (&shared.tiles, &mut self.findings, shared.goal)
                && let Some(placed) = shared.tile(a).zip(shared.tile(b))
                && let Some(mut tiles) =
                    TileCount::new(tiles, bins, (tree, &boxes), placed.into(), findings)
            {
                return collector.count(&mut |histogram| tiles.count(histogram)).map(|()| true);
            }
            if self
                .sight
                .as_mut()
                .is_some_and(|sight| sight.settle(&boxes, collector.sight_counts()))
            {
                return Ok(true);
            }
            // Tiles are compared with tiles, so a node that is one is not split before the other is one too.
            let parts =
                tree.parts(&boxes, |node| shared.splits(node) && shared.tile(node).is_none());
            let parts = parts.or_else(|| {
                shared.tiles.as_ref().and(tree.parts(&boxes, |node| shared.splits(node)))
            });
            if let Some(parts) = parts {
                let before = self.stack.len();
                for part in parts.into_iter().flatten() {
                    // An insertion sort, since there are at most three. A count takes them in any order.
                    let mut at = self.stack.len();
                    self.stack.push(part);
                    while at > before
                        && !matches!(shared.goal, Goal::Count(_) | Goal::Sight(_))
                        && shared.priority(&self.stack[at - 1]) < shared.priority(&part)
                    {
                        self.stack.swap(at - 1, at);
                        at -= 1;
                    }
                }
            } else if let Some(two) = [[a, b], [b, a]]
                .into_iter()
                .find(|[own, _]| own.len() > LEAF && !shared.splits(own))
            {
                self.offer_duplicates(&boxes, two, bounds, collector)?;
            } else {
                let (is_moved, lowest) =
                    (!image.offset.is_empty(), [a.lowest_index, b.lowest_index]);
                let image = Some(image).filter(|_| is_moved || !owns_all || image.shift.is_none());
                let task = if is_moved { Task::across } else { Task::new };
                let leaves = Leaves { nodes: boxes.nodes(), image, lowest };
                self.sweep.begin(task(a.positions.clone(), b.positions.clone()), Some(leaves));
            }
        }
        collector.take(&mut self.sweep).map(|()| true)
    }

    fn evaluations(&self) -> u64 {
        self.sweep.evaluations
            + self.findings.as_ref().map_or(0, |found| found.evaluations)
            + self.sight.as_ref().map_or(0, SightCount::evaluations)
    }
}
