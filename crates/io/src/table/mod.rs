//! Delimited text. A sample of the first rows settles each step, and every later row must fit.
//!
//! | Step | Settles |
//! |---|---|
//! | [`dialect`] | How a line is split into cells |
//! | [`shape`] | How many columns there are, and what each holds |
//! | [`header`] | What stands above the data, and the names of the columns |
//! | [`roles`] | Which columns are the coordinates; [`suspicion`] checks a guess |
//! | [`notation`] | The decimal mark |
//! | [`rows`] | Reads the rows; [`footer`] takes back those of totals |
//!
//! For texts and hashes, which need no numbers, [`listing`] takes the first three steps.

mod comments;
#[cfg(target_arch = "x86_64")]
mod decimal;
mod described;
mod dialect;
mod footer;
mod header;
mod listing;
mod names;
mod notation;
mod plain;
mod quotes;
mod record;
mod rows;
mod sample;
mod shape;
mod suspicion;

use crate::columns::roles::{self, Choice};
use crate::columns::{Holds, Schema};
use crate::copy::{LineMap, Syntax};
use crate::error::{Error, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::plural;
use crate::number::Notation;
use crate::report::Account;
use crate::{Items, Label, Notice, Options, PointFile};
use header::Count;
pub(crate) use listing::{has_label, has_named_hashes};
use record::{Dialect, NO_DELIMITER};

/// Extensions that say that a row is x, y and z, and then perhaps a normal, a colour or more.
const CLOUDS: [&str; 9] = ["xyz", "xyzn", "xyzi", "xyzrgb", "xyzrgba", "xyzc", "pts", "pwn", "asc"];

/// The extensions that suit a table with this delimiter, the most usual first.
pub(crate) fn extensions(delimiter: u8) -> &'static str {
    match delimiter {
        b',' | b';' => "csv",
        b'\t' => "tsv tab",
        b'|' => "psv",
        _ => "txt xyz pts",
    }
}

/// How to read a table.
pub(crate) struct Plan {
    dialect: Dialect,
    notation: Notation,
    schema: Schema,
    choice: Choice,
    count: Option<Count>,
    account: Account,
    map: LineMap,
    /// The byte at which the data starts, and the number of lines before it.
    pub(crate) start: usize,
    lines_above: usize,
    /// Whether lines above the table were passed over as a title.
    pub(crate) has_title: bool,
    /// Whether more of the file could not have changed the plan.
    pub(crate) is_settled: bool,
}

/// `None` if the text has no rows, or only a header.
pub(crate) fn plan(text: &str, options: &Options) -> Result<Option<Plan>> {
    let (mut lines, mut account) = (Lines::new(text), Account::default());
    let skipped = lines.by_ref().take(options.skip_lines).count();
    account.skip_many(skipped, "line", "passed over as asked");
    let found = if options.items() == Items::Coordinates {
        let sample = dialect::detect(lines, options)?;
        header::find(&sample, options, &mut account)?.map(|top| (sample, top))
    } else {
        listing::find(lines, options, &mut account)?
    };
    let Some((sample, mut top)) = found else { return Ok(None) };
    let body = Vec::from_iter(top.body.iter().map(|&row| &sample.rows[row]));
    let is_cloud = top.names.is_empty() && CLOUDS.contains(&options.extension().as_str());
    let mut schema = Schema {
        is_cloud,
        is_untyped: true,
        units: top.units,
        items: top.items,
        ..Schema::new(top.names, top.holds)
    };
    let choice = roles::choose(&schema, options, &mut account)?;
    account.describe("delimiter", sample.dialect);
    let (mut notation, mut is_settled) = (Notation::PLAIN, !sample.is_whole);
    if options.items() == Items::Coordinates {
        let found = notation::find(&body, &schema, &choice, sample.dialect, options, &mut account)?;
        (notation, is_settled) = (found.unwrap_or(notation), is_settled && found.is_some());
        suspicion::check(&body, &sample, &schema, &choice, notation, options, &mut account)?;
    } else {
        // Written digits may be in any base.
        schema.holds[choice.columns[0]] = Holds::Text;
    }
    let delimiter = match sample.dialect.delimiter {
        // A second column needs a delimiter that the first does not hold.
        NO_DELIMITER if body.iter().any(|row| row.text().contains(',')) => b'\t',
        NO_DELIMITER if options.extension() == "tsv" => b'\t',
        NO_DELIMITER => b',',
        delimiter => delimiter,
    };
    let mut map =
        LineMap::new(Syntax::Table { delimiter, is_described: top.is_described }, options);
    top.spans.sort_by_key(|span| span.first);
    top.spans.into_iter().try_for_each(|span| map.push(span))?;
    Ok(Some(Plan {
        dialect: sample.dialect,
        notation,
        schema,
        choice,
        count: top.count,
        account,
        map,
        start: top.start.at,
        lines_above: top.start.number,
        has_title: top.has_title,
        is_settled,
    }))
}

/// A table without rows.
pub(crate) fn empty(options: &Options) -> Result<PointFile> {
    let width = if options.geographic { 2 } else { 1 };
    let choice = Choice { columns: (0..width).collect(), ..Choice::default() };
    let (schema, mut account) =
        (Schema::new(Vec::new(), vec![Holds::Numbers; width]), Account::default());
    account.tell(Notice::new("there are no points"));
    let map = LineMap::new(Syntax::Empty, options);
    // Its columns are not known, so none can be said to be lacking.
    let options = Options { label: Label::None, extras: Default::default(), ..options.clone() };
    Ok(PointFile { map, ..Gatherer::with_choice(schema, choice, &options, account)?.finish()? })
}

impl Count {
    /// Holds the file to the point count above its table.
    fn check(self, rows: usize) -> Result<()> {
        if self.points == rows {
            return Ok(());
        }
        let (points, rows) = (self.points, plural(rows, "row"));
        let cause = format_args!("read as a count of {points} points, but there are {rows}");
        Err(Error::malformed(cause).on_line(self.line))
    }
}
