//! Chooses the grid for a radius, from a sample. A poor choice costs time, never a pair.

use std::ops::RangeInclusive;

use closepairs_core::grid::Divider;
use closepairs_core::{MetricSpace, Space, pair_count};

use super::axes::{self, Unparted};
use super::cells::{Cells, FINEST};
use crate::cost;
use crate::data::View;
use crate::kernel::LANES;
use crate::kernel::coarse::WIDTH;
use crate::support::hash::fingerprint;
use crate::support::sample;

/// Up to here a scan of all pairs is over before a grid is built.
pub(crate) const ALWAYS_SCAN: usize = 128;

/// With fewer axes the kernel is as quick as a coarse test. With more, a cube is far larger than
/// the ball inside it.
const COARSE_DIMENSIONS: RangeInclusive<usize> = 4..=16;

/// With this many pairs a point, counting by boxes beats visiting the pairs.
const CROWDED: f64 = 1000.0;

#[derive(Debug)]
pub(crate) struct GridPlan {
    /// `None` to scan all pairs.
    pub(super) cells: Option<Cells>,
    /// The reach of a coarse copy, if one saves time.
    pub(super) coarse_reach: Option<f64>,
    /// The estimated cost of the search, in processor cycles.
    pub(crate) cycles: f64,
    /// The cycles that go to pairs in neighbouring cells. Only these can grow as n².
    pub(crate) comparing: f64,
    /// Whether the pairs within the radius far outnumber the points.
    pub(crate) is_crowded: bool,
    pub(super) radius: f64,
}

impl GridPlan {
    /// To compare every pair.
    pub(crate) fn without_cells(view: View, radius: f64) -> Self {
        let cycles = view.pair_count() as f64 * cost::coordinate_pair(view.space.dimension());
        Self {
            cells: None,
            coarse_reach: None,
            cycles,
            comparing: cycles,
            is_crowded: false,
            radius,
        }
    }

    pub(crate) fn new(view: View, radius: f64, seed: u64) -> Self {
        let (space, mut scan) = (view.space, Self::without_cells(view, radius));
        if space.len() <= ALWAYS_SCAN {
            return scan;
        }
        let model = Model::new(view, seed);
        scan.is_crowded = is_crowded(&model.sample, radius, model.n);
        match space.reach(radius) {
            0.0 => model.for_equal_points(scan),
            f64::INFINITY => scan,
            reach => model.for_reach(reach, scan),
        }
    }

    /// Whether there is a grid, and not a scan.
    pub(crate) fn has_cells(&self) -> bool {
        self.cells.is_some()
    }
}

/// How a grid on some axes is searched.
#[derive(Clone, Copy)]
struct Style {
    is_staggered: bool,
    is_coarse: bool,
}

/// See [`GridPlan`].
struct Cost {
    cycles: f64,
    comparing: f64,
    style: Style,
}

/// Predicts what a grid costs.
struct Model<'a> {
    n: f64,
    /// Where the second set begins, if there is one.
    split: Option<u32>,
    sample: Space<'a>,
    /// The pairs that one sampled pair stands for.
    weight: f64,
    /// The share of all pairs that are searched. Two sets are taken to be spread alike.
    searched: f64,
    buckets: usize,
    pair_cycles: f64,
}

impl<'a> Model<'a> {
    fn new(view: View<'a>, seed: u64) -> Self {
        let (space, split, n) = (view.space, view.scope.split(), view.space.len() as f64);
        // One pair of 4√n sampled points stands for n/16 pairs, which is too few to matter.
        let fraction = 4.0 / n.sqrt();
        Self {
            n,
            split,
            sample: view.subset(&sample(space.len(), fraction, seed)),
            weight: fraction.powi(-2),
            searched: view.pair_count() as f64 / pair_count(space.len()) as f64,
            buckets: (space.len() * 3 / 4).min(1 << 31).next_power_of_two(),
            pair_cycles: cost::coordinate_pair(space.dimension()),
        }
    }

    /// Points in a bucket, on average.
    fn load(&self) -> f64 {
        self.n / self.buckets as f64
    }

    fn comparing(&self, sampled_pairs: f64) -> f64 {
        sampled_pairs * self.weight * self.searched * self.pair_cycles
    }

