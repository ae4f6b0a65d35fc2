//! Periodic boxes: wrapping points into one, and the one definition of a pair's nearest image.

mod images;
mod lattice;
mod motion;
mod spread;
mod tiling;

use closepairs_core::{Error, Key, Points, Result, Space, reserve_pairs};

use crate::support::records::{Dimension, read_in_pieces, with_dimension};

pub(crate) use images::{Image, Images};
use lattice::{Lattice, MOST_DIRECTIONS, NO_SHIFT, Shift, add_multiple, dot, floor};
pub(crate) use motion::Reference;
pub(crate) use spread::Spread;
pub(crate) use tiling::{Extent, Tiling};

/// A wrapped point's fractional coordinates are no farther than this outside 0 to 1.
const OVERHANG: f64 = 1e-6;

/// A cell that repeats. A pair is then measured once, to its nearest image.
///
/// A [`NeighborList`](crate::NeighborList) holds *every* image within the cutoff, and a point's own
/// images too. The two agree for a radius below half the cell's least width.
#[derive(Clone, Debug)]
pub struct PeriodicBox {
    /// Whether each of the given vectors repeats.
    periodic: Vec<bool>,
    /// The sides, with 0 for an open axis, unless the cell is skewed.
    lengths: Option<Vec<f64>>,
    /// `None` if there are too many periodic axes to list the images.
    lattice: Option<Lattice>,
    /// The vectors that repeat, as they were given, if the cell is skewed.
    skewed: Vec<Vec<f64>>,
}

// The lattice follows from the rest.
impl PartialEq for PeriodicBox {
    fn eq(&self, other: &Self) -> bool {
        (&self.periodic, &self.lengths, &self.skewed)
            == (&other.periodic, &other.lengths, &other.skewed)
    }
}

pub(crate) fn invalid<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::InvalidBox { reason: reason.into() })
}

fn is_sound(length: f64) -> bool {
    (1e-100..=1e100).contains(&length)
}

impl PeriodicBox {
    /// A box with these sides, one for each axis. A length of 0 leaves its axis open.
    pub fn rectangular(lengths: &[f64]) -> Result<Self> {
        if let Some(length) = lengths.iter().find(|&&length| length != 0.0 && !is_sound(length)) {
            return invalid(format!(
                "a length must be from 1e-100 to 1e100, or 0 for an open axis, not {length:?}"
            ));
        }
        let periodic: Vec<bool> = lengths.iter().map(|&length| length != 0.0).collect();
        let axes: Vec<_> = (0..lengths.len()).filter(|&axis| periodic[axis]).collect();
        let vector = |&axis: &usize| {
            (0..lengths.len()).map(|at| f64::from(at == axis) * lengths[axis]).collect()
        };
        let lattice = (axes.len() <= MOST_DIRECTIONS)
            .then(|| Lattice::new(axes.iter().map(vector).collect()));
        Ok(Self { periodic, lengths: Some(lengths.into()), lattice, skewed: Vec::new() })
    }

    /// The cell that these D vectors span, however skewed, in up to six dimensions. Its metric
    /// must be Euclidean. Fails if the vectors are not independent.
    pub fn triclinic(vectors: &[impl AsRef<[f64]>]) -> Result<Self> {
        Self::partly_periodic(vectors, &vec![true; vectors.len()])
    }

    /// As [`PeriodicBox::triclinic`], but only the vectors marked in `periodic` repeat. The others
    /// are not used, and may be zero.
    pub fn partly_periodic(vectors: &[impl AsRef<[f64]>], periodic: &[bool]) -> Result<Self> {
        let (dimension, mut given) = (vectors.len(), Vec::new());
        let (mut lengths, mut aligned) = (vec![0.0; dimension], true);
        if periodic.len() != dimension || vectors.iter().any(|v| v.as_ref().len() != dimension) {
            return invalid(format!("{dimension} cell vectors must each have {dimension} entries"));
        }
        for (at, vector) in vectors.iter().map(AsRef::as_ref).enumerate().filter(|v| periodic[v.0])
        {
            match dot(vector, vector).sqrt() {
                0.0 => {
                    return invalid(format!(
                        "it is singular: vector {at} has no length, and yet is to repeat"
                    ));
                }
                length if !is_sound(length) => {
                    return invalid(format!("vector {at} has the length {length:?}"));
                }
                _ => {}
            }
            aligned &= vector[at] > 0.0 && vector.iter().filter(|&&x| x != 0.0).count() == 1;
            lengths[at] = vector[at];
            given.push(vector.to_vec());
        }
        if aligned {
            return Self::rectangular(&lengths);
        }
        if dimension > MOST_DIRECTIONS {
            return invalid(format!(
                "a skewed cell has up to {MOST_DIRECTIONS} dimensions, not {dimension}"
            ));
        }
        match Lattice::reduced(&given) {
            None => invalid("it is singular: its vectors are not independent"),
            lattice => {
                Ok(Self { periodic: periodic.into(), lengths: None, lattice, skewed: given })
            }
        }
    }

