//! Chooses the coordinates and the label. The user's word comes first, then the format's, then the
//! header's, and last a guess, which is always said.

use super::headings::{self, Axis};
use super::{Holds, Schema, measure, places};
use crate::carried::find_keys;
use crate::error::Result;
use crate::report::Account;
use crate::{Column, Items, Label, Notice, Options, ReferenceSystem, Role, Setting};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choice {
    /// The coordinates in order, or the one column of texts or hashes.
    pub(crate) columns: Vec<usize>,
    pub(crate) label: Option<usize>,
    pub(crate) value: Option<usize>,
    pub(crate) keys: Vec<usize>,
    /// Whether the columns were taken only because they hold numbers.
    pub(crate) guessed: bool,
    pub(crate) system: Option<ReferenceSystem>,
    /// What converts each axis to the unit of the search. Those that are left out need nothing.
    pub(crate) factors: Vec<f64>,
    /// Whether the file has a column of heights that degrees cannot be mixed with.
    pub(crate) has_unused_heights: bool,
    /// Whether one column of lists has the longitude before the latitude.
    pub(crate) is_longitude_first: bool,
}

impl Choice {
    /// The columns that are read as numbers, if the points have coordinates.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = usize> + Clone {
        self.columns.iter().copied().chain(self.value)
    }

    /// The columns that the search uses, and that say nothing of the position.
    fn set_apart(&self) -> impl Iterator<Item = usize> {
        self.value.into_iter().chain(self.keys.iter().copied())
    }
}

pub(crate) fn choose(schema: &Schema, options: &Options, account: &mut Account) -> Result<Choice> {
    let label = match &options.label {
        Label::Column(name) if options.extras.is_label_optional && !schema.has(name) => None,
        Label::Column(name) => Some(schema.find(name)?),
        _ => None,
    };
    let given = schema.find_all(&options.columns, Setting::Columns)?;
    let value = options.value.as_deref().map(|name| schema.find(name)).transpose()?;
    let keys = find_keys(schema, options)?;
    let mut choice = Choice { columns: given, label, value, keys, ..Choice::default() };
    if options.items() != Items::Coordinates {
        choice.columns = vec![item(schema, &choice, account)?];
    } else if choice.columns.is_empty() {
        if let Some(own) = &schema.own_coordinates {
            choice.columns.clone_from(own);
        } else {
            let free = &schema.without(choice.set_apart());
            let named = recognise(free, options.geographic, label)?;
            choice.guessed = named.is_none();
            choice.columns = named.map_or_else(|| guess(free, label, options.geographic), Ok)?;
            account.tell(announce(schema, &choice, options.geographic));
        }
    }
    if options.items() == Items::Coordinates {
        measure::settle(schema, &mut choice, options, account)?;
        choice.is_longitude_first =
            options.geographic && is_longitude_first(schema, &choice.columns);
    }
    // A text is its own best name.
    if options.label == Label::Found && options.items() != Items::Texts {
        choice.label = schema.own_label.or_else(|| likeliest_label(schema, &choice.columns));
    }
    account.report.columns = roles(schema, &choice, options.items());
    Ok(choice)
}

/// The places of the latitude and the longitude among columns of numbers with these names, by the
/// rule that every reader follows under [`Options::geographic`]. A single name is that of a column of
/// lists, and the places are those in a list.
///
/// It is `None` if the names settle nothing. Fails if they fit in several ways, or give a unit other
/// than degrees.
///
/// ```
/// use closepairs_io::place_columns;
///
/// assert_eq!(place_columns(&["s_ra", "s_dec", "flux"])?, Some([1, 0]));
/// assert_eq!(place_columns(&["flat", "along"])?, None);
/// # Ok::<(), closepairs_io::Error>(())
/// ```
pub fn place_columns(names: &[impl AsRef<str>]) -> Result<Option<[usize; 2]>> {
    let schema = Schema::of_numbers(names);
    if names.len() == 1 {
        let is_reversed = places::is_longitude_first(&schema, 0);
        return Ok(is_reversed.map(|is_reversed| if is_reversed { [1, 0] } else { [0, 1] }));
    }
    let Some(columns) = recognise(&schema, true, None)? else { return Ok(None) };
    let mut choice = Choice { columns, ..Choice::default() };
    measure::in_degrees(&schema, &mut choice, &mut Account::default())?;
    Ok(Some([choice.columns[0], choice.columns[1]]))
}

