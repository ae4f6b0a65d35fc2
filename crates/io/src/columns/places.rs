//! Which columns are the latitude and the longitude, by their names.
//!
//! A name is matched by whole words. What else it says is its *stem*: `stop` in `stop_lat`, `1` in
//! `ra_1`. A latitude and a longitude belong together if they have the same stem.

use super::headings::{self, Axis, LATITUDES, LONGITUDES, among};
use super::{Schema, units};
use crate::error::Result;

/// The spellings of a latitude, and those of a longitude.
type Family = [&'static str; 2];

const EARTH: Family = [LATITUDES, LONGITUDES];
const SKY: Family = ["dec de decl declination", "ra rightascension"];
const GREEK: Family = ["delta", "alpha"];
const GALACTIC: Family = ["b", "l"];

/// Words that leave the meaning of a name on the sky as it is.
const SKY_FRAMES: &str = "icrs fk4 fk5 j2000 b1950 2000 mean sky deg degrees";

/// Stems that make something else of a coordinate: its error, its motion or a difference.
const DERIVED: &str = "e err error errors sigma sig std unc uncertainty corr cov var pm rate speed \
    velocity offset diff delta";

/// How closely a name must fit a spelling.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// It has no stem: `Latitude (deg)`, `RAJ2000`.
    Exact,
    /// The spelling is one of its words: `stop_lat`, `s_ra`, `lon2`.
    Word,
    /// The spelling starts or ends a word: `reclat`. So it does in `flat`, which only the stem of
    /// the other column can rule out.
    Glued,
}

/// One reading of one column's name.
struct Clue {
    column: usize,
    is_longitude: bool,
    stem: String,
}

/// The latitude's column and the longitude's, if their names say so outright. Names on the sky
/// count only for a search on the globe.
pub(crate) fn by_name(schema: &Schema, on_globe: bool) -> Result<Option<Vec<usize>>> {
    let rules = [Fit::Exact, Fit::Word, Fit::Glued]
        .into_iter()
        .flat_map(|fit| [(EARTH, fit), (SKY, fit), (GREEK, fit)]);
    // Bare alpha and delta may be any two angles, and are tried last.
    let is_bare = |name: &String| ["alpha", "delta"].contains(&name.to_lowercase().as_str());
    let applies = |&(family, _): &(Family, Fit)| {
        family == EARTH || on_globe && (family == SKY || !schema.names.iter().any(is_bare))
    };
    rules
        .filter(applies)
        .find_map(|(family, fit)| pair(schema, family, fit).transpose())
        .transpose()
}

/// As [`by_name`], for what says less: a letter, an index, or one name of two.
pub(super) fn by_hint(schema: &Schema) -> Result<Option<Vec<usize>>> {
    let rules: [&dyn Fn() -> Result<Option<Vec<usize>>>; 5] = [
        &|| flattened_geojson(schema),
        &|| pair(schema, GREEK, Fit::Exact),
        &|| pair(schema, GALACTIC, Fit::Exact),
        &|| pair(schema, GALACTIC, Fit::Word),
        &|| one_of_two(schema),
    ];
    rules.iter().find_map(|rule| rule().transpose()).transpose()
}

fn pair(schema: &Schema, family: Family, fit: Fit) -> Result<Option<Vec<usize>>> {
    let mut found = clues(&schema.names, family, fit);
    // `elat` is a latitude, where `e_lat` is its error.
    let is_derived = |clue: &Clue| {
        (fit != Fit::Glued || clue.stem != "e")
            && clue.stem.split(' ').any(|word| among(DERIVED, word))
    };
    found.retain(|clue| schema.width() == 2 || !is_derived(clue));
    let (longitudes, latitudes): (Vec<_>, Vec<_>) =
        found.iter().partition(|clue| clue.is_longitude);
    let pairs = |belong: fn(&Clue, &Clue) -> bool| {
        // A few are enough to refuse, however wide the table is.
        let all = latitudes.iter().flat_map(|&a| longitudes.iter().map(move |&b| (a, b)));
        let all = all.filter(|(a, b)| a.column != b.column && belong(a, b)).take(100);
        let mut pairs = Vec::from_iter(all.map(|(a, b)| [a.column, b.column]));
        pairs.dedup();
        pairs
    };
    let mut pairs_found = pairs(|a, b| a.stem == b.stem);
    if pairs_found.is_empty() && (family, fit) == (EARTH, Fit::Word) {
        pairs_found = pairs(|_, _| true);
    }
    the_only(schema, &pairs_found)
}

fn the_only(schema: &Schema, pairs: &[[usize; 2]]) -> Result<Option<Vec<usize>>> {
    let [first, second, ..] = pairs else { return Ok(pairs.first().map(|pair| pair.to_vec())) };
    let axis = usize::from(first[0] == second[0]);
    Err(schema.rivals([first[axis], second[axis]]))
}

