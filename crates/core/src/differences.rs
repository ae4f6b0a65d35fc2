//! A binary search over all differences of two coordinates, without listing them.
//!
//! This is the iteration of Lenhof and Smid, *Enumerating the k Closest Pairs Optimally*,
//! section 3.1, who credit the idea to Johnson and Mizoguchi. Each round costs O(n), and removes
//! a quarter or more of the candidates (their Lemma 5), so there are O(log n) rounds.
//!
//! An observer is told the step `round`, with the `difference` tried, the `candidates` before
//! it, and the `verdict`: -1 for too small, 0 for accepted, 1 for too large. One that wants
//! points is first told a `row` for each point and axis that has candidates left: the `lowest`,
//! the `middle` and the `highest` of them, and their `count`.

use std::hint::select_unpredictable;

use crate::select::weighted_median_near;
use crate::{Observer, Space, Step};

/// So many rows say roughly where the weighted median is.
const SAMPLE: usize = 8192;

/// The points in order along each axis: the paper's arrays `A_1` to `A_D`.
#[derive(Clone, Debug)]
pub struct SortedAxes {
    coordinates: Vec<Vec<f64>>,
    points: Vec<Vec<u32>>,
}

/// What a test says of a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The wanted difference is larger.
    TooSmall = -1,
    /// This one will do.
    Accepted = 0,
    /// The wanted difference is smaller.
    TooLarge = 1,
}

/// The candidates that start at one point: its differences to the positions in `low..end` of the
/// same array. The paper writes this interval as \[l : h\].
#[derive(Clone, Copy)]
struct Row {
    low: u32,
    end: u32,
}

impl Row {
    /// For an empty row, any position.
    #[inline]
    fn middle(self) -> u32 {
        self.low.midpoint(self.end - 1)
    }

    /// The middle candidate of the row that starts at `from`.
    #[inline]
    fn middle_difference(self, from: f64, coordinates: &[f64]) -> f64 {
        (coordinates[self.middle() as usize] - from).abs()
    }
}

impl SortedAxes {
    /// Sorts the points along every axis, in O(n log n) time.
    pub fn new(space: &Space, observer: &mut impl Observer) -> Self {
        let sorted = |axis: usize| -> (Vec<f64>, Vec<u32>) {
            let entry = |point: u32| (space.point(point)[axis] + 0.0, point);
            let mut entries: Vec<_> = (0..space.len() as u32).map(entry).collect();
            entries.sort_unstable_by(|a, b| {
                observer.work(1);
                a.0.total_cmp(&b.0)
            });
            entries.into_iter().unzip()
        };
        let (coordinates, points) = (0..space.dimension()).map(sorted).unzip();
        Self { coordinates, points }
    }

    /// The number of axes.
    pub fn dimension(&self) -> usize {
        self.points.len()
    }

    /// The coordinates on one axis in rising order, and the points that have them.
    #[inline]
    pub fn axis(&self, axis: usize) -> (&[f64], &[u32]) {
        (&self.coordinates[axis], &self.points[axis])
    }

    /// The first positive difference that `test` accepts. If the candidates run out, the smallest
    /// that it found too large, or infinity; every smaller difference is then at most one that it
    /// found too small. A difference of 0 is too small, and is not put to the test.
    pub fn search<O: Observer>(
        &self,
        observer: &mut O,
        mut test: impl FnMut(f64, &mut O) -> Verdict,
    ) -> f64 {
        let n = self.points[0].len() as u32;
        let mut rows =
            vec![Vec::from_iter((1..n).map(|low| Row { low, end: n })); self.dimension()];
        let (mut too_small, mut too_large) = (0.0, f64::INFINITY);
        loop {
            // Steps 1 and 2.
            observer.work(self.dimension() * n as usize);
            let Some((difference, candidates)) = self.median_of_middles(&rows) else {
                return too_large;
            };
            if observer.wants_points() {
                self.tell(&rows, observer);
            }

            // Step 3. A candidate outside what is already known needs no test.
            let verdict = match difference {
                _ if difference <= too_small => Verdict::TooSmall,
                _ if difference >= too_large => Verdict::TooLarge,
                _ => test(difference, observer),
            };
            let values = [
                ("difference", difference),
                ("candidates", candidates as f64),
                ("verdict", f64::from(verdict as i8)),
            ];
            observer.step(Step::new("round", &values));
            match verdict {
                Verdict::Accepted => return difference,
                Verdict::TooSmall => too_small = difference.max(too_small),
                Verdict::TooLarge => too_large = difference.min(too_large),
            }
            for (rows, coordinates) in rows.iter_mut().zip(&self.coordinates) {
                for (row, &from) in
                    rows.iter_mut().zip(coordinates).filter(|(row, _)| row.low < row.end)
                {
                    let (middle, difference) =
                        (row.middle(), row.middle_difference(from, coordinates));
                    row.low = select_unpredictable(difference <= too_small, middle + 1, row.low);
                    row.end = select_unpredictable(difference >= too_large, middle, row.end);
                }
            }
        }
    }

    /// The weighted median of each row's middle candidate, and the number of candidates. This is
    /// apart from the generic [`SortedAxes::search`], so that it is compiled only once.
    fn median_of_middles(&self, rows: &[Vec<Row>]) -> Option<(f64, u128)> {
        // Differences are not negative, so they order as their bits do.
        let middles = |stride: usize| {
            rows.iter().zip(&self.coordinates).flat_map(move |(rows, coordinates)| {
                rows.iter().zip(coordinates).step_by(stride).map(|(row, &from)| {
                    let difference = row.middle_difference(from, coordinates);
                    (difference.to_bits(), u64::from(row.end - row.low))
                })
            })
        };
        let sample = middles(1 + self.dimension() * self.points[0].len() / SAMPLE).collect();
        let (median, candidates) = weighted_median_near(sample, middles(1))?;
        Some((f64::from_bits(median), candidates))
    }

    fn tell(&self, rows: &[Vec<Row>], observer: &mut impl Observer) {
        for (rows, coordinates) in rows.iter().zip(&self.coordinates) {
            for (row, from) in rows.iter().zip(coordinates).filter(|(row, _)| row.low < row.end) {
                let to = |position: u32| coordinates[position as usize] - from;
                let values = [
                    ("lowest", to(row.low)),
                    ("middle", to(row.middle())),
                    ("highest", to(row.end - 1)),
                    ("count", f64::from(row.end - row.low)),
                ];
                observer.step(Step::new("row", &values));
            }
        }
    }
}
