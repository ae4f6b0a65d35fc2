//! What a column's name says about it.

use super::units::{DEGREES, LENGTHS};

/// A coordinate that a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    X,
    Y,
    Z,
    Latitude,
    Longitude,
}

/// A longer name is a sentence, or not a name at all.
const LONGEST_NAME: usize = 100;

pub(super) const LATITUDES: &str = "lat latitude latitud latitudine breite breitengrad";
pub(super) const LONGITUDES: &str =
    "lon lng long longitude longitud longitudine laenge länge laengengrad längengrad";

const SPELLINGS: [(Axis, &str); 5] = [
    (Axis::X, "x easting east rechtswert"),
    (Axis::Y, "y northing north hochwert"),
    (Axis::Z, "z"),
    (Axis::Latitude, LATITUDES),
    (Axis::Longitude, LONGITUDES),
];

/// Words that say that a number is a position.
const POSITIONS: &str = "coord coords coordinate coordinates koordinate pos position positions point \
    points pt loc location centroid center centre vertex cart cartesian cartn xyz";

/// Words that say whose position it is, or in what frame.
const FRAMES: &str = "geo gps utm decimal wgs84 world global local absolute abs map image img \
    spatial geometry geom atom particle spot cell node object in";

/// Words for what a point has besides its place.
const ATTRIBUTES: &str = "normal normals nx ny nz red green blue alpha rgb rgba color colour colors \
    colours intensity reflectance classification curvature velocity velocities vel vx vy vz force \
    forces fx fy fz error err sigma uncertainty timestamp";

const IDENTIFIERS: &str = "id ids idx index key no nr num number row rownum rowid fid gid oid uid \
    uuid objectid pointid serial node unnamed zip zipcode postcode postal plz fips code label class \
    cluster name";

pub(super) fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether the word leaves the meaning of a coordinate's name as it is.
pub(super) fn is_filler(word: &str) -> bool {
    [POSITIONS, FRAMES, LENGTHS, DEGREES].iter().any(|list| among(list, word))
}

/// The lower-case words of a name, without any unit in brackets. `posX` is two words, and `pos[0]`.
pub(super) fn words(name: &str) -> Vec<String> {
    let name = if name.len() > LONGEST_NAME { "…text" } else { name };
    let bracket = name
        .match_indices(['(', '['])
        .map(|found| found.0)
        .find(|&at| at > 0 && !name[at + 1..].starts_with(|c: char| c.is_ascii_digit()));
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in name[..bracket.unwrap_or(name.len())].chars() {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.extend(c.to_lowercase());
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(Into::into).collect()
}

/// The axis of one word, which may be glued to a filler: `xpos`, `posx`, `xnm`.
fn spelt(word: &str) -> Option<Axis> {
    let is = |spelling: &str| {
        let glued = |rest: Option<&str>, least| {
            // "latin" is a word of its own.
            let is_glued = |rest: &str| rest.len() >= least && rest != "in" && is_filler(rest);
            rest.is_some_and(|rest| rest.is_empty() || is_glued(rest))
        };
        glued(word.strip_prefix(spelling), 2) || glued(word.strip_suffix(spelling), 3)
    };
    SPELLINGS.iter().find(|(_, spellings)| spellings.split(' ').any(is)).map(|found| found.0)
}

/// The axis of a name that says nothing else: `X`, `pos_x`, `x_nm`, `Latitude (deg)`.
pub(crate) fn axis(name: &str) -> Option<Axis> {
    let mut words = words(name);
    words.retain(|word| !is_filler(word));
    spelt(&words.concat())
}

/// The axis of a name that says more, and the rest of the name: `nucleus_x`.
pub(crate) fn qualified_axis(name: &str) -> Option<(Axis, String)> {
    let mut words = words(name);
    let at = words.iter().position(|word| among("x y z", word))?;
    Some((spelt(&words.remove(at))?, words.join(" ")))
}

/// The index in the name of one part of a position: `Points:0`, `pos[1]`, `coord2`.
pub(crate) fn position_index(name: &str) -> Option<usize> {
    let name = words(name).join(" ");
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    name[stem.len()..].parse().ok().filter(|_| is_position(stem))
}

/// Whether the name says only that this is a position: `pos`, `Point coordinates`.
pub(crate) fn is_position(name: &str) -> bool {
    let words = words(name);
    words.iter().any(|word| among(POSITIONS, word)) && words.iter().all(|word| is_filler(word))
}

pub(crate) fn is_coordinate(name: &str) -> bool {
    axis(name).is_some() || position_index(name).is_some()
}

/// Whether the name is that of a normal, a colour, an intensity or the like.
pub(crate) fn is_attribute(name: &str) -> bool {
    let is = |word: &String| among(ATTRIBUTES, word.trim_end_matches(|c: char| c.is_ascii_digit()));
    words(name).iter().any(is)
        || qualified_axis(name).is_some_and(|(_, rest)| among("n v f", &rest))
}

/// Whether the name is that of an id, a code or a row number. An unnamed column is an index.
pub(crate) fn is_identifier(name: &str) -> bool {
    let words = words(name);
    words.last().is_none_or(|word| among(IDENTIFIERS, word))
        || among("id index zip unnamed", &words[0])
}

/// Whether the column is likely to name its rows.
pub(crate) fn is_name(name: &str) -> bool {
    words(name).iter().any(|word| among("name label title", word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_and_prefixes_leave_a_coordinate_one() {
        for name in
            ["x", "//X", "x_nm", "X [µm]", "xnm", "posX", "Centroid.X", "Cartn_x", "X_IMAGE"]
        {
            assert_eq!(axis(name), Some(Axis::X), "{name}");
        }
        for name in ["nx", "max", "px", "normal_x", "x_err", "box", "index", "x2"] {
            assert_eq!(axis(name), None, "{name}");
        }
        let indices = ["Points:0", "pos[1]", "centroid-2", "coord3", "Normals:0", "pc1"];
        assert_eq!(indices.map(position_index), [Some(0), Some(1), Some(2), Some(3), None, None]);
    }

    #[test]
    fn attributes_and_ids_are_known() {
        assert!(
            ["Nx", "normal_z", "Normals:1", "Intensity", "x_err"].into_iter().all(is_attribute)
        );
        assert!(
            ["", "ID", "Point ID", "Unnamed: 0", "__index_level_0__"]
                .into_iter()
                .all(is_identifier)
        );
        assert!(!["width", "x", "f1"].iter().any(|name| is_attribute(name) || is_identifier(name)));
    }
}
