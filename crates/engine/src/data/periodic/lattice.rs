//! The translations of a periodic box, in a basis of short vectors, and the nearest one to a point.

/// The most periodic directions that a lattice has. Each one triples the images to search.
pub(crate) const MOST_DIRECTIONS: usize = 6;

/// A translation, as multiples of the basis vectors.
pub(crate) type Shift = [i32; MOST_DIRECTIONS];

pub(crate) const NO_SHIFT: Shift = [0; MOST_DIRECTIONS];

type Vectors = Vec<Vec<f64>>;

#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline(always)]
pub(super) fn add_multiple(to: &mut [f64], factor: f64, vector: &[f64]) {
    to.iter_mut().zip(vector).for_each(|(to, x)| *to += factor * x);
}

/// As `f64::floor`, which on x86-64 is a call unless it is compiled for a newer processor.
#[inline(always)]
pub(super) fn floor(x: f64) -> f64 {
    let whole = x as i32;
    if x.abs() < 1e9 { f64::from(whole - i32::from(f64::from(whole) > x)) } else { x.floor() }
}

#[derive(Clone, Debug)]
pub(super) struct Lattice {
    pub(super) basis: Vectors,
    /// Each basis vector as whole multiples of the vectors that were given.
    pub(super) multiples: Vectors,
    /// A dot product with one of these is a fractional coordinate.
    pub(super) dual: Vectors,
    frame: GramSchmidt,
    /// A vector shorter than this is its own nearest image.
    pub(super) inner_radius: f64,
}

#[derive(Clone, Debug)]
struct GramSchmidt {
    /// The orthogonal vectors, each divided by its squared length.
    axes: Vectors,
    squares: Vec<f64>,
    /// Each basis vector along the earlier axes.
    along: Vectors,
}

impl GramSchmidt {
    fn of(basis: &Vectors) -> Self {
        let mut frame = Self { axes: Vec::new(), squares: Vec::new(), along: Vec::new() };
        for vector in basis {
            let (mut rest, mut along) = (vector.clone(), Vec::new());
            for (axis, square) in frame.axes.iter().zip(&frame.squares) {
                along.push(dot(&rest, axis));
                add_multiple(&mut rest, -along[along.len() - 1] * square, axis);
            }
            let square = dot(&rest, &rest);
            frame.axes.push(rest.iter().map(|x| x / square).collect());
            frame.squares.push(square);
            frame.along.push(along);
        }
        frame
    }
}

impl Lattice {
    /// Keeps the basis as it is, which suits orthogonal vectors.
    pub(super) fn new(basis: Vectors) -> Self {
        let (frame, rank) = (GramSchmidt::of(&basis), basis.len());
        let mut dual = frame.axes.clone();
        for k in (0..rank).rev() {
            for later in k + 1..rank {
                let vector = dual[later].clone();
                add_multiple(&mut dual[k], -frame.along[later][k], &vector);
            }
        }
        let unit = |k| (0..rank).map(|at| f64::from(at == k)).collect();
        let least = frame.squares.iter().copied().fold(f64::INFINITY, f64::min);
        let inner_radius = least.sqrt() * 0.4999;
        Self { basis, multiples: (0..rank).map(unit).collect(), dual, frame, inner_radius }
    }

    /// Shortens the basis by the method of Lenstra, Lenstra and Lovász. `None` if the vectors are
    /// dependent to within rounding.
    pub(super) fn reduced(given: &Vectors) -> Option<Self> {
        let Self { mut basis, mut multiples, .. } = Self::new(given.clone());
        let mut k = 1;
        for _ in 0..10_000 {
            if k >= basis.len() {
                return Some(Self { multiples, ..Self::new(basis) });
            }
            let frame = GramSchmidt::of(&basis);
            if let Some(earlier) = (0..k).rfind(|&earlier| frame.along[k][earlier].abs() > 0.51) {
                let other = multiples[earlier].clone();
                add_multiple(&mut multiples[k], -frame.along[k][earlier].round(), &other);
                basis[k] = combination(given, &multiples[k])?;
            } else if frame.squares[k]
                >= (0.99 - frame.along[k][k - 1].powi(2)) * frame.squares[k - 1]
            {
                k += 1;
            } else {
                basis.swap(k - 1, k);
                multiples.swap(k - 1, k);
                k = 1.max(k - 1);
            }
        }
        None
    }

    pub(super) fn volume(&self) -> f64 {
        self.frame.squares.iter().map(|square| square.sqrt()).product()
    }

    /// Adds the translation to `vector`.
    #[inline]
    pub(super) fn translate(&self, vector: &mut [f64], shift: Shift) {
        for (basis, steps) in self.basis.iter().zip(shift).filter(|step| step.1 != 0) {
            add_multiple(vector, steps.into(), basis);
        }
    }

    /// The translation that makes `vector` shortest.
    pub(super) fn nearest(&self, vector: &[f64]) -> Shift {
        if dot(vector, vector) < self.inner_radius.powi(2) {
            return NO_SHIFT;
        }
        let mut along = [0.0; MOST_DIRECTIONS];
        along.iter_mut().zip(&self.frame.axes).for_each(|(to, axis)| *to = dot(vector, axis));
        self.nearest_below(self.basis.len(), along, f64::INFINITY).map_or(NO_SHIFT, |best| best.1)
    }

    /// The best choice of the first `rank` multiples, with its squared length, if that is below
    /// `budget`. Schnorr and Euchner's order tries the nearest planes first.
    fn nearest_below(
        &self,
        rank: usize,
        along: [f64; MOST_DIRECTIONS],
        mut budget: f64,
    ) -> Option<(f64, Shift)> {
        let Some(k) = rank.checked_sub(1) else { return Some((0.0, NO_SHIFT)) };
        let mut steps = -((along[k] + 0.5f64.copysign(along[k])) as i32);
        let mut turn = if along[k] + f64::from(steps) > 0.0 { -1 } else { 1 };
        let mut best = None;
        loop {
            let own = (along[k] + f64::from(steps)).powi(2) * self.frame.squares[k];
            if own >= budget {
                return best;
            }
            let mut rest = along;
            add_multiple(&mut rest, steps.into(), &self.frame.along[k]);
            if let Some((others, mut shift)) = self.nearest_below(k, rest, budget - own) {
                shift[k] = steps;
                (budget, best) = (own + others, Some((own + others, shift)));
            }
            (steps, turn) = (steps + turn, -turn - turn.signum());
        }
    }
}

/// A whole combination of vectors, summed with twice the precision, because nearly all of it may
/// cancel. `None` if no more is left than the vectors' own rounding.
fn combination(vectors: &Vectors, multiples: &[f64]) -> Option<Vec<f64>> {
    let component = |axis: usize| {
        let (mut sum, mut error) = (0.0, 0.0);
        for (vector, &multiple) in vectors.iter().zip(multiples) {
            let product = multiple * vector[axis];
            let (next, added) = (sum + product, sum + product - sum);
            error += multiple.mul_add(vector[axis], -product)
                + (sum - (next - added))
                + (product - added);
            sum = next;
        }
        sum + error
    };
    let result: Vec<f64> = (0..vectors[0].len()).map(component).collect();
    let length = |vector: &Vec<f64>| dot(vector, vector).sqrt();
    let travelled: f64 = vectors.iter().zip(multiples).map(|(v, m)| m.abs() * length(v)).sum();
    (length(&result) > 1e-14 * travelled && multiples.iter().all(|m| m.abs() < 1e15))
        .then_some(result)
}
