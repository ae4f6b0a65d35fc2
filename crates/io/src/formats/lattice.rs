//! Periodic cells, as files give them.

use crate::error::Result;
use crate::gather::Gatherer;
use crate::{Lattice, Notice, PointFile};

impl Lattice {
    /// It repeats along each vector that is not zero. `None` if all are.
    pub(super) fn from_vectors(vectors: [f64; 9]) -> Option<Self> {
        let periodic = std::array::from_fn(|axis| vectors[3 * axis..][..3] != [0.0; 3]);
        periodic.contains(&true).then_some(Self { vectors, periodic })
    }

    /// From three lengths and three angles in degrees, with a along x and b in the xy plane. `None`
    /// if there is no such cell.
    pub(super) fn from_parameters([a, b, c, alpha, beta, gamma]: [f64; 6]) -> Option<Self> {
        // A right angle is to give an exact zero.
        let cos = |degrees: f64| (90.0 - degrees).to_radians().sin();
        let sin_gamma = gamma.to_radians().sin();
        let (cx, cy) = (cos(beta), (cos(alpha) - cos(beta) * cos(gamma)) / sin_gamma);
        let cz = (1.0 - cx * cx - cy * cy).sqrt();
        let vectors = [a, 0.0, 0.0, b * cos(gamma), b * sin_gamma, 0.0, c * cx, c * cy, c * cz];
        Self::from_vectors(vectors)
            .filter(|_| cz > 0.0 && [a, b, c].iter().all(|&length| length >= 0.0))
    }
}

/// Finishes a file of atoms. Its cell holds only for their own x, y and z.
pub(super) fn finish(mut gatherer: Gatherer, lattice: Option<Lattice>) -> Result<PointFile> {
    let applies = gatherer.schema.own_coordinates.as_ref() == Some(&gatherer.choice.columns);
    if lattice.is_some() && !applies {
        gatherer.account.tell(Notice::new("the Lattice does not apply to these columns"));
    }
    let mut file = gatherer.finish()?;
    file.lattice = lattice.filter(|_| applies);
    Ok(file)
}
