//! The low nodes of a forest as [`Sheet`]s, and the bound that makes single precision safe.
//!
//! **The bound.** Let u = 2^-24, let two sheets lie within h and h′ of their centres, and let those
//! be D apart. Rounding moves the two points by u·h and u·h′, the shift by u·D, and a shifted point by
//! u·(h + D). So their difference is off by at most u·(2h + h′ + 2D), and the arithmetic of its norm
//! adds less than 5u of the distance itself.

use super::{Forest, Node, NodePair};
use crate::kernel::sheets::{
    BLOCK, Corners, Cut, Findings, Meeting, NOWHERE, SHEET, Sheet, Table, Values, Window,
};
use crate::support::records::{Records, point_of};
use crate::support::{Context, Workers};

/// u, and a little more.
const ROUNDING: f64 = 0.505 * f32::EPSILON as f64;

/// Lengths are in units of the last edge. A sheet lies within so many of its centre.
const WIDEST: f64 = 8.0;

/// The error for any two sheets that come within the last edge.
const MOST_ERROR: f64 = ROUNDING * (7.0 * WIDEST + 3.0);

/// Below this, too much of a bin is in the table's windows.
const FINEST_IN_TABLE: f64 = 1.0 / 256.0;

/// Up to so many edges get windows of their own for each meeting, which leave fewer doubts.
const FEW_EDGES: usize = 4;

/// A smaller node would leave most of a sheet empty.
const LEAST_POINTS: usize = 24;

/// A pair is within the edge if its length is at most `.0`, and beyond it if that is above `.1`.
pub(crate) type Edge = (f64, f64);

/// A node's sheet, and where it lies.
pub(crate) struct Placed {
    sheet: Sheet,
    start: usize,
    centre: [f64; 3],
    /// No point is farther from the centre.
    extent: f64,
    /// The position of each slot, counting from `start`.
    offsets: Values<u8>,
}

impl Placed {
    pub(crate) fn position(&self, slot: u8) -> usize {
        self.start + usize::from(self.offsets[usize::from(slot)])
    }
}

pub(crate) struct Sheets {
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

impl Sheets {
    /// For rising edges, in up to three dimensions. `None` if the last is of no ordinary size.
    pub(crate) fn new(
        forest: &Forest,
        edges: &[Edge],
        weights: Option<&[f64]>,
        workers: Workers,
        context: &Context,
    ) -> Option<Self> {
        let scale = Some(edges.last()?.1).filter(|last| (1e-100..1e100).contains(last))?.recip();
        let (mut nodes, mut stack) = (Vec::new(), Vec::from_iter(forest.roots().iter().rev()));
        while let Some(node) = stack.pop() {
            if node.len() <= SHEET && frame(node, scale).1 <= WIDEST {
                nodes.extend(
                    Some(node)
                        .filter(|node| node.len() >= LEAST_POINTS && node.only_point().is_none()),
                );
            } else if node.only_point().is_none() {
                stack.extend(node.halves().into_iter().flatten().rev());
            }
        }
        let parts = workers.map(workers.shares(nodes.len()), |share| {
            let nodes = nodes[share].iter().inspect(|_| context.stop_if_interrupted());
            Vec::from_iter(nodes.map(|node| place(node, &forest.records, scale, weights)))
        });
        let placed = parts.into_iter().reduce(|mut all, part| {
            all.extend(part);
            all
        })?;
        let edges = Vec::from_iter(edges.iter().map(|(sure, limit)| (sure * scale, limit * scale)));
        let windows = Vec::from_iter(edges.iter().map(|&edge| window(edge, MOST_ERROR)));
        let (starts, table) =
            (placed.iter().map(|placed| placed.start).collect(), Table::new(&windows));
        Some(Self { placed, starts, scale, edges, windows, table })
    }

    pub(crate) fn of(&self, node: &Node) -> Option<&Placed> {
        let at = self
            .starts
            .binary_search(&Some(node).filter(|node| node.len() <= SHEET)?.positions.start);
        Some(&self.placed[at.ok()?]).filter(|placed| placed.sheet.len == node.len())
    }

