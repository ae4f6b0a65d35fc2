//! Matches a night's detections to a catalogue of stars, within two seconds of arc.

use closepairs::{LatLon, Search, Unit};
use closepairs_datasets::Kind;

fn main() -> closepairs::Result<()> {
    // Declination is a latitude, and right ascension a longitude.
    let star = |x: &[f64]| LatLon {
        latitude: (2.0 * x[0] - 1.0).asin().to_degrees(),
        longitude: 360.0 * x[1],
    };
    let catalogue = Vec::from_iter(Kind::UNIFORM.generate(500_000, 2, 1).chunks(2).map(star));
    // Every fiftieth star is seen again, up to 2.5″ nearer to the equator.
    let errors = Kind::UNIFORM.generate(10_000, 1, 2);
    let seen = |(star, error): (&LatLon, f64)| LatLon {
        latitude: star.latitude - (2.5 * error / 3600.0).copysign(star.latitude),
        ..*star
    };
    let detections = Vec::from_iter(catalogue.iter().step_by(50).zip(errors).map(seen));

    let matches =
        Search::new(&detections)?.to(&catalogue)?.unit(Unit::ARCSECONDS)?.nearest_within(1, 2.0)?;
    println!(
        "{} of {} detections have a star within 2″",
        matches.pairs().count(),
        detections.len()
    );
    for pair in matches.pairs().take(5) {
        println!("detection {} is star {}, {:.2}″ away", pair.i(), pair.j(), pair.distance());
    }
    Ok(())
}