    /// The volume of the cell, if it repeats in every direction.
    pub fn volume(&self) -> Option<f64> {
        let skewed = || self.lattice.as_ref().map(Lattice::volume);
        self.lengths
            .as_ref()
            .map(|sides| sides.iter().product())
            .or_else(skewed)
            .filter(|_| !self.periodic.contains(&false))
    }

    /// Half the shortest vector of a reduced basis. From this radius on, a pair can have two images. This
    /// serves the command, and is no part of the public API.
    #[doc(hidden)]
    pub fn half_period(&self) -> f64 {
        let vectors = self
            .lattice
            .iter()
            .flat_map(|lattice| &lattice.basis)
            .map(|vector| dot(vector, vector).sqrt());
        vectors
            .chain((0..self.dimension()).filter_map(|axis| self.side(axis)))
            .fold(f64::INFINITY, f64::min)
            / 2.0
    }

    /// The sides, unless the cell is skewed.
    pub(crate) fn lengths(&self) -> Option<&[f64]> {
        self.lengths.as_deref()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.periodic.len()
    }

    /// The sides or, if the cell is skewed, its vectors end to end. What does not repeat is 0.
    pub(crate) fn numbers(&self) -> Vec<f64> {
        let (mut given, open) = (self.skewed.iter(), vec![0.0; self.dimension()]);
        let vector = |&repeats: &bool| repeats.then(|| given.next()).flatten().unwrap_or(&open);
        self.lengths
            .clone()
            .unwrap_or_else(|| self.periodic.iter().flat_map(vector).copied().collect())
    }

    /// Undoes [`PeriodicBox::numbers`].
    pub(crate) fn from_numbers(numbers: &[f64], dimension: usize) -> Result<Self> {
        if numbers.len() == dimension {
            return Self::rectangular(numbers);
        }
        let vectors = Vec::from_iter(numbers.chunks(dimension.max(1)));
        let repeats = |vector: &&[f64]| vector.iter().any(|&x| x != 0.0);
        Self::partly_periodic(&vectors, &Vec::from_iter(vectors.iter().map(repeats)))
    }

    /// Whether integer points are still integers once they are wrapped.
    pub(crate) fn keeps_integers(&self) -> bool {
        self.lengths.as_ref().is_some_and(|all| all.iter().all(|&x| x.fract() == 0.0 && x < 9e15))
    }

    pub(crate) fn is_open(&self) -> bool {
        !self.periodic.contains(&true)
    }

    pub(crate) fn is_skewed(&self) -> bool {
        self.lengths.is_none()
    }

    pub(crate) fn check_metric(&self, space: &Space) -> Result<()> {
        if self.is_skewed() && space.exponent() != Some(2.0) {
            return invalid("it is skewed, and so needs the Euclidean metric");
        }
        Ok(())
    }

    pub(crate) fn check_dimension(&self, of_points: usize) -> Result<()> {
        match self.dimension() {
            own if own == of_points => Ok(()),
            own => invalid(format!("it has {own} dimensions and the points have {of_points}")),
        }
    }

    /// The points moved into the cell, or `None` if they can be used as they are.
    pub(crate) fn wrap(&self, points: &Points) -> Result<Option<Points<'static>>> {
        let dimension = self.periodic.len();
        if points.is_on_globe() {
            return invalid("the points are on the globe");
        } else if points.are_directions() {
            return invalid("the cosine measures directions, which do not wrap");
        } else if points.is_empty() {
            return Points::from_vec(Vec::<f64>::new(), dimension).map(Some);
        }
        self.check_dimension(points.dimension())?;