fn is_longitude_first(schema: &Schema, columns: &[usize]) -> bool {
    matches!(*columns, [column] if schema.holds[column] == Holds::Vectors
        && places::is_longitude_first(schema, column) == Some(true))
}

/// The one column of texts or hashes.
fn item(schema: &Schema, choice: &Choice, account: &mut Account) -> Result<usize> {
    let is_free = |&column: &usize| !choice.set_apart().chain(choice.label).any(|it| it == column);
    let free = Vec::from_iter((0..schema.width()).filter(is_free));
    let likely = Vec::from_iter(schema.items.iter().copied().filter(is_free));
    match (&choice.columns[..], &free[..], &likely[..]) {
        (&[column], ..) | ([], &[column], _) => Ok(column),
        ([], _, &[column]) => {
            let text =
                format!("the hashes are column {}, of {}", schema.describe(column), schema.width());
            account.tell(Notice::new(text).advise(Setting::Columns, "{} chooses another"));
            Ok(column)
        }
        _ => Err(schema.ask("texts or hashes come from one column", "choose it with {}, from ")),
    }
}

/// The columns whose names, or whose cells, say that they are the position.
fn recognise(
    schema: &Schema,
    geographic: bool,
    label: Option<usize>,
) -> Result<Option<Vec<usize>>> {
    const FLAT: &[Axis] = &[Axis::X, Axis::Y, Axis::Z];
    let flat = || {
        let found = by_axis(schema, FLAT)?;
        match found.as_deref() {
            Some(&[_, _, z]) if schema.name(z + 1).eq_ignore_ascii_case("w") => {
                Err(schema.ambiguous("w could be a fourth coordinate or a weight"))
            }
            _ => Ok(found.or_else(|| by_index(schema))),
        }
    };
    let rules: [&dyn Fn() -> Result<Option<Vec<usize>>>; 6] = [
        &|| if geographic { Ok(None) } else { flat() },
        &|| places::by_name(schema, geographic),
        // In geographic files, y is the latitude.
        &|| if geographic { by_axis(schema, &[Axis::Y, Axis::X]) } else { Ok(None) },
        &|| by_cells(schema, label),
        &|| if geographic { places::by_hint(schema) } else { Ok(None) },
        &|| by_stem(schema, geographic, label),
    ];
    rules.iter().find_map(|rule| rule().transpose()).transpose()
}

/// One column for each of the first two or more of these axes.
fn by_axis(schema: &Schema, axes: &[Axis]) -> Result<Option<Vec<usize>>> {
    let named: Vec<_> = schema.names.iter().map(|name| headings::axis(name)).collect();
    let columns =
        |&axis: &Axis| Vec::from_iter((0..named.len()).filter(|&at| named[at] == Some(axis)));
    let found: Vec<_> = axes.iter().map(columns).take_while(|found| !found.is_empty()).collect();
    match found.iter().find(|columns| columns.len() > 1) {
        _ if found.len() < 2 => Ok(None),
        Some(rivals) => Err(schema.rivals(rivals.iter().copied())),
        None => Ok(Some(found.concat())),
    }
}

/// `Points:0`, `Points:1` and so on.
fn by_index(schema: &Schema) -> Option<Vec<usize>> {
    let index = |(column, name): (usize, &String)| Some((headings::position_index(name)?, column));
    let mut found: Vec<_> = schema.names.iter().enumerate().filter_map(index).collect();
    found.sort_unstable();
    let in_a_run = found.len() > 1 && found.windows(2).all(|two| two[1].0 - two[0].0 == 1);
    (in_a_run && found[0].0 <= 1).then(|| found.iter().map(|found| found.1).collect())
}

