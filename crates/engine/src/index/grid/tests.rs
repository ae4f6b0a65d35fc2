use std::collections::HashSet;
use std::sync::LazyLock;

use closepairs_core::metric::Chebyshev;
use closepairs_core::{Points, Scope, Space};
use closepairs_datasets::Kind;
use fearless_simd::Level;

use super::*;

use crate::support::records::{bucket_of, point_of};

const N: usize = 700;
const REACH: f64 = 0.07;

/// Grids of every shape over the same points. The small tables make the offsets wrap round.
fn each_grid(mut check: impl FnMut(&Space, &Grid, Option<u32>)) {
    let points = Points::from_vec(
        Vec::from_iter(Kind::UNIFORM.generate(N, 3, 5).iter().map(|x| x - 0.5)),
        3,
    )
    .unwrap();
    let space = Space::new(points, Chebyshev);
    for axes in [&[1][..], &[2, 0], &[0, 1, 2]] {
        for (fineness, buckets) in [(1, 8), (1, 1024), (5, 64), (3, 512)] {
            for (split, is_staggered) in [(None, false), (Some(301), false), (Some(301), true)] {
                let cells = Cells::new(axes, space.reach(REACH), fineness, buckets);
                let cells = cells.staggered(is_staggered).split_at(split);
                check(&space, &sorted(&space, &cells, split), split);
            }
        }
    }
    // The narrower boxes leave points outside, which wrap round.
    for (axes, side, buckets) in
        [(&[2, 0][..], 1.0, 2048), (&[0, 1, 2], 0.3, 512), (&[1, 2], 0.0, 8)]
    {
        for (split, is_staggered) in [(None, false), (Some(301), false), (Some(301), true)] {
            let cells = Cells::new(axes, space.reach(REACH), 1, buckets);
            let cells = cells.staggered(is_staggered).split_at(split);
            let packed = cells.packed(space.reach(REACH), |_| side).unwrap();
            check(&space, &sorted(&space, &packed, split), split);
        }
    }
}

static CONTEXT: LazyLock<Context> = LazyLock::new(Context::default);

fn view<'a>(space: &'a Space, split: Option<u32>) -> View<'a> {
    View { space, cell: None, scope: split.into_iter().fold(Scope::default(), Scope::between) }
}

fn sorted<'a>(space: &'a Space, cells: &Cells, split: Option<u32>) -> Grid<'a> {
    let (cells, coarse_reach) = (Some(cells.clone()), Some(space.reach(REACH)));
    // So much work makes several tasks, on several threads.
    let plan = GridPlan { cells, coarse_reach, cycles: 500_000.0, ..plan(space, REACH) };
    Grid::new(&CONTEXT, view(space, split), &plan, &())
}

fn tasks(grid: &Grid) -> impl Iterator<Item = Task> {
    (0..grid.tasks().len()).map(|job| grid.tasks().get(job))
}

fn uniform(n: usize, dimension: usize) -> Space<'static> {
    let coordinates = Kind::UNIFORM.generate(n, dimension, 5);
    Space::new(Points::from_vec(coordinates, dimension).unwrap(), Chebyshev)
}

/// The pairs of positions whose points are within reach, and in different sets if there are two.
fn neighbours(Grid { records, .. }: &Grid, split: Option<u32>) -> Vec<(usize, usize)> {
    let is_near = |&(a, b): &(usize, usize)| {
        let mut axes = point_of(records.get(a)).iter().zip(point_of(records.get(b)));
        split.is_none_or(|split| (records.index(a) < split) != (records.index(b) < split))
            && axes.all(|(x, y)| (x - y).abs() <= REACH)
    };
    let pairs = Vec::from_iter((0..N).flat_map(|b| (0..b).map(move |a| (a, b))).filter(is_near));
    assert!(pairs.len() > 100);
    pairs
}

#[test]
fn each_point_is_once_in_its_buckets_range() {
    each_grid(|space, Grid { records, table: grid, .. }, _| {
        let starts = &grid.as_ref().unwrap().starts;
        for at in 0..N {
            let bucket = bucket_of(records.get(at));
            assert!((starts[bucket]..starts[bucket + 1]).contains(&(at as u32)));
            assert_eq!(point_of(records.get(at)), space.point(records.index(at)));
        }
        assert_eq!(HashSet::<u32>::from_iter((0..N).map(|at| records.index(at))).len(), N);
    });
}

