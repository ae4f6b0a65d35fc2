//! The radial distribution function g(r) of a warm crystal. The last radius is
//! wider than half the cell, so the nearest images alone would give a wrong curve.

use closepairs::{PeriodicBox, Rdf, Search};
use closepairs_datasets::Kind;

fn main() -> closepairs::Result<()> {
    // Copper: 4 × 4 × 4 primitive cells of the face-centred cubic lattice, in ångströms.
    let (half, repeats, n) = (3.615 / 2.0, 4, 64);
    let primitive = [[0.0, half, half], [half, 0.0, half], [half, half, 0.0]];
    let noise = Kind::UNIFORM.generate(n, 3, 1);
    let atom = |at: usize| -> [f64; 3] {
        let steps = [at % repeats, at / repeats % repeats, at / (repeats * repeats)];
        std::array::from_fn(|axis| {
            let site: f64 =
                steps.iter().zip(primitive).map(|(&k, vector)| k as f64 * vector[axis]).sum();
            site + 0.4 * (noise[3 * at + axis] - 0.5)
        })
    };
    let atoms = Vec::from_iter((0..n).map(atom));
    let cell = PeriodicBox::triclinic(&primitive.map(|vector| vector.map(|x| x * repeats as f64)))?;

    let mut rdf = Rdf::new(&Vec::from_iter((0..=40).map(|edge| 0.2 * f64::from(edge))))?;
    rdf.add(&Search::new(&atoms)?.periodic(cell)?)?;
    for (radius, g) in rdf.radii().into_iter().zip(rdf.g()) {
        println!("{radius:4.1} Å  {g:5.2}  {}", "#".repeat((10.0 * g) as usize));
    }
    Ok(())
}