/// A column whose every cell is a whole position.
fn by_cells(schema: &Schema, label: Option<usize>) -> Result<Option<Vec<usize>>> {
    let free =
        |&column: &usize| Some(column) != label && !headings::is_attribute(schema.name(column));
    let vectors = || schema.holding(Holds::Vectors).filter(free);
    let ranks: [Vec<usize>; 3] = [
        schema.holding(Holds::Geometry).filter(free).collect(),
        vectors().filter(|&column| headings::is_position(schema.name(column))).collect(),
        vectors().collect(),
    ];
    match ranks.iter().position(|columns| !columns.is_empty()).map(|rank| (rank, &ranks[rank])) {
        None => Ok(None),
        Some((2, columns)) if columns.len() == 1 && unexplained(schema, label).len() > 1 => {
            let column = schema.describe(columns[0]);
            Err(schema
                .ambiguous(format_args!("column {column} holds lists, and others hold numbers")))
        }
        Some((_, columns)) if columns.len() == 1 => Ok(Some(columns.clone())),
        Some((_, columns)) => {
            let columns = schema.list(columns.iter().copied());
            Err(schema.ambiguous(format_args!("each of columns {columns} could be the position")))
        }
    }
}

/// `nucleus_x` and `nucleus_y` are the position only if no other numbers could be part of it.
fn by_stem(schema: &Schema, geographic: bool, label: Option<usize>) -> Result<Option<Vec<usize>>> {
    let columns = unexplained(schema, label);
    let name = |&column: &usize| Some((headings::qualified_axis(schema.name(column))?, column));
    let mut named: Vec<_> = columns.iter().filter_map(name).collect();
    named.sort_by_key(|((axis, _), _)| *axis as u8);
    if named.len() < 2 {
        return Ok(None);
    } else if named.len() < columns.len() || named.iter().any(|other| other.0.1 != named[0].0.1) {
        return Err(schema.ambiguous("some columns are named for an axis, but not as a position"));
    }
    let columns: Vec<_> = named.iter().map(|named| named.1).collect();
    Ok(Some(if geographic { vec![columns[1], columns[0]] } else { columns }))
}

/// What the header says of each column that is no coordinate.
fn idle_roles(schema: &Schema) -> Vec<Role> {
    let find =
        |letter: &str| schema.names.iter().position(|name| name.eq_ignore_ascii_case(letter));
    // One letter is a colour only beside the other two, and not as part of the alphabet.
    let colours = match [find("r"), find("g"), find("b")] {
        [Some(r), Some(g), Some(b)] if r.abs_diff(g) == 1 && g.abs_diff(b) == 1 => {
            vec![Some(r), Some(g), Some(b), find("a").filter(|&a| a == r.max(b) + 1)]
        }
        _ => Vec::new(),
    };
    let role = |column: usize| match schema.names.get(column) {
        Some(name) if headings::is_identifier(name) => Role::Identifier,
        Some(name) if headings::is_attribute(name) || colours.contains(&Some(column)) => {
            Role::Attribute
        }
        _ if matches!(schema.holds[column], Holds::Text | Holds::Other) => Role::Other,
        _ => Role::Numbers,
    };
    (0..schema.width()).map(role).collect()
}

fn numbers_as(role: Role, schema: &Schema, label: Option<usize>) -> Vec<usize> {
    let roles = idle_roles(schema);
    schema.holding(Holds::Numbers).filter(|&at| roles[at] == role && Some(at) != label).collect()
}

/// The columns of numbers that the header gives no other meaning.
fn unexplained(schema: &Schema, label: Option<usize>) -> Vec<usize> {
    numbers_as(Role::Numbers, schema, label)
}

fn guess(schema: &Schema, label: Option<usize>, geographic: bool) -> Result<Vec<usize>> {
    let mut columns = unexplained(schema, label);
    if columns.is_empty() {
        // A table of colours alone is a set of points in the space of colours.
        columns = numbers_as(Role::Attribute, schema, label);
    } else if schema.is_cloud {
        columns.truncate(3);
    }
    let named =
        columns.iter().filter(|&&column| headings::is_coordinate(schema.name(column))).count();
    if columns.is_empty() {
        Err(schema.ambiguous("no column looks like a coordinate"))
    } else if geographic && columns.len() != 2 {
        Err(schema.ambiguous("no two columns are named as latitude and longitude"))
    } else if named > 0 && named < columns.len() {
        Err(schema.ambiguous("only some columns of numbers are named as coordinates"))
    } else {
        Ok(columns)
    }
}

