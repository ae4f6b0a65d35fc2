//! A periodic search as several plain ones: the points against each translation of themselves.
//!
//! An image *owns* the pairs for which it is the nearest, so every pair has one owner.

use closepairs_core::Points;

use super::lattice::{Lattice, NO_SHIFT, Shift, dot};
use super::{OVERHANG, PeriodicBox};
use crate::support::records::read_in_pieces;
use crate::support::{Workers, memory};

/// One translation of the points.
#[derive(Debug)]
pub(crate) struct Image {
    /// `None` stands for all the translations at once, where they are too many to list.
    pub(crate) shift: Option<Shift>,
    /// Empty if the points stay where they are.
    pub(crate) offset: Vec<f64>,
}

/// The images that may own a pair, and the walls between their territories.
#[derive(Debug, Default)]
pub(crate) struct Images {
    pub(crate) list: Vec<Image>,
    /// A vector is its own nearest image if it is nearer to 0 than to any of these, or minus it.
    pub(crate) walls: Vec<Vec<f64>>,
    /// On each axis, more than the rounding in a translated difference.
    pub(crate) error: Vec<f64>,
}

impl Images {
    /// The one image of open space.
    pub(crate) fn open(dimension: usize) -> Self {
        let list = vec![Image { shift: Some(NO_SHIFT), offset: Vec::new() }];
        Self { list, walls: Vec::new(), error: vec![0.0; dimension] }
    }

    /// Puts first the images that are likeliest to hold a point's nearest.
    pub(crate) fn shortest_first(&mut self) {
        self.list.sort_by_cached_key(|image| (dot(&image.offset, &image.offset) + 0.0).to_bits());
    }

    /// Whether an image owns all (`Some(true)`), some or none (`None`) of the pairs whose
    /// translated differences lie in these ranges, one an axis.
    #[inline]
    pub(crate) fn ownership(&self, range: impl Fn(usize) -> (f64, f64)) -> Option<bool> {
        let mut all = true;
        for wall in &self.walls {
            let (mut least, mut most, mut half) = (0.0, 0.0, 0.0);
            for (axis, &x) in wall.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                let (low, high) = range(axis);
                least += (x * low).min(x * high);
                most += (x * low).max(x * high);
                half += x * x / 2.0;
            }
            if least.max(-most) > half * (1.0 + 10.0 * OVERHANG) {
                return None;
            }
            all &= most.max(-least) < half * (1.0 - 10.0 * OVERHANG);
        }
        Some(all)
    }
}

impl PeriodicBox {
    /// The side of a rectangular box on a periodic axis.
    pub(crate) fn side(&self, axis: usize) -> Option<f64> {
        Some(self.lengths.as_ref()?[axis]).filter(|&side| side != 0.0)
    }

    /// The side on an axis, if its images are too many to list.
    pub(crate) fn unlisted_side(&self, axis: usize) -> Option<f64> {
        self.side(axis).filter(|_| self.lattice.is_none())
    }

    /// Whether any two points within `reach` of each other are at their nearest.
    pub(crate) fn dwarfs(&self, reach: f64) -> bool {
        self.lattice.as_ref().is_some_and(|lattice| reach < lattice.inner_radius)
    }

    /// The points within `reach` of a face. Only they have pairs that cross one.
    pub(crate) fn near_faces(&self, points: &Points, reach: f64, workers: Workers) -> Vec<u32> {
        let duals = self.lattice.iter().flat_map(|lattice| &lattice.dual);
        let faces: Vec<_> = duals.map(|dual| (dual, inner_half(dual, reach))).collect();
        let is_near = |point: &[f64]| {
            faces.iter().any(|(dual, inner)| (dot(point, dual) - 0.5).abs() >= *inner)
        };
        let (n, share) = (points.len(), points.len().div_ceil(workers.count()).max(1));
        let parts = workers.map((0..n).step_by(share), |start| {
            let mut near = Vec::new();
            read_in_pieces(points, start..n.min(start + share), |piece, flat| {
                let all = piece.zip(flat.chunks_exact(points.dimension()));
                memory::reserve(&mut near, all.len());
                near.extend(all.filter(|(_, point)| is_near(point)).map(|(at, _)| at as u32));
            });
            near
        });
        memory::concat(parts)
    }

