use std::collections::HashSet;

use closepairs_core::metric::Chebyshev;
use closepairs_core::{Points, Scope, Space};
use closepairs_datasets::Kind;
use fearless_simd::Level;

use super::*;
use crate::geometry::View;
use crate::support::records::{bucket_of, point_of};

const N: usize = 700;
const REACH: f64 = 0.07;

/// Grids of every shape over the same points. The small tables make the offsets wrap round.
fn each_grid(mut check: impl FnMut(&Space, &Sorted, Option<u32>)) {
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
                check(&space, &sorted(&space, &cells), split);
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
            check(&space, &sorted(&space, &packed), split);
        }
    }
}

fn sorted(space: &Space, cells: &Cells) -> Sorted {
    let coarse = Coarse::new(space.len(), space.dimension(), space.reach(REACH));
    let workers = Workers::new(2, f64::INFINITY);
    let (records, grid) = sort::sort(space.points(), cells, Some(coarse), workers, Level::new());
    // So much work makes several tasks.
    Sorted { records, grid: Some(grid), cycles: 500_000.0 }
}

fn uniform(n: usize, dimension: usize) -> Space<'static> {
    let coordinates = Kind::UNIFORM.generate(n, dimension, 5);
    Space::new(Points::from_vec(coordinates, dimension).unwrap(), Chebyshev)
}

/// The pairs of positions whose points are within reach, and in different sets if there are two.
fn neighbours(Sorted { records, .. }: &Sorted, split: Option<u32>) -> Vec<(usize, usize)> {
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
    each_grid(|space, Sorted { records, grid, .. }, _| {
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
        let offsets = &sorted.grid.as_ref().unwrap().offsets;
        assert!(offsets.windows(2).all(|two| two[0].end < two[1].start), "{offsets:?}");
        for (a, b) in neighbours(sorted, split) {
            let step = bucket_of(sorted.records.get(b)) - bucket_of(sorted.records.get(a));
            assert!(offsets.iter().any(|offset| offset.contains(&step)), "{step} in {offsets:?}");
        }
    });
}

fn check_strips(sorted: &Sorted, split: Option<u32>, budget: usize, thins: bool) {
    let mut met = vec![false; N * N];
    for mut task in sorted.tasks(split) {
        while !task.is_done() {
            let mut strips = Vec::new();
            task.take(&sorted.records, sorted.grid.as_ref(), budget, &mut strips);
            assert!(strips.iter().map(|strip| strip.rows()).sum::<usize>() <= budget);
            if let Some(coarse) =
                sorted.grid.as_ref().filter(|_| thins).and_then(|grid| grid.coarse.as_ref())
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
        let records = Records::in_input_order(space.points(), Workers::new(1, 0.0));
        for (sorted, budget) in
            [(sorted, 7), (sorted, 512), (&Sorted { records, grid: None, cycles: 0.0 }, 50)]
        {
            check_strips(sorted, split, budget, false);
            check_strips(sorted, split, budget, true);
        }
    });
}

#[test]
fn a_bucket_of_packed_cells_holds_one_cell() {
    let space = uniform(20_000, 3);
    let hashed = Cells::new(&[0, 1, 2], REACH, 1, 8192);
    let Sorted { records, grid, .. } = sorted(&space, &hashed.packed(REACH, |_| 1.0).unwrap());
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
        let (sorted, mut strips) = (sorted(&space, cells), Vec::new());
        let mut rows = 0;
        for mut task in sorted.tasks(None) {
            while !task.is_done() {
                task.take(&sorted.records, sorted.grid.as_ref(), usize::MAX, &mut strips);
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
    GridPlan::new(View { space, cell: None, scope: Scope::default() }, radius, 1)
}

#[test]
fn a_coarse_copy_is_planned_only_where_it_rules_out_most_rows() {
    for (dimension, radius, is_coarse) in
        [(3, 0.02, false), (5, 0.05, true), (8, 0.1, true), (5, 0.3, false)]
    {
        let plan = plan(&uniform(50_000, dimension), radius);
        assert_eq!(plan.is_coarse(), is_coarse, "{dimension}-D, {radius}");
    }
}

#[test]
fn a_few_points_with_many_partners_make_many_tasks() {
    let (space, split) = (uniform(20_000, 2), 500);
    let view = View { space: &space, cell: None, scope: Scope::default().between(split) };
    let plan = GridPlan::new(view, 0.05, 1);
    let sorted = Sorted::new(space.points(), &plan, Workers::new(1, 0.0), &Context::default());
    assert!(plan.has_cells() && sorted.tasks(Some(split)).count() >= 16);
}
