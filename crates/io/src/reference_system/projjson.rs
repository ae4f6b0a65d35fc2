//! A reference system in PROJJSON, which GeoParquet uses.

use serde_json::Value;

use super::{Kind, ReferenceSystem};

/// A vertical system is of an unknown kind, and has only its `height_unit`.
pub(super) fn read(json: &Value) -> Option<ReferenceSystem> {
    let name = json["name"].as_str().unwrap_or("unnamed");
    let space = &json["coordinate_system"];
    let axis_unit = |axis: usize| unit(&space["axis"][axis]["unit"]);
    let code = Some(&json["id"]).filter(|id| id["authority"] == "EPSG").and_then(|id| {
        id["code"].as_str().map_or(id["code"].as_u64()?.try_into().ok(), |code| code.parse().ok())
    });
    let kind = match (json["type"].as_str().unwrap_or(""), space["subtype"].as_str()) {
        ("BoundCRS", _) => return read(&json["source_crs"]),
        ("CompoundCRS", _) => {
            let [horizontal, vertical] = [0, 1].map(|part| read(&json["components"][part]));
            return Some(horizontal?.with_heights(vertical));
        }
        (_, Some("vertical")) => {
            return Some(ReferenceSystem::new(name, Kind::Unknown).with_units(None, axis_unit(0)));
        }
        (_, Some("ellipsoidal" | "spherical")) | ("GeographicCRS", None) => Kind::Geographic,
        (_, Some("Cartesian")) | ("ProjectedCRS" | "EngineeringCRS", _) => Kind::Projected,
        // The EPSG crate keeps the text of a part that it cannot convert.
        _ if json["wkt"].is_string() => return super::wkt::read(json["wkt"].as_str()?),
        _ => return code.map(ReferenceSystem::numbered),
    };
    let ellipsoid = &json.get("datum").unwrap_or(&json["datum_ensemble"])["ellipsoid"];
    let radius = ellipsoid.get("semi_major_axis").unwrap_or(&ellipsoid["radius"]).as_f64();
    let system = ReferenceSystem { code, radius, ..ReferenceSystem::new(name, kind) };
    Some(system.with_units(axis_unit(0), axis_unit(2)))
}

/// The size of a unit, in radians or metres.
fn unit(json: &Value) -> Option<f64> {
    match json.as_str() {
        Some("degree") => Some(1f64.to_radians()),
        Some("metre") => Some(1.0),
        _ => json["conversion_factor"].as_f64().filter(|size| size.is_normal() && *size > 0.0),
    }
}
