//! What a column's name says about it.

/// The meaning of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    X,
    Y,
    Z,
    Latitude,
    Longitude,
}

const SPELLINGS: [(Role, &[&str]); 5] = [
    (Role::X, &["x", "easting", "east", "rechtswert"]),
    (Role::Y, &["y", "northing", "north", "hochwert"]),
    (Role::Z, &["z"]),
    (Role::Latitude, &["lat", "latitude", "latitud", "latitudine", "breite", "breitengrad"]),
    (
        Role::Longitude,
        &[
            "lon",
            "lng",
            "long",
            "longitude",
            "longitud",
            "longitudine",
            "laenge",
            "länge",
            "laengengrad",
            "längengrad",
        ],
    ),
];

/// Words that leave the meaning of a name as it is.
const FILLERS: [&str; 18] = [
    "coord",
    "coords",
    "coordinate",
    "pos",
    "position",
    "point",
    "geo",
    "gps",
    "utm",
    "decimal",
    "deg",
    "degrees",
    "dd",
    "wgs84",
    "m",
    "mm",
    "km",
    "px",
];

const IDENTIFIERS: [&str; 27] = [
    "id", "idx", "index", "key", "no", "nr", "num", "number", "row", "rownum", "rowid", "fid",
    "objectid", "serial", "node", "unnamed", "zip", "zipcode", "postcode", "postal", "plz", "fips",
    "code", "label", "class", "cluster", "name",
];

/// The lower-case words of a name, without any unit in brackets. `posX` is two words.
fn words(name: &str) -> Vec<String> {
    let name = name.split(['(', '[']).next().unwrap_or(name);
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in name.chars() {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.extend(c.to_lowercase());
    }
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

fn spelt(word: &str) -> Option<Role> {
    let is = |spelling: &&str| {
        let rest = word.strip_prefix(spelling).or(word.strip_suffix(spelling));
        rest.is_some_and(|rest| rest.is_empty() || rest.len() > 2 && FILLERS.contains(&rest))
    };
    SPELLINGS.iter().find(|(_, spellings)| spellings.iter().any(is)).map(|found| found.0)
}

/// The role of a name that says nothing else: `X`, `pos_x`, `Latitude (deg)`.
pub(crate) fn role(name: &str) -> Option<Role> {
    let mut words = words(name);
    words.retain(|word| !FILLERS.contains(&word.as_str()));
    match &words[..] {
        [word] => spelt(word),
        _ => spelt(&words.concat()),
    }
}

/// Latitude or longitude as part of a name: `stop_lat`, `reclong`.
pub(crate) fn loose_role(name: &str) -> Option<Role> {
    let geographic = |role: &Role| matches!(role, Role::Latitude | Role::Longitude);
    words(name).iter().find_map(|word| {
        let tails = word.char_indices().map(|(at, _)| &word[at..]).take(12);
        tails.filter_map(spelt).find(geographic)
    })
}

pub(crate) fn is_coordinate(name: &str) -> bool {
    name.len() < 64 && role(name).is_some()
}

/// Whether the name is that of an id, a code or a row number.
pub(crate) fn is_identifier(name: &str) -> bool {
    let words = words(name);
    let is = |word: Option<&String>| word.is_none_or(|word| IDENTIFIERS.contains(&word.as_str()));
    is(words.last())
        || words.first().is_some_and(|word| ["id", "zip", "unnamed"].contains(&word.as_str()))
}

/// Whether the column is likely to name its rows.
pub(crate) fn is_name(name: &str) -> bool {
    words(name).iter().any(|word| ["name", "label", "title"].contains(&word.as_str()))
}
