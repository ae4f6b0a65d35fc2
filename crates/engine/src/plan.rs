//! Chooses the grid for a radius, from a sample. A poor choice costs time, never a pair.

use closepairs_core::grid::Divider;
use closepairs_core::{MetricSpace, Space};

use crate::cells::{Cells, MOST_AXES, fingerprint, mix};
use crate::kernel::LANES;
use crate::sample::sample;
use crate::scene::View;

/// Up to here a scan of all pairs is over before a grid is built.
pub(crate) const ALWAYS_SCAN: usize = 128;

/// Processor cycles to find one range of neighbours and mispredict its end.
const RANGE_CYCLES: f64 = 30.0;

/// Processor cycles to sort one point into the grid.
const SORT_CYCLES: f64 = 40.0;

/// With this many pairs a point, counting by boxes beats visiting the pairs.
const CROWDED: f64 = 1000.0;

/// Processor cycles for each word of a record, to build a forest and search it at a small radius.
const FOREST_CYCLES: f64 = 300.0;

#[derive(Debug)]
pub(crate) struct Plan {
    /// `None` to scan all pairs.
    pub(crate) cells: Option<Cells>,
    /// The estimated cost of the search, in processor cycles.
    pub(crate) cycles: f64,
    /// Whether the pairs within the radius far outnumber the points.
    pub(crate) crowded: bool,
    /// Whether only a forest can list the pairs at a cost that follows their number.
    pub(crate) needs_forest: bool,
}

impl Plan {
    pub(crate) fn new(view: View, radius: f64, seed: u64) -> Self {
        let (mut plan, comparing) = Self::of_grid(view, radius, seed);
        // In one open set, a full cell means many pairs. That fails if only some pairs are wanted:
        // two sets may each be dense and yet far apart, or a cell may be full of copies.
        if !view.is_plain() {
            let space = view.space;
            let forest = FOREST_CYCLES * (space.len() * (space.dimension() + 1)) as f64;
            let wraps_round = view.cell.is_some_and(|cell| !cell.dwarfs(space.reach(radius)));
            plan.needs_forest = comparing > forest || wraps_round;
            plan.crowded = plan.needs_forest;
            plan.cycles = plan.cycles.max(if wraps_round { forest } else { comparing });
        }
        plan
    }

    /// The plan without a forest, and how many of its cycles go to the pairs in full cells.
    fn of_grid(view: View, radius: f64, seed: u64) -> (Self, f64) {
        let (space, split) = (view.space, view.scope.split());
        let n = space.len() as f64;
        let row_cycles = 1.5 * (space.dimension() + 1) as f64;
        let mut comparing = view.pair_count() as f64 * row_cycles / LANES as f64;
        let mut plan = Self { cells: None, cycles: comparing, crowded: false, needs_forest: false };
        if space.len() <= ALWAYS_SCAN {
            return (plan, comparing);
        }
        // One pair of 4√n sampled points stands for n/16 pairs, which is too few to matter.
        let fraction = 4.0 / n.sqrt();
        let sample = space.subset(&sample(space.len(), fraction, seed));
        plan.crowded = is_crowded(&sample, radius, n);

        let buckets = (space.len() * 3 / 4).min(1 << 31).next_power_of_two();
        let reach = space.reach(radius);
        if reach == 0.0 {
            plan.cells = Some(Cells::new(&[], reach, 1, buckets).split_at(split));
            plan.cycles = n * (SORT_CYCLES + row_cycles);
            let hashes = (0..sample.len() as u32).map(|at| fingerprint(sample.point(at)));
            comparing = collisions(hashes, &mut Vec::new()).same / (fraction * fraction)
                * row_cycles
                / LANES as f64;
        } else if reach.is_finite() {
            let load = n / buckets as f64;
            let cycles = |axes: usize, candidates: f64| {
                let ranges = (3f64.powi(axes as i32 - 1) + 1.0) / 2.0;
                let each = RANGE_CYCLES + (LANES as f64 + 3.0 * load) * row_cycles;
                let rows = candidates / (fraction * fraction) * row_cycles;
                n * SORT_CYCLES + (n * ranges * each + rows) / LANES as f64
            };
            let choice = choose_axes(&sample, Divider::new(reach, 1), plan.cycles, cycles);
            if !choice.axes.is_empty() {
                // Finer cells trim a range's ends, but overlay more unrelated cells on it.
                let cell_mates = 2.0 * choice.same_cell / (fraction * fraction * n);
                let fineness = (cell_mates / (2.0 * load)).sqrt().round().clamp(1.0, 64.0);
                plan.cells =
                    Some(Cells::new(&choice.axes, reach, fineness as u32, buckets).split_at(split));
                comparing = choice.cycles - cycles(choice.axes.len(), 0.0);
                plan.cycles = choice.cycles;
            }
        }
        (plan, comparing)
    }
}

