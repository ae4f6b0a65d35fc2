//! The unit of a column, from its name or from what the file declares.

use super::headings::{among, words};

pub(super) const LENGTHS: &str = "m mm cm km nm um µm μm pm micron microns meter meters metre \
    metres ft feet inch inches px pix pixel pixels voxel voxels angstrom angstroms ang å bohr au pc \
    kpc mpc";

pub(super) const DEGREES: &str = "deg degree degrees dd";

/// The other units of angle, in degrees. Right ascension may be in hours.
const ANGLES: [(&str, f64); 5] = [
    ("rad radian radians", 180.0 / std::f64::consts::PI),
    ("h hr hour hours hourangle", 15.0),
    ("arcmin", 1.0 / 60.0),
    ("arcsec", 1.0 / 3600.0),
    ("mas", 1.0 / 3_600_000.0),
];

/// Units of what a table often has beside a position.
const OTHERS: &str = "s ms sec min yr kg g mg k c pa hpa kpa hz n v mv db mag jy mjy ppm percent";

/// The degrees in a unit of angle.
pub(super) fn degrees_in(unit: &str) -> Option<f64> {
    let unit = unit.trim().replace('°', "deg").to_lowercase();
    let unit = unit.trim_matches(['(', ')', '[', ']']);
    // The conventions for climate data have `degrees_north`.
    let is_degrees = among(DEGREES, unit.split('_').next().unwrap_or(unit));
    is_degrees.then_some(1.0).or_else(|| Some(ANGLES.iter().find(|angle| among(angle.0, unit))?.1))
}

pub(super) fn is_length(unit: &str) -> bool {
    among(LENGTHS, &unit.trim_matches([' ', '(', ')', '[', ']']).to_lowercase())
}

/// The words of a name, with those in brackets.
pub(super) fn all_words(name: &str) -> Vec<String> {
    words(&name.replace(['(', '['], " "))
}

/// The unit that a name gives: `x_nm`, `X (m)`.
pub(super) fn in_name(name: &str) -> Option<String> {
    all_words(name).into_iter().find(|word| among(LENGTHS, word) || among(DEGREES, word))
}

/// Whether the cell is a unit, as in the row under some headers.
pub(crate) fn is_unit(cell: &str) -> bool {
    let bare = cell.trim_matches(['(', ')', '[', ']']);
    let is_known = |word: &String| is_length(word) || degrees_in(word).is_some();
    words(bare).first().is_some_and(is_known)
        || bare.len() + 2 == cell.len()
        || ["°", "in", "%"].contains(&bare)
}

/// As [`is_unit`], also for a unit that only its company shows to be one, such as `s`.
pub(crate) fn may_be_unit(cell: &str) -> bool {
    is_unit(cell) || words(cell).first().is_some_and(|word| among(OTHERS, word))
}