    /// Counts the pairs that the image owns, for the `open` edges. Returns whether it could.
    pub(crate) fn meet(
        &self,
        (forest, nodes): (&Forest, &NodePair),
        [a, b]: [&Placed; 2],
        open: std::ops::Range<usize>,
        context: &Context,
        findings: &mut Findings,
    ) -> bool {
        let offset = |axis: usize| nodes.image.offset.get(axis).unwrap_or(&0.0);
        let shift: [f64; 3] = std::array::from_fn(|axis| {
            (a.centre[axis] - b.centre[axis] + offset(axis)) * self.scale
        });
        let (error, last) = (
            ROUNDING * (2.0 * a.extent + b.extent + 2.0 * length(shift)),
            self.edges[open.end - 1].1,
        );
        let needs_table = a.sheet.weights.is_some() || open.len() > FEW_EDGES;
        let table = self.table.as_ref().filter(|_| needs_table && last >= FINEST_IN_TABLE);
        if error > MOST_ERROR || last < 1e-9 || a.sheet.weights.is_some() && table.is_none() {
            return false;
        }
        let own: Vec<Window>;
        let windows = if table.is_some() {
            &self.windows[open.clone()]
        } else {
            own = self.edges[open.clone()].iter().map(|&edge| window(edge, error)).collect();
            &own
        };
        // A cut rounds as a difference does, and once more on each side.
        let cut_error = 3.0 * error + 1e-8 + forest.blur() * self.scale;
        let mut cuts = Vec::new();
        if nodes.is_within_one() {
            let cut = |aside: f32| std::array::from_fn(|slot| (slot as f32 + aside) * 1e6);
            cuts.push(Cut { lanes: cut(0.0), rows: cut(-0.5) });
        }
        for wall in forest.walls().iter().filter(|_| !nodes.owns_all) {
            let wall = std::array::from_fn(|axis| wall.get(axis).map_or(0.0, |x| x * self.scale));
            cuts.extend(
                [1.0, -1.0].into_iter().filter_map(|side| {
                    cut_by(wall.map(|x| side * x), [a, b], shift, last, cut_error)
                }),
            );
        }
        let (shift, is_flat) = (shift.map(|x| x as f32), forest.records.dimension < 3);
        let (a, b, cuts, cut_error) = (&a.sheet, &b.sheet, &cuts[..], cut_error as f32);
        Meeting { a, b, shift, is_flat, cuts, cut_error, windows, first: open.start, table }
            .run(context.level, findings);
        true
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
                    * f64::from(placed.sheet.corners[1][axis].max(-placed.sheet.corners[0][axis]))
            })
            .sum::<f64>()
    };
    let room = half - along(shift);
    let values = |placed: &Placed, aside: f64| {
        std::array::from_fn(|slot| {
            (along(placed.sheet.axes.each_ref().map(|axis| axis[slot].into())) + aside) as f32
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

type Slot = ([f32; 3], u8);

fn place(node: &Node, records: &Records, scale: f64, weights: Option<&[f64]>) -> Placed {
    let ((centre, extent), start, len) = (frame(node, scale), node.positions.start, node.len());
    let mut slots: Values<Slot> = [([NOWHERE; 3], 0); SHEET];
    for (offset, slot) in slots[..len].iter_mut().enumerate() {
        let point = point_of(records.get(start + offset));
        let local =
            |axis: usize| point.get(axis).map_or(0.0, |x| ((x - centre[axis]) * scale) as f32);
        *slot = (std::array::from_fn(local), offset as u8);
    }
    into_blocks(&mut slots[..len]);
    let mut blocks = [Corners::default(); SHEET / BLOCK];
    blocks
        .iter_mut()
        .zip(slots[..len].chunks(BLOCK))
        .for_each(|(block, slots)| *block = corners(slots));
    let sheet = Sheet {
        axes: [0, 1, 2].map(|axis| std::array::from_fn(|slot| slots[slot].0[axis])),
        len,
        corners: corners(&slots[..len]),
        blocks,
        weights: weights.map(|weights| {
            Box::new(slots.map(|slot| weights[records.index(start + usize::from(slot.1)) as usize]))
        }),
    };
    Placed { sheet, start, centre, extent, offsets: slots.map(|slot| slot.1) }
}

fn corners(slots: &[Slot]) -> Corners {
    slots.iter().fold([slots[0].0; 2], |[low, high], (point, _)| {
        let axes = [0, 1, 2];
        [
            axes.map(|at| if point[at] < low[at] { point[at] } else { low[at] }),
            axes.map(|at| if point[at] > high[at] { point[at] } else { high[at] }),
        ]
    })
}

/// Halves the slots along their widest axis, at a multiple of a block, until each block is compact.
fn into_blocks(slots: &mut [Slot]) {
    if slots.len() > BLOCK {
        let ([low, high], middle) = (corners(slots), slots.len().div_ceil(BLOCK) / 2 * BLOCK);
        let axis = (0..3).fold(0, |a, b| if high[b] - low[b] > high[a] - low[a] { b } else { a });
        slots.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (left, right) = slots.split_at_mut(middle);
        into_blocks(left);
        into_blocks(right);
    }
}
