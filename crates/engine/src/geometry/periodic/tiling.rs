//! Every image, and not only the nearest: the points, and *ghosts* of them around the cell.
//!
//! A shift counts the cell's vectors as they were given, and has a 0 for each open axis.

use std::ops::RangeInclusive;

use closepairs_core::{Error, Key, Result, Scope, Space, reserve_pairs};

use super::lattice::{Lattice, add_multiple, dot};
use super::{PeriodicBox, invalid};

/// Points that span up to so many cells are searched where they lie.
const LOOSE: f64 = 1.25;

/// Receives one list of steps after another.
type Choices<'c> = &'c mut dyn FnMut(&[i32]);

pub(crate) struct Tiling {
    dimension: usize,
    /// Each vector that repeats, and its place in a shift.
    vectors: Vec<(usize, Vec<f64>)>,
    /// The basis that ghosts are counted in.
    lattice: Lattice,
    is_skewed: bool,
    origin: Vec<f64>,
}

/// Points near one cell, and all their images that come within a radius of one of them.
#[derive(Default)]
pub(crate) struct Spread {
    /// The points, and the shift that took each there. Both are empty if none had to move.
    pub(crate) moved: Vec<f64>,
    pub(crate) moves: Vec<i32>,
    /// The ghosts, the point that each is an image of, and its shift from where that was given.
    pub(crate) ghosts: Vec<f64>,
    pub(crate) origins: Vec<u32>,
    pub(crate) shifts: Vec<i32>,
    /// More than a distance between these differs from its [`Tiling::key`].
    pub(crate) blur: f64,
}

/// How far from a cube a basis is.
fn skew(lattice: &Lattice) -> f64 {
    lattice.basis.iter().zip(&lattice.dual).map(|(a, b)| (dot(a, a) * dot(b, b)).sqrt()).product()
}

impl Tiling {
    pub(crate) fn new(cell: Option<&PeriodicBox>, dimension: usize) -> Self {
        let axes = (0..dimension).filter(|&axis| cell.is_some_and(|cell| cell.periodic[axis]));
        let vector =
            |(rank, axis): (usize, usize)| match cell.and_then(|cell| cell.skewed.get(rank)) {
                Some(vector) => (axis, vector.clone()),
                None => {
                    let side = cell.and_then(|cell| cell.side(axis)).unwrap_or(0.0);
                    (axis, (0..dimension).map(|at| f64::from(at == axis) * side).collect())
                }
            };
        let vectors = Vec::from_iter(axes.enumerate().map(vector));
        // The points most likely fill the given cell, so that serves unless it is much worse.
        let given = Lattice::new(vectors.iter().map(|(_, vector)| vector.clone()).collect());
        let reduced = cell.and_then(|cell| cell.lattice.as_ref());
        let lattice = reduced
            .filter(|reduced| !(0.0..=2.0 * skew(reduced)).contains(&skew(&given)))
            .cloned()
            .unwrap_or(given);
        Self {
            dimension,
            origin: vec![0.0; dimension],
            vectors,
            lattice,
            is_skewed: cell.is_some_and(PeriodicBox::is_skewed),
        }
    }

    /// The one definition of the distance to an image: that of `b − a + shift · cell`. Exchanging the
    /// points and reversing the shift keeps it. The scratch is as long as a point.
    #[inline(always)]
    pub(crate) fn key(
        &self,
        space: &Space,
        [a, b]: [&[f64]; 2],
        shift: &[i32],
        scratch: &mut [f64],
    ) -> Key {
        scratch.fill(0.0);
        self.translate(scratch, shift);
        scratch.iter_mut().zip(b.iter().zip(a)).for_each(|(to, (b, a))| *to += b - a);
        space.key(scratch, &self.origin[..a.len()])
    }

    #[inline(always)]
    fn translate(&self, point: &mut [f64], shift: &[i32]) {
        for (at, vector) in &self.vectors {
            add_multiple(point, shift[*at].into(), &vector[..point.len()]);
        }
    }

    /// Adds so many steps along each basis vector to a shift.
    #[inline]
    fn step(&self, shift: &mut [i32], steps: &[i32]) {
        for (multiples, &steps) in self.lattice.multiples.iter().zip(steps) {
            for ((at, _), &multiple) in
                self.vectors.iter().zip(multiples).filter(|each| *each.1 != 0.0)
            {
                shift[*at] += steps * multiple as i32;
            }
        }
    }