fn clues(names: &[String], family: Family, fit: Fit) -> Vec<Clue> {
    let mut clues = Vec::new();
    for (column, name) in names.iter().enumerate() {
        let words = telling_words(name);
        for (spellings, is_longitude) in family.into_iter().zip([false, true]) {
            let stems = spellings.split(' ').flat_map(|spelling| stems(&words, spelling, fit));
            clues.extend(stems.map(|stem| Clue { column, is_longitude, stem }));
        }
    }
    clues
}

/// The words of a name that are no fillers. A number at the end of a word is a word of its own.
fn telling_words(name: &str) -> Vec<String> {
    let spaced = headings::words(name).join(" ");
    let spaced = format!(" {spaced} ").replace(" right ascension ", " rightascension ");
    let is_filler = |word: &&str| headings::is_filler(word) || among(SKY_FRAMES, word);
    let mut words = Vec::new();
    for word in spaced.replace(" r a ", " ra ").split_whitespace().filter(|word| !is_filler(word)) {
        let on_the_sky = SKY_FRAMES.split(' ').find_map(|frame| word.strip_suffix(frame));
        let word = on_the_sky.unwrap_or(word);
        let (letters, digits) = word.split_at(word.trim_end_matches(char::is_numeric).len());
        match headings::axis(word) {
            Some(Axis::Latitude) => words.push("lat".into()),
            Some(Axis::Longitude) => words.push("lon".into()),
            _ => words.extend([letters, digits].map(String::from)),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// What is left of the words without the spelling, for each way that it fits.
fn stems(words: &[String], spelling: &str, fit: Fit) -> Vec<String> {
    let mut stems = Vec::new();
    for (at, word) in words.iter().enumerate() {
        let rest = match fit {
            Fit::Glued => word.strip_prefix(spelling).or(word.strip_suffix(spelling)),
            _ => (word == spelling && (fit == Fit::Word || words.len() == 1)).then_some(""),
        };
        if let Some(rest) = rest {
            let others = words[..at].iter().chain(&words[at + 1..]).map(String::as_str);
            stems.push(Vec::from_iter(others.chain([rest])).join(" ").trim().into());
        }
    }
    stems
}

/// `geometry.coordinates.0` and `.1`: GeoJSON has the longitude first.
fn flattened_geojson(schema: &Schema) -> Result<Option<Vec<usize>>> {
    let part = |(column, name): (usize, &String)| {
        let name = headings::words(name).concat();
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let index: usize = name[stem.len()..].parse().ok()?;
        stem.ends_with("coordinates").then(|| (stem.to_owned(), index, column))
    };
    let mut parts = Vec::from_iter(schema.names.iter().enumerate().filter_map(part));
    parts.sort();
    let lists = parts.chunk_by(|a, b| a.0 == b.0);
    let lists = lists.filter(|list| matches!(list, [(_, 0 | 1, _), _] | [(_, 0 | 1, _), _, _]));
    the_only(schema, &Vec::from_iter(lists.map(|list| [list[1].2, list[0].2])))
}

/// Of two columns, one name is enough.
fn one_of_two(schema: &Schema) -> Result<Option<Vec<usize>>> {
    let [first, second] = &schema.names[..] else { return Ok(None) };
    match [axis(first), axis(second)] {
        [None, None] => Ok(None),
        [first, second] if first == second => Err(schema.rivals([0, 1])),
        [Some(Axis::Latitude), _] | [_, Some(Axis::Longitude)] => Ok(Some(vec![0, 1])),
        _ => Ok(Some(vec![1, 0])),
    }
}

/// The axes that a name has as whole words, in their order.
fn axes(name: &str) -> Vec<Axis> {
    let of = |word: &String| {
        let is = |side: usize| among(EARTH[side], word) || among(SKY[side], word);
        is(0).then_some(Axis::Latitude).or(is(1).then_some(Axis::Longitude))
    };
    telling_words(name).iter().filter_map(of).collect()
}

/// Latitude or longitude, on the Earth or the sky, as a whole word of a name.
pub(crate) fn axis(name: &str) -> Option<Axis> {
    axes(name).first().copied()
}

/// What two names say of their order, if they are those of a place.
pub(super) fn order(names: [&str; 2]) -> Option<Order> {
    let schema = Schema::of_numbers(&names);
    let on_earth = by_name(&schema, false).ok()?;
    let is_on_sky = on_earth.is_none();
    let columns = on_earth.or_else(|| by_name(&schema, true).ok()?)?;
    Some(Order { is_longitude_first: columns[0] == 1, is_on_sky })
}

pub(super) struct Order {
    pub(super) is_longitude_first: bool,
    pub(super) is_on_sky: bool,
}

/// Whether a column of lists has the longitude first, if the names say: `lon_lat` and
/// `geometry.coordinates` do, and so does `coordinates` beside GeoJSON's `type`.
pub(super) fn is_longitude_first(schema: &Schema, column: usize) -> Option<bool> {
    let name = schema.name(column);
    let prefix = name.strip_suffix("coordinates");
    let has_type = |prefix| schema.names.contains(&format!("{prefix}type"));
    let letters = headings::words(name).concat();
    let place = |spellings: &str| spellings.split(' ').filter_map(|word| letters.find(word)).min();
    match (&axes(name)[..], place(LATITUDES), place(LONGITUDES)) {
        _ if prefix.is_some_and(|prefix| prefix.contains("geometry") || has_type(prefix)) => {
            Some(true)
        }
        ([first, second], ..) if first != second => Some(*first == Axis::Longitude),
        (_, Some(latitude), Some(longitude)) => Some(longitude < latitude),
        _ => None,
    }
}

/// Whether the name gives a unit other than degrees: `RA (h)`, `lat_rad`, `x_m`, `X_IMAGE`.
pub(super) fn is_not_in_degrees(name: &str) -> bool {
    let words = units::all_words(name);
    let is_angle = |word: &str| units::degrees_in(word).is_some_and(|degrees| degrees != 1.0);
    let letters = words.concat();
    let has_glued_unit =
        (letters.char_indices().map(|(at, _)| letters.split_at(at))).any(|(stem, unit)| {
            is_angle(unit) && telling_words(stem).len() == 1 && axis(stem).is_some()
        });
    let is_flat = matches!(headings::axis(name), Some(Axis::X | Axis::Y));
    words.len() > 1 && is_angle(&words[words.len() - 1])
        || has_glued_unit
        || is_flat && words.iter().any(|word| units::is_length(word) || word == "image")
}

#[cfg(test)]
mod tests {
    use crate::place_columns;

    fn found(header: &str) -> Result<Option<String>, String> {
        let names = Vec::from_iter(header.split(','));
        let columns = place_columns(&names).map_err(|error| error.cause().to_owned())?;
        Ok(columns.map(|columns| columns.map(|at| names[at]).join(",")))
    }

    #[test]
    fn whole_words_with_prefixes_and_suffixes_name_a_place() {
        for (header, expected) in [
            ("ra_1,dec_1", "dec_1,ra_1"),
            ("s_ra,s_dec,s_fov", "s_dec,s_ra"),
            ("RA2,DEC2,z", "DEC2,RA2"),
            ("X_IMAGE,Y_IMAGE,ALPHA_J2000,DELTA_J2000", "DELTA_J2000,ALPHA_J2000"),
            ("NUMBER,ALPHAWIN_J2000,DELTAWIN_J2000", "DELTAWIN_J2000,ALPHAWIN_J2000"),
            ("POINT_X,POINT_Y", "POINT_Y,POINT_X"),
            ("_RAJ2000,_DEJ2000,e_RAJ2000,e_DEJ2000", "_DEJ2000,_RAJ2000"),
            ("pmra,pmdec,gaia_ra,gaia_dec,gaia_ra_error,gaia_dec_error", "gaia_dec,gaia_ra"),
            ("R.A.,Decl.,m", "Decl.,R.A."),
            ("Right Ascension,Declination,m", "Declination,Right Ascension"),
            ("RAdeg,DEdeg,rain", "DEdeg,RAdeg"),
            ("mass,reclong,reclat", "reclat,reclong"),
            ("GLON,GLAT,flux", "GLAT,GLON"),
            ("stop_long_name,stopLng,stopLat", "stopLat,stopLng"),
            ("lon1,lat1,flat,along", "lat1,lon1"),
            ("gal_l,gal_b,mag", "gal_b,gal_l"),
            ("alpha,delta,x,y", "y,x"),
            ("nest_x,nest_y", "nest_y,nest_x"),
            ("coordinates.0,coordinates.1,coordinates.2", "coordinates.1,coordinates.0"),
            (
                "n,geometry/coordinates/0,geometry/coordinates/1",
                "geometry/coordinates/1,geometry/coordinates/0",
            ),
            ("lng,b", "b,lng"),
        ] {
            assert_eq!(found(header), Ok(Some(expected.into())), "{header}");
        }
        for header in ["flat,along", "salon,plat,c", "latin,longer", "a,b", "0,1", "grade,era"] {
            assert_eq!(found(header), Ok(None), "{header}");
        }
    }

    #[test]
    fn rivals_and_other_units_are_refused() {
        for header in ["ra_1,dec_1,ra_2,dec_2", "a_lat,b_lat,lon", "lat_1,lat_2"] {
            assert!(found(header).unwrap_err().contains("same coordinate"), "{header}");
        }
        for header in ["ra_1 (h),dec_1", "lat_rad,lon_rad", "RAh,Dec", "x_m,y_m", "X_IMAGE,Y_IMAGE"]
        {
            assert!(found(header).unwrap_err().contains("not in degrees"), "{header}");
        }
    }

    #[test]
    fn one_name_is_that_of_a_column_of_lists() {
        let orders =
            ["geometry.coordinates", "lonLat", "radec_pair", "ra_dec", "latlng", "position"];
        let (first, second) = (Some([0, 1]), Some([1, 0]));
        assert_eq!(
            orders.map(|name| place_columns(&[name]).unwrap()),
            [second, second, None, second, first, None]
        );
    }
}
