//! The cells of a Parquet file as a result in text shows them: times in ISO 8601, decimals with all
//! their digits, bytes in hexadecimal, and lists as JSON.

use chrono::{DateTime, SecondsFormat};
use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit};
use parquet::schema::types::SchemaDescriptor;

use super::chunk::{Chunk, Values};
use super::leaf::Leaf;
use crate::carried::{Datum, Type};
use crate::gather::Cell;

const SECOND: i128 = 1_000_000_000;

pub(super) struct Shown<'l> {
    leaf: &'l Leaf,
    /// For a time: the nanoseconds in its unit, and what it tells.
    clock: Option<(i128, Clock)>,
    is_uuid: bool,
    /// The definition level at which a value is there, and those at which each list has an item.
    defined: i16,
    lists: Vec<i16>,
}

#[derive(Clone, Copy)]
enum Clock {
    Date,
    TimeOfDay,
    Local,
    Utc,
}

impl<'l> Shown<'l> {
    pub(super) fn new(schema: &SchemaDescriptor, at: usize, leaf: &'l Leaf) -> Self {
        let column = schema.column(at);
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        let clock = match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => Some((
                nanoseconds(&time.unit),
                if time.is_adjusted_to_u_t_c { Clock::Utc } else { Clock::Local },
            )),
            (Some(LogicalType::Time(time)), _) => Some((nanoseconds(&time.unit), Clock::TimeOfDay)),
            (_, ConvertedType::DATE) => Some((86_400 * SECOND, Clock::Date)),
            (_, ConvertedType::TIME_MILLIS) => Some((1_000_000, Clock::TimeOfDay)),
            (_, ConvertedType::TIME_MICROS) => Some((1000, Clock::TimeOfDay)),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Some((1_000_000, Clock::Utc)),
            (_, ConvertedType::TIMESTAMP_MICROS) => Some((1000, Clock::Utc)),
            _ => None,
        };
        let (mut field, mut level, mut lists) = (schema.root_schema(), 0, Vec::new());
        for name in column.path().parts() {
            let Some(child) = field.get_fields().iter().find(|child| child.name() == name) else {
                break;
            };
            field = child;
            let repetition = field.get_basic_info().repetition();
            level += i16::from(repetition != Repetition::REQUIRED);
            lists.extend((repetition == Repetition::REPEATED).then_some(level));
        }
        let is_uuid = column.logical_type_ref() == Some(&LogicalType::Uuid);
        Self { leaf, clock, is_uuid, defined: column.max_def_level(), lists }
    }

    pub(super) fn row(&self, chunk: &Chunk, row: usize) -> Datum<'static> {
        let [levels, mut values] = chunk.row(row);
        let mut next = || values.next().map_or(Datum::NULL, |at| self.value(&chunk.values, at));
        let Some(outermost) = self.lists.first() else { return next() };
        if chunk.definitions[levels.start] < outermost - 1 {
            return Datum::NULL;
        }
        let (mut json, mut open) = (Vec::new(), 0);
        for level in levels {
            // The repetition level says which list gets another item. Those inside it are complete.
            let (definition, goes_on) =
                (chunk.definitions[level], chunk.repetitions[level] as usize);
            json.extend((goes_on..open).map(|_| b']').chain((goes_on > 0).then_some(b',')));
            open = self.lists.partition_point(|&list| list <= definition);
            json.extend((goes_on..open).map(|_| b'['));
            match self.lists.get(open) {
                Some(list) if definition == list - 1 => json.extend_from_slice(b"[]"),
                None if definition == self.defined => next().push_json(&mut json),
                _ => Datum::NULL.push_json(&mut json),
            }
        }
        json.extend((0..open).map(|_| b']'));
        Datum::new(Type::Json, String::from_utf8_lossy(&json).into_owned())
    }

    fn value(&self, values: &Values, at: usize) -> Datum<'static> {
        let (cell, bytes) = match values {
            Values::Bool(all) => return Datum::new(Type::Bool, all[at].to_string()),
            Values::Float(all) => return Datum::real(all[at]),
            Values::Double(all) => return Datum::real(all[at]),
            Values::Int96(all) => {
                let within_second = all[at].data()[0] as i128 + ((all[at].data()[1] as i128) << 32);
                return time(
                    all[at].to_seconds().into(),
                    SECOND,
                    within_second % SECOND,
                    Clock::Local,
                );
            }
            Values::Int32(all) => (self.leaf.whole(all[at].into(), (all[at] as u32).into()), None),
            Values::Int64(all) => (self.leaf.whole(all[at].into(), all[at] as u64), None),
            Values::Bytes(all) => (self.leaf.bytes(all[at].data()), Some(all[at].data())),
            Values::Fixed(all) => (self.leaf.bytes(all[at].data()), Some(all[at].data())),
        };
        match (cell, self.clock) {
            (Cell::Whole(ticks), Some((unit, clock))) => time(ticks, unit, 0, clock),
            (Cell::Text(text), _) if self.leaf.is_text() => Datum::new(Type::Text, text),
            (Cell::Text(text), _) => decimal(&text),
            (Cell::List(_) | Cell::Unusable(_), _) => self.hexadecimal(bytes.unwrap_or_default()),
            (cell, _) => Datum::of_cell(cell).unwrap_or(Datum::NULL),
        }
    }

    fn hexadecimal(&self, bytes: &[u8]) -> Datum<'static> {
        let digits = bytes.iter().enumerate().map(|(at, byte)| {
            format!(
                "{}{byte:02x}",
                if self.is_uuid && [4, 6, 8, 10].contains(&at) { "-" } else { "" }
            )
        });
        Datum::new(Type::Text, String::from_iter(digits))
    }
}

/// So many `ticks` of `unit` nanoseconds since 1970, and `more` nanoseconds. A time beyond the calendar
/// stays a number.
fn time(ticks: i128, unit: i128, more: i128, clock: Clock) -> Datum<'static> {
    let time = ticks.checked_mul(unit).and_then(|nanoseconds| {
        let seconds = nanoseconds.div_euclid(SECOND).try_into().ok()?;
        DateTime::from_timestamp(seconds, (nanoseconds.rem_euclid(SECOND) + more) as u32)
    });
    let Some(time) = time else { return Datum::new(Type::Whole, ticks.to_string()) };
    let text = match clock {
        Clock::Date => time.date_naive().to_string(),
        Clock::TimeOfDay => time.time().to_string(),
        Clock::Local => format!("{:?}", time.naive_utc()),
        Clock::Utc => time.to_rfc3339_opts(SecondsFormat::AutoSi, true),
    };
    Datum::new(Type::Text, text)
}

/// `-0.05` from `-5e-2`, which is how a [`Leaf`] gives a decimal.
fn decimal(text: &str) -> Datum<'static> {
    let parts =
        text.split_once("e-").and_then(|parts| Some((parts.0, parts.1.parse::<u8>().ok()?)));
    let Some((digits, places)) = parts else { return Datum::of_json(text).into_owned() };
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let digits = format!("{digits:0>width$}", width = usize::from(places) + 1);
    let (whole, fraction) = digits.split_at(digits.len() - usize::from(places));
    Datum::new(Type::Real, format!("{sign}{whole}.{fraction}"))
}
