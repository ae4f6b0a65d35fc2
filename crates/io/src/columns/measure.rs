//! Holds the chosen columns to what the file says of them: their reference system, their units and
//! their names. Degrees are never mixed with heights, and lengths are never read as degrees.

use super::roles::Choice;
use super::{Geometry, Holds, Schema, places, units};
use crate::error::Result;
use crate::reference_system::Kind;
use crate::report::Account;
use crate::{Notice, Options, Setting};

/// Puts the columns in the order that the search takes, and sets their system and their factors.
pub(super) fn settle(
    schema: &Schema,
    choice: &mut Choice,
    options: &Options,
    account: &mut Account,
) -> Result<()> {
    let is_chosen =
        |geometry: &&Geometry| choice.columns.iter().all(|at| geometry.columns.contains(at));
    let geometry = schema.geometries.iter().find(is_chosen);
    let declared = geometry.and_then(|geometry| geometry.system.as_ref());
    choice.system = options.reference_system.as_ref().or(declared).cloned();
    match geometry {
        _ if schema.holds[choice.columns[0]] == Holds::Geometry => {
            // Whether the shapes have heights shows only as they are read.
            choice.system.iter().try_for_each(|system| system.check(options.geographic, false))
        }
        Some(geometry) => by_system(&geometry.columns, choice, options, account),
        None => {
            choice.system.iter().try_for_each(|system| system.check(options.geographic, false))?;
            if options.geographic {
                in_degrees(schema, choice, account)
            } else {
                flat(schema, choice, options, account)
            }
        }
    }
}

/// `axes` are the columns of x, y and perhaps z.
fn by_system(
    axes: &[usize],
    choice: &mut Choice,
    options: &Options,
    account: &mut Account,
) -> Result<()> {
    let is_in_degrees =
        choice.system.as_ref().is_some_and(|system| system.kind() == Kind::Geographic);
    let is_height = |column: &usize| axes.get(2) == Some(column);
    if options.columns.is_empty() && (options.geographic || is_in_degrees) {
        choice.has_unused_heights = axes.len() > 2;
        choice.columns = if options.geographic { vec![axes[1], axes[0]] } else { axes[..2].into() };
    } else if options.geographic && choice.columns == axes[..2] {
        account.tell(longitude_first());
    } else if is_in_degrees && choice.columns.len() > 1 && choice.columns.iter().any(is_height) {
        account.tell(Notice::new("these columns mix degrees with heights"));
    }
    if let Some(system) = &choice.system {
        system.check(options.geographic, options.columns.is_empty() && choice.columns.len() > 2)?;
        let factor = |column| system.factors()[usize::from(is_height(column))];
        choice.factors = choice.columns.iter().map(factor).collect();
    }
    Ok(())
}

fn longitude_first() -> Notice {
    Notice::new("these names say that the longitude comes first")
        .advise(Setting::Columns, "{} takes latitude first")
}

fn order(schema: &Schema, columns: &[usize]) -> Option<places::Order> {
    let &[first, second] = columns else { return None };
    places::order([schema.name(first), schema.name(second)])
}

/// For a search on the globe. A declared unit of angle is converted, but a name is only a hint.
pub(super) fn in_degrees(
    schema: &Schema,
    choice: &mut Choice,
    account: &mut Account,
) -> Result<()> {
    match order(schema, &choice.columns).filter(|order| order.is_longitude_first) {
        // Astronomers name the right ascension first.
        Some(order) if order.is_on_sky => choice.columns.reverse(),
        Some(_) => account.tell(longitude_first()),
        None => {}
    }
    for &column in &choice.columns {
        let (unit, described) = (schema.unit(column), schema.describe(column));
        let degrees = units::degrees_in(unit);
        if units::is_length(unit)
            || degrees.is_none() && places::is_not_in_degrees(schema.name(column))
        {
            return Err(schema.ambiguous(format_args!("column {described} is not in degrees")));
        } else if degrees.is_some_and(|degrees| degrees != 1.0) {
            account.tell(Notice::new(format!(
                "column {described} was converted from {unit} to degrees"
            )));
        }
        let axes = if schema.holds[column] == Holds::Vectors { 2 } else { 1 };
        choice.factors.extend(std::iter::repeat_n(degrees.unwrap_or(1.0), axes));
    }
    Ok(())
}

/// For any other search: says what speaks against taking the columns as they are.
fn flat(schema: &Schema, choice: &Choice, options: &Options, account: &mut Account) -> Result<()> {
    let unit = |&column: &usize| match schema.unit(column).trim() {
        "" | "-" => units::in_name(schema.name(column)),
        declared => Some(declared.into()),
    };
    let mut all = Vec::from_iter(choice.columns.iter().take(4).filter_map(unit));
    all.dedup();
    let is_in_degrees =
        choice.system.as_ref().is_some_and(|system| system.kind() == Kind::Geographic);
    let is_mixed = is_in_degrees && choice.columns.len() > 2
        || all.iter().any(|unit| units::degrees_in(unit) == Some(1.0))
            && all.iter().any(|unit| units::is_length(unit));
    let first_two = choice.columns.get(..2).unwrap_or(&[]);
    if is_mixed && options.columns.is_empty() && !choice.guessed {
        return Err(schema.ambiguous("the position mixes degrees with lengths"));
    } else if choice.system.is_none()
        && (order(schema, first_two).is_some() || choice.guessed && has_place(schema))
    {
        let text = "these look like latitude and longitude, but distances are flat, in degrees";
        account.tell(Notice::new(text).advise(Setting::Geographic, "{} gives metres on the globe"));
    } else if all.len() > 1 {
        let all = all.join(", ");
        account.tell(Notice::new(format!("the units differ ({all}), and are not converted")));
    }
    Ok(())
}

fn has_place(schema: &Schema) -> bool {
    places::by_name(schema, true) != Ok(None)
}
