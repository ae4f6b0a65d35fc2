//! The reference system of a LAS file: in well-known text, or in the keys of `GeoTIFF`.

use super::records::{Record, find};
use crate::ReferenceSystem;
use crate::reference_system::Kind;

const USER: &str = "LASF_Projection";
const WKT_RECORD: u16 = 2112;
const KEYS_RECORD: u16 = 34735;

/// The bit of the header's global encoding that gives the text priority over the keys.
const PREFERS_WKT: u16 = 1 << 4;

const MODEL: u16 = 1024;
const GEOGRAPHIC: u16 = 2048;
const ANGLE_UNIT: u16 = 2054;
const PROJECTED: u16 = 3072;
const LENGTH_UNIT: u16 = 3076;
const VERTICAL: u16 = 4096;
const HEIGHT_UNIT: u16 = 4099;

/// The value of a key whose system has no code.
const USER_DEFINED: u16 = 32767;

pub(super) fn declared(bytes: &[u8], records: &[Record], encoding: u16) -> Option<ReferenceSystem> {
    let text = find(records, USER, WKT_RECORD).map(|data| String::from_utf8_lossy(&bytes[data]));
    let text = text.filter(|text| text.contains(char::is_alphanumeric));
    let by_text = text.map(|text| ReferenceSystem::declared(text.split('\0').next().unwrap_or("")));
    let by_keys = find(records, USER, KEYS_RECORD).and_then(|data| in_keys(&bytes[data]));
    if encoding & PREFERS_WKT != 0 { by_text.or(by_keys) } else { by_keys.or(by_text) }
}

/// After a header, each key is four numbers: its id, 0 if the value is at hand, a count, and the value.
fn in_keys(data: &[u8]) -> Option<ReferenceSystem> {
    let numbers = Vec::from_iter(data.as_chunks().0.iter().map(|&two| u16::from_le_bytes(two)));
    let keys = numbers.as_chunks::<4>().0.get(1..)?;
    let value =
        |id: u16| keys.iter().find(|key| key[..2] == [id, 0] && key[3] != 0).map(|key| key[3]);
    let coded = |id: u16| {
        value(id)
            .filter(|&code| code != USER_DEFINED)
            .map(|code| ReferenceSystem::numbered(code.into()))
    };
    // A projected system also names the geographic one that it is built on.
    let (kind, system, unit) = match (value(MODEL), value(PROJECTED), value(GEOGRAPHIC)) {
        (Some(1 | 3), ..) | (_, Some(..USER_DEFINED), _) | (None, Some(_), _) => {
            (Kind::Projected, coded(PROJECTED), LENGTH_UNIT)
        }
        (Some(2), ..) | (None, _, Some(_)) => (Kind::Geographic, coded(GEOGRAPHIC), ANGLE_UNIT),
        _ => return None,
    };
    let system = system.filter(|system| system.kind() != Kind::Unknown);
    let system = system.unwrap_or_else(|| ReferenceSystem::new("a system of its own", kind));
    let size = |id: u16| value(id).and_then(unit_size);
    Some(system.with_heights(coded(VERTICAL)).with_units(size(unit), size(HEIGHT_UNIT)))
}

/// In metres or radians, for the codes of units that surveys use.
fn unit_size(code: u16) -> Option<f64> {
    match code {
        9001 | 9101 => Some(1.0),
        9002 => Some(0.3048),
        9003 => Some(1200.0 / 3937.0),
        9102 => Some(1f64.to_radians()),
        9105 => Some(0.9f64.to_radians()),
        _ => None,
    }
}
