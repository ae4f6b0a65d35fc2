//! The periodic cell of a PDB file. `CRYST1` gives its lengths and angles. The three `SCALE` records are
//! the matrix from coordinates to fractions of the cell, and so say how it lies among the atoms.

use super::field;
use crate::error::Result;
use crate::lines::Lines;
use crate::message::quoted;
use crate::number::Notation;
use crate::report::Account;
use crate::{Lattice, Notice, Setting};

type Vector = [f64; 3];

const OWN_CELL: &str = "give the cell with {}, where zeros mean none";

/// `SCALE` has six decimals, so the vector of a cell of 1,000 Å is right to this share of its length.
const PRECISION: f64 = 2e-3;

/// The last records that were seen, each with its place.
#[derive(Default)]
pub(super) struct Crystal<'t> {
    parameters: Option<(&'t str, Lines<'t>)>,
    scale: [Option<(&'t str, Lines<'t>)>; 3],
}

impl<'t> Crystal<'t> {
    pub(super) fn take(&mut self, line: &'t str, place: Lines<'t>) {
        match line.strip_prefix("SCALE") {
            Some(rest) => self.scale[usize::from(rest.as_bytes()[0] - b'1')] = Some((line, place)),
            // Under pressure each model has its own cell, which an earlier matrix does not fit.
            None if self.parameters.is_some() => {
                *self = Self { parameters: Some((line, place)), ..Self::default() }
            }
            None => self.parameters = Some((line, place)),
        }
    }

    pub(super) fn cell(&self, account: &mut Account) -> Result<Option<Lattice>> {
        let Some((line, place)) = self.parameters else { return Ok(None) };
        let numbers = numbers(line, [(6, 15), (15, 24), (24, 33), (33, 40), (40, 47), (47, 54)]);
        // Structures from NMR and microscopy have a cube of 1 Å for form's sake.
        if numbers[..3] == [1.0; 3] || numbers[..3] == [0.0; 3] {
            account.skip("the CRYST1 record: a placeholder, and no cell");
            return Ok(None);
        }
        let damaged =
            || place.error("CRYST1 gives no cell").advise(Setting::IgnoreLattice, OWN_CELL);
        let cell = Lattice::from_parameters(numbers).ok_or_else(damaged)?;
        let group = field(line, 55, 66);
        if !["", "P1"].contains(&group.replace(' ', "").as_str()) {
            let group = quoted(group);
            account
                .tell(Notice::new(format!("the symmetry of space group {group} is not applied")));
        }
        self.oriented(cell, account).map(Some)
    }

    /// The cell of `CRYST1`, which has the more digits, turned as `SCALE` says.
    fn oriented(&self, cell: Lattice, account: &mut Account) -> Result<Lattice> {
        let [Some((_, place)), Some(_), Some(_)] = self.scale else { return Ok(cell) };
        let row = |(line, _): (&str, Lines)| numbers(line, [(10, 20), (20, 30), (30, 40)]);
        let [u, v, w] = self.scale.map(|record| record.map_or([0.0; 3], row));
        // The columns of the inverse are the cell vectors.
        let scaled = [cross(v, w), cross(w, u), cross(u, v)]
            .map(|vector| times(vector, dot(u, cross(v, w)).recip()));
        let standard: [Vector; 3] = std::array::from_fn(|at| cell.vectors.as_chunks().0[at]);
        let is_placeholder = [u, v, w] == [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
            || [u, v, w] == [[0.0; 3]; 3];
        if is_placeholder || agree(standard, scaled) {
            return Ok(cell);
        }
        // The standard cell has a along x, and b in the plane of x and y.
        let (x, normal) = (unit(scaled[0]), unit(cross(scaled[0], scaled[1])));
        let axes = [x, cross(normal, x), times(normal, dot(normal, scaled[2]).signum())];
        let turned =
            standard.map(|vector| std::array::from_fn(|at| dot(vector, axes.map(|axis| axis[at]))));
        if !agree(turned, scaled) {
            return Err(place
                .error("SCALE and CRYST1 give different cells")
                .advise(Setting::IgnoreLattice, OWN_CELL));
        }
        account.tell(Notice::new("the cell was turned as the SCALE records say"));
        Ok(Lattice { vectors: std::array::from_fn(|at| turned[at / 3][at % 3]), ..cell })
    }
}

fn numbers<const N: usize>(line: &str, columns: [(usize, usize); N]) -> [f64; N] {
    columns.map(|(start, end)| Notation::PLAIN.parse(field(line, start, end)).unwrap_or(f64::NAN))
}

fn agree(cell: [Vector; 3], other: [Vector; 3]) -> bool {
    cell.into_iter().zip(other).all(|(a, b)| {
        let gap = std::array::from_fn(|at| a[at] - b[at]);
        dot(gap, gap) <= PRECISION * PRECISION * dot(a, a)
    })
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn times(vector: Vector, factor: f64) -> Vector {
    vector.map(|x| x * factor)
}

fn unit(vector: Vector) -> Vector {
    vector.map(|x| x / dot(vector, vector).sqrt())
}
