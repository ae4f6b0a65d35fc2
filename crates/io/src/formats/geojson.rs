//! GeoJSON: the points of a collection, or of features that follow one another.

use ::geojson::{Feature, GeoJson, Geometry, GeometryValue, JsonObject, JsonValue};

use crate::columns::{Holds, Schema};
use crate::error::{Error, Position, Result};
use crate::gather::{Cell, Gatherer};
use crate::message::quoted;
use crate::report::Account;
use crate::{Options, PointFile};

/// The columns before the properties.
const AXES: usize = 3;

/// A position or what is there instead, and the properties that go with it.
type Row<'f> = (std::result::Result<&'f [f64], String>, Option<&'f JsonObject>);

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    // A sequence may have a record separator before each feature.
    let text = if text.contains('\u{1E}') {
        text.replace('\u{1E}', " ").into()
    } else {
        std::borrow::Cow::from(text)
    };
    let (mut features, mut system) = (Vec::new(), None);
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
                system = system.or(reference_system(collection.foreign_members.as_ref()));
                features.extend(collection.features);
            }
            GeoJson::Feature(feature) => features.push(feature),
            GeoJson::Geometry(geometry) => features.push(Feature::from(geometry)),
        }
    }
    if let (Some(system), true) = (&system, options.geographic) {
        return Err(Error::mismatch(format_args!(
            "its coordinates are in {}, and not in degrees of WGS 84",
            quoted(system)
        )));
    }
    let mut rows = Vec::new();
    for feature in &features {
        collect(feature.geometry.as_ref(), feature.properties.as_ref(), &mut rows);
    }
    let mut account = Account::default();
    account.describe("reference system", system.as_deref().map_or("WGS 84".into(), quoted));
    let schema = schema(&rows, system.is_some(), options, &mut account);
    let names = schema.names.clone();
    let mut gatherer = Gatherer::new(schema, options, account)?;
    for (row, (position, properties)) in rows.iter().enumerate() {
        match position {
            Err(cause) => gatherer.reject(Position::Row(row), cause),
            Ok(position) => gatherer.row(Position::Row(row), |column| match column {
                0..AXES => position.get(column).map_or(Cell::Missing, |&value| Cell::Real(value)),
                _ => properties.and_then(|all| all.get(&names[column])).map_or(Cell::Missing, cell),
            }),
        }?;
    }
    gatherer.finish()
}

/// The name of the reference system, unless it is the standard one. Older files may have another.
fn reference_system(members: Option<&JsonObject>) -> Option<String> {
    let name = members?.get("crs")?.pointer("/properties/name")?.as_str()?;
    let is_degrees = ["CRS84", "CRS84h", ":4326", ":4979", ":4269", ":4258"]
        .iter()
        .any(|end| name.ends_with(end));
    (!is_degrees).then(|| name.into())
}

fn collect<'f>(
    geometry: Option<&'f Geometry>,
    properties: Option<&'f JsonObject>,
    rows: &mut Vec<Row<'f>>,
) {
    match geometry.map(|geometry| &geometry.value) {
        Some(GeometryValue::Point { coordinates }) => {
            rows.push((Ok(coordinates.as_slice()), properties))
        }
        Some(GeometryValue::MultiPoint { coordinates }) => {
            rows.extend(coordinates.iter().map(|position| (Ok(position.as_slice()), properties)));
        }
        Some(GeometryValue::GeometryCollection { geometries }) => {
            geometries.iter().for_each(|geometry| collect(Some(geometry), properties, rows));
        }
        Some(other) => {
            rows.push((Err(format!("a {} is not a point", other.type_name())), properties))
        }
        None => rows.push((Err("the feature has no geometry".into()), properties)),
    }
}

fn schema(rows: &[Row], is_projected: bool, options: &Options, account: &mut Account) -> Schema {
    let mut heights =
        rows.iter().filter_map(|row| row.0.as_ref().ok()).map(|position| position.len() > 2);
    // A height in metres does not go with degrees.
    let is_solid = is_projected && heights.clone().all(|has| has);
    let axes = if is_projected { ["x", "y", "z"] } else { ["longitude", "latitude", "altitude"] };
    let own =
        if options.geographic { vec![1, 0] } else { (0..2 + usize::from(is_solid)).collect() };
    if !is_solid && options.columns.is_empty() && heights.any(|has| has) {
        let notice = crate::Notice::new(format!("the {} is not used", axes[2]));
        account.tell(notice.advise(crate::Setting::Columns, "{} 1,2,3 adds it"));
    }
    let mut schema = Schema::fixed(axes, own, None);
    let mut seen = std::collections::HashSet::new();
    for (name, value) in rows.iter().take(1000).filter_map(|row| row.1).flatten() {
        if !value.is_null() && seen.insert(name) {
            schema.names.push(name.clone());
            schema.holds.push(match value {
                JsonValue::Number(_) => Holds::Numbers,
                JsonValue::String(_) => Holds::Text,
                JsonValue::Array(_) => Holds::Vectors,
                _ => Holds::Other,
            });
        }
    }
    schema
}

fn cell(value: &JsonValue) -> Cell<'_> {
    match value {
        JsonValue::Null => Cell::Missing,
        JsonValue::String(text) => text.as_str().into(),
        other => Cell::Text(other.to_string().into()),
    }
}
