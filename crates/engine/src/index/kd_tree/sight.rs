//! Settles pairs of boxes for a count across and along a line of sight: by their bounds, by their duplicates,
//! or by the [kernel](crate::kernel::sight). What is left goes to the collector pair by pair.
//!
//! **The bound.** Lengths are in units of a power of two above the reach. The kernel's differences are off by less than
//! δ: the rounding of a translation, and 10⁻¹⁴ for its own arithmetic and that of [`Sight::bin`]. A pair in a bin is
//! less than 1 apart, so its squares are off by less than 4δ. Below s = 2⁻¹⁶ no pair gets a bin, so μ² is off by less
//! than 2¹⁶ × 8δ. The window of each edge is wider than that.

use std::ops::Range;

use super::bounds::{farthest, nearest};
use super::{BoxPair, KdTree, Node};
use crate::data::{LineOfSight, Reached, Sight, SightCounts, View};
use crate::kernel::histogram::{Table, Window};
use crate::kernel::sight::{BIAS, Bins, Corners, Findings, MOST_EDGES, MOST_POINTS, PADDING, Run};
use crate::support::mass::Mass;
use crate::support::memory;
use crate::support::records::point_of;

/// A node of up to so many points is not split to find those near a leaf. The kernel tests them sooner.
const FEW: usize = 100;

/// What all the workers read.
pub(super) struct SightPlan<'a> {
    tree: &'a KdTree<'a>,
    sight: Sight<'a>,
    /// By position. Empty without weights.
    weights: Vec<f64>,
    kernel: Option<Kernel>,
}

struct Kernel {
    bins: Bins,
    /// The coordinates by position, in units above the reach, with the line of sight last.
    axes: [Vec<f64>; 3],
    scale: f64,
    /// Whether no pair within the reach has a second image.
    is_short: bool,
}

/// The point's coordinates as the kernel has them. A flat point has 0 for the first, and no point all zeros.
#[inline]
fn in_space(point: &[f64], scale: f64) -> [f64; 3] {
    match *point {
        [x, y, z] => [x * scale, y * scale, z * scale],
        [y, z] => [0.0, y * scale, z * scale],
        [z] => [0.0, 0.0, z * scale],
        _ => [0.0; 3],
    }
}

impl Kernel {
    /// Appends, in order, ranges with all the points of a node that are near a box, from a position on.
    fn near(&self, own: &Corners, node: &Node, from: usize, ranges: &mut Vec<Range<usize>>) {
        let Range { start, end } = node.positions;
        if end > from && self.bins.may_reach(own, &self.corners(node, [0.0; 3])) {
            match (node.halves().filter(|_| node.len() > FEW), ranges.last_mut()) {
                (Some(halves), _) => {
                    halves.iter().for_each(|half| self.near(own, half, from, ranges))
                }
                (None, Some(last)) if last.end == start => last.end = end,
                (None, _) => ranges.push(start.max(from)..end),
            }
        }
    }

    #[inline]
    fn corners(&self, node: &Node, offset: [f64; 3]) -> Corners {
        let moved = |[x, y, z]: [f64; 3]| [x + offset[0], y + offset[1], z + offset[2]];
        [moved(in_space(node.bounds().0, self.scale)), moved(in_space(node.bounds().1, self.scale))]
    }

