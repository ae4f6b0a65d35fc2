//! Great-circle distances, across the date line too.

use closepairs::{LatLon, Search};

fn main() -> closepairs::Result<()> {
    let names = ["Suva", "Apia", "Auckland", "Honolulu"];
    let places = [
        LatLon { latitude: -18.14, longitude: 178.44 },
        LatLon { latitude: -13.83, longitude: -171.77 },
        LatLon { latitude: -36.85, longitude: 174.76 },
        LatLon { latitude: 21.31, longitude: -157.86 },
    ];
    for pair in Search::new(&places)?.within_sorted(3_000_000.0)? {
        println!("{} to {}: {:.0} km", names[pair.i()], names[pair.j()], pair.distance() / 1000.0);
    }
    Ok(())
}