    /// The cells along each basis vector that a pair within the radius may span, and a bound on the
    /// rounding of its distance. Fails if a shift could outgrow 32 bits.
    fn margins(&self, space: &Space, flat: &[f64], radius: f64) -> Result<(Vec<f64>, f64)> {
        let Lattice { dual, multiples, .. } = &self.lattice;
        let margins = |radius: f64| {
            let reach = |axis| {
                if self.is_skewed { space.reach(radius) } else { space.reach_on(axis, radius) }
            };
            Vec::from_iter(
                dual.iter()
                    .zip(&self.vectors)
                    .map(|(dual, (axis, _))| reach(*axis) * dot(dual, dual).sqrt()),
            )
        };
        let mut most = vec![0.0; self.vectors.len()];
        for ((dual, multiples), margin) in dual.iter().zip(multiples).zip(margins(radius)) {
            if margin > 1e8 {
                return invalid(format!(
                    "the radius spans {margin:.0e} cells, which have too many images"
                ));
            }
            let cells = flat
                .chunks_exact(self.dimension)
                .map(|point| dot(point, dual).abs())
                .fold(0.0, f64::max);
            add_multiple(
                &mut most,
                2.0 * cells + margin + 4.0,
                &Vec::from_iter(multiples.iter().map(|m| m.abs())),
            );
        }
        if most.iter().any(|&steps| steps > f64::from(i32::MAX)) {
            return invalid("the points are so many cells away that a shift would not fit 32 bits");
        }
        let error = |axis: usize| {
            let travel: f64 = self
                .vectors
                .iter()
                .zip(&most)
                .map(|((_, vector), steps)| steps * vector[axis].abs())
                .sum();
            let size = || {
                flat.iter()
                    .skip(axis)
                    .step_by(self.dimension)
                    .fold(0.0, |size: f64, x| size.max(x.abs()))
            };
            if travel == 0.0 { 0.0 } else { 1e-14 * (travel + size()) }
        };
        let errors = Vec::from_iter((0..self.dimension).map(error));
        let blur = if self.vectors.is_empty() {
            0.0
        } else {
            space.distance_bounds(errors.into_iter()).1 + 1e-12 * radius
        };
        Ok((margins(radius + 2.0 * blur).into_iter().map(|margin| margin + 1e-9).collect(), blur))
    }

    /// Passes each shift that may bring `b` within the radius of `a` to `visit`.
    pub(crate) fn near_shifts(
        &self,
        space: &Space,
        flat: &[f64],
        radius: f64,
    ) -> Result<impl Fn([&[f64]; 2], Choices)> {
        let (margins, _) = self.margins(space, flat, radius)?;
        Ok(move |[a, b]: [&[f64]; 2], visit: Choices| {
            let range = |(dual, margin): (&Vec<f64>, &f64)| {
                let cells = dot(a, dual) - dot(b, dual);
                (cells - margin - 0.01).ceil() as i32..=(cells + margin + 0.01).floor() as i32
            };
            let mut shift = vec![0; self.dimension];
            each_choice(
                &Vec::from_iter(self.lattice.dual.iter().zip(&margins).map(range)),
                &mut Vec::new(),
                |steps| {
                    shift.fill(0);
                    self.step(&mut shift, steps);
                    visit(&shift);
                },
            );
        })
    }

