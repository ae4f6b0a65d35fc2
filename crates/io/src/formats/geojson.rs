//! GeoJSON: the points of a collection, or of features that follow one another.

use std::collections::HashSet;

use ::geojson::feature::Id;
use ::geojson::{Feature, GeoJson, Geometry, GeometryValue, JsonObject, JsonValue};

use super::non_finite;
use crate::carried::Datum;
use crate::columns::{self, Holds, Schema, roles};
use crate::error::{Error, Position, Result};
use crate::gather::{Cell, Gatherer};
use crate::reference_system::Kind;
use crate::report::Account;
use crate::{Notice, Options, PointFile, ReferenceSystem, Setting};

/// The columns before the properties.
const AXES: usize = 3;

/// A position or what is there instead, and the feature that it is of.
type Row<'f> = (std::result::Result<&'f [f64], String>, &'f Feature);

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    // A sequence may have a record separator before each feature.
    let text = if text.contains('\u{1E}') {
        text.replace('\u{1E}', " ").into()
    } else {
        std::borrow::Cow::from(text)
    };
    let text = non_finite::as_null(&text);
    let (mut features, mut systems) = (Vec::new(), Vec::new());
    let damaged = |error: serde_json::Error| {
        Error::malformed(format_args!("this is not GeoJSON: {:.200}", error.to_string()))
    };
    let values = match text.trim_start().starts_with('[') {
        true => serde_json::from_str::<Vec<GeoJson>>(&text),
        false => serde_json::Deserializer::from_str(&text).into_iter().collect(),
    };
    for value in values.map_err(damaged)? {
        match value {
            GeoJson::FeatureCollection(collection) => {
                systems.extend(crs(&collection.foreign_members).cloned());
                features.extend(collection.features);
            }
            GeoJson::Feature(feature) => features.push(feature),
            GeoJson::Geometry(geometry) => features.push(Feature::from(geometry)),
        }
    }
    let mut rows = Vec::new();
    for feature in &features {
        let geometry = feature.geometry.as_ref();
        let own =
            crs(&feature.foreign_members).or(geometry.and_then(|own| crs(&own.foreign_members)));
        systems.extend(own.filter(|&own| systems.last() != Some(own)).cloned());
        collect(geometry, feature, &mut rows);
    }
    let system = options.reference_system.clone().map_or_else(|| the_one(&systems), Ok)?;
    let mut account = Account::default();
    let (mut schema, id) = schema(&rows, system, options, &mut account);
    let choice = roles::choose(&schema, options, &mut account)?;
    if options.extras.need_every_name() {
        let mut known = HashSet::<_>::from_iter(schema.names[AXES..].to_vec());
        let properties = features.iter().filter_map(|feature| feature.properties.as_ref());
        let later =
            properties.flat_map(JsonObject::keys).filter(|&name| known.insert(name.clone()));
        later.for_each(|name| schema.add_other(name));
    }
    let names = schema.names.clone();
    let mut gatherer = Gatherer::with_choice(schema, choice, options, account)?;
    for (row, (position, feature)) in rows.iter().enumerate() {
        let own_id = feature.id.as_ref().map(|id| match id {
            Id::String(text) => JsonValue::from(&**text),
            Id::Number(number) => number.clone().into(),
        });
        let property = |column: usize| {
            own_id.as_ref().filter(|_| Some(column) == id).or(feature.property(&names[column]))
        };
        match position {
            Err(cause) => gatherer.reject(Position::Row(row), cause),
            Ok(position) => {
                let cell = |column| match column {
                    0..AXES => position.get(column).map_or(Cell::Missing, |&x| Cell::Real(x)),
                    _ => property(column).map_or(Cell::Missing, cell),
                };
                gatherer.typed_row(Position::Row(row), cell, |column| match property(column) {
                    Some(value) if column >= AXES => {
                        Ok(Datum::of_json(&value.to_string()).into_owned())
                    }
                    _ => Datum::of_cell(cell(column)),
                })
            }
        }?;
    }
    gatherer.finish()
}

