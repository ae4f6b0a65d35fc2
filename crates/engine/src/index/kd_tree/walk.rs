//! A walk of the tree from one point, the nearest box first: under any metric and in any periodic box,
//! by the true keys.

use std::ops::Range;

use closepairs_core::{Key, MetricSpace, Result};

use super::bounds::nearest;
use super::{KdTree, Node, images};
use crate::data::{Image, Images};
use crate::index::{Probe, Seeker};
use crate::kernel::Norm;
use crate::support::records::point_of;

/// The lowest corner of a box, and the highest. For a point they are the same.
type Corners<'c> = (&'c [f64], &'c [f64]);

/// Boxes are ordered by a *gap*, which is a lower bound on their distance. Where distances follow from
/// squared chords the gap is that square, which is several times as quick to find.
pub(super) struct Walk<'a> {
    tree: &'a KdTree<'a>,
    /// Every translation that can bring a point nearest, the shortest first.
    images: Images,
    has_squares: bool,
    stack: Vec<(&'a Node, f64)>,
    evaluations: u64,
}

impl<'a> Walk<'a> {
    /// No search will reach beyond the radius.
    pub(super) fn new(tree: &'a KdTree<'a>, radius: f64) -> Self {
        let (view, mut images) = (tree.view, images(tree.view, &tree.roots, radius, true));
        images.shortest_first();
        let has_squares =
            view.is_euclidean() && view.space.has_plain_keys() || view.space.points().is_on_globe();
        Self { tree, images, has_squares, stack: Vec::new(), evaluations: 0 }
    }

    /// The gap from a translation of a box to another.
    #[inline(always)]
    fn gap(&self, (low, high): Corners, image: &Image, (other_low, other_high): Corners) -> f64 {
        let view = self.tree.view;

        if self.has_squares {
            let ranges = low.iter().zip(high).zip(other_low.iter().zip(other_high));

            return ranges.fold(0.0, |sum, ((low, high), (other_low, other_high))| {
                sum + nearest((low - other_high, high - other_low)).powi(2)
            });
        }
        let gap = |axis: usize| {
            let (offset, error) = (image.offset.get(axis).unwrap_or(&0.0), self.images.error[axis]);
            let range = (
                low[axis] - other_high[axis] + offset - error,
                high[axis] - other_low[axis] + offset + error,
            );
            let round = view
                .cell
                .and_then(|cell| cell.unlisted_side(axis))
                .map(|side| side - range.1.max(-range.0));
            round.map_or(nearest(range), |round| nearest(range).min(round).max(0.0))
        };
        view.space.distance_bounds((0..low.len()).map(gap)).0.abs()
    }

    /// No pair within the distance has a wider gap.
    #[inline]
    fn widest_gap(&self, distance: f64) -> f64 {
        if self.has_squares {
            Norm::Squares.limit(self.tree.view.space, distance)
        } else {
            distance
        }
    }

    /// No pair with this gap is nearer.
    fn least_distance(&self, gap: f64) -> f64 {
        match self.has_squares && gap.is_finite() {
            true => self.tree.view.space.distance_bounds(std::iter::once(gap.sqrt())).0,
            false => gap,
        }
    }

    /// Gives `visit` each leaf, or node of duplicates, that has a wanted point and is within the seeker's
    /// reach of a box, unless `is_beaten`. `visit` gives the least gap of the leaf's wanted points. Returns
    /// the least gap of all, or `None` once `visit` does.
    #[inline(always)]
    fn leaves<S: Seeker + ?Sized>(
        &mut self,
        (position, corners): (usize, Corners),
        seeker: &mut S,
        is_beaten: impl Fn(&S, &Node, f64) -> bool,
        mut visit: impl FnMut(&Self, &mut S, &Image, &Node) -> Option<f64>,
    ) -> Option<f64> {
        let ([first, last], mut stack) = (self.tree.trees(), std::mem::take(&mut self.stack));
        let root = if first.positions.contains(&position) { last } else { first };
        let (mut widest, mut least) = (self.widest_gap(seeker.reach()), Some(f64::INFINITY));
        for image in &self.images.list {
            stack.push((root, self.gap(corners, image, root.bounds())));
            while let Some((node, gap)) = stack.pop() {
                let Some(known) = least else { continue };
                if gap > widest && gap >= known
                    || seeker.next(node.positions.start) >= node.positions.end
                {
                    continue;
                } else if gap > widest || is_beaten(seeker, node, gap) {
                    least = Some(known.min(gap));
                } else if let Some([left, right]) =
                    node.halves().filter(|_| node.only_point().is_none())
                {
                    let [left, right] =
                        [left, right].map(|half| (half, self.gap(corners, image, half.bounds())));
                    let order = |(half, gap): (&Node, f64)| (gap.to_bits(), half.lowest_index);
                    stack.extend(if order(left) < order(right) {
                        [right, left]
                    } else {
                        [left, right]
                    });
                } else {
                    least = visit(self, seeker, image, node).map(|gap| known.min(gap));
                    widest = self.widest_gap(seeker.reach());
                }
            }
        }
        self.stack = stack;
        least
    }