    /// The images that may own a pair within `reach`. Within one set, a translation and its reverse
    /// find the same pairs, so only one is listed. `size` bounds the coordinates on an axis.
    pub(crate) fn images(&self, reach: f64, two_sets: bool, size: impl Fn(usize) -> f64) -> Images {
        let dimension = self.periodic.len();
        let Some(lattice) = &self.lattice else {
            let error = (0..dimension).map(|axis| 1e-14 * self.unlisted_side(axis).unwrap_or(0.0));
            let list = vec![Image { shift: None, offset: Vec::new() }];
            return Images { list, walls: Vec::new(), error: error.collect() };
        };
        let steps: Vec<i32> =
            lattice.dual.iter().map(|dual| most_steps(lattice, dual, reach)).collect();
        let vector = |shift: Shift| {
            let mut vector = vec![0.0; dimension];
            lattice.translate(&mut vector, shift);
            vector
        };
        let image = |shift| Image {
            shift: Some(shift),
            offset: if shift == NO_SHIFT { Vec::new() } else { vector(shift) },
        };
        let shifts = all_shifts(steps.iter().map(|&most| -most..=most));
        let list = shifts.into_iter().filter(|&shift| two_sets || shift >= NO_SHIFT).map(image);

        // Voronoi: every wall belongs to a shortest vector of some class modulo twice the lattice.
        let wall = |class: Shift| {
            let back = lattice.nearest(&Vec::from_iter(vector(class).iter().map(|x| x / 2.0)));
            vector(std::array::from_fn(|k| class[k] + 2 * back[k]))
        };
        let walls = match self.is_skewed() {
            true => all_shifts(steps.iter().map(|_| 0..=1)).into_iter().skip(1).map(wall).collect(),
            false => lattice.basis.clone(),
        };
        let error = |axis: usize| {
            let moves =
                lattice.basis.iter().zip(&steps).map(|(v, &most)| v[axis].abs() * f64::from(most));
            match moves.sum::<f64>() {
                0.0 => 0.0,
                moved => 1e-14 * (moved + size(axis)),
            }
        };
        Images { list: list.collect(), walls, error: (0..dimension).map(error).collect() }
    }
}

/// How far a fractional coordinate may be from the middle, and still out of reach of both faces.
fn inner_half(dual: &[f64], reach: f64) -> f64 {
    0.5 - reach * dot(dual, dual).sqrt() - 4.0 * OVERHANG
}

/// The most steps along one basis vector between two wrapped points at their nearest.
fn most_steps(lattice: &Lattice, dual: &[f64], reach: f64) -> i32 {
    // A nearest image projects onto at most half of each basis vector.
    let each =
        |(other, basis): (&Vec<f64>, &Vec<f64>)| dot(dual, other).abs() * dot(basis, basis) / 2.0;
    let ever: f64 = lattice.dual.iter().zip(&lattice.basis).map(each).sum();
    (1.001 + ever.min(reach * dot(dual, dual).sqrt())) as i32
}

/// Every choice of one number from each range, in ascending order.
fn all_shifts(ranges: impl Iterator<Item = std::ops::RangeInclusive<i32>>) -> Vec<Shift> {
    ranges.enumerate().fold(vec![NO_SHIFT], |shifts, (k, range)| {
        let with = |shift: Shift| {
            range
                .clone()
                .map(move |steps| std::array::from_fn(|at| if at == k { steps } else { shift[at] }))
        };
        shifts.into_iter().flat_map(with).collect()
    })
}