/// Tests one partner for each sampled point, half the sample away.
fn is_crowded(sample: &Space, radius: f64, n: f64) -> bool {
    let half = sample.len() as u32 / 2;
    if n / 2.0 < CROWDED {
        return false;
    }
    let distance = |a: u32| sample.distance_of(sample.measure(a, a + half, &mut ()).key());
    let hits = (0..half).filter(|&a| distance(a) <= radius).count() as f64;
    hits >= 3.0 && hits / f64::from(half) * n / 2.0 >= CROWDED
}

struct Choice {
    axes: Vec<usize>,
    cycles: f64,
    /// Sampled pairs that share a cell.
    same_cell: f64,
}

/// Tries the axes from the most to the least selective, and keeps each that lowers the cost.
fn choose_axes(
    sample: &Space,
    divider: Divider,
    scan_cycles: f64,
    cycles: impl Fn(usize, f64) -> f64,
) -> Choice {
    let cells_on =
        |axis: usize| (0..sample.len() as u32).map(move |at| divider.cell(sample.point(at)[axis]));
    let mut scratch = Vec::with_capacity(sample.len());
    let mut ranked: Vec<_> = (0..sample.dimension())
        .map(|axis| (collisions(cells_on(axis), &mut scratch), axis))
        .collect();
    ranked.sort_by(|a, b| a.0.near.total_cmp(&b.0.near));

    let mut best = Choice { axes: Vec::new(), cycles: scan_cycles, same_cell: 0.0 };
    let mut joint = vec![0; sample.len()];
    // How many times more pairs lie in neighbouring cells than in the same one.
    let mut spread = 1.0;
    for (alone, axis) in ranked {
        let axes = best.axes.len() + 1;
        if axes > MOST_AXES || cycles(axes, 0.0) >= best.cycles {
            break;
        }
        let refined: Vec<u64> = joint.iter().zip(cells_on(axis)).map(|(&a, b)| mix(a, b)).collect();
        let same_cell = match axes {
            1 => alone.same,
            _ => collisions(refined.iter().copied(), &mut scratch).same,
        };
        let wider = spread * (alone.near / alone.same.max(1.0)).clamp(1.0, 3.0);
        let cost = cycles(axes, same_cell * wider);
        if cost < best.cycles {
            best.axes.push(axis);
            (best.cycles, best.same_cell, joint, spread) = (cost, same_cell, refined, wider);
        }
    }
    best
}

/// Numbers of pairs in the same cell, and in the same or adjacent cells.
struct Collisions {
    same: f64,
    near: f64,
}

fn collisions(cells: impl Iterator<Item = u64>, sorted: &mut Vec<i64>) -> Collisions {
    sorted.clear();
    sorted.extend(cells.map(|cell| cell as i64));
    sorted.sort_unstable();
    let (mut same, mut adjacent, mut previous) = (0, 0, (0i64, 0));
    for run in sorted.chunk_by(|a, b| a == b) {
        let count = run.len() as u64;
        same += count * (count - 1) / 2;
        adjacent += u64::from(run[0] == previous.0.wrapping_add(1)) * count * previous.1;
        previous = (run[0], count);
    }
    Collisions { same: same as f64, near: (same + adjacent) as f64 }
}