    /// `None` for more than three dimensions, very many edges, or sizes that strain the bound.
    fn new(tree @ KdTree { view, records, .. }: &KdTree, sight: Sight) -> Option<Self> {
        let (reach, last, dimension) = (sight.reach(), sight.last_edges(), records.dimension);
        let size = tree
            .roots
            .iter()
            .flat_map(|root| (0..dimension).map(|axis| root.size(axis)))
            .fold(0.0, f64::max);
        let suits = dimension <= 3
            && sight.edges.iter().all(|edges| edges.len() < MOST_EDGES)
            && (1e-100..1e100).contains(&reach)
            && size < 1e50 * reach;
        let scale = suits.then(|| 0.5 / f64::from_bits(reach.to_bits() & 0x7FF << 52))?;
        let error = Some(tree.images.error.iter().sum::<f64>() * scale + 1e-14)
            .filter(|&error| error < 1e-9)?;
        let window = |square: f64, slack: f64| Window {
            sure: ((square + BIAS) * (1.0 - 1e-6) - slack) as f32,
            limit: ((square + BIAS) * (1.0 + 1e-6) + slack).max(2.0 * BIAS) as f32,
        };
        let of_length = |edge: &f64| window((edge * scale).powi(2), 4.0 * error);
        // No μ is above 1. One more window gives a rank to those beyond the last edge.
        let of_mu = |edge: &f64| window(edge.min(1.1).powi(2), 8.0 * 65536.0 * error);
        let windows = match sight.edges {
            [first, second] if sight.is_s_mu => [
                Vec::from_iter(first.iter().map(of_length)),
                second.iter().chain(&[1.1]).map(of_mu).collect(),
            ],
            edges => edges.map(|edges| edges.iter().map(of_length).collect()),
        };
        let square = |length: f64| (length * scale * (1.0 + 1e-6) + 2.0 * error).powi(2);
        let is_midpoint = sight.line == LineOfSight::Midpoint;
        let [across, along] = match (is_midpoint, sight.is_s_mu) {
            (true, _) => [reach; 2],
            (false, true) => [reach, reach * last[1].min(1.0)],
            (false, false) => last,
        };
        let bins = Bins {
            is_s_mu: sight.is_s_mu,
            is_midpoint,
            limits: last.map(|edge| of_length(&edge).limit.into()),
            widest: [across, along, reach].map(square),
            tables: [Table::new(&windows[0])?, Table::new(&windows[1])?],
            ranks: windows.each_ref().map(Vec::len),
        };
        let axis = |axis: usize| {
            let values =
                (0..records.len()).map(|at| in_space(point_of(records.get(at)), scale)[axis]);
            memory::collect(values.chain([f64::NAN; PADDING]))
        };
        let axes = [0, 1, 2].map(axis);
        Some(Self {
            bins,
            axes,
            scale,
            is_short: view.cell.is_some_and(|cell| cell.dwarfs(1.001 * reach)),
        })
    }
}

impl<'a> SightPlan<'a> {
    pub(super) fn new(tree: &'a KdTree<'a>, sight: Sight<'a>) -> Self {
        let by_position = |all: &[f64]| {
            memory::collect((0..all.len()).map(|at| all[tree.records.index(at) as usize]))
        };
        // The kernel's tables take longer to make than a few pairs take to count.
        let kernel = (tree.view.pair_count() > 1 << 10).then(|| Kernel::new(tree, sight)).flatten();
        Self { tree, sight, weights: sight.weights.map(by_position).unwrap_or_default(), kernel }
    }

    fn point(&self, position: usize) -> &[f64] {
        point_of(self.tree.records.get(position))
    }

    fn mass(&self, node: &Node) -> Mass {
        Mass::of(if self.weights.is_empty() { 0..0 } else { node.positions.clone() }, &|at| {
            self.weights[at]
        })
    }

    fn add_all(&self, boxes: &BoxPair, bin: Option<usize>, counts: &mut SightCounts) {
        let weight = || {
            if boxes.is_within_one() {
                self.mass(boxes.a).pairs
            } else {
                self.mass(boxes.a).points * self.mass(boxes.b).points
            }
        };
        counts.add(bin, boxes.nodes().pair_count(), weight);
    }

    fn reached(&self, BoxPair { a, b, image, least, most, .. }: &BoxPair) -> Reached {
        let gaps = |axis: usize| {
            let ((low, high), error) = (a.difference(b, axis), self.tree.images.error[axis]);
            let offset = image.offset.get(axis).unwrap_or(&0.0);
            let range = (low + offset - error, high + offset + error);
            // Where the images are too many to list, a gap may be shorter round the box.
            [if image.shift.is_some() { nearest(range) } else { 0.0 }, farthest(range)]
        };
        self.sight.reached(self.tree.view, [*least, *most], gaps)
    }
}

/// One worker's part of the count.
pub(super) struct SightCount<'a> {
    plan: &'a SightPlan<'a>,
    findings: Findings,
    /// The positions that may be near a leaf.
    others: Vec<Range<usize>>,
    evaluations: u64,
}

impl<'a> SightCount<'a> {
    pub(super) fn new(plan: &'a SightPlan<'a>) -> Self {
        let findings = plan
            .kernel
            .as_ref()
            .map_or_else(Findings::default, |kernel| Findings::new(&kernel.bins));
        Self { plan, findings, others: Vec::new(), evaluations: 0 }
    }

