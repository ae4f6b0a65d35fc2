//! Settles pairs of boxes for a count across and along a line of sight: by their bounds, by their duplicates,
//! or by the [kernel](crate::kernel::sight). What is left goes to the collector pair by pair.
//!
//! **The bound.** In units of the reach, the kernel's differences are off by less than δ: the rounding of a
//! translation, and 10⁻¹⁴ for its own arithmetic and that of [`Sight::bin`]. A pair in a bin is at most 1
//! apart, so its squares are off by less than 4δ. The kernel takes μ only where s ≥ 2⁻¹⁶, so μ² is off by less
//! than 2¹⁶ × 8δ. The window of each edge is wider than that.

use super::bounds::{farthest, nearest};
use super::{BoxPair, KdTree, Node};
use crate::data::{LineOfSight, Reached, Sight, SightCounts};
use crate::kernel::histogram::{Table, Window};
use crate::kernel::sight::{Bins, Findings, MOST_EDGES, MOST_POINTS, PADDING, Run};
use crate::support::mass::Mass;
use crate::support::memory;
use crate::support::records::point_of;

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
    /// The coordinates by position, in units of about the reach, with the line of sight last.
    axes: [Vec<f64>; 3],
    scale: f64,
    /// Whether no pair within the reach has a second image.
    is_short: bool,
}

/// The point's coordinates as the kernel has them. A flat point has 0 for the first.
fn in_space(point: &[f64], scale: f64) -> [f64; 3] {
    std::array::from_fn(|axis| {
        (axis + point.len()).checked_sub(3).map_or(0.0, |own| point[own] * scale)
    })
}

impl Kernel {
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
        // A power of two changes no digit.
        let scale = suits.then(|| f64::from_bits(reach.to_bits() & 0x7FF << 52).recip())?;
        let error = tree.images.error.iter().sum::<f64>() / reach + 1e-14;
        let of_length =
            |last: f64| (1.0 / (last * scale).powi(2), 4.0 * error * (reach / last).powi(2));
        let sides = [
            of_length(last[0]),
            if sight.is_s_mu {
                (last[1].powi(-2), 8.0 * 65536.0 * error / last[1].powi(2))
            } else {
                of_length(last[1])
            },
        ];
        let table = |side: usize| {
            let slack = Some(sides[side].1).filter(|&slack| slack < 1e-3 && last[side] < 1e100)?;
            let window = |edge: &f64| {
                let square = (edge / last[side]).powi(2);
                Window {
                    sure: (square * (1.0 - 1e-6) - slack) as f32,
                    limit: (square * (1.0 + 1e-6) + slack) as f32,
                }
            };
            Table::new(&Vec::from_iter(sight.edges[side].iter().map(window)))
        };
        let (tables, is_midpoint) = ([table(0)?, table(1)?], sight.line == LineOfSight::Midpoint);
        // The kernel leaves out the pairs that are beyond these by more than the error.
        let square = |length: f64| ((length * (1.0 + 1e-6) + 2.0 * error * reach) * scale).powi(2);
        let [across, along] = match (is_midpoint, sight.is_s_mu) {
            (true, _) => [reach; 2],
            (false, true) => [reach, reach * last[1].min(1.0)],
            (false, false) => last,
        };
        let bins = Bins {
            is_s_mu: sight.is_s_mu,
            is_midpoint,
            scales: sides.map(|side| side.0),
            limits: sides.map(|side| 1.0 + 1e-6 + side.1),
            widest: [across, along, reach].map(square),
            tables,
            ranks: sight.edges.map(<[f64]>::len),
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
    evaluations: u64,
}

impl<'a> SightCount<'a> {
    pub(super) fn new(plan: &'a SightPlan<'a>) -> Self {
        let findings = plan
            .kernel
            .as_ref()
            .map_or_else(Findings::default, |kernel| Findings::new(&kernel.bins));
        Self { plan, findings, evaluations: 0 }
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
            (.., Some(kernel)) => self.compare(kernel, boxes, a, counts),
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

    /// Runs the kernel on each leaf of a node in the first box, against the second box.
    fn compare(&mut self, kernel: &Kernel, boxes: &BoxPair, node: &Node, counts: &mut SightCounts) {
        let (plan @ SightPlan { tree, sight, weights, .. }, Kernel { bins, axes, scale, .. }) =
            (self.plan, kernel);
        let offset = in_space(&boxes.image.offset, *scale);
        let corners = |node: &Node, offset: [f64; 3]| {
            let (low, high) = node.bounds();
            [low, high].map(|corner| {
                let corner = in_space(corner, *scale);
                std::array::from_fn(|axis| corner[axis] + offset[axis])
            })
        };
        let own = corners(node, offset);
        if !bins.may_reach(own, corners(boxes.b, [0.0; 3])) {
            return;
        } else if let Some(halves) = node.halves() {
            return halves.iter().for_each(|half| self.compare(kernel, boxes, half, counts));
        }
        let (is_within_one, mut others) = (boxes.is_within_one(), boxes.b.positions.clone());
        if is_within_one {
            others.start = node.positions.start;
        }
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
        for [a, b] in self.findings.undecided.drain(..) {
            let (first, second) = (plan.point(a), plan.point(b));
            counts.add(sight.bin(tree.view, first, second), 1, || weights[a] * weights[b]);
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