    /// So many images of any point are surely within the radius of any other, under an Lp metric: those
    /// of the shifts that spend on each basis vector an equal share of what the points' spread leaves.
    pub(crate) fn sure_images(&self, space: &Space, flat: &[f64], radius: f64) -> f64 {
        let length = |gaps: &[f64]| space.distance_bounds(gaps.iter().map(|gap| gap.abs())).1;
        let side = |axis: usize| {
            let values = || flat.iter().skip(axis).step_by(self.dimension).copied();
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        let left = radius - length(&Vec::from_iter((0..self.dimension).map(side)));
        let basis = &self.lattice.basis;
        let steps = |vector: &Vec<f64>| (left / basis.len() as f64 / length(vector)).floor();
        if left > 0.0 {
            basis.iter().map(|vector| 2.0 * steps(vector) + 1.0).product()
        } else {
            0.0
        }
    }

    /// The lowest and the highest fractional coordinate of the points, along each basis vector.
    fn spans(&self, flat: &[f64]) -> Vec<(f64, f64)> {
        let span = |dual: &Vec<f64>| {
            let cells = flat.chunks_exact(self.dimension).map(|point| dot(point, dual));
            cells.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
        };
        self.lattice.dual.iter().map(span).collect()
    }

    /// Within one set a shift and its reverse find the same pairs, so only one of them makes ghosts.
    /// Of two sets, only the second has any. A point has no pair beyond its `own_radius`.
    pub(crate) fn spread(
        &self,
        space: &Space,
        flat: &[f64],
        scope: Scope,
        radius: f64,
        own_radius: impl Fn(usize) -> f64,
    ) -> Result<Spread> {
        let ((margins, blur), dimension) = (self.margins(space, flat, radius)?, self.dimension);
        let (mut spread, mut spans) = (Spread { blur, ..Spread::default() }, self.spans(flat));
        if spans.iter().any(|(low, high)| high - low > LOOSE) {
            (spread.moved, spread.moves) = self.wrapped(flat);
            spans = self.spans(&spread.moved);
        }
        let Spread { moved, moves, ghosts, origins, shifts, .. } = &mut spread;
        let points = || {
            if moved.is_empty() { flat } else { &*moved }
                .chunks_exact(dimension)
                .enumerate()
                .skip(scope.split().unwrap_or(0) as usize)
        };
        let find_ranges = |at: usize, point: &[f64], ranges: &mut Vec<RangeInclusive<i32>>| {
            // Only under an Lp metric does the margin follow the radius.
            let share = space
                .exponent()
                .map_or(1.0, |_| ((own_radius(at) + 2.0 * blur) / (radius + 2.0 * blur)).min(1.0));
            ranges.clear();
            for ((dual, (low, high)), margin) in self.lattice.dual.iter().zip(&spans).zip(&margins)
            {
                // The point's own cell is in the range, so truncation rounds inward.
                let (cells, margin) = (dot(point, dual), share * margin + 1e-9);
                ranges.push((low - margin - cells) as i32..=(high + margin - cells) as i32);
            }
            ranges.iter().map(|range| f64::from(range.end() - range.start() + 1)).product::<f64>()
                - 1.0
        };
        let (mut ranges, mut steps) = (Vec::new(), Vec::new());
        let most: f64 = points().map(|(at, point)| find_ranges(at, point, &mut ranges)).sum();
        let room = |each: usize| {
            if most < f64::from(u32::MAX) { most as u64 * each as u64 } else { u64::MAX }
        };
        let too_many = |_| Error::InvalidBox {
            reason: format!("the {most:.1e} images within the radius do not fit in memory"),
        };
        *ghosts = reserve_pairs(room(dimension)).map_err(too_many)?;
        *shifts = reserve_pairs(room(dimension)).map_err(too_many)?;
        for (at, point) in points() {
            if find_ranges(at, point, &mut ranges) == 0.0 {
                continue;
            }
            each_choice(&ranges, &mut steps, |steps| {
                if steps
                    .iter()
                    .find(|&&step| step != 0)
                    .is_some_and(|&first| first > 0 || scope.split().is_some())
                {
                    let start = ghosts.len();
                    origins.push(at as u32);
                    ghosts.extend_from_slice(point);
                    for (vector, &steps) in self.lattice.basis.iter().zip(steps) {
                        add_multiple(&mut ghosts[start..], steps.into(), vector);
                    }
                    shifts.extend(
                        (at * dimension..(at + 1) * dimension)
                            .map(|at| moves.get(at).unwrap_or(&0)),
                    );
                    self.step(&mut shifts[start..], steps);
                }
            });
        }
        Ok(spread)
    }

    /// The points in one cell, and the shift that takes each there.
    fn wrapped(&self, flat: &[f64]) -> (Vec<f64>, Vec<i32>) {
        let (mut moved, mut moves, mut steps) = (flat.to_vec(), vec![0; flat.len()], Vec::new());
        for (point, shift) in
            moved.chunks_exact_mut(self.dimension).zip(moves.chunks_exact_mut(self.dimension))
        {
            steps.clear();
            steps.extend(self.lattice.dual.iter().map(|dual| -dot(point, dual).floor() as i32));
            self.step(shift, &steps);
            self.translate(point, shift);
        }
        (moved, moves)
    }
}

/// Passes every choice of one number from each range to `visit`, like an odometer.
fn each_choice(
    ranges: &[RangeInclusive<i32>],
    choice: &mut Vec<i32>,
    mut visit: impl FnMut(&[i32]),
) {
    choice.clear();
    choice.extend(ranges.iter().map(|range| range.start()));
    while !ranges.iter().any(RangeInclusive::is_empty) {
        visit(choice);
        let Some(turning) = (0..ranges.len()).rfind(|&at| choice[at] < *ranges[at].end()) else {
            return;
        };
        choice[turning] += 1;
        (turning + 1..ranges.len()).for_each(|at| choice[at] = *ranges[at].start());
    }
}