    /// Counts the pairs of two boxes, unless they are better split or listed. Returns whether it did.
    pub(super) fn settle(
        &mut self,
        boxes @ BoxPair { a, b, image, owns_all, .. }: &BoxPair,
        counts: &mut SightCounts,
    ) -> bool {
        let plan @ SightPlan { tree: KdTree { view, .. }, sight, .. } = self.plan;
        let is_small = a.len().max(b.len()) <= MOST_POINTS;
        let kernel =
            plan.kernel.as_ref().filter(|kernel| is_small && (*owns_all || kernel.is_short));
        match (plan.reached(boxes), a.only_point(), b.only_point(), kernel) {
            (Reached::Nothing, ..) => {}
            (Reached::One(bin), ..) if *owns_all => plan.add_all(boxes, Some(bin), counts),
            (_, Some(first), Some(second), _) => {
                plan.add_all(boxes, sight.bin(*view, first, second), counts)
            }
            (.., Some(kernel)) => {
                self.compare(kernel, (boxes, &kernel.corners(b, [0.0; 3])), a, counts)
            }
            _ => {
                // Duplicates are measured once against each point of a leaf.
                let is_leaf = |[copies, leaf]: &[&Node; 2]| {
                    copies.only_point().is_some() && leaf.halves().is_none()
                };
                let Some([copies, leaf]) = [[*a, *b], [*b, *a]].into_iter().find(is_leaf) else {
                    return false;
                };
                let mass = plan.mass(copies).points;
                self.evaluations += leaf.len() as u64;
                for at in leaf.positions.clone() {
                    // The image translates the first of the two.
                    let mut ends = [copies.bounds().0, plan.point(at)];
                    ends.rotate_left(usize::from(std::ptr::eq(leaf, *a)));
                    let bin = view
                        .owned_key(image, ends[0], ends[1])
                        .and_then(|_| sight.bin(*view, ends[0], ends[1]));
                    counts.add(bin, copies.len() as u64, || mass * plan.weights[at]);
                }
            }
        }
        true
    }

    /// Runs the kernel on each leaf of a node in the first box, against the second box, which has these corners.
    fn compare(
        &mut self,
        kernel: &Kernel,
        (boxes, corners): (&BoxPair, &Corners),
        node: &Node,
        counts: &mut SightCounts,
    ) {
        let (plan @ SightPlan { tree, sight, weights, .. }, Kernel { bins, axes, scale, .. }) =
            (self.plan, kernel);
        let offset = in_space(&boxes.image.offset, *scale);
        let own = kernel.corners(node, offset);
        if !bins.may_reach(&own, corners) {
            return;
        } else if let Some(halves) = node.halves() {
            return halves
                .iter()
                .for_each(|half| self.compare(kernel, (boxes, corners), half, counts));
        }
        let is_within_one = boxes.is_within_one();
        self.others.clear();
        kernel.near(
            &own,
            boxes.b,
            if is_within_one { node.positions.start } else { 0 },
            &mut self.others,
        );
        let others = &self.others;
        let run = Run {
            bins,
            axes,
            weights,
            own: node.positions.clone(),
            corners: own,
            offset,
            others,
            is_within_one,
        };
        run.count(tree.context.level, &mut self.findings);
        // This image owns these pairs, so unless it moves them they are nearest as they lie.
        let view =
            View { cell: tree.view.cell.filter(|_| !boxes.image.offset.is_empty()), ..tree.view };
        for [a, b] in self.findings.undecided.drain(..) {
            let (first, second) = (plan.point(a), plan.point(b));
            counts.add(sight.bin(view, first, second), 1, || weights[a] * weights[b]);
        }
        self.findings
            .full
            .drain(..)
            .for_each(|(ranks, weight)| counts.add(sight.bin_at(ranks), 0, || weight));
    }

    /// Hands over the kernel's counts. A sum of weights so never spans two jobs, and does not depend on the workers.
    pub(super) fn end_job(&mut self, counts: &mut SightCounts) {
        self.findings.take(|ranks, pairs, weight| {
            counts.add(self.plan.sight.bin_at(ranks), pairs, || weight)
        });
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.evaluations + self.findings.evaluations
    }
}
