//! Points that were pasted or dropped, read as the command reads a file.

use closepairs_explain::{Error, Subject};
use closepairs_io::{Label, Options, printable};
use serde_json::{Value, json};

use crate::session::Result;

pub(crate) fn read(bytes: &[u8]) -> Result<Value> {
    let mut options = Options::default();
    (options.label, options.threads) = (Label::Found, 1);
    // The reader's advice names flags, which the page does not have.
    let file =
        closepairs_io::read(bytes, &options).map_err(|error| match error.place().to_string() {
            place if place.is_empty() => error.cause().to_owned(),
            place => format!("{place}: {}", error.cause()),
        })?;
    let points = file.points().filter(|points| !points.is_empty()).ok_or("it holds no points")?;
    // One point is enough here, since more can be added.
    Subject::new(points).err().filter(|error| *error != Error::NoPair).map_or(Ok(()), Err)?;
    let all = 0..points.len();
    let label = |point| printable(file.names.label(point).unwrap_or_default());
    let guesses = file.notices.iter().filter(|notice| !notice.is_routine());
    let statement = |notice: String| notice.split("; ").next().map(String::from);
    Ok(json!({
        "points": Vec::from_iter(all.clone().map(|point| points.point(point as u32))),
        "labels": Vec::from_iter(all.map(label)),
        "notes": Vec::from_iter(guesses.filter_map(|notice| statement(notice.to_string()))),
    }))
}
