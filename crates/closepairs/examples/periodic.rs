//! The bonds of a sheet of graphene, whose cell is skewed and repeats on two axes of three.

use closepairs::{PeriodicBox, Search};

fn main() -> closepairs::Result<()> {
    let (a, b) = ([2.46, 0.0, 0.0], [1.23, 2.13, 0.0]);
    let mut atoms = Vec::new();
    for (u, v) in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)] {
        for inset in [0.0, 1.0 / 3.0] {
            atoms.push([0, 1, 2].map(|axis| (u + inset) * a[axis] + (v + inset) * b[axis]));
        }
    }
    let vectors = [a.map(|x| 2.0 * x), b.map(|x| 2.0 * x), [0.0, 0.0, 1.0]];
    let search = Search::new(&atoms)?
        .periodic(PeriodicBox::partly_periodic(&vectors, &[true, true, false])?)?;
    for bond in search.within_sorted(1.5)? {
        let shift = search.image_shift(&bond).unwrap_or_default();
        println!("{} to {}, shifted by {shift:?}: {:.3} Å", bond.i(), bond.j(), bond.distance());
    }
    Ok(())
}