#[test]
fn neighbours_are_an_offset_apart() {
    each_grid(|_, sorted, split| {
        let offsets = &sorted.table.as_ref().unwrap().offsets;
        assert!(offsets.windows(2).all(|two| two[0].end < two[1].start), "{offsets:?}");
        for (a, b) in neighbours(sorted, split) {
            let step = bucket_of(sorted.records.get(b)) - bucket_of(sorted.records.get(a));
            assert!(offsets.iter().any(|offset| offset.contains(&step)), "{step} in {offsets:?}");
        }
    });
}

fn check_strips(sorted: &Grid, split: Option<u32>, budget: usize, thins: bool) {
    let mut met = vec![false; N * N];
    for mut task in tasks(sorted) {
        while !task.is_done() {
            let mut strips = Vec::new();
            task.take(&sorted.records, sorted.table.as_ref(), budget, &mut strips);
            assert!(strips.iter().map(|strip| strip.rows()).sum::<usize>() <= budget);
            if let Some(coarse) =
                sorted.table.as_ref().filter(|_| thins).and_then(|grid| grid.coarse.as_ref())
            {
                coarse.thin(Level::new(), &mut strips, &mut Default::default());
            }
            for (a, b) in strips.iter().flat_map(|strip| strip.pairs()) {
                assert!(!std::mem::replace(&mut met[a * N + b], true), "{a} and {b} met twice");
            }
        }
    }
    assert!(neighbours(sorted, split).iter().all(|(a, b)| met[a * N + b]));
}

#[test]
fn strips_meet_all_neighbours_once_within_any_budget() {
    each_grid(|space, sorted, split| {
        let plan = GridPlan { cells: None, ..plan(space, REACH) };
        let scan = Grid::new(&CONTEXT, view(space, split), &plan, &());
        for (sorted, budget) in [(sorted, 7), (sorted, 512), (&scan, 50)] {
            check_strips(sorted, split, budget, false);
            check_strips(sorted, split, budget, true);
        }
    });
}

#[test]
fn a_bucket_of_packed_cells_holds_one_cell() {
    let space = uniform(20_000, 3);
    let hashed = Cells::new(&[0, 1, 2], REACH, 1, 8192);
    let Grid { records, table: grid, .. } =
        sorted(&space, &hashed.packed(REACH, |_| 1.0).unwrap(), None);
    for bucket in grid.unwrap().starts.windows(2) {
        let point = |at: u32| point_of(records.get(at as usize));
        for at in bucket[0]..bucket[1] {
            assert!(
                point(at).iter().zip(point(bucket[0])).all(|(x, y)| (x - y).abs() < 1.01 * REACH)
            );
        }
    }
}

#[test]
fn a_box_of_more_cells_than_buckets_is_not_packed() {
    let hashed = Cells::new(&[0, 1, 2], REACH, 1, 8192);
    for side in [2.0, 1e300, f64::INFINITY] {
        assert!(hashed.packed(REACH, |_| side).is_none(), "{side}");
    }
}

#[test]
fn the_plan_for_five_axes_compares_fewer_pairs_than_any_hashed_grid() {
    let (space, reach) = (uniform(100_000, 5), 0.09);
    let rows = |cells: &Cells| {
        let (sorted, mut strips) = (sorted(&space, cells, None), Vec::new());
        let mut rows = 0;
        for mut task in tasks(&sorted) {
            while !task.is_done() {
                task.take(&sorted.records, sorted.table.as_ref(), usize::MAX, &mut strips);
                rows += strips.drain(..).map(|strip| strip.rows()).sum::<usize>();
            }
        }
        rows
    };
    let planned = plan(&space, reach).cells.unwrap();
    let axes = &[0, 1, 2, 3, 4][..planned.axes()];
    for fineness in [1, 2, 3, 5] {
        let hashed = Cells::new(axes, reach, fineness, planned.buckets());
        assert!(rows(&planned) < rows(&hashed), "{fineness}");
    }
}

fn plan(space: &Space, radius: f64) -> GridPlan {
    GridPlan::new(view(space, None), radius, 1)
}

#[test]
fn a_coarse_copy_is_planned_only_where_it_rules_out_most_rows() {
    for (dimension, radius, is_coarse) in
        [(3, 0.02, false), (5, 0.05, true), (8, 0.1, true), (5, 0.3, false)]
    {
        let plan = plan(&uniform(50_000, dimension), radius);
        assert_eq!(plan.coarse_reach.is_some(), is_coarse, "{dimension}-D, {radius}");
    }
}

#[test]
fn a_few_points_with_many_partners_make_many_tasks() {
    let (space, split) = (uniform(20_000, 2), 500);
    let view = view(&space, Some(split));
    let plan = GridPlan::new(view, 0.05, 1);
    let sorted = Grid::new(&CONTEXT, view, &plan, &());
    assert!(plan.has_cells() && sorted.tasks().len() >= 16);
}