fn announce(schema: &Schema, choice: &Choice, geographic: bool) -> Notice {
    let (count, used) = (choice.columns.len(), schema.list(choice.columns.iter().copied()));
    let holds = schema.holds[choice.columns[0]];
    let text = match count {
        1 if geographic && is_longitude_first(schema, &choice.columns) => {
            format!("column {used} is longitude, then latitude")
        }
        1 if holds == Holds::Vectors && geographic => {
            format!("column {used} is latitude, then longitude")
        }
        1 if matches!(holds, Holds::Vectors | Holds::Geometry) => {
            format!("the points are column {used}")
        }
        1 => format!("the coordinate is column {used}"),
        _ if geographic => format!("latitude and longitude are columns {used}"),
        _ => format!("the coordinates are columns {used}"),
    };
    // Up to three bare columns are plainly a position. More may be a position and its colour.
    let is_plain = schema.names.is_empty() && count <= 3;
    if count + choice.set_apart().count() < schema.width() {
        Notice::new(format!("{text}, of {}", schema.width()))
            .advise(Setting::Columns, "{} chooses others")
    } else if choice.guessed && !is_plain
        || geographic && (choice.guessed || holds == Holds::Vectors)
    {
        Notice::new(text).advise(Setting::Columns, "{} chooses others")
    } else {
        Notice::routine(text)
    }
}

fn likeliest_label(schema: &Schema, used: &[usize]) -> Option<usize> {
    let used: std::collections::HashSet<_> = used.iter().collect();
    let unused = || (0..schema.width()).filter(|column| !used.contains(column));
    let named = unused().find(|&column| headings::is_name(schema.name(column)));
    named.or_else(|| unused().find(|&column| schema.holds[column] == Holds::Text))
}

fn roles(schema: &Schema, choice: &Choice, items: Items) -> Vec<Column> {
    let mut roles = idle_roles(schema);
    choice.set_apart().for_each(|column| roles[column] = Role::Value);
    choice.label.into_iter().for_each(|column| roles[column] = Role::Label);
    for (axis, &column) in choice.columns.iter().enumerate() {
        roles[column] = match schema.holds[column] {
            _ if items != Items::Coordinates => Role::Item,
            Holds::Vectors | Holds::Geometry => Role::Coordinates,
            _ => Role::Coordinate(axis),
        };
    }
    let column = |(at, role)| Column { name: schema.name(at).into(), role };
    roles.into_iter().enumerate().map(column).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of the coordinates among these columns of numbers.
    fn chosen(header: &str) -> Result<String> {
        let names: Vec<String> = header.split(',').map(Into::into).collect();
        let schema = Schema::of_numbers(&names);
        let choice = choose(&schema, &Options::default(), &mut Account::default())?;
        Ok(Vec::from_iter(choice.columns.iter().map(|&at| &*names[at])).join(","))
    }

    #[test]
    fn the_header_says_which_columns_are_the_position() {
        for (header, expected) in [
            ("frame,y_nm,x_nm,intensity", "x_nm,y_nm"),
            ("Normals:0,Normals:1,Points:0,Points:1,T", "Points:0,Points:1"),
            ("X,Y,Z,Nx,Ny,Nz,R,G,B", "X,Y,Z"),
            ("id,nucleus_y,nucleus_x,velocity_x,velocity_y", "nucleus_x,nucleus_y"),
            ("u,v,t,red,green,blue,intensity", "u,v,t"),
            ("a,b,c,d,e,f,g", "a,b,c,d,e,f,g"),
            ("id,r,g,b", "r,g,b"),
            ("flat,along,across", "flat,along,across"),
        ] {
            assert_eq!(chosen(header).unwrap(), expected);
        }
    }

    #[test]
    fn rival_positions_are_refused() {
        for header in [
            "x_px,y_px,x_nm,y_nm",
            "start_x,start_y,end_x,end_y",
            "a_x,a_y,mass",
            "x,y,z,w",
            "id",
            "x_deg,y_deg,z_m",
        ] {
            assert_eq!(chosen(header).unwrap_err().setting(), Some(Setting::Columns), "{header}");
        }
    }
}