    /// See [`Probe::search`].
    pub(super) fn around<S: Seeker + ?Sized>(&mut self, position: usize, seeker: &mut S) -> f64 {
        let KdTree { view, records, .. } = self.tree;
        let point = point_of(records.get(position));
        // Whether a node can at best tie with the seeker's last, and would lose. In L∞ a whole face can.
        let is_beaten = |seeker: &S, node: &Node, gap: f64| {
            let key = || match node.only_point() {
                Some(other) => Some(view.key(point, other)),
                None => (view.cell.is_none()
                    && view.space.exponent() == Some(f64::INFINITY)
                    && view.space.has_plain_keys())
                .then(|| view.space.key(&[gap], &[0.0])),
            };
            seeker
                .last()
                .is_some_and(|last| key().is_some_and(|key| (key, node.lowest_index) > last))
        };
        // The least distance that was measured. Such a point needs no gap.
        let (mut nearest, mut evaluations) = (f64::INFINITY, 0);
        let least = self.leaves(
            (position, (point, point)),
            seeker,
            is_beaten,
            |walk, seeker, image, leaf| {
                let (mut widest, mut least) = (walk.widest_gap(seeker.reach()), f64::INFINITY);
                let mut from = leaf.positions.start;
                while let Some(at) = next_in(leaf, &mut from, seeker) {
                    let other = point_of(records.get(at));
                    evaluations += 1;
                    if walk.has_squares && leaf.halves().is_none() {
                        let square: f64 =
                            point.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum();
                        if square > widest {
                            least = least.min(square);
                            continue;
                        }
                    }
                    if at == position {
                        continue;
                    }
                    let found = view
                        .owned_key(image, point, other)
                        .map(|key| (key, view.space.distance_of(key)));
                    let is_of_use = found.filter(|found| view.scope.admits(found.1)).is_some_and(
                        |(key, distance)| {
                            nearest = nearest.min(distance);
                            distance <= seeker.reach() && seeker.offer(at, key, distance)
                        },
                    );
                    // The duplicates in an inner node are in ascending order.
                    if !is_of_use && leaf.halves().is_some() {
                        break;
                    }
                    widest = walk.widest_gap(seeker.reach());
                }
                Some(least)
            },
        );
        self.evaluations += evaluations;
        nearest.min(self.least_distance(least.unwrap_or(0.0)))
    }
}

/// The next position of a node that the seeker wants, from one that it then moves on.
#[inline(always)]
fn next_in(node: &Node, from: &mut usize, seeker: &mut (impl Seeker + ?Sized)) -> Option<usize> {
    let at = node.positions.contains(from).then(|| seeker.next(*from))?;
    *from = at + 1;
    node.positions.contains(&at).then_some(at)
}

impl Probe for Walk<'_> {
    fn key(&mut self, a: usize, b: usize) -> Result<Key> {
        let KdTree { view, records, .. } = self.tree;
        Ok(view.key(point_of(records.get(a)), point_of(records.get(b))))
    }

    fn search(&mut self, position: usize, seeker: &mut dyn Seeker) -> Result<f64> {
        self.tree.context.check()?;
        Ok(self.around(position, seeker))
    }

    fn clearance(&mut self, positions: Range<usize>, seeker: &mut dyn Seeker) -> Option<f64> {
        let records = &self.tree.records;
        let (own, mut evaluations) = (Node::root(records, positions), 0);
        let gap = self.leaves(
            (own.positions.start, own.bounds()),
            seeker,
            |_, _, _| false,
            |walk, seeker, image, leaf| {
                let (widest, mut least, mut from) =
                    (walk.widest_gap(seeker.reach()), f64::INFINITY, leaf.positions.start);
                while let Some(at) = next_in(leaf, &mut from, seeker) {
                    let other = point_of(records.get(at));
                    evaluations += 1;
                    least = least.min(
                        Some(walk.gap(own.bounds(), image, (other, other)))
                            .filter(|&gap| gap > widest)?,
                    );
                }
                Some(least)
            },
        );
        self.evaluations += evaluations;
        gap.map(|gap| self.least_distance(gap))
    }

    fn evaluations(&self) -> u64 {
        self.evaluations
    }
}
