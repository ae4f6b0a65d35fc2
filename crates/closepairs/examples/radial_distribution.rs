//! The radial distribution function g(r) of a warm crystal, from its neighbour list. The cutoff is
//! wider than half the cell, so the nearest images alone would give a wrong curve.

use std::f64::consts::PI;

use closepairs::{PeriodicBox, Search};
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
    let density = 1.0 / (2.0 * half * half * half);

    let (width, mut bins) = (0.2, [0.0; 40]);
    let list = Search::new(&atoms)?.periodic(cell)?.neighbor_list(width * bins.len() as f64)?;
    for pair in list.pairs() {
        bins[((pair.distance() / width) as usize).min(bins.len() - 1)] += 2.0 / n as f64;
    }
    for (at, neighbours) in bins.into_iter().enumerate() {
        let [inner, outer] = [at, at + 1].map(|edge| width * edge as f64);
        let g = neighbours / (density * 4.0 / 3.0 * PI * (outer.powi(3) - inner.powi(3)));
        println!("{:4.1} Å  {g:5.2}  {}", inner.midpoint(outer), "#".repeat((10.0 * g) as usize));
    }
    Ok(())
}
