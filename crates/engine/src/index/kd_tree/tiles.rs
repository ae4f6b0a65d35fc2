//! The low nodes of a tree as [`Tile`]s, and the bound that makes single precision safe.
//!
//! **The bound.** Let u = 2^-24, let two tiles lie within h and h′ of their centres, and let those
//! be D apart. Rounding moves the two points by u·h and u·h′, the shift by u·D, and a shifted point by
//! u·(h + D). So their difference is off by at most u·(2h + h′ + 2D), and the arithmetic of its norm
//! adds less than 5u of the distance itself.

use std::ops::Range;

use closepairs_core::MetricSpace;

use super::{BoxPair, KdTree, Node};
use crate::data::View;
use crate::index::{Bins, Histogram};
use crate::kernel::histogram::{
    BLOCK, Corners, Cut, Findings, NOWHERE, TILE, Table, Tile, TilePair, Undecided, Values, Window,
};
use crate::kernel::{Filter, Norm};
use crate::support::halving::{Tagged, corners, into_runs};
use crate::support::records::{Records, point_of};
use crate::support::{Workers, memory};

/// u, and a little more.
const ROUNDING: f64 = 0.505 * f32::EPSILON as f64;

/// Lengths are in units of the last edge. A tile lies within so many of its centre.
const WIDEST: f64 = 8.0;

/// The error for any two tiles that come within the last edge.
const MOST_ERROR: f64 = ROUNDING * (7.0 * WIDEST + 3.0);

/// Below this, too much of a bin is in the table's windows.
const FINEST_IN_TABLE: f64 = 1.0 / 256.0;

/// Up to so many edges get windows of their own for each two tiles, which leave fewer pairs undecided.
const FEW_EDGES: usize = 4;

/// A smaller node would leave most of a tile empty.
const LEAST_POINTS: usize = 24;

/// A pair is within the edge if its length is at most `.0`, and beyond it if that is above `.1`.
pub(super) type Edge = (f64, f64);

/// A node's tile, and where it lies.
pub(super) struct Placed {
    tile: Tile,
    start: usize,
    centre: [f64; 3],
    /// No point is farther from the centre.
    extent: f64,
    /// The position of each slot, counting from `start`.
    offsets: Values<u8>,
}

impl Placed {
    fn position(&self, slot: u8) -> usize {
        self.start + usize::from(self.offsets[usize::from(slot)])
    }
}

pub(super) struct Tiles {
    /// In the order of their positions, and where each starts.
    placed: Vec<Placed>,
    starts: Vec<usize>,
    /// One over the last edge.
    scale: f64,
    edges: Vec<Edge>,
    windows: Vec<Window>,
    table: Option<Table>,
}

fn window((sure, limit): Edge, error: f64) -> Window {
    // The last term keeps the squares far from underflow.
    let error = error + 1e-12;
    let (sure, limit) =
        ((sure - error) * (1.0 - 6.0 * ROUNDING), (limit + error) * (1.0 + 6.0 * ROUNDING));
    Window {
        sure: if sure > 1e-12 { (sure * sure) as f32 } else { -1.0 },
        limit: (limit * limit) as f32,
    }
}

fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// Whether distances follow from squared chords, in few enough dimensions.
pub(crate) fn suits_tiles(View { space, .. }: View) -> bool {
    let points = space.points();
    let has_chords =
        space.exponent() == Some(2.0) || points.is_on_globe() || points.are_directions();
    has_chords && space.dimension() <= 3 && space.len() >= TILE
}

impl Tiles {
    /// `filters` are the kernel's, for each edge of the bins. `None` if tiles do not serve.
    pub(super) fn new(
        tree: &KdTree,
        bins: Bins,
        filters: &[[Filter; 2]],
        workers: Workers,
    ) -> Option<Self> {
        let (view @ View { space, cell, .. }, context, weights) =
            (tree.view, tree.context, bins.weights);
        let edge = |([_, filter], &radius): (&[Filter; 2], &f64)| match filter.norm {
            Norm::Squares => Some((filter.sure.max(0.0).sqrt(), filter.limit.sqrt())),
            _ => {
                (radius == 0.0 && cell.is_none() && space.separates_points()).then_some((0.0, 0.0))
            }
        };
        let mut edges: Vec<Edge> = filters
            .iter()
            .zip(bins.edges)
            .map(edge)
            .collect::<Option<_>>()
            .filter(|_| tree.is_whole && suits_tiles(view))?;
        // One edge as wide as the band leaves all its pairs undecided, and so measured.
        if bins.lists_band {
            edges = vec![(edges[0].0, edges[1].1)];
        }
        let scale = Some(edges.last()?.1).filter(|last| (1e-100..1e100).contains(last))?.recip();
        let (mut nodes, mut stack) = (Vec::new(), Vec::from_iter(tree.roots.iter().rev()));
        while let Some(node) = stack.pop() {
            if node.len() <= TILE && frame(node, scale).1 <= WIDEST {
                nodes.extend(
                    Some(node)
                        .filter(|node| node.len() >= LEAST_POINTS && node.only_point().is_none()),
                );
            } else if node.only_point().is_none() {
                stack.extend(node.halves().into_iter().flatten().rev());
            }
        }
        memory::require::<Values<f64>>(weights.map_or(0, |_| nodes.len()));
        let parts = workers.map(workers.shares(nodes.len()), |share| {
            let nodes = nodes[share].iter().inspect(|_| context.stop_if_interrupted());
            memory::collect(nodes.map(|node| place(node, &tree.records, scale, weights)))
        });
        let placed = parts.into_iter().reduce(|mut all, part| {
            memory::reserve(&mut all, part.len());
            all.extend(part);
            all
        })?;
        let edges = Vec::from_iter(edges.iter().map(|(sure, limit)| (sure * scale, limit * scale)));
        let windows = Vec::from_iter(edges.iter().map(|&edge| window(edge, MOST_ERROR)));
        let (starts, table) =
            (placed.iter().map(|placed| placed.start).collect(), Table::new(&windows));
        Some(Self { placed, starts, scale, edges, windows, table })
    }

