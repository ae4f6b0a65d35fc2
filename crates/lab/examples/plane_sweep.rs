//! A plane sweep for the closest pair, validated. Given a file name for the plot, it is then timed.

use std::collections::BTreeSet;

use closepairs_lab::prelude::*;

/// Sweeps from left to right, and keeps the points of a strip behind the line in order of height.
struct PlaneSweep;

impl ClosestPair<Space<'_>> for PlaneSweep {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        let gap = |a: u32, b: u32, axis: usize| (space.point(a)[axis] - space.point(b)[axis]).abs();
        let [by_x, by_y] = [0, 1].map(|axis| {
            let mut order = Vec::from_iter(0..space.len() as u32);
            order.sort_by(|&a, &b| space.point(a)[axis].total_cmp(&space.point(b)[axis]));
            order
        });
        let mut height = vec![0; space.len()];
        by_y.iter().enumerate().for_each(|(rank, &point)| height[point as usize] = rank);

        let (mut best, mut reach) = (None::<Candidate>, f64::INFINITY);
        let (mut strip, mut oldest) = (BTreeSet::new(), 0);
        for &point in &by_x {
            let is_near = |other: u32, axis: usize| gap(point, other, axis) <= reach;
            while !is_near(by_x[oldest], 0) {
                strip.remove(&height[by_x[oldest] as usize]);
                oldest += 1;
            }
            let own = height[point as usize];
            let above = strip.range(own..).take_while(|&&rank| is_near(by_y[rank], 1));
            let below = strip.range(..own).rev().take_while(|&&rank| is_near(by_y[rank], 1));
            let measured =
                above.chain(below).map(|&rank| space.measure(point, by_y[rank], observer));
            best = measured.chain(best).min();
            // No pair that is as close as the best has a wider gap on an axis.
            reach = best.map_or(reach, |best| space.reach(space.distance_of(best.key())));
            if reach == 0.0 {
                break;
            }
            strip.insert(own);
        }
        best.map(|best| best.report(space)).transpose()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sweep =
        Contender::new("plane sweep").closest(PlaneSweep).only(|space| space.dimension() == 2);
    let report = Validation::new([sweep.clone()]).run();
    println!("{report}\n");
    if !report.passed() {
        return Err("the sweep is wrong".into());
    }
    if let Some(path) = std::env::args().nth(1) {
        let timings = Comparison::new([sweep]).run()?;
        println!("{timings}");
        std::fs::write(path, timings.svg())?;
    }
    Ok(())
}
