//! Ripley's K from counts at many radii. For points spread evenly, K(r) is close to πr².

use std::f64::consts::PI;

use closepairs::{PeriodicBox, Search};
use closepairs_datasets::Kind;

fn main() -> closepairs::Result<()> {
    let (n, radii) = (100_000, [0.001, 0.003, 0.01, 0.03, 0.1, 0.3]);
    for kind in [Kind::UNIFORM, Kind::BLOBS] {
        let coordinates = kind.generate(n, 2, 1);
        // A periodic box has no edge to correct for.
        let search =
            Search::from_flat(&coordinates, 2)?.periodic(PeriodicBox::rectangular(&[1.0, 1.0])?)?;
        for (radius, pairs) in radii.iter().zip(search.counts_within(&radii)?) {
            let k = 2.0 * pairs as f64 / (n * (n - 1)) as f64;
            println!("{kind:8} r = {radius:<6} K / πr² = {:.3}", k / (PI * radius * radius));
        }
    }
    Ok(())
}
