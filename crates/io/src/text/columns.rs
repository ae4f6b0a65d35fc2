//! Chooses the coordinate columns and the label.

use super::headings::{self, Role};
use super::layout::Layout;
use crate::error::{Error, Result, quoted};
use crate::{Label, Notice, Options};

/// Lists of columns in messages stop here.
const MOST_LISTED: usize = 24;

pub(crate) struct Choice {
    pub(crate) coordinates: Vec<usize>,
    pub(crate) label: Option<usize>,
    /// Whether neither the user nor the header said that these are coordinates.
    pub(crate) guessed: bool,
}

/// "2", or "2 (y)".
pub(crate) fn describe(column: usize, header: &[String]) -> String {
    match header.get(column).filter(|name| !name.is_empty()) {
        Some(name) => format!("{} ({})", column + 1, quoted(name).trim_matches('"')),
        None => (column + 1).to_string(),
    }
}

pub(crate) fn list(columns: impl IntoIterator<Item = usize>, header: &[String]) -> String {
    let mut columns = columns.into_iter().map(|column| describe(column, header));
    let mut listed: Vec<_> = columns.by_ref().take(MOST_LISTED).collect();
    listed.extend(columns.last().map(|last| format!("… {last}")));
    listed.join(", ")
}

/// The column of this name, in any case, or of this number.
pub(crate) fn find(name: &str, header: &[String], width: usize) -> Result<usize> {
    let name = name.trim();
    let matching = |same: &dyn Fn(&String) -> bool| {
        Vec::from_iter((0..header.len()).filter(|&at| same(&header[at])))
    };
    let mut found = matching(&|other| other == name);
    if found.is_empty() {
        found = matching(&|other| other.to_lowercase() == name.to_lowercase());
    }
    let numbered = name.parse().ok().filter(|number| (1..=width).contains(number));
    match (numbered, &found[..]) {
        (Some(number), _) => Ok(number - 1),
        (None, &[column]) => Ok(column),
        (None, []) => Err(Error::new(format_args!(
            "there is no column {}; the columns are {}",
            quoted(name),
            list(0..width, header)
        ))),
        (None, _) => Err(Error::new(format_args!(
            "columns {} have the same name; give the number",
            list(found, header)
        ))),
    }
}

/// The named columns, or all of them if none is named.
pub(crate) fn named_or_all(
    names: &[String],
    header: &[String],
    width: usize,
) -> Result<Vec<usize>> {
    if names.is_empty() {
        return Ok((0..width).collect());
    }
    let mut columns = Vec::new();
    for name in names {
        let column = find(name, header, width)?;
        if columns.contains(&column) {
            return Err(Error::new(format_args!(
                "--columns names column {} twice",
                describe(column, header)
            )));
        }
        columns.push(column);
    }
    Ok(columns)
}

pub(crate) fn ambiguous(layout: &Layout, why: impl std::fmt::Display) -> Error {
    let all = list(0..layout.width, &layout.header);
    Error::new(format_args!("{why}; choose the coordinates with --columns, from {all}"))
}