    /// What a grid on so many axes costs in one style.
    fn cost(&self, axes: usize, pairs: Unparted, style: Style) -> Cost {
        let each_axis = |factor: f64| factor.powi(axes as i32 - 1);
        // Staggering visits fewer ranges, but makes a neighbourhood four reaches wide and not three.
        let (ranges, compared) = match style.is_staggered {
            true => (each_axis(2.0) / 2.0, pairs.neighbours * each_axis(4.0 / 3.0)),
            false => ((each_axis(3.0) + 1.0) / 2.0, pairs.neighbours),
        };
        // Even with no neighbours a block visits its ranges, and finds there the unrelated points
        // that the hash has put on top of them. A coarse test takes a whole vector of them.
        let (mut each_point, mut strangers) = (cost::BUCKET_ITEM, LANES as f64 + 3.0 * self.load());
        let mut comparing = self.comparing(compared);
        if style.is_coarse {
            each_point += cost::COARSE_BYTE * self.sample.dimension() as f64;
            strangers = cost::COARSE_TEST * WIDTH as f64;
            comparing = self.comparing(
                cost::COARSE_TEST * compared + cost::LONE_PAIR * LANES as f64 * pairs.passing,
            );
        }
        let each_range = cost::GRID_RANGE / LANES as f64 + strangers * self.pair_cycles;
        Cost { cycles: self.n * (each_point + ranges * each_range) + comparing, comparing, style }
    }

    /// The same, in the cheapest style.
    fn least_cost(&self, axes: usize, pairs: Unparted) -> Cost {
        let mut least = self.cost(axes, pairs, Style { is_staggered: false, is_coarse: false });
        for (is_staggered, is_coarse) in [(true, false), (false, true), (true, true)] {
            if (!is_staggered || self.split.is_some() && axes > 1)
                && (!is_coarse || COARSE_DIMENSIONS.contains(&self.sample.dimension()))
            {
                let cost = self.cost(axes, pairs, Style { is_staggered, is_coarse });
                least = if cost.cycles < least.cycles { cost } else { least };
            }
        }
        least
    }

    /// A hash of the whole point.
    fn for_equal_points(&self, scan: GridPlan) -> GridPlan {
        let hashes = (0..self.sample.len() as u32).map(|at| fingerprint(self.sample.point(at)));
        GridPlan {
            cells: Some(Cells::new(&[], 0.0, 1, self.buckets).split_at(self.split)),
            cycles: self.n * (cost::BUCKET_ITEM + LANES as f64 * self.pair_cycles),
            comparing: self.comparing(axes::collisions(hashes, &mut Vec::new()).same),
            ..scan
        }
    }

    /// The cheapest grid, or the scan.
    fn for_reach(&self, reach: f64, scan: GridPlan) -> GridPlan {
        let cycles = |axes, pairs| self.least_cost(axes, pairs).cycles;
        let Some(choice) = axes::choose(&self.sample, Divider::new(reach, 1), scan.cycles, cycles)
        else {
            return scan;
        };
        let Cost { cycles, comparing, style } = self.least_cost(choice.axes.len(), choice.pairs);
        let mut cell_mates = 2.0 * choice.pairs.same_cell * self.weight / self.n;
        if style.is_staggered {
            // Half of them are in the other set, and each axis but the first doubles the cell.
            cell_mates *= 2f64.powi(choice.axes.len() as i32 - 2);
        }
        // Finer cells trim a range's ends, but overlay more unrelated cells on it.
        let fineness = (cell_mates / (2.0 * self.load())).sqrt().round().clamp(1.0, FINEST.into());
        let hashed = Cells::new(&choice.axes, reach, fineness as u32, self.buckets);
        let hashed = hashed.staggered(style.is_staggered).split_at(self.split);
        // What a range holds beyond the reach: packed cells have only its ends, but may be coarser.
        let waste = cell_mates / fineness + (2.0 * fineness + 1.0) * self.load();
        let wastes_less = |packed: &Cells| cell_mates / f64::from(packed.fineness()) < waste;
        let packed = hashed.packed(reach, |axis| self.width(axis)).filter(wastes_less);
        GridPlan {
            cells: packed.or(Some(hashed)),
            coarse_reach: style.is_coarse.then_some(reach),
            cycles,
            comparing,
            ..scan
        }
    }

    /// The sample's extent on an axis.
    fn width(&self, axis: usize) -> f64 {
        let values = (0..self.sample.len() as u32).map(|at| self.sample.point(at)[axis]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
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
