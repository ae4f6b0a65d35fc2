//! The geometry columns of a Parquet file and their reference systems, from `GeoParquet`'s metadata, from
//! Parquet's own geometry types, or from a `GeoArrow` extension type.

use parquet::basic::LogicalType;
use parquet::schema::types::ColumnDescPtr;
use serde_json::Value;

use super::arrow::Field;
use crate::columns::{Geometry, Holds, Schema};
use crate::error::Result;
use crate::gather::Gatherer;
use crate::report::Account;
use crate::{Items, Notice, Options, ReferenceSystem, Setting};

pub(super) struct Declared {
    /// Each geometry with all its leaves.
    geometries: Vec<Geometry>,
    /// The one that the file calls primary, unless it is known to hold no points.
    primary: Option<usize>,
}

impl Declared {
    /// `entry` looks a key up in the file's metadata.
    pub(super) fn of<'e>(
        columns: &[ColumnDescPtr],
        geo: &Value,
        fields: &[Field],
        entry: &dyn Fn(&str) -> Option<&'e str>,
    ) -> Self {
        let (mut geometries, mut primary) = (Vec::new(), None);
        let root = |leaf: usize| &columns[leaf].path().parts()[0];
        for leaves in Vec::from_iter(0..columns.len()).chunk_by(|&a, &b| root(a) == root(b)) {
            let (name, first) = (root(leaves[0]), leaves[0]);
            let typed = match columns[first].logical_type_ref() {
                Some(LogicalType::Geometry(geometry)) => Some(geometry.crs.as_deref()),
                Some(LogicalType::Geography(geography)) => Some(geography.crs.as_deref()),
                _ => None,
            };
            let extension =
                fields[first].extension.as_ref().filter(|own| own.0.starts_with("geoarrow."));
            let about = geo["columns"].get(name);
            let system = match (about, typed, extension) {
                // A missing system is WGS 84, and a null one is undefined.
                (Some(about), ..) => {
                    about.get("crs").map_or(Some(ReferenceSystem::wgs84()), in_json)
                }
                (_, Some(None), _) => Some(ReferenceSystem::wgs84()),
                (_, Some(Some("srid:0")), _) => None,
                (_, Some(Some(crs)), _) => {
                    let stored = crs.strip_prefix("projjson:").and_then(entry);
                    Some(ReferenceSystem::declared(stored.unwrap_or(crs)))
                }
                (.., Some((_, metadata))) => serde_json::from_str(metadata)
                    .ok()
                    .and_then(|json: Value| in_json(&json["crs"])),
                _ => continue,
            };
            if geo["primary_column"] == **name && about.is_some_and(may_hold_points) {
                primary = Some(geometries.len());
            }
            geometries.push(Geometry { columns: leaves.into(), system });
        }
        Self { geometries, primary }
    }

    pub(super) fn is_geometry(&self, leaf: usize) -> bool {
        self.geometries.iter().any(|geometry| geometry.columns == [leaf])
    }

    /// Adds the geometries that hold points to the schema.
    pub(super) fn mark(self, mut schema: Schema) -> Schema {
        for (at, mut geometry) in self.geometries.into_iter().enumerate() {
            // The fourth member of a point is a measure, and so is a third that is named m.
            geometry.columns.retain(|&column| !schema.name(column).ends_with(".m"));
            let holds = Vec::from_iter(geometry.columns.iter().map(|&column| schema.holds[column]));
            match holds[..] {
                // Its list is x, y and perhaps z.
                [Holds::Vectors] => schema.holds[geometry.columns[0]] = Holds::Geometry,
                [Holds::Geometry] | [Holds::Numbers, Holds::Numbers, ..] => {}
                _ => continue,
            }
            if self.primary == Some(at) {
                schema.own_coordinates = Some(geometry.columns.clone());
            }
            schema.geometries.push(geometry);
        }
        schema
    }
}

fn in_json(crs: &Value) -> Option<ReferenceSystem> {
    (!crs.is_null()).then(|| ReferenceSystem::in_json(crs))
}

/// An empty list of types means that they are not known.
fn may_hold_points(about: &Value) -> bool {
    let types = about["geometry_types"].as_array().filter(|types| !types.is_empty());
    types.is_none_or(|types| {
        types.iter().filter_map(Value::as_str).any(|name| name.contains("Point"))
    })
}

/// Starts gathering, and says so if the file's own choice leaves other positions aside.
pub(super) fn start(
    schema: Schema,
    options: &Options,
    mut account: Account,
) -> Result<Gatherer<'_>> {
    let is_chosen = options.columns.is_empty() && options.items() == Items::Coordinates;
    if let Some(own) =
        schema.own_coordinates.as_ref().filter(|own| is_chosen && own.len() < schema.width())
    {
        let text =
            format!("the points are the primary geometry, in {}", schema.list(own.iter().copied()));
        account.tell(Notice::new(text).advise(Setting::Columns, "{} chooses others"));
    }
    Gatherer::new(schema, options, account)
}