/// The first specification let any object name a reference system.
fn crs(members: &Option<JsonObject>) -> Option<&JsonValue> {
    members.as_ref()?.get("crs").filter(|crs| !crs.is_null())
}

/// The one system that these `crs` members name, which is WGS 84 if there are none.
fn the_one(members: &[JsonValue]) -> Result<ReferenceSystem> {
    let named = |crs: &JsonValue| {
        let about = &crs["properties"];
        match ["name", "urn", "href", "code"].into_iter().find_map(|key| about.get(key)) {
            Some(JsonValue::Number(code)) => ReferenceSystem::declared(&code.to_string()),
            name => ReferenceSystem::in_json(name.unwrap_or(crs)),
        }
    };
    let mut systems = members.iter().map(named);
    let first = systems.next().unwrap_or_else(ReferenceSystem::wgs84);
    match systems.find(|other| first.check_against(other) != Ok(None)) {
        Some(other) => {
            Err(Error::mismatch(format_args!("some features are in {first}, and some in {other}"))
                .advise(Setting::ReferenceSystem, "{} takes all to be in one"))
        }
        None => Ok(first),
    }
}

fn collect<'f>(geometry: Option<&'f Geometry>, feature: &'f Feature, rows: &mut Vec<Row<'f>>) {
    match geometry.map(|geometry| &geometry.value) {
        Some(GeometryValue::Point { coordinates }) => {
            rows.push((Ok(coordinates.as_slice()), feature))
        }
        Some(GeometryValue::MultiPoint { coordinates }) => {
            rows.extend(coordinates.iter().map(|position| (Ok(position.as_slice()), feature)));
        }
        Some(GeometryValue::GeometryCollection { geometries }) => {
            geometries.iter().for_each(|geometry| collect(Some(geometry), feature, rows));
        }
        Some(other) => rows.push((Err(format!("a {} is not a point", other.type_name())), feature)),
        None => rows.push((Err("the feature has no geometry".into()), feature)),
    }
}

/// The axes, the properties, and last the features' own ids, whose column is returned too.
fn schema(
    rows: &[Row],
    system: ReferenceSystem,
    options: &Options,
    account: &mut Account,
) -> (Schema, Option<usize>) {
    let mut heights =
        rows.iter().filter_map(|row| row.0.as_ref().ok()).map(|position| position.len() > 2);
    let (has_all, has_some) = (heights.clone().all(|has| has), heights.any(|has| has));
    let is_in_degrees = system.kind() == Kind::Geographic;
    let axes = if is_in_degrees { ["longitude", "latitude", "altitude"] } else { ["x", "y", "z"] };
    if has_some && !has_all && !is_in_degrees && options.columns.is_empty() {
        let notice = Notice::new("the z is not used, since only some points have one");
        account.tell(notice.advise(Setting::Columns, "{} 1,2,3 adds it"));
    }
    let columns = Vec::from_iter(0..2 + usize::from(has_some && (has_all || is_in_degrees)));
    let mut schema =
        Schema::fixed(axes, [], None).located(columns::Geometry { columns, system: Some(system) });
    let mut seen = HashSet::new();
    let first_rows = || rows.iter().take(1000).map(|row| row.1);
    for (name, value) in first_rows().filter_map(|feature| feature.properties.as_ref()).flatten() {
        if !value.is_null() && seen.insert(name.as_str()) {
            schema.names.push(name.clone());
            schema.holds.push(match value {
                JsonValue::Number(_) => Holds::Numbers,
                JsonValue::String(_) => Holds::Text,
                JsonValue::Array(_) => Holds::Vectors,
                _ => Holds::Other,
            });
        }
    }
    let id = first_rows().any(|feature| feature.id.is_some()).then_some(schema.width());
    if id.is_some() {
        let is_taken = seen.iter().any(|name| name.eq_ignore_ascii_case("id"));
        schema.add_other(if is_taken { "feature_id" } else { "id" });
    }
    (schema, id)
}

fn cell(value: &JsonValue) -> Cell<'_> {
    match value {
        JsonValue::Null => Cell::Missing,
        JsonValue::String(text) => text.as_str().into(),
        other => Cell::Text(other.to_string().into()),
    }
}