pub(crate) fn choose(
    layout: &Layout,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Choice> {
    let (header, width) = (&layout.header[..], layout.width);
    let mut label = match &options.label {
        Label::Column(name) => Some(find(name, header, width)?),
        _ => None,
    };
    let (coordinates, guessed) = if !options.columns.is_empty() {
        (named_or_all(&options.columns, header, width)?, false)
    } else if let Some(recognised) = recognise(layout, options.geographic)? {
        (recognised, false)
    } else {
        (guess(layout, label, options.geographic)?, true)
    };
    if options.columns.is_empty() {
        notices.push(report(layout, &coordinates, options.geographic));
    }
    notices.extend(geographic_hint(header, &coordinates, options.geographic));
    if options.label == Label::Found {
        let unused = || (0..width).filter(|column| !coordinates.contains(column));
        let named =
            |&column: &usize| header.get(column).is_some_and(|name| headings::is_name(name));
        label = unused().find(named).or(unused().find(|&column| !layout.numeric[column]));
    }
    Ok(Choice { coordinates, label, guessed })
}

/// The columns whose names say that they are coordinates.
fn recognise(layout: &Layout, geographic: bool) -> Result<Option<Vec<usize>>> {
    let header = &layout.header;
    let with = |role_of: fn(&str) -> Option<Role>, roles: &[Role]| {
        let columns = |&role: &Role| {
            Vec::from_iter((0..header.len()).filter(|&at| role_of(&header[at]) == Some(role)))
        };
        let found: Vec<_> =
            roles.iter().map(columns).take_while(|found| !found.is_empty()).collect();
        match found.iter().find(|columns| columns.len() > 1) {
            _ if found.len() < 2 => Ok(None),
            Some(rivals) => {
                let rivals = list(rivals.iter().copied(), header);
                Err(ambiguous(
                    layout,
                    format_args!("columns {rivals} could be the same coordinate"),
                ))
            }
            None => Ok(Some(found.concat())),
        }
    };
    let globe = [Role::Latitude, Role::Longitude];
    if !geographic && let Some(flat) = with(headings::role, &[Role::X, Role::Y, Role::Z])? {
        if flat.len() == 3
            && header.get(flat[2] + 1).is_some_and(|name| name.eq_ignore_ascii_case("w"))
        {
            return Err(ambiguous(layout, "w could be a fourth coordinate or a weight"));
        }
        return Ok(Some(flat));
    }
    if let Some(found) = with(headings::role, &globe)? {
        return Ok(Some(found));
    }
    match with(headings::loose_role, &globe)? {
        // In geographic files, y is the latitude.
        None if geographic => with(headings::role, &[Role::Y, Role::X]),
        found => Ok(found),
    }
}

/// The columns of numbers that are not named as ids.
fn guess(layout: &Layout, label: Option<usize>, geographic: bool) -> Result<Vec<usize>> {
    let is_id =
        |column: usize| layout.header.get(column).is_some_and(|name| headings::is_identifier(name));
    let usable =
        |&column: &usize| layout.numeric[column] && Some(column) != label && !is_id(column);
    let columns: Vec<_> = (0..layout.width).filter(usable).collect();
    let names = || columns.iter().filter_map(|&column| layout.header.get(column));
    if columns.is_empty() {
        return Err(ambiguous(layout, "no column looks like a coordinate"));
    }
    if geographic && columns.len() != 2 {
        return Err(ambiguous(layout, "no two columns are named as latitude and longitude"));
    }
    if names().any(|name| headings::is_coordinate(name))
        && !names().all(|name| headings::is_coordinate(name))
    {
        return Err(ambiguous(layout, "only some columns of numbers are named as coordinates"));
    }
    Ok(columns)
}

fn report(layout: &Layout, coordinates: &[usize], geographic: bool) -> Notice {
    let used = list(coordinates.iter().copied(), &layout.header);
    let text = match coordinates.len() {
        _ if geographic => format!("latitude and longitude are columns {used}"),
        1 => format!("the coordinate is column {used}"),
        _ => format!("the coordinates are columns {used}"),
    };
    if coordinates.len() < layout.width {
        return Notice::new(format!("{text}, of {}; --columns chooses others", layout.width));
    }
    if geographic && layout.header.is_empty() { Notice::new(text) } else { Notice::routine(text) }
}

fn geographic_hint(header: &[String], coordinates: &[usize], geographic: bool) -> Option<Notice> {
    let role = |&column: &usize| header.get(column).and_then(|name| headings::loose_role(name));
    let roles: Vec<_> = coordinates.iter().filter_map(role).collect();
    let text = match (geographic, &roles[..]) {
        (true, [Role::Longitude, Role::Latitude]) => {
            "--columns takes latitude first, but these names say the opposite"
        }
        (false, [a, b]) if a != b => {
            "these look like latitude and longitude, but distances are flat, in degrees; \
             --metric haversine gives metres on the globe"
        }
        _ => return None,
    };
    Some(Notice::new(text.into()))
}
