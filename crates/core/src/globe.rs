//! Places on a sphere, which are searched as unit vectors.
//!
//! The chord between two unit vectors ranks pairs as the arc does. Past a quarter of the way round
//! it loses precision, so there the chord to the antipode takes over.

use std::f64::consts::PI;

use crate::{Error, Key, Point, Result};

/// The squared chord of a quarter of the way round.
const QUARTER: f64 = 2.0;

/// A place on the Earth. A search of these gives great-circle distances in metres, on a sphere of
/// radius 6,371,008.8 m, unless it is given another [`Unit`](crate::Unit).
///
/// It can be made only by naming both fields, so that they cannot be swapped by accident.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LatLon {
    /// Degrees north, from −90 to 90.
    pub latitude: f64,
    /// Degrees east. Whole turns are ignored, so 354 is −6.
    pub longitude: f64,
}

impl Point for LatLon {
    type Scalar = f64;
    const DIMENSION: usize = 2;
    const GEOGRAPHIC: bool = true;

    fn coordinate(&self, axis: usize) -> f64 {
        [self.latitude, self.longitude][axis]
    }
}

/// The unit vector of point number `point`. This serves the engine, and is no part of the public API.
pub fn unit_vector(point: usize, latitude: f64, longitude: f64) -> Result<[f64; 3]> {
    let mut vector = [[0.0; 3]];
    unit_vectors(point, &[latitude, longitude], &mut vector).map(|()| vector[0])
}

/// The same for places that lie end to end, of which the first has this number.
pub fn unit_vectors(first: usize, places: &[f64], vectors: &mut [[f64; 3]]) -> Result<()> {
    const ANGLES: usize = 32;
    if let Some(at) = places.iter().step_by(2).position(|latitude| latitude.abs() > 90.0) {
        return Err(Error::InvalidLatitude { point: first + at, value: places[2 * at] });
    }
    // Each step has a loop of its own. A sine mispredicts its branches, and sooner if its angle is ready.
    let (mut reduced, mut turns) = ([(0.0, 0); ANGLES], [[0.0; 4]; ANGLES]);
    for (angles, vectors) in places.chunks(ANGLES).zip(vectors.chunks_mut(ANGLES / 2)) {
        reduced.iter_mut().zip(angles).for_each(|(to, &degrees)| *to = reduce(degrees));
        for (to, (radians, _)) in turns.iter_mut().zip(&reduced[..angles.len()]) {
            let (sin, cos) = radians.sin_cos();
            *to = [sin, cos, -sin, -cos];
        }
        let sin_cos =
            |at: usize| (turns[at][reduced[at].1 % 4], turns[at][(reduced[at].1 + 1) % 4]);
        for (at, vector) in vectors.iter_mut().enumerate() {
            let ((north, equatorial), (east, prime)) = (sin_cos(2 * at), sin_cos(2 * at + 1));
            // What is this small would underflow in a square, and is far less than an atom.
            let flushed = |x: f64| if x.abs() < 1e-90 { 0.0 } else { x };
            *vector = [flushed(equatorial * prime), flushed(equatorial * east), flushed(north)];
        }
    }
    Ok(())
}

/// An angle as radians beyond some quarter turns, and their number. This reduces in degrees, which is exact: a
/// pole is one point, and so are longitudes 180 and −180.
#[inline]
fn reduce(degrees: f64) -> (f64, usize) {
    let turn = if degrees.abs() > 360.0 { degrees % 360.0 } else { degrees };
    let quarters = (turn / 90.0 + 4.5) as i32;
    ((turn - 90.0 * f64::from(quarters - 4)).to_radians(), quarters as usize)
}

pub(crate) fn key(a: &[f64], b: &[f64]) -> Key {
    let squares =
        |sign: f64| a.iter().zip(b).map(|(a, b)| a + sign * b).fold(0.0, |sum, x| sum + x * x);
    match squares(-1.0) {
        near @ ..=QUARTER => Key::from_float(near),
        _ => beyond_quarter(squares(1.0)),
    }
}

/// The key for a squared chord: exact up to a quarter of the way round, and then to rounding.
#[inline]
pub(crate) fn key_of_chord(squared: f64) -> Key {
    if squared <= QUARTER {
        Key::from_float(squared)
    } else {
        beyond_quarter((4.0 - squared).max(0.0))
    }
}

fn beyond_quarter(squared_chord_to_antipode: f64) -> Key {
    Key { high: 1, low: !squared_chord_to_antipode.to_bits() }
}

/// The distance on a sphere of this radius.
#[inline]
pub(crate) fn distance(key: Key, sphere: f64) -> f64 {
    let arc = |squared_chord| sphere * angle(squared_chord);
    match key.high {
        0 => arc(key.float()),
        _ => (PI * sphere - arc(f64::from_bits(!key.low))).max(arc(QUARTER)),
    }
}

/// The chord of an arc on such a sphere, to within rounding.
pub(crate) fn chord(distance: f64, sphere: f64) -> f64 {
    2.0 * ((distance / sphere).min(PI) / 2.0).sin()
}

/// The Taylor coefficients of asin(x) / x in x². Enough of them for x² up to a half.
const ARCSINE: [f64; 48] = {
    let (mut terms, mut at) = ([1.0; 48], 1);
    while at < terms.len() {
        let odd = (2 * at - 1) as f64;
        terms[at] = terms[at - 1] * odd * odd / ((odd + 1.0) * (odd + 2.0));
        at += 1;
    }
    terms
};

/// 2 asin(chord / 2). A library's `asin` may fall by a last bit as its argument rises, and a
/// radius could then miss its own pair. A sum of positive terms cannot.
#[inline]
fn angle(squared_chord: f64) -> f64 {
    series(squared_chord, if squared_chord < SHORT { FEW_TERMS } else { ARCSINE.len() })
}

/// Below this squared chord, which is 127 km on the Earth, so many terms are enough.
const SHORT: f64 = 4e-4;
const FEW_TERMS: usize = 4;

#[inline(always)]
fn series(squared_chord: f64, terms: usize) -> f64 {
    let (x, mut sum) = (squared_chord / 4.0, 0.0);
    for at in (0..terms).rev() {
        sum = sum * x + ARCSINE[at];
    }
    squared_chord.sqrt() * sum
}

/// Turns squared chords into their distances on a sphere, unless one is long. Returns whether it did. With
/// no branch for each, this vectorises.
#[inline(always)]
pub(crate) fn convert_short(squared_chords: &mut [f64], sphere: f64) -> bool {
    let mut are_short = true;
    for &squared in &*squared_chords {
        are_short &= squared < SHORT;
    }
    if are_short {
        for squared in squared_chords {
            *squared = sphere * series(*squared, FEW_TERMS);
        }
    }
    are_short
}