    pub(super) fn of(&self, node: &Node) -> Option<&Placed> {
        let at = self
            .starts
            .binary_search(&Some(node).filter(|node| node.len() <= TILE)?.positions.start);
        Some(&self.placed[at.ok()?]).filter(|placed| placed.tile.len == node.len())
    }

    pub(super) fn edge_count(&self) -> usize {
        self.edges.len()
    }
}

/// The pairs of two tiles that one image owns.
pub(super) struct TileCount<'a> {
    tiles: &'a Tiles,
    tree: &'a KdTree<'a>,
    boxes: &'a BoxPair<'a>,
    placed: [&'a Placed; 2],
    /// From the centre of the second tile to that of the first, and the rounding of a difference.
    shift: [f64; 3],
    error: f64,
    /// The edges of the bins that the pairs must be compared with, and those of the tiles.
    open: [Range<usize>; 2],
    table: Option<&'a Table>,
    findings: &'a mut Findings,
}

impl<'a> TileCount<'a> {
    /// `None` if single precision is too coarse for these two.
    pub(super) fn new(
        tiles: &'a Tiles,
        bins: Bins,
        (tree, boxes): (&'a KdTree<'a>, &'a BoxPair<'a>),
        placed @ [a, b]: [&'a Placed; 2],
        findings: &'a mut Findings,
    ) -> Option<Self> {
        let of_bins = bins.open_for(&boxes.nodes());
        let open = if bins.lists_band { 0..1 } else { of_bins.clone() };
        let offset = |axis: usize| boxes.image.offset.get(axis).unwrap_or(&0.0);
        let shift = std::array::from_fn(|axis| {
            (a.centre[axis] - b.centre[axis] + offset(axis)) * tiles.scale
        });
        let error = ROUNDING * (2.0 * a.extent + b.extent + 2.0 * length(shift));
        let last = tiles.edges[open.end - 1].1;
        let needs_table = bins.weights.is_some() || open.len() > FEW_EDGES;
        let table = tiles.table.as_ref().filter(|_| needs_table && last >= FINEST_IN_TABLE);
        let serves =
            error <= MOST_ERROR && last >= 1e-9 && (bins.weights.is_none() || table.is_some());
        serves.then_some(Self {
            tiles,
            tree,
            boxes,
            placed,
            shift,
            error,
            open: [of_bins, open],
            table,
            findings,
        })
    }

    /// Leaves the counts in the findings.
    fn compare(&mut self) {
        let Self { tiles, tree, boxes: nodes, placed: [a, b], shift, error, table, .. } = *self;
        let open = self.open[1].clone();
        let last = tiles.edges[open.end - 1].1;
        let own: Vec<Window>;
        let windows = if table.is_some() {
            &tiles.windows[open.clone()]
        } else {
            own = tiles.edges[open.clone()].iter().map(|&edge| window(edge, error)).collect();
            &own
        };
        // A cut rounds as a difference does, and once more on each side.
        let cut_error = 3.0 * error + 1e-8 + tree.layout().error.unwrap_or(0.0) * tiles.scale;
        let mut cuts = Vec::new();
        if nodes.is_within_one() {
            let cut = |aside: f32| std::array::from_fn(|slot| (slot as f32 + aside) * 1e6);
            cuts.push(Cut { lanes: cut(0.0), rows: cut(-0.5) });
        }
        for wall in tree.images.walls.iter().filter(|_| !nodes.owns_all) {
            let wall = std::array::from_fn(|axis| wall.get(axis).map_or(0.0, |x| x * tiles.scale));
            cuts.extend(
                [1.0, -1.0].into_iter().filter_map(|side| {
                    cut_by(wall.map(|x| side * x), [a, b], shift, last, cut_error)
                }),
            );
        }
        let (shift, is_flat) = (shift.map(|x| x as f32), tree.records.dimension < 3);
        let (a, b, cuts, cut_error) = (&a.tile, &b.tile, &cuts[..], cut_error as f32);
        TilePair { a, b, shift, is_flat, cuts, cut_error, windows, first: open.start, table }
            .run(tree.context.level, self.findings);
    }

    pub(super) fn count(&mut self, histogram: &mut Histogram) {
        self.compare();
        let Self {
            tree: KdTree { view, records, .. },
            boxes,
            placed,
            open: [open, edges],
            findings,
            ..
        } = self;
        let bins = histogram.bins;
        histogram.add_beyond(open, &boxes.nodes());
        let bins_of = |edge: usize| if bins.lists_band { open.clone() } else { edge..edge + 1 };
        for edge in edges.clone() {
            histogram.add(bins_of(edge), std::mem::take(&mut findings.within[edge]));
            if let (pairs @ 1.., weight) = std::mem::take(&mut findings.bins[edge]) {
                histogram.put(edge..open.end, pairs, || weight);
            }
        }
        let weight = |at| bins.weights.map_or(0.0, |all| all[records.index(at) as usize]);
        for Undecided { slots, edge } in findings.undecided.drain(..) {
            let ends = [0, 1].map(|side| placed[side].position(slots[side]));
            let [a, b] = ends.map(|position| point_of(records.get(position)));
            let Some(key) = view.owned_key(boxes.image, a, b) else { continue };
            let open = edge.map_or(open.clone(), |edge| bins_of(edge as usize));
            histogram
                .put_at(view.space.distance_of(key), open, 1, || weight(ends[0]) * weight(ends[1]));
        }
    }
}

/// The cut that keeps the differences that are nearer to 0 than to the `wall`. `None` if all those
/// within `reach` are.
fn cut_by(
    wall: [f64; 3],
    [a, b]: [&Placed; 2],
    shift: [f64; 3],
    reach: f64,
    error: f64,
) -> Option<Cut> {
    let (normal, half) = (wall.map(|x| x / length(wall)), length(wall) / 2.0);
    let along = |vector: [f64; 3]| (0..3).map(|axis| normal[axis] * vector[axis]).sum::<f64>();
    let spread = |placed: &Placed| {
        (0..3)
            .map(|axis| {
                normal[axis].abs()
                    * f64::from(placed.tile.corners[1][axis].max(-placed.tile.corners[0][axis]))
            })
            .sum::<f64>()
    };
    let room = half - along(shift);
    let values = |placed: &Placed, aside: f64| {
        std::array::from_fn(|slot| {
            (along(placed.tile.axes.each_ref().map(|axis| axis[slot].into())) + aside) as f32
        })
    };
    (half - error <= reach && room - error <= spread(a) + spread(b))
        .then(|| Cut { lanes: values(a, 0.0), rows: values(b, room) })
}

/// The centre of a node, and how far from it a point can be once it is scaled.
fn frame(node: &Node, scale: f64) -> ([f64; 3], f64) {
    let ((low, high), mut centre, mut half) = (node.bounds(), [0.0; 3], [0.0; 3]);
    for axis in 0..low.len() {
        centre[axis] = low[axis].midpoint(high[axis]);
        half[axis] = (high[axis] - centre[axis]).max(centre[axis] - low[axis]) * scale;
    }
    (centre, length(half))
}

fn place(node: &Node, records: &Records, scale: f64, weights: Option<&[f64]>) -> Placed {
    let ((centre, extent), start, len) = (frame(node, scale), node.positions.start, node.len());
    let mut slots: Values<Tagged<u8, 3>> = [([NOWHERE; 3], 0); TILE];
    for (offset, slot) in slots[..len].iter_mut().enumerate() {
        let point = point_of(records.get(start + offset));
        let local =
            |axis: usize| point.get(axis).map_or(0.0, |x| ((x - centre[axis]) * scale) as f32);
        *slot = (std::array::from_fn(local), offset as u8);
    }
    into_runs(&mut slots[..len], BLOCK);
    let mut blocks = [Corners::default(); TILE / BLOCK];
    blocks
        .iter_mut()
        .zip(slots[..len].chunks(BLOCK))
        .for_each(|(block, slots)| *block = corners(slots));
    let tile = Tile {
        axes: [0, 1, 2].map(|axis| std::array::from_fn(|slot| slots[slot].0[axis])),
        len,
        corners: corners(&slots[..len]),
        blocks,
        weights: weights.map(|weights| {
            Box::new(slots.map(|slot| weights[records.index(start + usize::from(slot.1)) as usize]))
        }),
    };
    Placed { tile, start, centre, extent, offsets: slots.map(|slot| slot.1) }
}