        let whole = points.is_integer() && self.keeps_integers();
        if whole == points.is_integer() && self.holds_all(points) {
            return Ok(None);
        }
        let len = points.len() * dimension;
        let mut flat =
            reserve_pairs(len as u64).map_err(|_| Error::OutOfMemory { bytes: 8 * len as u64 })?;
        read_in_pieces(points, 0..points.len(), |_, piece| flat.extend_from_slice(piece));
        let stuck = with_dimension!(dimension, axes => flat.chunks_exact_mut(axes.get()).position(|point| !self.move_inside(point)); 3);
        if let Some(at) = stuck {
            return invalid(format!("point {at} is too far from the cell to be wrapped precisely"));
        }
        match whole {
            true => Points::from_vec(flat.into_iter().map(|x| x as i64).collect(), dimension),
            false => Points::from_vec(flat, dimension),
        }
        .map(Some)
    }

    pub(crate) fn holds_all(&self, points: &Points) -> bool {
        let mut are_inside = true;
        read_in_pieces(points, 0..points.len(), |_, piece| {
            are_inside = are_inside
                && with_dimension!(points.dimension(), axes => piece.chunks_exact(axes.get()).all(|point| self.holds(point)); 3);
        });
        are_inside
    }

    #[inline(always)]
    pub(crate) fn holds(&self, point: &[f64]) -> bool {
        if let Some(lengths) = &self.lengths {
            return point
                .iter()
                .zip(lengths)
                .all(|(x, &side)| side == 0.0 || (0.0..side).contains(x));
        }
        self.lattice.as_ref().map_or(&[][..], |lattice| &lattice.dual).iter().fold(
            true,
            |is_inside, dual| {
                let dual = &dual[..point.len()];
                let precise = point.iter().zip(dual).map(|(x, y)| (x * y).abs()).sum::<f64>() < 1e8;
                is_inside & precise & ((dot(point, dual) - 0.5).abs() < 0.5 + OVERHANG / 2.0)
            },
        )
    }

    /// Returns false if the point is too far away for that.
    #[inline(always)]
    pub(crate) fn move_inside(&self, point: &mut [f64]) -> bool {
        // A point that is very far away needs several rounds: each brings it about 2^50 times nearer.
        for _ in 0..24 {
            if self.holds(point) {
                return true;
            }
            if let Some(lengths) = &self.lengths {
                // A tiny negative coordinate rounds up to the side, and goes to 0 next round.
                let axes = point.iter_mut().zip(lengths).filter(|axis| *axis.1 != 0.0);
                axes.for_each(|(x, &side)| *x = x.rem_euclid(side));
            } else if let Some(lattice) = &self.lattice {
                for (dual, vector) in lattice.dual.iter().zip(&lattice.basis) {
                    add_multiple(
                        point,
                        -floor(dot(point, &dual[..point.len()])),
                        &vector[..point.len()],
                    );
                }
            }
        }
        false
    }

    /// The key of two wrapped points at their nearest, and the translation of `a` that gives it.
    /// Exchanging the points keeps the key and reverses the translation.
    pub(crate) fn measure(&self, space: &Space, a: &[f64], b: &[f64]) -> (Key, Shift) {
        const SMALL: usize = 8;
        let (mut small, mut large) = ([0.0; 2 * SMALL], Vec::new());
        let buffer = small.get_mut(..2 * a.len()).unwrap_or_else(|| {
            large.resize(2 * a.len(), 0.0);
            &mut large
        });
        let (from, to) = buffer.split_at_mut(a.len());
        let shift = self.separate(a, b, from, to);
        (space.key(from, to), shift)
    }

    /// Writes the difference of two wrapped points at their nearest, up to its sign, over zeros.
    pub(crate) fn difference(&self, a: &[f64], b: &[f64], [difference, zeros]: [&mut [f64]; 2]) {
        self.separate(a, b, difference, zeros);
        add_multiple(difference, -1.0, zeros);
    }

    /// Writes two points whose difference is, up to sign, that of `a` and `b` at their nearest.
    /// `to` comes in as zeros.
    #[inline]
    fn separate(&self, a: &[f64], b: &[f64], from: &mut [f64], to: &mut [f64]) -> Shift {
        let mut shift = NO_SHIFT;
        if let Some(lengths) = &self.lengths {
            let mut slots = shift.iter_mut();
            for (axis, &side) in lengths.iter().enumerate() {
                if side == 0.0 {
                    (from[axis], to[axis]) = (a[axis], b[axis]);
                    continue;
                }
                let difference = a[axis] - b[axis];
                let steps =
                    i32::from(difference < -side / 2.0) - i32::from(difference > side / 2.0);
                from[axis] = difference + f64::from(steps) * side;
                slots.next().into_iter().for_each(|slot| *slot = steps);
            }
        } else if let Some(lattice) = &self.lattice {
            // Two images may tie, so the choice must not depend on which point comes first.
            let (high, low, sign) = if a > b { (a, b, 1) } else { (b, a, -1) };
            from.iter_mut().zip(high.iter().zip(low)).for_each(|(x, (a, b))| *x = a - b);
            shift = lattice.nearest(from);
            lattice.translate(from, shift);
            shift = shift.map(|steps| sign * steps);
        }
        shift
    }

    /// How many of each given vector bring the second point nearest to the first. Each point comes
    /// as it was given and as it was wrapped.
    pub(crate) fn image_shift(&self, given: [&[f64]; 2], wrapped: [&[f64]; 2]) -> Vec<i64> {
        let dimension = self.periodic.len();
        let (mut nearest, mut unused) = (vec![0.0; dimension], vec![0.0; dimension]);
        let shift = self.separate(wrapped[1], wrapped[0], &mut nearest, &mut unused);
        let plain = |[a, b]: [&[f64]; 2], axis: usize| b[axis] - a[axis];
        if let Some(lengths) = &self.lengths {
            let steps = |(axis, &side): (usize, &f64)| match side {
                0.0 => 0,
                _ => ((nearest[axis] - plain(given, axis)) / side).round() as i64,
            };
            return lengths.iter().enumerate().map(steps).collect();
        }
        let moved: Vec<_> =
            (0..dimension).map(|axis| plain(wrapped, axis) - plain(given, axis)).collect();
        let mut total = vec![0.0; dimension];
        if let Some(Lattice { dual, multiples, .. }) = &self.lattice {
            for ((dual, multiples), steps) in dual.iter().zip(multiples).zip(shift) {
                add_multiple(&mut total, dot(&moved, dual).round() + f64::from(steps), multiples);
            }
        }
        let mut total = total.into_iter();
        let steps =
            |&periodic: &bool| if periodic { total.next().unwrap_or(0.0) as i64 } else { 0 };
        self.periodic.iter().map(steps).collect()
    }
}
